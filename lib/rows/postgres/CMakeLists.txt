target_sources(mb_rows PRIVATE)
target_include_directories(mb_rows SYSTEM PRIVATE ${PostgreSQL_INCLUDE_DIRS})
