// One project that serves PostgreSQL and SQLite: the setting `engines`, and the commands that cover them all.

#include "harness/entries.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;
using testing::SizeIs;

std::map<std::string, std::string> stored_files(const Workspace& workspace) {
  std::map<std::string, std::string> files;
  for (const auto& entry : fs::recursive_directory_iterator(workspace.root() / ".mb")) {
    if (entry.is_regular_file())
      files[entry.path().lexically_relative(workspace.root())] = read_bytes(entry.path());
  }
  return files;
}

class BothEngines : public testing::Test {
 protected:
  void SetUp() override {
    workspace_.environment["SOURCE_DATE_EPOCH"] = "1767225600";
    ASSERT_THAT(workspace_.mb({"init", "--engine", "postgres", "--engine", "sqlite"}), Succeeds());
    first_ = mb({"b"}, {"generate"});
    ASSERT_THAT(first_, Succeeds());
  }

  /// Runs a command on one table with these columns.
  ProcessResult mb(const Words& columns, const Words& command) const {
    return mb_with(workspace_, entry_line("a", columns), command);
  }

  Workspace workspace_;
  ProcessResult first_;
};

TEST_F(BothEngines, GenerateWritesAFolderForEachUnderOneVersion) {
  EXPECT_EQ(
      first_.out,
      ".mb/supabase/migrations/20260101000000_schema.sql\n.mb/sqlite/migrations/20260101000000_schema.sql\n");
  EXPECT_TRUE(workspace_.has(".mb/sqlite/changes/20260101000000_schema.json"));
  EXPECT_TRUE(workspace_.has(".mb/sqlite/schema.json"));
  EXPECT_THAT(mb({"b"}, {"generate"}), Succeeds({"No changes"}));
  const Json next = Json::parse(mb({"b", "c"}, {"generate", "--format", "json"}).out)["result"]["migrations"];
  ASSERT_THAT(next, SizeIs(2));
  EXPECT_EQ(next[1]["engine"], "sqlite");
}

TEST_F(BothEngines, NothingIsWrittenWhenOneRefuses) {
  const auto files = stored_files(workspace_);
  EXPECT_THAT(mb({"b", "c:inet"}, {"generate"}), Exits(1, {"SQLite", "on_engine"}));
  EXPECT_EQ(stored_files(workspace_), files);
}

TEST_F(BothEngines, AWriteThatWasCutShortIsFinishedForBoth) {
  const fs::path store = workspace_.root() / ".mb";
  const auto files = stored_files(workspace_);
  fs::create_directory(store / ".ready");
  fs::rename(store / "sqlite", store / ".ready/sqlite");
  EXPECT_THAT(mb({"b"}, {"check"}), Succeeds({"cut short"}));
  EXPECT_EQ(stored_files(workspace_), files);
}

TEST_F(BothEngines, OneConsentServesBothAndIsAskedForOnce) {
  const Json blocked = Json::parse(mb({}, {"generate", "--format", "json"}).out);
  EXPECT_EQ(blocked["exit_code"], 4);
  EXPECT_THAT(blocked["diagnostics"], SizeIs(2));
  EXPECT_THAT(mb({}, {"generate", "--allow", "public.a.x"}), Exits(2, {"matches no destructive change"}));
  const ProcessResult allowed = mb({}, {"generate", "--allow", "public.a.b"});
  EXPECT_THAT(allowed, Succeeds({"for PostgreSQL", "for SQLite"}));
}

TEST_F(BothEngines, ConsentThatOnlyOneNeedsIsNoMistake) {
  fs::remove_all(workspace_.root() / ".mb/sqlite");
  EXPECT_THAT(mb({}, {"generate", "--allow", "public.a.b"}), Succeeds({"drop column", "create table"}));
}

