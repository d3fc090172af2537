add_subdirectory(library)
add_subdirectory(dialect)
add_subdirectory(driver)
mb_library(mb_sqlite
  PRIVATE mb_sqlite_driver
  SOURCES
    engine.cpp
)
