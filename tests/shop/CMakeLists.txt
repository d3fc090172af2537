mb_test(shop_tests)
add_dependencies(shop_tests mb_rows)
