mb_test(pull_tests)
