mb_library(mb_postgres_driver
  PUBLIC mb_inspect mb_postgres_dialect mb_project
  PRIVATE ${CMAKE_DL_LIBS}
  SOURCES
    catalog.cpp
    catalog_check.cpp
    catalog_queries.cpp
    connection.cpp
    data_loss.cpp
    driver.cpp
    dry_run.cpp
    encoding.cpp
    equivalence.cpp
    executor.cpp
    generated.cpp
    history.cpp
    inspector.cpp
    libpq.cpp
    lock_monitor.cpp
    migration_lock.cpp
    non_transactional_statement.cpp
    read_only.cpp
    sandbox.cpp
    session.cpp
    statements.cpp
    supabase.cpp
    target.cpp
    temp_database.cpp
)
target_include_directories(mb_postgres_driver SYSTEM PRIVATE ${PostgreSQL_INCLUDE_DIRS})
set_source_files_properties(libpq.cpp PROPERTIES COMPILE_DEFINITIONS MB_LIBPQ_FOLDER="${PostgreSQL_LIBRARY_DIRS}")
# The row library checks URLs too. It can use nothing of the tool's, so it has the header that they share.
set_source_files_properties(target.cpp PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/lib/rows/postgres)
