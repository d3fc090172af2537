mb_test(support_tests)
