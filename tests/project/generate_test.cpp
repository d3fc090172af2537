// The files that generate, diff and check read and write.

#include <fmt/format.h>

#include <array>
#include <csignal>
#include <memory>

#include "harness/database.hpp"
#include "harness/entries.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::SizeIs;

constexpr const char* snapshot_file = ".mb/supabase/schema.json";

std::map<std::string, std::string> stored_files(const Workspace& workspace) {
  std::map<std::string, std::string> files;
  if (!workspace.has(".mb/supabase")) return files;
  for (const auto& entry : fs::recursive_directory_iterator(workspace.root() / ".mb/supabase")) {
    if (entry.is_regular_file())
      files[entry.path().lexically_relative(workspace.root())] = read_bytes(entry.path());
  }
  return files;
}

TEST(Generate, WritesTheMigrationItsChangesAndTheSnapshotOnce) {
  Workspace workspace;
  workspace.environment["SOURCE_DATE_EPOCH"] = "1767225599";
  const ProcessResult first = mb_with(workspace, entry_line("a"), {"generate"});
  EXPECT_THAT(first, Succeeds({"create table public.a"}));
  EXPECT_EQ(first.out, ".mb/supabase/migrations/20251231235959_schema.sql\n");
  const auto files = stored_files(workspace);
  EXPECT_THAT(files, ElementsAre(testing::Key(".mb/supabase/changes/20251231235959_schema.json"),
                                 testing::Key(".mb/supabase/migrations/20251231235959_schema.sql"),
                                 testing::Key(snapshot_file)));
  EXPECT_EQ(workspace.read(snapshot_file), pretty_json(workspace.snapshot()));
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds({"No changes"}));
  EXPECT_EQ(stored_files(workspace), files);

  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate", "../Add b!"}), Succeeds());
  EXPECT_EQ(workspace.migrations().back(), "20260101000000_add_b.sql");
}

TEST(Diff, SaysWhichIndexServesWhichFunctionWhenVerbose) {
  const Workspace workspace;
  workspace.write("item.hpp", R"(struct [[mb::db]] Item { long id; int day;
    [[mb::query("day")]] void of_day();
    [[mb::query("id")]] void find(); };)");
  EXPECT_THAT(workspace.mb({"diff", "-v", "--", "-std=c++20"}),
              Succeeds({"item.hpp:2:", "of_day is served by ix_item_day on public.item",
                        "find is served by pk_item on public.item"}));
  EXPECT_THAT(workspace.mb({"diff", "--", "-std=c++20"}).err, testing::Not(testing::HasSubstr("served")));
}

TEST(Generate, AVersionFollowsAnyHandWrittenOne) {
  for (const auto& [existing, next] : std::map<std::string, std::string>{{"29991231235959", "30000101000000"},
                                                                         {"29999999999998", "29999999999999"},
                                                                         {"3", "40000000000000"},
                                                                         {"0001", "20251231235959"}}) {
    Workspace workspace;
    workspace.environment["SOURCE_DATE_EPOCH"] = "1767225599";
    workspace.write(".mb/supabase/migrations/" + existing + "_mine.sql", "SELECT 1;");
    EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds());
    EXPECT_THAT(workspace.migrations(), ElementsAre(existing + "_mine.sql", next + "_schema.sql"));
    EXPECT_THAT(mb_with(workspace, entry_line("a"), {"check"}), Succeeds());
  }
}

TEST(Generate, GivesTheSameBytesInAnyFolderLocaleAndOrderOfCommands) {
  const TemporaryFolder locales;
  ASSERT_THAT(run_process({.arguments = {"localedef", "-i", "tr_TR", "-f", "UTF-8",
                                         (locales.path() / "tr_TR.UTF-8").string()}}),
              Succeeds());
  std::vector<std::map<std::string, std::string>> results;
  for (const bool other : {false, true}) {
    Workspace workspace;
    workspace.environment["SOURCE_DATE_EPOCH"] = "1700000000";
    workspace.environment["LOCPATH"] = locales.path().string();
    workspace.environment["LC_ALL"] = other ? "tr_TR.UTF-8" : "C";
    workspace.environment["TZ"] = other ? "XXX-11" : "UTC";
    workspace.write(
        "a.cpp",
        "struct Zone; struct [[mb::db]] INVOICEItem { long id; double rate = 1234.5; Zone* zone; };");
    workspace.write("b.cpp",
                    "enum class K { i, I, a_b, aB }; struct [[mb::db]] Zone { long id; K kind; int Île; };");
    Json commands = Json::array();
    for (const char* file : other ? std::array{"b.cpp", "a.cpp"} : std::array{"a.cpp", "b.cpp"}) {
      commands.push_back(
          {{"directory", workspace.root()}, {"file", file}, {"command", std::string("g++ -c ") + file}});
    }
    workspace.write("build/compile_commands.json", commands.dump());
    ASSERT_THAT(workspace.mb({"generate", "-j", other ? "2" : "1"}), Succeeds());
    results.push_back(stored_files(workspace));
  }
  EXPECT_EQ(results[0], results[1]);
  EXPECT_THAT(results[1][snapshot_file], Says({"invoice_item", "1234.5", "île"}));
}

