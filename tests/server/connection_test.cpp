#include "harness/database.hpp"

namespace mb::test {
namespace {

TEST(Connection, GivesRowsAndTheServersWords) {
  TestDatabase database;
  database.execute(
      "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'ann'), (2, NULL)");
  EXPECT_EQ(database.query("TABLE t"), "1|ann; 2|NULL");
  EXPECT_THAT(error_of([&] { database.execute("INSERT INTO t VALUES (1)"); }),
              Says({"duplicate key", "DETAIL: Key (id)=(1) already exists"}));
}

TEST(Connection, LiteralsDoNotDependOnTheServersSettings) {
  TestDatabase database;
  database.execute("SET standard_conforming_strings = off");
  EXPECT_EQ(database.query("SELECT " + postgres::server_literal("it's a \\' b")), "it's a \\' b");
}

}  // namespace
}  // namespace mb::test
