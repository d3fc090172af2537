# Only SQLite's header is needed here, as the library is loaded on first use.
find_package(SQLite3 3.38 REQUIRED)

target_sources(mb_rows PRIVATE
  library.cpp
)
target_include_directories(mb_rows SYSTEM PRIVATE ${SQLite3_INCLUDE_DIRS})
set_source_files_properties(library.cpp TARGET_DIRECTORY mb_rows
  PROPERTIES COMPILE_DEFINITIONS MB_ROWS_SQLITE_LIBRARY="${SQLite3_LIBRARIES}")
