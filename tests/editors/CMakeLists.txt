mb_test(editors_tests)
