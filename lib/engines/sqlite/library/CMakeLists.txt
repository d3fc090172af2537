find_package(SQLite3 3.38 REQUIRED)
mb_library(mb_sqlite_library
  PRIVATE mb_support ${CMAKE_DL_LIBS}
  SOURCES
    connection.cpp
    library.cpp
)
target_include_directories(mb_sqlite_library SYSTEM PUBLIC ${SQLite3_INCLUDE_DIRS})
set_source_files_properties(library.cpp PROPERTIES COMPILE_DEFINITIONS MB_SQLITE_LIBRARY="${SQLite3_LIBRARIES}")
