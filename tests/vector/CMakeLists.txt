mb_test(vector_tests)
