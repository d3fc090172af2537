find_package(SQLite3 REQUIRED)
mb_test(sqlite_values_tests LINKS SQLite::SQLite3)