TEST(Diff, PrintsWhatGenerateWouldWriteAndWritesNothing) {
  const Workspace workspace;
  const ProcessResult printed = mb_with(workspace, entry_line("a", {"b"}), {"diff"});
  EXPECT_THAT(printed, Succeeds());
  EXPECT_FALSE(workspace.has(".mb"));
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}), Succeeds());
  EXPECT_EQ(printed.out, workspace.last_migration());
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"diff"}), Exits(4, {"--allow public.a.b"}));
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"diff", "--allow", "public.a.b"}).out,
              HasSubstr("DROP COLUMN \"b\""));
}

TEST(Consent, CoversOnlyWhatItNamesAndAStrayNameIsWrongUsage) {
  const Workspace workspace;
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b", "it's"}), {"generate"}), Succeeds());
  const ProcessResult half = mb_with(workspace, entry_line("a"), {"generate", "--allow", "public.a.b"});
  EXPECT_THAT(half, Exits(4, {"mb generate --allow public.a.b --allow 'public.a.it'\\''s'"}));
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate", "--allow", "a.b"}),
              Exits(2, {"did you mean --allow public.a.b?"}));
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate", "--allow-destructive", "--allow", "public.a"}),
              Exits(2));
  EXPECT_THAT(workspace.migrations(), SizeIs(1));
}

TEST(Check, ExitsWithThreeForAnyDifferenceDestructiveOrNot) {
  const Workspace workspace;
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"check"}),
              Exits(3, {"mb generate", "create table public.a"}));
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}), Succeeds());
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"check"}), Succeeds());
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"check"}), Exits(3, {"drop column public.a.b"}));

  fs::remove(workspace.root() / ".mb/supabase/migrations" / workspace.migrations()[0]);
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"check"}), Exits(3, {"has no migration"}));
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b", "c"}), {"generate"}), Exits(1, {"has no migration"}));
}

TEST(Manual, WritesCommentsToFillInAndNeedsNoConsent) {
  Workspace workspace;
  TestDatabase database(workspace);
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}), Succeeds());
  const std::string entries = entry_line("a", {"c\nDROP TABLE a;"});
  ASSERT_THAT(mb_with(workspace, entries, {"generate", "--manual", "--online"}), Succeeds({"Fill it in"}));
  ASSERT_THAT(workspace.migrations(), SizeIs(2));
  EXPECT_THAT(split(trim(workspace.last_migration()), '\n'), testing::Each(testing::StartsWith("--")));
  EXPECT_THAT(workspace.last_migration(), HasSubstr("drop column public.a.b"));
  EXPECT_THAT(mb_with(workspace, entries, {"check"}), Succeeds());

  workspace.write(".mb/supabase/migrations/" + workspace.migrations()[1],
                  "ALTER TABLE a RENAME b TO \"c\nDROP TABLE a;\";");
  EXPECT_THAT(workspace.mb({"db", "push"}), Succeeds());
  EXPECT_THAT(workspace.mb({"db", "drift"}), Succeeds());
}

TEST(Snapshot, ADamagedOrNewerOneIsRefusedWithItsCause) {
  const Workspace workspace;
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}), Succeeds());
  const std::string good = workspace.read(snapshot_file);
  const std::vector<std::pair<std::string, Words>> cases = {
      {good.substr(0, good.size() / 2), {"schema.json:", "not valid JSON", "mb merge"}},
      {"", {"not valid JSON"}},
      {"[]", {"expected an object"}},
      {std::string(1000, '['), {"deeper than the limit"}},
      {replace_all(good, "\"nullable\"", "\"nulable\""), {"columns[0]", "did you mean \"nullable\""}},
      {replace_all(good, "\"name\": \"id\"", "\"name\": \"no\""), {"the key names the column id"}},
      {replace_all(good, "\"version\": 1", "\"version\": 2"), {"newer mb", "upgrade"}}};
  for (const auto& [text, phrases] : cases) {
    workspace.write(snapshot_file, text);
    const auto before = stored_files(workspace);
    for (const char* command : {"generate", "check"})
      EXPECT_THAT(mb_with(workspace, entry_line("a", {"b", "c"}), {command}), Exits(1, phrases));
    EXPECT_EQ(stored_files(workspace), before);
  }
  EXPECT_THAT(workspace.mb({"merge"}), Exits(1, {"newer mb"}));
  fs::remove(workspace.root() / snapshot_file);
  EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}),
              Exits(1, {"no snapshot", "mb merge"}));
  EXPECT_THAT(workspace.mb({"merge"}), Succeeds());
  EXPECT_EQ(workspace.read(snapshot_file), good);
}

