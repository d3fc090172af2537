#pragma once

#include <mb/rows.hpp>

#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace forum {

namespace rows = mb::rows;
using mb::test::Throws;
using mb::test::Violates;
using testing::ElementsAre;

inline constexpr auto& U = rows::columns<User>;
inline constexpr auto& P = rows::columns<Post>;
inline constexpr auto& C = rows::columns<Counter>;

class Forum : public mb::test::OnEngine {
 protected:
  std::string emails() const { return sql("SELECT email FROM \"user\" ORDER BY id"); }
  std::string titles() const { return sql("SELECT author_id, title FROM post ORDER BY id"); }
  User add(const std::string& email) const { return users.insert({.email = email}); }

  rows::Database db = rows::connect(url());
  rows::Table<User> users = db.table<User>();
  rows::Table<Post> posts = db.table<Post>();
  rows::Table<Page> pages = db.table<Page>();
  rows::Table<Counter> counters = db.table<Counter>();
};

}  // namespace forum
