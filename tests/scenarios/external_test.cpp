// Tables that something else owns, through several migrations on one database.

#include <type_traits>

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

template <class Database>
class External : public testing::Test {
 protected:
  static constexpr bool on_sqlite = std::is_same_v<Database, SqliteDatabase>;

  External() { set_engine(workspace, on_sqlite ? "sqlite" : "postgres"); }

  void migrate(const std::string& records, Words command = {"generate"}) {
    set_records(workspace, records);
    ASSERT_THAT(workspace.mb(std::move(command)), Succeeds());
    ASSERT_THAT(workspace.mb({"db", "push"}), Succeeds());
  }
  /// The SQL names the tables of `auth` as PostgreSQL does.
  std::string query(const std::string& sql) {
    return database.query(on_sqlite ? replace_all(sql, "auth.", "auth_") : sql);
  }

  Workspace workspace;
  Database database{workspace};
};

using Databases = testing::Types<TestDatabase, SqliteDatabase>;
TYPED_TEST_SUITE(External, Databases);

TYPED_TEST(External, IsReferredToAndNeverChanged) {
  if (!this->on_sqlite) this->query("CREATE SCHEMA auth");
  this->query(
      "CREATE TABLE auth.users (id bigint PRIMARY KEY, secret text); INSERT INTO auth.users VALUES (1, 's')");
  const std::string users =
      R"(struct [[mb::db, mb::external, mb::schema("auth"), mb::name("users")]] AuthUser { Id id; )";
  const std::string profile = "}; struct [[mb::db]] Profile { Id id; AuthUser* user; };";
  const std::string references =
      this->on_sqlite
          ? "SELECT count(*) FROM pragma_foreign_key_list('profile') WHERE \"table\" = 'auth.users'"
          : "SELECT count(*) FROM pg_constraint WHERE confrelid = 'auth.users'::regclass";
  for (const std::string& model :
       {users + "};", users + profile, users + R"([[mb::unique]] mb::OneOf<"a"> role; )" + profile,
        std::string()}) {
    ASSERT_NO_FATAL_FAILURE(this->migrate(model, {"generate", "--allow-destructive"}));
    EXPECT_EQ(this->query("SELECT * FROM auth.users"), "1|s");
    if (!this->on_sqlite) EXPECT_EQ(this->query("SELECT count(*) FROM pg_enum"), "0");
    EXPECT_EQ(this->query(references), model.ends_with(profile) ? "1" : "0");
  }
}

TYPED_TEST(External, AJunctionKeepsItsLinksWhenOneSideIsHandedOverAndBack) {
  bool is_filled = false;
  for (const std::string mark : {"", ", mb::external", ""}) {
    ASSERT_NO_FATAL_FAILURE(
        this->migrate(R"(struct [[mb::db, mb::schema("auth"))" + mark + R"(]] Account { Id id; };
                struct [[mb::db]] Team { Id id; [[mb::junction]] std::vector<Ref<Account>> members; };)"));
    if (!std::exchange(is_filled, true))
      this->query(
          "INSERT INTO auth.account VALUES (1); INSERT INTO team VALUES (2); INSERT INTO auth.account_team "
          "VALUES (1, 2)");
    EXPECT_EQ(this->query(mark.empty() ? "SELECT * FROM auth.account_team" : "SELECT * FROM account_team"),
              "1|2");
  }
}

TYPED_TEST(External, ATableThatIsHandedOverKeepsItsRows) {
  for (const std::string model :
       {"struct [[mb::db]] T { Id id; int n = 5; };", "struct [[mb::db, mb::external]] T { Id id; };", ""}) {
    ASSERT_NO_FATAL_FAILURE(this->migrate(model));
    EXPECT_EQ(this->query("INSERT INTO t (id) VALUES (1) ON CONFLICT DO NOTHING; SELECT * FROM t"), "1|5");
  }
}

}  // namespace
}  // namespace mb::test
