#include "sqlite_driver/site.hpp"

namespace mb::test {
namespace {

struct SqliteRollback : testing::Test, SqliteSite {
  ProcessResult roll_back(Words flags = {}) const {
    flags.insert(flags.begin(), "rollback");
    return mb_db(std::move(flags));
  }
};

TEST_F(SqliteRollback, UndoesChangeListsWithConsent) {
  generate("struct [[mb::db]] Item { long id; std::string name; };");
  ASSERT_THAT(push(), Succeeds());
  generate(
      R"(struct [[mb::db]] Item { long id; [[mb::renamed_from("name")]] std::string title; std::optional<long> n; };)");
  ASSERT_THAT(push(), Succeeds());
  session("INSERT INTO item VALUES (1, 'ann', 2)");
  EXPECT_THAT(roll_back(), Exits(4, {"--allow public.item.n"}));
  ASSERT_THAT(roll_back({"--allow", "public.item.n"}), Succeeds());
  EXPECT_EQ(query("SELECT id, name FROM item"), "1|ann");
  EXPECT_EQ(states(), "applied pending");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_THAT(roll_back({"--to", "0", "--allow-destructive"}), Succeeds());
  EXPECT_EQ(objects(), "");
}

TEST_F(SqliteRollback, TheStoredUndoServesWhenTheFilesAreGone) {
  add("1_a", "CREATE TABLE a (x);");
  add_down("1_a", "DROP TABLE a;");
  generate("struct [[mb::db]] Item { long id; };");
  ASSERT_THAT(push(), Succeeds());
  fs::remove_all(project.root() / ".mb/sqlite");
  EXPECT_THAT(roll_back({"--only", "1", "--format", "json"}).out, HasSubstr("down_file"));
  EXPECT_EQ(objects(), "item");
  EXPECT_THAT(roll_back({"--allow", "public.item"}), Succeeds());
  EXPECT_EQ(objects(), "");
}

TEST_F(SqliteRollback, ADownFileNeedsConsentOnlyWhereThereIsData) {
  add("1_a", "CREATE TABLE a (x, y, z); INSERT INTO a VALUES (1, 2, NULL); CREATE TABLE empty (x);");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_THAT(roll_back(), Exits(1, {"has no undo", ".mb/sqlite/changes/1_a.down.sql"}));
  for (const auto& [sql, name] : std::vector<std::pair<std::string, std::string>>{
           {"DROP TABLE IF EXISTS main.a;", "public.a,"},
           {"DELETE FROM [a];", "public.a,"},
           {"ALTER TABLE a DROP y;", "public.a.y,"},
           {"ALTER TABLE a RENAME TO b; DROP TABLE b;", "public.a,"},
           {"UPDATE a SET z = 1; ALTER TABLE a DROP COLUMN z;", "public.a.z,"},
           {"DROP TABLE a; CREATE TABLE a (x, y, z);", "public.a,"}}) {
    add_down("1_a", sql);
    EXPECT_THAT(roll_back(), Exits(4, {"1_a.down.sql:1:", "--allow " + name})) << sql;
    EXPECT_EQ(query("SELECT * FROM a"), "1|2|NULL");
  }
  add_down("1_a", "DROP TABLE empty; ALTER TABLE a DROP z;");
  EXPECT_THAT(roll_back({"--allow", "public.other"}), Exits(2, {"matches nothing"}));
  EXPECT_THAT(roll_back(), Succeeds());
}

TEST_F(SqliteRollback, ARebuildInADownFileNeedsConsentForWhatItLeavesOut) {
  add("1_a", "CREATE TABLE billing_a (x, y, z); INSERT INTO billing_a VALUES (1, 2, NULL);");
  add_down("1_a",
           "CREATE TABLE n (x); INSERT INTO n SELECT x FROM billing_a; DROP TABLE billing_a;"
           "ALTER TABLE n RENAME TO billing_a;");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_THAT(roll_back(), Exits(4, {"--allow public.billing_a.y,"}));
  EXPECT_EQ(states(), "applied");
  EXPECT_THAT(roll_back({"--allow", "billing.a.y"}), Succeeds());
  EXPECT_EQ(query("SELECT * FROM billing_a"), "1");
}

TEST_F(SqliteRollback, AFailedUndoLeavesTheMigrationApplied) {
  add("1_a", "CREATE TABLE a (x);");
  add_down("1_a", "DROP TABLE a; DROP TABLE b;");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_THAT(roll_back(), Exits(1, {"no such table: b"}));
  EXPECT_EQ(objects(), "a");
  EXPECT_EQ(push().out, "The database is up to date.\n");
}

}  // namespace
}  // namespace mb::test
