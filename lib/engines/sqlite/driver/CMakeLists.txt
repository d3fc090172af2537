mb_library(mb_sqlite_driver
  PUBLIC mb_sqlite_dialect mb_sqlite_library
  SOURCES
    stored_schema.cpp
    table_definition.cpp
)