TEST(Snapshot, ItAndTheChangeListsReadTheSameAsWindowsSavesThem) {
  const Workspace workspace;
  ASSERT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"generate"}), Succeeds());
  const auto files = stored_files(workspace);
  for (const bool wide : {false, true}) {
    for (const auto& [name, text] : files) {
      std::string saved = wide ? "\xFF\xFE" : "\xEF\xBB\xBF";
      for (const char c : replace_all(text, "\n", "\r\n")) saved.append(1, c).append(wide ? 1 : 0, '\0');
      workspace.write(name, saved);
    }
    EXPECT_THAT(mb_with(workspace, entry_line("a", {"b"}), {"check"}), Succeeds());
  }
}

TEST(Writing, AFullDiskLeavesEverythingAsItWas) {
  const Workspace workspace;
  std::string entries;
  for (int table = 0; table < 20; ++table) entries += entry_line(fmt::format("t{}", table));
  ASSERT_THAT(mb_with(workspace, entries, {"generate"}), Succeeds());
  const auto before = stored_files(workspace);
  workspace.write("more.ndjson", entries + entry_line("more"));
  // The migration and its change list fit under this limit, and the snapshot does not.
  EXPECT_THAT(
      workspace.run({"prlimit", "--fsize=2000", mb_program(), "generate", "--entries", "more.ndjson"}),
      Exits(1, {"disk space"}));
  EXPECT_EQ(stored_files(workspace), before);
}

TEST(Writing, AKillAtAnyStepIsMendedByTheNextRun) {
  int kills = 0;
  for (bool killed = true; killed; ++kills) {
    const Workspace workspace;
    ASSERT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds());
    workspace.write("next.ndjson", entry_line("a", {"b"}));
    killed = workspace
                 .run({"strace", "-o", "/dev/null", "-e",
                       fmt::format("inject=/^rename:signal=KILL:when={}", kills + 1), mb_program(),
                       "generate", "--entries", "next.ndjson"})
                 .exit_code == 128 + SIGKILL;
    if (workspace.migrations().size() == 2) EXPECT_THAT(workspace.read(snapshot_file), HasSubstr("\"b\""));
    EXPECT_THAT(workspace.mb({"generate", "--entries", "next.ndjson"}), Succeeds());
    EXPECT_THAT(stored_files(workspace), SizeIs(5));
    EXPECT_THAT(workspace.mb({"check", "--entries", "next.ndjson"}), Succeeds());
  }
  EXPECT_GT(kills, 5);
}

TEST(Writing, SeveralAtOnceWriteOneMigration) {
  const Workspace workspace;
  workspace.write("e.ndjson", entry_line("a"));
  std::vector<std::unique_ptr<Process>> runs;
  for (int count = 0; count < 6; ++count)
    runs.push_back(
        std::make_unique<Process>(workspace.spec({mb_program(), "generate", "--entries", "e.ndjson"})));
  for (const auto& run : runs) EXPECT_THAT(run->wait(), Succeeds());
  EXPECT_THAT(stored_files(workspace), SizeIs(3));
}

TEST(Migrations, AFileThatWouldBeMisappliedIsRefusedByName) {
  for (const auto& [name, phrase] :
       std::map<std::string, std::string>{{"1_b.sql", "two migrations have the version 1"},
                                          {"2_a.down.sql", "undo file"},
                                          {"seed.sql", "<version>_<slug>.sql"}}) {
    const Workspace workspace;
    workspace.write(".mb/supabase/migrations/1_a.sql", "");
    workspace.write(".mb/supabase/migrations/" + name, "");
    EXPECT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Exits(1, {name, phrase}));
    EXPECT_FALSE(workspace.has(snapshot_file));
  }
}

TEST(Json, GivesTheResultAndTheDiagnosticsOnStandardOutput) {
  const Workspace workspace;
  ASSERT_THAT(mb_with(workspace, entry_line("a"), {"generate"}), Succeeds());
  const ProcessResult run = mb_with(workspace, entry_line("a", {"b!"}), {"generate", "--format", "json"});
  EXPECT_THAT(run.err, IsEmpty());
  const Json document = Json::parse(run.out);
  EXPECT_EQ(document["exit_code"], 0);
  EXPECT_EQ(document["diagnostics"][0]["severity"], "warning");
  const Json& migration = document["result"]["migrations"][0];
  EXPECT_TRUE(workspace.has(migration["file"].get<std::string>()));
  EXPECT_EQ(migration["changes"][0]["op"], "add_column");
  EXPECT_EQ(migration["changes"][0]["risk"], "hazard");
  EXPECT_EQ(Json::parse(mb_with(workspace, entry_line("a"), {"--format", "json", "diff"}).out)["exit_code"],
            4);
  EXPECT_EQ(Json::parse(workspace.mb({"--format", "json", "chek"}).out)["exit_code"], 2);
}

}  // namespace
}  // namespace mb::test
