#include "sqlite_inspect/project.hpp"

namespace mb::test {
namespace {

/// A database that mb did not make, and a project that adopts it.
struct SqlitePull : testing::Test {
  /// Runs the SQL, then pull, generate, baseline, drift and verify, and expects that they change no value.
  void adopt(const std::string& sql) {
    project.open().execute(sql);
    rows = project.dump();
    pulled = project.mb({"db", "pull", "-o", "schema.hpp"});
    ASSERT_THAT(pulled, Succeeds());
    EXPECT_THAT(project.run({"g++", "-std=gnu++17", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-xc++",
                             "/dev/null", "-I" + (source_folder() / "attributes").string(), "-include",
                             "schema.hpp"}),
                Succeeds());
    const ProcessResult generated = generate();
    ASSERT_THAT(generated, Succeeds()) << header();
    EXPECT_THAT(generated.err, Not(HasSubstr("warning")));
    ASSERT_THAT(project.baseline(), Succeeds());
    expect_no_differences();
  }

  /// Gives the record a new column that is required and has no constant default, which takes a rebuild.
  void rebuild(const std::string& record) {
    const std::string start = "]] " + record + " {\n";
    ASSERT_THAT(header(), HasSubstr(start));
    project.write(
        "schema.hpp",
        replace_all(header(), start, start + "  [[mb::default_sql(\"random()\")]] std::int64_t added;\n"));
  }

  void push_edits(const Words& flags = {}) {
    ASSERT_THAT(generate(flags), Succeeds());
    ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
    expect_no_differences();
  }

  void expect_no_differences() const {
    EXPECT_EQ(project.drift(), "") << header();
    EXPECT_THAT(project.mb({"db", "verify"}), Succeeds());
    EXPECT_EQ(project.dump(), rows);
  }

  ProcessResult generate(Words arguments = {}) const {
    arguments.insert(arguments.begin(), "generate");
    arguments.insert(arguments.end(), {"--", "-std=c++17"});
    return project.mb(arguments);
  }
  std::string header() const { return project.read("schema.hpp"); }

