mb_test(export_tests)
