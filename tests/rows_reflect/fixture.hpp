#pragma once

#include <mb/rows_json.hpp>

#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

using Json = nlohmann::json;

class JsonRows : public OnEngine {
 protected:
  rows::JsonTable table(std::string_view name) const { return rows::json_table(db, name); }

  /// Returns one member of each row, as an array.
  static Json each(const std::vector<Json>& rows, const std::string& key) {
    Json values = Json::array();
    for (const Json& row : rows) values.push_back(row.at(key));
    return values;
  }

  rows::Database db = rows::connect(url());
};

}  // namespace mb::test
