mb_test(project_tests)