  SqliteProject project;
  ProcessResult pulled;
  std::string rows;
};

constexpr const char* library = R"(
  CREATE TABLE [Branch] ([BranchId] INTEGER NOT NULL, [Town] NVARCHAR(40) NOT NULL UNIQUE, [HeadId] INT REFERENCES clerk,
    CONSTRAINT [PK_Branch] PRIMARY KEY ([BranchId]));
  CREATE TABLE clerk (clerk_id INTEGER PRIMARY KEY AUTOINCREMENT, branch_id INTEGER NOT NULL, grade CHAR(1) DEFAULT 'B' NOT NULL,
    wage decimal(6, 2) DEFAULT 9.5, hired DATETIME DEFAULT CURRENT_TIMESTAMP, photo BLOB SUB_TYPE TEXT DEFAULT NULL, misc,
    CONSTRAINT Known_Grade CHECK (grade GLOB '[A-C]'), CHECK (wage >= 0),
    FOREIGN KEY (branch_id) REFERENCES branch (branchid) ON DELETE NO ACTION ON UPDATE CASCADE);
  CREATE TABLE "Loan Items" (Clerk INT NOT NULL REFERENCES clerk ON DELETE CASCADE, Code TEXT, PRIMARY KEY (Clerk, Code));
  CREATE INDEX IFK_Head ON Branch (HeadId);
  CREATE UNIQUE INDEX one_code ON "Loan Items" (lower([Code])) WHERE Clerk > 1;
  CREATE TRIGGER touch AFTER UPDATE OF grade ON clerk BEGIN UPDATE clerk SET misc = 'touched' WHERE rowid = new.rowid; END;
  CREATE VIEW Roster AS SELECT c.clerk_id AS ID, b.town || '!' AS Place, count(*) FROM CLERK c JOIN branch b ON b.BranchId = c.branch_id GROUP BY 1;
  CREATE VIEW [All Branches] AS SELECT * FROM [Branch];
  CREATE VIEW renamed (one, two) AS SELECT ID, Place FROM roster;
  INSERT INTO Branch VALUES (1, 'a name that is much longer than the forty characters declared', 2), (5, 007, NULL);
  INSERT INTO clerk VALUES (2, 1, 'A', 0.1, '2009-01-01 00:00:00', x'00ff', '007'), (3, 5, 'C', 12, 1262304000, 'text', 1.5), (9, 5, 'C', 0, 0, 0, 0);
  DELETE FROM clerk WHERE clerk_id = 9;
  INSERT INTO "Loan Items" VALUES (2, 'x'), (3, 'y');
)";

TEST_F(SqlitePull, TheHeaderKeepsNamesAndDeclaredTypes) {
  ASSERT_NO_FATAL_FAILURE(adopt(library));
  EXPECT_THAT(
      header(),
      Says({R"(mb::name("Branch"))", R"(mb::primary_key_name("PK_Branch"))",
            R"x([[mb::name("Town"), mb::on_engine("sqlite"), mb::type("NVARCHAR(40)")]] std::string town;)x",
            R"x(mb::type("DECIMAL(6,2)"), mb::default_sql("9.5")]])x", "std::optional<double> wage;",
            "std::optional<Timestamptz> hired;", R"(std::string grade = "B";)", R"(mb::type("")]])",
            "mb::Ref<Branch, std::int64_t> branch;",
            "mb::on_engine(\"sqlite\"),\n         mb::named_check(\"Known_Grade\"",
            R"([[mb::check("wage >= 0"), mb::on_engine)", "]] Roster {", "]] AllBranches {",
            "]] Renamed {"}));
  EXPECT_THAT(pulled.err, Says({"not expressed: public.clerk.touch is a trigger"}));
  EXPECT_THAT(pulled.err, Not(HasSubstr("engines")));
  EXPECT_EQ(project.mb({"db", "pull"}).out, header());
}

TEST_F(SqlitePull, ARebuildKeepsEveryValueAndTheNumbering) {
  ASSERT_NO_FATAL_FAILURE(adopt(library));
  for (const char* record : {"Branch", "Clerk", "LoanItems"}) ASSERT_NO_FATAL_FAILURE(rebuild(record));
  ASSERT_NO_FATAL_FAILURE(push_edits());
  EXPECT_EQ(project.query("INSERT INTO Branch (Town) VALUES ('new') RETURNING BranchId"), "6");
  EXPECT_EQ(project.query("INSERT INTO clerk (branch_id) VALUES (1) RETURNING clerk_id"), "10");
  EXPECT_EQ(project.query("SELECT name FROM sqlite_schema WHERE type = 'trigger'"), "touch");
  EXPECT_THAT(error_of([&] { project.query("INSERT INTO Branch (Town) VALUES ('new')"); }),
              HasSubstr("UNIQUE"));
}

TEST_F(SqlitePull, AnInlineUniqueCanBeRemoved) {
  ASSERT_NO_FATAL_FAILURE(
      adopt("CREATE TABLE t (id INTEGER PRIMARY KEY, a TEXT UNIQUE); INSERT INTO t VALUES (1, 'x')"));
  project.write("schema.hpp",
                replace_all(header(), R"(, mb::named_unique("sqlite_autoindex_t_1", "a"))", ""));
  ASSERT_NO_FATAL_FAILURE(push_edits({"--allow", "public.t.sqlite_autoindex_t_1"}));
  EXPECT_EQ(project.query("INSERT INTO t (a) VALUES ('x') RETURNING id"), "2");
}

TEST_F(SqlitePull, ItListsWhatItCannotExpress) {
  const std::string long_name(64, 'n');
  ASSERT_NO_FATAL_FAILURE(adopt(R"(
    CREATE TABLE words (word TEXT PRIMARY KEY COLLATE NOCASE, n INTEGER NOT NULL ON CONFLICT REPLACE DEFAULT 0, twice INTEGER AS (n * 2),
      lost INTEGER REFERENCES gone (id), UNIQUE (n) ON CONFLICT IGNORE) WITHOUT ROWID;
    CREATE VIRTUAL TABLE search USING fts5(body);
    CREATE TABLE search_log (id INTEGER PRIMARY KEY) STRICT;
    CREATE VIEW hits AS SELECT body FROM search;
    CREATE VIEW odd AS SELECT own_function(word) AS w FROM words;
    CREATE VIEW quoted AS SELECT "text" AS t FROM words;
    CREATE TABLE )" + long_name +
                                " (a); CREATE INDEX i" + long_name + " ON words (lost); ANALYZE"));
  EXPECT_THAT(pulled.err,
              Says({"public.words is WITHOUT ROWID", "words.word has the collation NOCASE",
                    "words.n is NOT NULL ON CONFLICT REPLACE", "words.twice is generated from n * 2",
                    "unique constraint (n) that is ON CONFLICT IGNORE", "is a foreign key to gone",
                    "search is a virtual table of the module fts5", "search_data is a shadow table",
                    "hits is a view of public.search", "no such function: own_function",
                    "public.quoted has what mb would refuse", long_name + " has a name",
                    "is an index with a name of over"}));
  const Json result = Json::parse(project.mb({"db", "pull", "--format", "json"}).out).at("result");
  EXPECT_EQ(result.at("tables"), Json({"public.search_log", "public.words"}));
  EXPECT_THAT(result.at("omitted").dump(),
              Not(testing::AnyOf(HasSubstr("mb_history"), HasSubstr("sqlite_stat"))));
}

