mb_rows_test(vector_tests)
