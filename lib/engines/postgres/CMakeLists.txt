add_subdirectory(dialect)
add_subdirectory(driver)
mb_library(mb_postgres
  PRIVATE mb_postgres_driver
  SOURCES
    engine.cpp
)
