mb_test(install_tests SHARDS 2)
add_dependencies(install_tests mb_core mb_manuals mb_plugin mb_rows)
