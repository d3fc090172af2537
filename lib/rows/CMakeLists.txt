# The library that applications link. It uses no other part of mb but <mb/mb.hpp>, so it builds without LLVM.

add_library(mb_rows STATIC
  description.cpp
  table_info.cpp
  value.cpp
)
include(${PROJECT_SOURCE_DIR}/cmake/RowsLibrary.cmake)

foreach(part IN ITEMS values query reflect ${engines})
  add_subdirectory(${part})
endforeach()
