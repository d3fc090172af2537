mb_test(server_tests SHARDS 2)
