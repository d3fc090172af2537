mb_library(mb_sqlite_dialect
  PUBLIC mb_diff
  PRIVATE mb_sqlite_library
  SOURCES
    column_types.cpp
    dialect.cpp
    tokens.cpp
)
