mb_test(link_tests)
