#pragma once

// A database with the tables of model/cases.hpp.

#include <mb/rows.hpp>

#include "mb_schema/model/cases.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

using namespace cases;
using Ids = std::vector<std::int64_t>;

class Cases : public OnEngine {
 protected:
  /// Returns the keys of the rows that pass, in order.
  template <class T>
  Ids ids(const rows::Filter<T>& filter) const {
    return db.table<T>().where(filter).order_by(rows::columns<T>.id).select(rows::columns<T>.id).all();
  }

  /// Returns the value of the expression in a table's only row.
  template <class T, class Expression>
  static auto value(const rows::Table<T>& table, const Expression& expression) {
    return table.select(expression).one();
  }

  rows::Database db = rows::connect(url());
};

}  // namespace mb::test
