mb_test(diff_tests)
