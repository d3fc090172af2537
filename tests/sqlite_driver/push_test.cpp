#include "sqlite_driver/site.hpp"

namespace mb::test {
namespace {

struct SqlitePush : testing::Test, SqliteSite {};

TEST_F(SqlitePush, AppliesEachFileOnceAndRecordsIt) {
  add("1_a", "CREATE TABLE a (x);");
  add("2_b", "INSERT INTO a VALUES (1);");
  const ProcessResult first = push({"--format", "json"});
  ASSERT_THAT(first, Succeeds());
  EXPECT_THAT(first.out, Says({R"("outcome")", R"("duration_ms")", ".mb/sqlite/migrations/2_b.sql"}));
  EXPECT_EQ(push().out, "The database is up to date.\n");
  EXPECT_EQ(query("SELECT x FROM a"), "1");
  EXPECT_EQ(query("SELECT version, name, action, outcome FROM mb_history"),
            "1|a|push|applied; 2|b|push|applied");
  EXPECT_THAT(mb_db({"status"}).out,
              testing::ContainsRegex("applied  1_a.sql  20..-..-..T..:..:..Z  [0-9]+ ms"));
}

TEST_F(SqlitePush, AFailedFileChangesNothingAndSaysWhere) {
  add("1_a", "CREATE TABLE a (x UNIQUE);");
  add("2_b", "CREATE TABLE b (x);\nINSERT INTO a VALUES (1);\nSELECT 1,\n  nothing_here FROM a;");
  EXPECT_THAT(push(), Exits(1, {"2_b.sql:4:3", "no such column: nothing_here", "STATEMENT: SELECT 1,",
                                "this file was rolled back"}));
  EXPECT_EQ(objects(), "a");
  EXPECT_THAT(mb_db({"status"}).out, Says({"failed   2_b.sql", "no such column"}));
  add("2_b", "CREATE TABLE b (x); INSERT OR ROLLBACK INTO a VALUES (1), (1);");
  EXPECT_THAT(push(), Exits(1, {"UNIQUE constraint failed: a.x", "mend the rows or the file"}));
  EXPECT_EQ(objects(), "a");
  add("2_b", "CREATE TABLE b (x);");
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(states(), "applied applied");
}

TEST_F(SqlitePush, RefusesAHistoryThatDisagreesUntilItIsRepaired) {
  add("1_a", "CREATE TABLE a (x);");
  add("3_c", "CREATE TABLE c (x);");
  ASSERT_THAT(push(), Succeeds());
  add("1_a", "CREATE TABLE a (x, y);");
  add("2_b", "CREATE TABLE b (x);");
  fs::remove(project.root() / ".mb/sqlite/migrations/3_c.sql");
  EXPECT_EQ(states(), "edited pending missing");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql was edited", "--include-all", "its file is missing"}));
  EXPECT_EQ(mb_db({"repair", "1", "--status", "applied"}).out, "Marked 1_a.sql as applied\n");
  add("3_c", "CREATE TABLE c (x);\r\n");
  EXPECT_THAT(push({"--include-all"}), Succeeds());
  EXPECT_THAT(mb_db({"repair", "3", "--status", "reverted"}), Succeeds());
  EXPECT_EQ(states(), "applied applied pending");
  EXPECT_EQ(objects(), "a b c");
}

TEST_F(SqlitePush, ABaselineRunsNothing) {
  session("CREATE TABLE a (x)");
  add("1_a", "CREATE TABLE a (x);");
  add("2_b", "CREATE TABLE b (x);");
  EXPECT_THAT(push(), Exits(1, {"already exists", "mb db baseline"}));
  EXPECT_EQ(mb_db({"baseline", "1"}).out, "Marked 1_a.sql as applied\n");
  EXPECT_EQ(states(), "applied pending");
}

TEST_F(SqlitePush, ADryRunLeavesEveryByte) {
  add("1_a", "CREATE TABLE a (x NOT NULL);");
  ASSERT_THAT(push(), Succeeds());
  const std::string before = project.read("app.db");
  add("2_b", "CREATE TABLE b (x); VACUUM;");
  add("3_c", "INSERT INTO b VALUES (1);");
  const ProcessResult tried = push({"--dry-run"});
  EXPECT_THAT(tried, Succeeds({"line 1 cannot run inside a transaction"}));
  EXPECT_THAT(tried.out, Says({"Could not try 2_b.sql", "Tried 3_c.sql"}));
  add("4_d", "INSERT INTO a VALUES (NULL);");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"4_d.sql:1:1", "NOT NULL", "this was a dry run"}));
  EXPECT_EQ(project.read("app.db"), before);
}

