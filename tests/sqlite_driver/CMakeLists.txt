mb_test(sqlite_driver_tests SHARDS 2)
