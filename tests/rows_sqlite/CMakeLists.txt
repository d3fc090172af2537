mb_rows_test(rows_sqlite_tests)

# This program has a static SQLite of its own, which the row library must use.
find_library(MB_STATIC_SQLITE libsqlite3.a REQUIRED)
add_executable(rows_own_sqlite own_copy/main.cpp)
target_link_libraries(rows_own_sqlite PRIVATE mb_rows ${MB_STATIC_SQLITE})
set_target_properties(rows_own_sqlite PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
add_dependencies(rows_sqlite_tests rows_own_sqlite)
