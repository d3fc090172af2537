# The library that applications link. It uses no other part of mb but <mb/mb.hpp>, so it builds without LLVM.

add_library(mb_rows STATIC
  batch.cpp
  database.cpp
  description.cpp
  engines.cpp
  execution.cpp
  failure.cpp
  lease.cpp
  pool.cpp
  raw_sql.cpp
  row_call.cpp
  row_execution.cpp
  row_plan.cpp
  row_sink.cpp
  session.cpp
  table.cpp
  table_info.cpp
  text_check.cpp
  task_queue.cpp
  transaction.cpp
  typed.cpp
  value.cpp
)
include(${PROJECT_SOURCE_DIR}/cmake/RowsLibrary.cmake)

foreach(part IN ITEMS values query reflect ${engines})
  add_subdirectory(${part})
endforeach()
