mb_test(shop_tests)