TEST_F(BothEngines, CheckAndMergeCoverEach) {
  EXPECT_THAT(mb({"b"}, {"check"}), Succeeds());
  const auto files = stored_files(workspace_);
  for (const char* folder : {".mb/supabase", ".mb/sqlite"})
    fs::remove(workspace_.root() / folder / "schema.json");
  EXPECT_THAT(mb({"b"}, {"check"}), Exits(3, {".mb/supabase/schema.json", ".mb/sqlite/schema.json"}));
  EXPECT_THAT(workspace_.mb({"merge"}), Succeeds({".mb/supabase/schema.json and .mb/sqlite/schema.json"}));
  EXPECT_EQ(stored_files(workspace_), files);
  fs::remove_all(workspace_.root() / ".mb/sqlite");
  const ProcessResult behind = mb({"b"}, {"check"});
  EXPECT_THAT(behind, Exits(3, {"on SQLite"}));
  EXPECT_THAT(behind.err, Not(HasSubstr("PostgreSQL")));
}

TEST_F(BothEngines, TheEngineOptionChoosesOneAndDefaultsToTheFirst) {
  EXPECT_THAT(mb({"b"}, {"export", "sql"}).out, HasSubstr(R"("public"."a")"));
  EXPECT_THAT(mb({"b"}, {"export", "sql", "--engine", "sqlite"}).out, HasSubstr("STRICT"));
  EXPECT_THAT(mb({"b", "c"}, {"diff", "--engine", "sqlite"}).out, Says({R"("c" TEXT)"}));
  EXPECT_THAT(mb({"b"}, {"diff", "--engine", "sqllite"}), Exits(2, {"did you mean 'sqlite'"}));
  workspace_.write(".mb/config.toml", R"(engines = ["sqlite", "postgres"])");
  EXPECT_THAT(mb({"b"}, {"export", "sql"}).out, HasSubstr("STRICT"));
  for (const char* form : {"ts", "mermaid", "html"}) EXPECT_THAT(mb({"b"}, {"export", form}), Succeeds());
}

TEST_F(BothEngines, OnlineSplitsOnlyWhereTheEngineCan) {
  const ProcessResult run = mb({"b!"}, {"generate", "--online", "--allow-destructive"});
  EXPECT_THAT(run, Succeeds({"--online makes no difference on SQLite", "Wrote 1 migration for SQLite"}));
  EXPECT_GT(workspace_.migrations().size(), 2U);
}

TEST(Engines, AnEngineThatIsAddedLaterLeavesTheOthersFilesAlone) {
  const Workspace workspace;
  workspace.write(".mb/config.toml", "[types]\n");
  ASSERT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds());
  ASSERT_THAT(workspace.mb({"init", "--engine", "postgres", "--engine", "sqlite"}), Succeeds());
  const ProcessResult added = mb_with(workspace, entry_line("a"), {"generate"});
  EXPECT_THAT(split(trim(added.out), '\n'), ElementsAre(testing::StartsWith(".mb/sqlite/migrations/")));
  EXPECT_THAT(workspace.mb({"init", "--engine", "sqlite"}), Exits(1, {R"(engines = ["sqlite"])"}));
}

TEST(Engines, SqliteAloneNeedsNoFolderOfPostgres) {
  const Workspace workspace;
  ASSERT_THAT(workspace.mb({"init", "--engine", "sqlite"}), Succeeds());
  ASSERT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds());
  EXPECT_FALSE(workspace.has(".mb/supabase"));
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b!"}), {"diff"}).err, Not(HasSubstr("--online")));
}

TEST(Engines, ABadSettingIsAnErrorAtItsPlace) {
  for (const auto& [setting, phrase] : std::vector<std::pair<std::string, std::string>>{
           {R"(["postgres", "oracle"])", "config.toml:1:24: error: there is no engine 'oracle'"},
           {R"(["PostgreSQL"])", "did you mean 'postgres'"},
           {"[]", "one engine or more"},
           {R"("sqlite")", "one engine or more"},
           {"[1]", "engines takes text"}}) {
    const Workspace workspace;
    workspace.write(".mb/config.toml", "engines = " + setting);
    EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Exits(1, {phrase}));
  }
  const Workspace workspace;
  EXPECT_THAT(workspace.mb({"init", "--engine", "oracle"}), Exits(2, {"postgres, sqlite"}));
  EXPECT_THAT(workspace.mb({"init", "--engine", "sqlite", "--supabase"}), Exits(2, {"--engine postgres"}));
  EXPECT_FALSE(workspace.has(".mb"));
}

}  // namespace
}  // namespace mb::test
