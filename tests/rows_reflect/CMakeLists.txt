mb_rows_test(rows_reflect_tests LINKS nlohmann_json::nlohmann_json)
