mb_test(server_tests SHARDS 2)

# What depends most on the server's version, on the newer ones too. scripts/test-postgres runs these.
foreach(major IN ITEMS 17 18)
  add_test(NAME server_tests.postgres${major} CONFIGURATIONS newer-postgres COMMAND server_tests --gtest_brief=1
    --gtest_filter=Push.*:DryRun.*:Drift.*:Catalog.*:Surroundings.*:*EightPushes*:*Online*)
  set_tests_properties(server_tests.postgres${major} PROPERTIES TIMEOUT 1200 ENVIRONMENT MB_TEST_POSTGRES=${major})
endforeach()
