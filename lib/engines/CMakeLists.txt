# The engines. Each is a folder that makes the target mb_<name>, and defines mb::<name>::engine().
set(engines
  postgres
  sqlite
)

set(targets)
set(entries)
foreach(engine IN LISTS engines)
  add_subdirectory(${engine})
  list(APPEND targets mb_${engine})
  string(APPEND entries "MB_ENGINE(${engine})\n")
endforeach()
file(CONFIGURE OUTPUT engines.inc CONTENT "${entries}")

mb_library(mb_engines
  PUBLIC mb_engine
  PRIVATE ${targets}
  SOURCES
    list.cpp
)
target_include_directories(mb_engines PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