TEST_F(SqlitePull, WhatMbWouldRefuseIsLeftOutAndIsThenDrift) {
  project.open().execute(
      "CREATE TABLE t (id INTEGER PRIMARY KEY, code TEXT DEFAULT (own_function())); CREATE TABLE mb_new_t "
      "(a)");
  EXPECT_THAT(project.mb({"db", "pull", "-o", "schema.hpp"}),
              Succeeds({"public.t.code has what mb would refuse", "own_function",
                        "public.mb_new_t has what mb would refuse"}));
  ASSERT_THAT(generate(), Succeeds());
  ASSERT_THAT(project.baseline(), Succeeds());
  EXPECT_EQ(project.drift(), "column public.t.code has the default own_function() instead of none");
}

TEST_F(SqlitePull, LooseSqlAndClashingNames) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"(
    CREATE TABLE a (id INTEGER CONSTRAINT pk PRIMARY KEY, state TEXT DEFAULT new CHECK (STATE <> "old") CHECK (state <> ''), "order" REAL DEFAULT -1,
      seen TEXT DEFAULT CURRENT_TIMESTAMP, day TEXT DEFAULT (date('now')), flag BOOLEAN DEFAULT TRUE, n INTEGER DEFAULT '5', raw BLOB DEFAULT x'00',
      size TEXT DEFAULT 'none' CHECK (size IN ('s', 'm')), CONSTRAINT c CHECK (n > 0), CONSTRAINT c CHECK (n < 9), CHECK (a.n <> 7));
    CREATE TABLE b (id TEXT CONSTRAINT pk PRIMARY KEY, a_id CONSTRAINT by_a REFERENCES a DEFERRABLE INITIALLY DEFERRED, x INTEGER, y INTEGER,
      UNIQUE (x, y), FOREIGN KEY (y, x) REFERENCES b (x, y));
    CREATE INDEX by_a ON b (a_id); CREATE UNIQUE INDEX twice ON b (x, x); CREATE INDEX sorted ON b (y COLLATE NOCASE DESC);
    CREATE TABLE loose (id INTEGER PRIMARY KEY DEFAULT 5, n INTEGER DEFAULT '', at INTEGER DEFAULT CURRENT_TIMESTAMP, raw BLOB DEFAULT 'text',
      tags text[] DEFAULT 1, other ANY DEFAULT '007');
    INSERT INTO loose DEFAULT VALUES;
    CREATE TABLE c (v ANY, "名前" TEXT) STRICT;
    INSERT INTO a (size) VALUES ('s'); INSERT INTO b VALUES ('k', 1, NULL, 2); INSERT INTO c VALUES ('007', NULL))"));
  for (const char* record : {"DbA", "DbB", "DbC", "Loose"}) ASSERT_NO_FATAL_FAILURE(rebuild(record));
  ASSERT_NO_FATAL_FAILURE(push_edits());
  EXPECT_EQ(
      project.query("INSERT INTO a (size) VALUES ('m') RETURNING state, length(seen), length(day), flag, n"),
      "new|19|10|1|5");
}

