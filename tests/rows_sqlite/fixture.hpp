#pragma once

// A new SQLite file with the tables of model/, and a pool on it.

#include <mb/rows.hpp>

#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

class OnSqlite : public testing::Test, public ModelDatabase {
 protected:
  OnSqlite() : ModelDatabase("sqlite") {}

  /// Waiting for the disk would only lengthen the tests.
  rows::Database connect(double wait_seconds = 30) const {
    return rows::connect(url(), {.wait_seconds = wait_seconds, .setup = {"PRAGMA synchronous = OFF"}});
  }
  auto executing(const std::string& statement) {
    return [this, statement] { db.execute(statement); };
  }

  rows::Database db = connect();
  rows::Table<Counter> counters = db.table<Counter>();
};

}  // namespace mb::test
