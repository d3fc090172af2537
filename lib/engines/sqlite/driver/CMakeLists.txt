mb_library(mb_sqlite_driver
  PUBLIC mb_sqlite_dialect mb_sqlite_library
  PRIVATE mb_migrate
  SOURCES
    catalog_check.cpp
    data_loss.cpp
    database_file.cpp
    dependents.cpp
    driver.cpp
    executor.cpp
    failure.cpp
    foreign_key_check.cpp
    history.cpp
    lock_waiter.cpp
    rebuild_losses.cpp
    session.cpp
    stored_schema.cpp
    table_definition.cpp
    temp_database.cpp
    url.cpp
)
