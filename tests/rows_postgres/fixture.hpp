#pragma once

#include <mb/rows.hpp>

#include "harness/servers.hpp"
#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

namespace mb::test {

inline constexpr auto& W = rows::columns<Wallet>;

/// A database with the tables. The pool has one connection, so a test sees what each call leaves on it.
struct Postgres : testing::Test {
  explicit Postgres(const postgres::Sandbox& server = shared_server()) : admin(server) {}

  TestDatabase admin;
  rows::Database db = [&] {
    admin.execute(model_sql("postgres"));
    return rows::connect(admin.url(), {.connections = 1, .wait_seconds = 5});
  }();
  rows::Table<Wallet> wallets = db.table<Wallet>();

  template <class T, class... Arguments>
  T value(const std::string& sql, const Arguments&... arguments) {
    return db.query<T>(sql, arguments...).at(0);
  }
};

/// Their names are the prefix and a number, which is also the balance.
inline std::vector<Wallet> many_wallets(int count, const std::string& prefix = "n") {
  std::vector<Wallet> wallets;
  for (int at = 0; at < count; ++at) wallets.push_back({0, prefix + std::to_string(at), at, Mood(at % 2)});
  return wallets;
}

}  // namespace mb::test
