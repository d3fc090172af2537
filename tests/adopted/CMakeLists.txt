mb_test(adopted_tests SHARDS 2)

# What a migration keeps depends on the catalog of each version. scripts/test-postgres runs these.
foreach(major IN ITEMS 17 18)
  add_test(NAME adopted_tests.postgres${major} CONFIGURATIONS newer-postgres COMMAND adopted_tests --gtest_brief=1
    --gtest_filter=Rows.*:Objects.*:SecondLine.*)
  set_tests_properties(adopted_tests.postgres${major} PROPERTIES TIMEOUT 1200 ENVIRONMENT MB_TEST_POSTGRES=${major})
endforeach()
