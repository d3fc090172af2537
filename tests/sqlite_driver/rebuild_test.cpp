#include <fmt/format.h>

#include "sqlite_driver/site.hpp"

namespace mb::test {
namespace {

/// The database has `item`, and the test writes a second migration.
struct SqliteRebuild : testing::Test, SqliteSite {
  static std::string item_with(const std::string& fields) {
    return fmt::format("struct [[mb::db]] Item {{ long id; std::string name; {} }};", fields);
  }

  void SetUp() override {
    generate(item_with("std::optional<std::string> score;"));
    ASSERT_THAT(push(), Succeeds());
    session("INSERT INTO item VALUES (1, 'ann', '5'); CREATE TABLE log (x)");
  }

  /// The push stops with these phrases, and changes nothing.
  void expect_stop(const Words& phrases) const {
    const std::string before = catalog();
    EXPECT_THAT(push(), Exits(1, phrases));
    EXPECT_EQ(catalog(), before);
  }
};

TEST_F(SqliteRebuild, WhatWasMadeByHandSurvivesAndFollowsRenames) {
  session(R"(CREATE UNIQUE INDEX "own; index" ON item (lower(name)) WHERE score IS NOT NULL;
             CREATE TRIGGER own AFTER INSERT ON item BEGIN INSERT INTO log VALUES (new.name); END;
             CREATE VIEW names AS SELECT name FROM item;
             CREATE TRIGGER other AFTER DELETE ON log BEGIN DELETE FROM item WHERE name = old.x; END)");
  generate(R"(struct [[mb::db, mb::renamed_from("item")]] Thing {
                long id; [[mb::renamed_from("name")]] std::string title; std::optional<long> score; };)");
  const auto expect_all_work = [&](const std::string& table) {
    EXPECT_EQ(query("SELECT count(*) FROM log"), "0");
    EXPECT_THAT(error_of([&] { session("INSERT INTO " + table + " VALUES (2, 'ANN', 1)"); }),
                HasSubstr("own; index"));
    session("INSERT INTO " + table + " VALUES (2, 'bob', 1)");
    EXPECT_EQ(query("SELECT * FROM log"), "bob");
    session("DELETE FROM log");
    EXPECT_EQ(query("SELECT * FROM names"), "ann");
  };
  ASSERT_THAT(push(), Succeeds());
  expect_all_work("thing");
  ASSERT_THAT(mb_db({"rollback"}), Succeeds());
  expect_all_work("item");
}

TEST_F(SqliteRebuild, WhatNeedsADroppedColumnStopsThePushAndIsNamed) {
  generate(R"(struct [[mb::db]] Item { long id; [[mb::check("name <> ''")]] std::string name; };)");
  for (const auto& [kind, rest] : std::vector<std::pair<std::string, std::string>>{
           {"INDEX", "ON item (\"score\")"},
           {"VIEW", "AS SELECT \"score\" FROM item"},
           {"VIEW", "(a, b, c) AS SELECT * FROM item"},
           {"TRIGGER", "AFTER UPDATE OF score ON item BEGIN SELECT 1; END"},
           {"TRIGGER", "AFTER INSERT ON item BEGIN SELECT new.score; END"},
           {"TRIGGER", "AFTER INSERT ON log BEGIN UPDATE item SET score = 1; END"},
           {"TRIGGER", "AFTER DELETE ON log BEGIN INSERT INTO item VALUES (2, 'b', 3); END"}}) {
    SCOPED_TRACE(rest);
    session(fmt::format("CREATE {} hand_made {}", kind, rest));
    expect_stop({"hand_made"});
    session(fmt::format("DROP {} hand_made", kind));
  }
  EXPECT_THAT(push(), Succeeds());
}

TEST_F(SqliteRebuild, AnIndexThatNoLongerFitsTheRowsIsNamed) {
  session("INSERT INTO item VALUES (2, 'bob', '6'); CREATE UNIQUE INDEX own ON item (score)");
  generate(item_with(R"([[mb::convert("1")]] std::optional<long> score;)"));
  expect_stop({"the index public.item.own no longer fits (UNIQUE", "--allow-change public.item.own"});
  EXPECT_THAT(push({"--allow-change", "public.item.own"}), Succeeds());
}

TEST_F(SqliteRebuild, ANewColumnThatBreaksATriggerStopsThePush) {
  session("CREATE TRIGGER own AFTER INSERT ON log BEGIN INSERT INTO item VALUES (2, 'b', 3); END");
  generate(item_with("std::optional<std::string> score; std::optional<long> extra;"));
  expect_stop({"the trigger public.log.own no longer works", "4 columns but 3 values"});
}

TEST_F(SqliteRebuild, WhatTheModelLacksStopsThePushUntilItIsAllowed) {
  generate(item_with("std::optional<long> score;"));
  const std::string start = project.read("app.db");
  struct Case {
    std::string rest;
    std::string phrase;
    std::string object;
  };
  for (const Case& one : std::vector<Case>{
           {" COLLATE NOCASE)", "collation NOCASE", "public.item.name"},
           {" ON CONFLICT IGNORE)", "ON CONFLICT IGNORE", "public.item.name"},
           {" DEFAULT 'x')", "has lost its default 'x'", "public.item.name"},
           {" UNIQUE)", "unique constraint on (name)", "public.item"},
           {" CHECK (name <> ''))", "CHECK (name <> '')", "public.item"},
           {" CONSTRAINT own REFERENCES log (x))", "foreign key from (name) to log", "public.item.own"},
           {", note TEXT)", "which no record declares", "public.item.note"},
           {", big AS (upper(name)))", "which no record declares", "public.item.big"},
           {") WITHOUT ROWID", "WITHOUT ROWID", "public.item"}}) {
    SCOPED_TRACE(one.rest);
    project.write("app.db", start);
    session(
        "DROP TABLE item; CREATE TABLE item (id INT NOT NULL PRIMARY KEY, score TEXT, name TEXT NOT NULL" +
        one.rest + "; INSERT INTO item (id, name, score) VALUES (1, 'ann', '5')");
    expect_stop({one.phrase, "--allow-change " + one.object + "\n"});
    EXPECT_THAT(push({"--allow-change", one.object}), Succeeds());
    EXPECT_EQ(query("SELECT * FROM item"), "1|ann|5");
  }
}

TEST_F(SqliteRebuild, WhatIsAddedToTheFileIsKept) {
  session(
      "DROP TABLE item; CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT NOT NULL, score TEXT, note "
      "TEXT);"
      "INSERT INTO item VALUES (1, 'ann', '5', 'kept')");
  generate(item_with("std::optional<long> score;"));
  const fs::path file = std::ranges::max(
      std::vector<fs::path>(fs::directory_iterator(project.root() / ".mb/sqlite/migrations"), {}));
  const auto edit = [&](std::string_view from, std::string_view to) {
    project.write(file, replace_all(project.read(file), from, to));
  };
  edit(R"("score" INTEGER)", R"("score" INTEGER, note TEXT)");
  expect_stop({"public.item.note, which no record declares", "public.item.id is no longer numbered"});
  edit(R"(DROP TABLE "item";)", R"(UPDATE mb_new_item AS n SET note = (SELECT note FROM item WHERE id = n.id);
                                   DROP TABLE "item";)");
  EXPECT_THAT(push({"--allow-change", "public.item.id"}), Succeeds());
  EXPECT_EQ(query("SELECT note FROM item"), "kept");
}

TEST_F(SqliteRebuild, AUniqueThatAHandMadeForeignKeyNeedsStays) {
  generate(item_with("[[mb::unique]] std::optional<std::string> score;"));
  ASSERT_THAT(push(), Succeeds());
  session("CREATE TABLE own (score REFERENCES item (score))");
  generate(item_with("std::optional<std::string> score;"));
  expect_stop({R"(foreign key mismatch - "own")", "drop that object"});
}

TEST_F(SqliteRebuild, WhatTheChangeListNamesIsNoLoss) {
  const auto step = [&](const std::string& labels, const std::string& fields) {
    generate(fmt::format(
        "enum class State {{ {} }}; struct [[mb::db]] Team {{ long id; }};"
        "struct [[mb::db]] Item {{ long id; std::string name; std::optional<std::string> score; }};"
        "struct [[mb::db]] Member {{ {} }};",
        labels, fields));
    EXPECT_THAT(push(), Succeeds()) << fields;
  };
  step("a, b",
       R"x([[mb::generated]] long id; State state = State::b; bool flag; [[mb::check("n > 0")]] long n = 1;
                     [[mb::type("varchar(9)")]] std::string code; Team team;)x");
  step(R"(a, c [[mb::renamed_from("b")]], d)",
       R"x(long id; State state = State::c; long flag; [[mb::renamed_from("n")]] std::optional<long> m;
           [[mb::type("varchar(20)")]] std::string code; [[mb::on_delete("cascade")]] Team team;)x");
  step("a", "long id; std::string state; [[mb::primary_key]] std::string code;");
  EXPECT_THAT(mb_db({"rollback", "--to", "0", "--allow-destructive"}), Succeeds());
}

TEST_F(SqliteRebuild, AFailedGuardReadsAsASentence) {
  session("UPDATE item SET score = '12abc'");
  generate(item_with("std::optional<long> score;"));
  const ProcessResult result = push();
  EXPECT_THAT(result, Exits(1, {"error: public.item.score holds a value that", "mb::convert"}));
  EXPECT_THAT(result.err, Not(HasSubstr("JSON")));
  EXPECT_EQ(query("SELECT score FROM item"), "12abc");
}

TEST_F(SqliteRebuild, AMillionRowsTakeLittleMemory) {
  session("INSERT INTO item SELECT i + 1, printf('%0100d', i), i FROM " + numbers_up_to(999'999) +
          "; CREATE INDEX own ON item (name)");
  generate(item_with("std::optional<long> score;"));
  const ProcessResult result = push();
  ASSERT_THAT(result, Succeeds());
  EXPECT_LT(result.peak_kib, 100 * 1024);
  EXPECT_EQ(query("SELECT count(*), sum(score) FROM item"), "1000000|499999500005");
}

}  // namespace
}  // namespace mb::test
