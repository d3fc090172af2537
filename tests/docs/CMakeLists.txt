mb_test(docs_tests SHARDS 2)
