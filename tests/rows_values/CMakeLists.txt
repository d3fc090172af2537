mb_rows_test(rows_values_tests LINKS nlohmann_json::nlohmann_json)