TEST_F(SqlitePush, APolicyRunsAtEveryPush) {
  add("1_a", "CREATE TABLE a (x);");
  project.write(".mb/policy/dev.sql", "INSERT INTO a VALUES (1);");
  for (int time = 0; time < 2; ++time) ASSERT_THAT(push({"--env", "dev"}), Succeeds());
  project.write(".mb/policy/dev.sql", "DELETE FROM a; SELECT y FROM a;");
  EXPECT_THAT(push({"--env", "dev"}), Exits(1, {"dev.sql:1", "the migrations stay applied"}));
  project.write(".mb/policy/dev.sql", "VACUUM;");
  EXPECT_THAT(push({"--env", "dev"}), Exits(1, {"a policy file runs as one transaction"}));
  EXPECT_EQ(query("SELECT count(*) FROM a"), "2");
}

TEST_F(SqlitePush, SplitsAsSqliteDoes) {
  add("1_a",
      "\xEF\xBB\xBF.bail on\r\nBEGIN IMMEDIATE; -- a ; comment\r\nCREATE TABLE [a;] (`b;` /* ; */, "
      "\"end\");;\r\n"
      "CREATE TABLE log (x);\r\nCREATE TRIGGER t AFTER INSERT ON [a;] BEGIN\r\n"
      "  INSERT INTO log VALUES (CASE WHEN 1 THEN new.\"b;\" END);\r\n  SELECT 1; END;\r\n"
      "SAVEPOINT s; INSERT INTO log VALUES ('undone'); ROLLBACK TO s; RELEASE s;\r\n"
      "INSERT INTO [a;] VALUES ('it''s;\r\nCOMMIT;', 1);\r\nEND TRANSACTION");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT x FROM log"), "it's;\nCOMMIT;");
}

TEST_F(SqlitePush, ReadsUtf16AndWritesToAUtf16Database) {
  session("PRAGMA encoding = 'UTF-16'; CREATE TABLE a (x)");
  std::string wide = "\xFF\xFE";
  for (const char c : std::string("INSERT INTO a VALUES ('\xE9');")) wide += {c, '\0'};
  add("1_é", wide);
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT x, (SELECT name FROM mb_history) FROM a"), "é|é");
  EXPECT_EQ(states(), "applied");
}

TEST_F(SqlitePush, RefusesWhatWouldNotRunAsMeantBeforeAnythingRuns) {
  add("1_a", "CREATE TABLE a (x);");
  for (const auto& [sql, phrase] : std::vector<std::pair<std::string, std::string>>{
           {"ROLLBACK;", "ROLLBACK would undo this file"},
           {".read other.sql", ".read is a command of the sqlite3 shell"},
           {"INSERT INTO a VALUES (:x);", ":x is a parameter"},
           {"INSERT INTO a VALUES ('caf\xE9');", "not UTF-8"},
           {"CREATE TABLE b (x\u00A0TEXT);", "U+00A0"},
           {"/* DROP TABLE a;", "never closed"},
           {std::string("SELECT 1;\0 DROP TABLE a;", 24), "NUL"}}) {
    add("2_b", "SELECT 1;\n" + sql);
    EXPECT_THAT(push(), Exits(1, {"2_b.sql:2:", phrase}));
    EXPECT_EQ(objects(), "");
  }
}

TEST_F(SqlitePush, ACommitInTheMiddleIsPutOff) {
  add("1_a", "BEGIN; CREATE TABLE a (x);\nCOMMIT;\nBEGIN; SELECT y; COMMIT;");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql:2:1: warning: this COMMIT is put off", "no such column"}));
  EXPECT_EQ(objects(), "");
}

TEST_F(SqlitePush, RunsWhatNoTransactionCanHold) {
  add("1_a",
      "PRAGMA auto_vacuum = FULL; PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF;\n"
      "CREATE TABLE a (x); PRAGMA user_version = 7; VACUUM INTO 'copy.db';");
  add("2_b", "VACUUM;");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT * FROM pragma_auto_vacuum, pragma_journal_mode, pragma_user_version"), "1|wal|7");
  EXPECT_TRUE(project.has("copy.db"));
  add("3_c", "CREATE TABLE c (x); VACUUM INTO 'copy.db';");
  EXPECT_THAT(push(), Exits(1, {"already exists", "the rest of this file is committed and recorded"}));
  EXPECT_EQ(states(), "applied applied applied");
}

