mb_test(scenario_tests SHARDS 2)
