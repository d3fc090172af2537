// tests/fixtures/sqlite_version_1 is a project, and a dump of its database, as the first mb that served
// SQLite wrote them. Never regenerate those files.

#include "harness/sqlite_database.hpp"

namespace mb::test {
namespace {

class FirstSqliteFormat : public testing::Test {
 protected:
  FirstSqliteFormat() {
    project_.set_model("");
    fs::copy(source_folder() / "tests/fixtures/sqlite_version_1", project_.root(),
             fs::copy_options::recursive | fs::copy_options::overwrite_existing);
    database_.execute(project_.read("dump.sql"));
  }

  Workspace project_;
  SqliteDatabase database_{project_};
};

TEST_F(FirstSqliteFormat, GivesNoMigrationAndNoDrift) {
  EXPECT_THAT(project_.mb({"generate"}), Succeeds({"No changes"}));
  EXPECT_THAT(project_.mb({"merge"}), Succeeds({"already"}));
  EXPECT_EQ(project_.mb({"db", "push"}).out, "The database is up to date.\n");
  EXPECT_EQ(project_.mb({"db", "drift"}).out, "No drift.\n");
  EXPECT_THAT(project_.mb({"db", "verify"}), Succeeds());
}

TEST_F(FirstSqliteFormat, IsUndoneFromItsHistoryAndAppliedAgain) {
  const std::string query = "SELECT price, stock, typeof(stock) FROM shop_item";
  ASSERT_THAT(project_.mb({"db", "rollback"}), Succeeds());
  EXPECT_EQ(database_.query(query), "19.99|12|text");
  ASSERT_THAT(project_.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(database_.query(query), "19.99|12|integer");
}

}  // namespace
}  // namespace mb::test
