add_subdirectory(library)
add_subdirectory(dialect)
mb_library(mb_sqlite
  PRIVATE mb_sqlite_dialect
  SOURCES
    engine.cpp
)
