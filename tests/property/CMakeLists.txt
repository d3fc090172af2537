mb_test(property_tests)
