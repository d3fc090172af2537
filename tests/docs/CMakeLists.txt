mb_test(docs_tests SHARDS 2)
add_dependencies(docs_tests mb_rows)