TEST_F(SqlitePush, AFileCannotTurnItsOwnRollbackOff) {
  add("1_a",
      "PRAGMA journal_mode = OFF; PRAGMA cache_size = 1;\nCREATE TABLE a AS SELECT randomblob(999) FROM " +
          numbers_up_to(999) + "; SELECT y;");
  EXPECT_THAT(push(), Exits(1, {"no such column: y"}));
  EXPECT_EQ(objects(), "");
}

TEST_F(SqlitePush, OneFileLeavesNothingInTheConnectionForTheNext) {
  add("1_a",
      "CREATE TABLE a (x CHECK (x > 0)); CREATE TEMP TABLE t (x); ATTACH ':memory:' AS other;"
      "PRAGMA ignore_check_constraints = ON;");
  add("2_b", "CREATE TEMP TABLE t (x); ATTACH ':memory:' AS other; INSERT INTO a VALUES (0);");
  EXPECT_THAT(push(), Exits(1, {"CHECK constraint failed"}));
}

TEST_F(SqlitePush, TakesTheShellsDumpOfAPushedDatabase) {
  const SqliteSite source;
  source.add(
      "9_old",
      "CREATE TABLE c (id INTEGER PRIMARY KEY AUTOINCREMENT, p REFERENCES p); CREATE TABLE p (id PRIMARY "
      "KEY);"
      "INSERT INTO p VALUES ('a;\nb'); INSERT INTO c VALUES (5, 'a;\nb'); CREATE VIEW v AS SELECT * FROM c;"
      "CREATE VIRTUAL TABLE f USING fts5(x); INSERT INTO f VALUES ('word'); ANALYZE;");
  ASSERT_THAT(source.push(), Succeeds());
  add("1_dump", source.project.run({"sqlite3", "app.db", ".dump"}).out);
  add("2_next", "INSERT INTO c (p) SELECT NULL FROM f('word');");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(objects(), source.objects());
  EXPECT_EQ(query("SELECT id FROM v"), "5; 6");
  EXPECT_EQ(states(), "applied applied");
}

struct SqliteForeignKeys : SqlitePush {
  void SetUp() override {
    session(
        "CREATE TABLE parent (id INTEGER PRIMARY KEY); INSERT INTO parent VALUES (1), (2);"
        "CREATE TABLE child (p REFERENCES parent ON DELETE CASCADE); INSERT INTO child VALUES (1), (2);"
        "CREATE TABLE held (p REFERENCES parent ON DELETE RESTRICT); INSERT INTO held VALUES (2)");
  }
};

TEST_F(SqliteForeignKeys, ADeleteCascades) {
  add("1_a", "DELETE FROM parent WHERE id = 1;");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT p FROM child"), "2");
}

TEST_F(SqliteForeignKeys, ADropOrAReplaceNeverDoes) {
  add("1_a",
      "PRAGMA foreign_keys = ON; REPLACE INTO parent VALUES (1); CREATE TABLE fresh (id INTEGER PRIMARY KEY, "
      "x);"
      "INSERT INTO fresh (id) SELECT id FROM parent; UPDATE fresh SET x = 1;"
      "DROP TABLE parent; ALTER TABLE fresh RENAME TO parent;");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT p FROM child"), "1; 2");
}

TEST_F(SqliteForeignKeys, TheyMustHoldAtTheEndOfTheFile) {
  for (const char* sql :
       {"INSERT INTO held VALUES (9);", "DELETE FROM parent WHERE id = 2;", "DROP TABLE parent;",
        "PRAGMA foreign_keys = OFF; DELETE FROM parent WHERE id = 2;"}) {
    add("1_a", sql);
    EXPECT_THAT(push(), Exits(1, {"1_a.sql", "1 row of held would refer to no row of parent"})) << sql;
    EXPECT_EQ(query("SELECT (SELECT count(*) FROM parent), count(*) FROM child"), "2|2");
  }
  add("1_a", "UPDATE held SET p = 9; INSERT INTO parent VALUES (9);");
  EXPECT_THAT(push(), Succeeds());
}

TEST_F(SqliteForeignKeys, ViolationsFromBeforeMayStayButNotGrow) {
  session("INSERT INTO child VALUES (7); CREATE TABLE odd (p REFERENCES parent (nothing_here))");
  add("1_a", "INSERT INTO parent VALUES (3); ALTER TABLE child RENAME TO kid; INSERT INTO kid VALUES (3);");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(query("SELECT p FROM kid"), "1; 2; 7; 3");
  add("2_b", "INSERT INTO kid VALUES (8);");
  EXPECT_THAT(push(), Exits(1, {"1 row of kid would refer to no row of parent"}));
}

}  // namespace
}  // namespace mb::test
