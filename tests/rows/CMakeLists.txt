mb_rows_test(rows_tests)