TEST_F(SqlitePull, AViewKeepsTheMeaningOfItsColumns) {
  ASSERT_NO_FATAL_FAILURE(adopt(R"(CREATE TABLE pair (a INTEGER, b INTEGER); INSERT INTO pair VALUES (1, 2);
    CREATE VIEW swapped (a, b) AS SELECT b, a FROM pair; CREATE VIEW starred (x, y) AS SELECT * FROM pair;
    CREATE VIEW doubled AS SELECT * FROM pair, pair AS other)"));
  project.environment["DATABASE_URL"] = "sqlite:copy.db";
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
  const sqlite::Connection copy = project.open("copy.db");
  copy.execute("INSERT INTO pair VALUES (1, 2)");
  EXPECT_EQ(copy.query(R"(SELECT s.a, t.y, d."a:1" FROM swapped s, starred t, doubled d)").at(0),
            (sqlite::Row{"2", "2", "1"}));
}

TEST_F(SqlitePull, AForeignKeyMayJoinTwoTypes) {
  ASSERT_NO_FATAL_FAILURE(adopt(
      R"(CREATE TABLE owner (id INTEGER PRIMARY KEY); CREATE TABLE size (id TEXT PRIMARY KEY CHECK (id IN ('s', 'm')));
    CREATE TABLE item (id INTEGER PRIMARY KEY, owner_id TEXT REFERENCES owner, size_id TEXT REFERENCES size CHECK (size_id IN ('s', 'm')),
                       small TEXT DEFAULT 's' REFERENCES size CHECK (small IN ('s')));
    INSERT INTO owner VALUES (1); INSERT INTO size VALUES ('s'), ('m'); INSERT INTO item VALUES (1, 1, 'm', 's'))"));
  EXPECT_THAT(pulled.err, Not(HasSubstr("warning")));
  EXPECT_THAT(header(), HasSubstr("mb::Ref<Size, "));
  ASSERT_NO_FATAL_FAILURE(rebuild("Item"));
  ASSERT_NO_FATAL_FAILURE(push_edits());
  EXPECT_THAT(error_of([&] { project.query("UPDATE item SET small = 'm'"); }), HasSubstr("CHECK"));
}

TEST_F(SqlitePull, AStarInAViewMayComeToStandForMore) {
  ASSERT_NO_FATAL_FAILURE(
      adopt("CREATE TABLE item (id INTEGER PRIMARY KEY); CREATE VIEW every AS SELECT * FROM item"));
  ASSERT_NO_FATAL_FAILURE(rebuild("Item"));
  push_edits();
}

TEST_F(SqlitePull, ADatabaseOfMbsGivesTheSameModel) {
  project.set_model(R"model(#include <string>
    enum class Stage { draft, live };
    struct [[mb::db, mb::audit]] Author { [[mb::generated("identity_always")]] long id; [[mb::unique, mb::type("varchar(80)")]] const char* email; };
    struct [[mb::db, mb::index_sql("by_title", "(lower(title))")]] Post {
      [[mb::generated]] mb::Uuid id;
      [[mb::on_delete("cascade")]] mb::Ref<Author, long> author;
      Stage stage = Stage::draft;
      [[mb::check("title <> ''")]] const char* title = "it's";
      bool open = true;
      [[mb::type("smallint")]] int rank = -1;
      [[mb::type("numeric(12,2)"), mb::default_sql("1.50"), mb::check("price > 0")]] double price;
      [[mb::type("numeric")]] double amount;
      [[mb::type("timestamptz"), mb::default_sql("now()")]] int due;
      [[mb::type("date")]] int day;
      [[mb::type("time(3)")]] int hour;
      [[mb::embed, mb::default_sql("'{}'")]] std::string extra;
      [[mb::array]] Stage past[2];
      [[mb::type("text[]"), mb::default_sql("'{}'")]] int tags;
      mb::Vector<3> place;
    };
    struct [[mb::db]] Seat { long id; };)model");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
  const ProcessResult result = project.mb({"db", "pull"});
  ASSERT_THAT(result, Succeeds());
  EXPECT_THAT(result.err, Not(HasSubstr("warning")));
  EXPECT_THAT(result.out, Not(HasSubstr("on_engine")));
  project.write("model.hpp", result.out);
  const ProcessResult checked = project.mb({"check"});
  EXPECT_THAT(checked, Succeeds()) << result.out;
}

TEST_F(SqlitePull, AdviceOnSchemasAndEngines) {
  project.open().execute("CREATE TABLE t (id INTEGER PRIMARY KEY)");
  project.write(".mb/config.toml", "default_schema = 'app'\n");
  for (const char* schema : {"main", "app"}) {
    const ProcessResult result = project.mb({"db", "pull", "--format", "json", "--schema", schema});
    EXPECT_EQ(Json::parse(result.out).at("result").at("tables"), Json::array({"app.t"}));
  }
  EXPECT_THAT(project.mb({"db", "pull"}), Succeeds({"add \"sqlite\" to `engines` in .mb/config.toml"}));
  EXPECT_THAT(project.mb({"db", "pull", "--schema", "shop"}),
              Exits(1, {"no schema 'shop'", "SQLite has no schemas"}));
}

}  // namespace
}  // namespace mb::test
