# The tests' own copy of the stages is linked too, but the functions under test are the shared library's.
mb_test(api_tests LINKS mb::core)
