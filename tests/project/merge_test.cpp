// Two branches that both generated, merged by the real git.

#include "harness/catalog.hpp"
#include "harness/entries.hpp"
#include "project/store.hpp"

namespace mb::test {
namespace {

class Merge : public testing::Test {
 protected:
  void commit(const std::string& entries, const std::string& slug) {
    workspace.environment["SOURCE_DATE_EPOCH"] = std::to_string(clock_ += 100);
    ASSERT_THAT(mb_with(workspace, entries, {"generate", slug, "--allow-destructive"}), Succeeds());
    ASSERT_THAT(workspace.run({"git", "add", "-A"}), Succeeds());
    ASSERT_THAT(workspace.run({"git", "commit", "-m", slug}), Succeeds());
  }

  /// Theirs is generated first. The merge may leave conflict markers in the snapshot.
  void diverge(const std::string& base, const std::string& theirs, const std::string& ours) {
    ASSERT_THAT(workspace.run({"git", "init", "-b", "ours"}), Succeeds());
    commit(base, "base");
    workspace.run({"git", "checkout", "-b", "theirs"});
    commit(theirs, "theirs");
    workspace.run({"git", "checkout", "ours"});
    commit(ours, "ours");
    workspace.run({"git", "merge", "theirs"});
  }

  void expect_merged(const std::string& entries) {
    const Words files = workspace.migrations();
    EXPECT_THAT(workspace.mb({"merge"}), Succeeds());
    EXPECT_THAT(mb_with(workspace, entries, {"check"}), Succeeds());
    EXPECT_THAT(mb_with(workspace, entries, {"generate"}), Succeeds({"No changes"}));
    EXPECT_EQ(workspace.migrations(), files);
    TestDatabase database(workspace);
    EXPECT_THAT(workspace.mb({"db", "push"}), Succeeds());
    EXPECT_EQ(catalog_of(database), catalog_of_fresh(read_snapshot(workspace.project())));
  }

  Workspace workspace;

 private:
  long clock_ = 1700000000;
};

TEST_F(Merge, RebuildsTheSnapshotFromConflictMarkers) {
  diverge(entry_line("a"), entry_line("a", {"x"}), entry_line("a", {"y"}));
  ASSERT_THAT(workspace.read(".mb/supabase/schema.json"), HasSubstr("<<<<<<<"));
  const std::string both = entry_line("a", {"y", "x"});
  EXPECT_THAT(mb_with(workspace, both, {"check"}),
              Exits(3, {"schema.json:", "conflict markers", "mb merge"}));
  EXPECT_THAT(mb_with(workspace, both, {"generate"}), Exits(1, {"mb merge"}));
  expect_merged(both);
}

TEST_F(Merge, ASnapshotFromOneSideNeverRepeatsTheOthersStatements) {
  diverge(entry_line("a"), entry_line("a", {"x"}), entry_line("a", {"y"}));
  workspace.run({"git", "checkout", "--ours", ".mb/supabase/schema.json"});
  workspace.write(".mb/supabase/migrations/20240101000000_mine.sql", "SELECT 1;");
  const std::string both = entry_line("a", {"x", "y"});
  EXPECT_THAT(mb_with(workspace, both, {"check"}), Exits(3, {"public.a", "two branches", "mb merge"}));
  EXPECT_THAT(mb_with(workspace, both, {"generate"}), Exits(1, {"mb merge"}));
  expect_merged(both);
}

/// The table `a`, with a check on its column `x`.
std::string with_check() {
  Json entry = Json::parse(entry_line("a", {"x"}));
  entry["mb"]["checks"][0]["text"] = "x <> ''";
  return entry.dump() + "\n";
}

struct Clash {
  std::string theirs;
  std::string ours;
  std::string says;
};

class MergeConflict : public Merge, public testing::WithParamInterface<Clash> {};

TEST_P(MergeConflict, IsNamedWithBothFilesAndCanBeResolvedAsItSays) {
  const std::string other = entry_line("other");
  diverge(entry_line("a", {"x"}) + other, GetParam().theirs + other, GetParam().ours + other);
  const std::string snapshot = workspace.read(".mb/supabase/schema.json");
  EXPECT_THAT(workspace.mb({"merge"}),
              Exits(1, {"_ours.sql: error", "_theirs.sql: note", GetParam().says, "Delete the one"}));
  EXPECT_EQ(workspace.read(".mb/supabase/schema.json"), snapshot);
  EXPECT_THAT(mb_with(workspace, GetParam().ours + other, {"check"}), Exits(3));

  const fs::path ours = workspace.migrations().back();
  fs::remove(workspace.root() / ".mb/supabase/migrations" / ours);
  fs::remove(workspace.root() / ".mb/supabase/changes" / fs::path(ours).replace_extension(".json"));
  expect_merged(GetParam().theirs + other);
}

INSTANTIATE_TEST_SUITE_P(Kinds, MergeConflict,
                         testing::Values(Clash{entry_line("a", {"x", "y"}), entry_line("a", {"x", "y:date"}),
                                               "already has the column y"},
                                         Clash{entry_line("a", {"x"}) + entry_line("b"),
                                               entry_line("a", {"x"}) + entry_line("b"),
                                               "public.b already exists"},
                                         Clash{entry_line("a", {"x", "y"}), "", "public.a has changed"},
                                         Clash{with_check(), entry_line("a"), "needs that column"},
                                         Clash{entry_line("a"), with_check(), "has no column x"},
                                         Clash{"", entry_line("a", {"x", "y"}), "public.a does not exist"},
                                         Clash{entry_line("a"), entry_line("a", {"x!"}), "has no column x"},
                                         Clash{entry_line("a", {"x:date"}), entry_line("a", {"x:uuid"}),
                                               "has another type for x"}),
                         [](const auto& info) { return std::to_string(info.index); });

}  // namespace
}  // namespace mb::test
