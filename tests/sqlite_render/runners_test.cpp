// A migration is all or nothing, whoever runs it.

#include "sqlite_render/fixture.hpp"

namespace mb::test {
namespace {

class Runner : public SqliteMigration {
 protected:
  /// The edit rebuilds a parent whose children would cascade, and has a step of most other kinds.
  void SetUp() override {
    migrate(R"(enum class [[mb::lookup]] Land { de, dd };
      struct [[mb::db]] Team { [[mb::generated]] Id id; std::string size; Land land; [[mb::unique]] Id old; };
      struct [[mb::db]] Member { Id id; [[mb::on_delete("cascade")]] Ref<Team> team; [[mb::unique]] Id a; Id b; };
      struct [[mb::db]] Gone { Id id; }; struct [[mb::view("Team")]] Card { std::string size; };)");
    query(
        "INSERT INTO team VALUES (1, '12', 'de', 0); INSERT INTO member VALUES (5, 1, 2, 3); INSERT INTO "
        "gone VALUES (1)");
    sql = generate(R"(enum class [[mb::lookup]] Land { de, fr };
      struct [[mb::db]] Team { [[mb::generated]] Id id; [[mb::index]] Id size; Land land; };
      struct [[mb::db]] Member { Id id; [[mb::on_delete("cascade")]] Ref<Team> team;
                                 [[mb::unique, mb::renamed_from("a")]] Id c; Id d = 4; };
      struct [[mb::db]] Fresh { Id id; }; struct [[mb::view("Team")]] Card { Id size; };)");
  }

  void expect_applied() {
    EXPECT_EQ(query("SELECT typeof(size), member.* FROM card, member"), "integer|5|1|2|4");
  }

  /// Each statement comes with the comments before it.
  Words statements() const {
    Words all(1);
    for (const std::string& line : split(sql, '\n')) {
      all.back() += line + "\n";
      if (sqlite::library().complete(all.back().c_str()) != 0) all.emplace_back();
    }
    all.pop_back();
    return all;
  }

  std::string sql;
};

TEST_F(Runner, TheShellAppliesItAndLeavesForeignKeysOn) {
  const ProcessResult result = shell("PRAGMA foreign_keys = ON;\n" + sql + "PRAGMA foreign_keys;");
  EXPECT_THAT(result, Succeeds());
  EXPECT_EQ(result.out, "1\n");
  expect_applied();
}

TEST_F(Runner, ABadValueChangesNothingInAShellThatGoesOn) {
  query("INSERT INTO team VALUES (2, '12abc', 'de', 1)");
  const std::string before = dump();
  workspace.write("edit.sql", sql);
  for (const ProcessResult& result : {shell(sql), shell("", {".read edit.sql"}), shell(sql, {"-bail"})}) {
    EXPECT_THAT(result, Exits(1, {"public.team.size"}));
    EXPECT_EQ(dump(), before);
  }
}

TEST_F(Runner, WhicheverStatementFailsTheShellAppliesAllOrNothing) {
  const std::string before = dump();
  const std::string file = read_bytes(database.path());
  ASSERT_THAT(shell(sql), Succeeds());
  const std::string after = dump();
  const Words all = statements();
  std::size_t rollbacks = 0;
  for (std::size_t at = 0; at < all.size(); ++at) {
    // These two only start the transaction and its list of guards.
    if (all[at].starts_with("SAVEPOINT \"mb_migration\"") ||
        all[at].starts_with("CREATE TEMP TABLE \"mb_guard\""))
      continue;
    Words broken = all;
    broken[at] = "SELECT no_such_function();\n";
    write_atomically(database.path(), file, Durability::cache);
    EXPECT_THAT(shell(join(broken, "")), Exits(1));
    const std::string now = dump();
    rollbacks += now == before ? 1 : 0;
    if (now != before) EXPECT_EQ(now, after) << "without " << all[at];
  }
  EXPECT_GT(rollbacks, all.size() / 2);
}

TEST_F(Runner, NoRowIsLostWhereverAFullDiskEndsTheTransaction) {
  const std::string file = read_bytes(database.path());
  const Words all = statements();
  for (std::size_t at = 2; all[at].find("RELEASE") == std::string::npos; ++at) {
    // A savepoint writes nothing.
    if (all[at].find("SAVEPOINT") != std::string::npos) continue;
    Words broken = all;
    broken[at] = "ROLLBACK;\n";
    write_atomically(database.path(), file, Durability::cache);
    EXPECT_THAT(shell(join(broken, "")), Exits(1));
    EXPECT_EQ(shell("SELECT size, old, b, gone.id, (SELECT count(*) FROM land WHERE key = 'dd') FROM team, "
                    "member, gone;")
                  .out,
              "12|0|3|1|1\n")
        << "at " << all[at];
  }
}

TEST_F(Runner, InsideATransactionWithForeignKeysOnItStopsBeforeAnyCascade) {
  const std::string before = dump();
  const std::string wrapped = "PRAGMA foreign_keys = ON;\nBEGIN;\n" + sql + "COMMIT;\n";
  EXPECT_THAT(error_of([&] { apply_migration(database, wrapped); }), HasSubstr("foreign keys must be off"));
  EXPECT_THAT(shell(wrapped), Exits(1, {"foreign keys must be off"}));
  EXPECT_EQ(dump(), before);
}

TEST_F(Runner, InsideATransactionWithForeignKeysOffItLeavesTheCommitToTheRunner) {
  const std::string before = dump();
  EXPECT_THAT(shell("BEGIN;\n" + sql + "ROLLBACK;\n"), Succeeds());
  EXPECT_EQ(dump(), before);
  EXPECT_THAT(shell("BEGIN;\n" + sql + "COMMIT;\n"), Succeeds());
  expect_applied();
}

TEST_F(SqliteMigration, OneThatOnlyAddsRunsInAnyTransaction) {
  query("BEGIN;" + generate("struct [[mb::db]] A { Id id; };") +
        generate("struct [[mb::db]] A { Id id; A* next; }; struct [[mb::db]] B { Id id; Ref<A> a; };") +
        "COMMIT");
  EXPECT_THAT(error_of([&] { query("INSERT INTO a VALUES (1, 9)"); }), HasSubstr("FOREIGN KEY"));
}

TEST_F(SqliteMigration, AManualOneIsOnlyCommentsAndItsDraftRuns) {
  migrate("struct [[mb::db]] T { Id id; Id n; };");
  query("INSERT INTO t VALUES (1, 2)");
  const std::string sql = generate("struct [[mb::db]] T { Id id; std::string n; };", "", {"--manual"});
  query(sql);
  EXPECT_EQ(query("SELECT typeof(n) FROM t"), "integer");
  query(replace_all(sql.substr(sql.find("\n-- PRAGMA")), "\n--", "\n"));
  EXPECT_EQ(query("SELECT typeof(n) FROM t"), "text");
}

}  // namespace
}  // namespace mb::test
