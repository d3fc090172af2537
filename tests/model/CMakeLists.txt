mb_test(model_tests)
