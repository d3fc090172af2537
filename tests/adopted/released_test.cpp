// tests/fixtures/version_1 is a project as the first release wrote it: its snapshot has no shapes, and its
// migrations have no guards. Never regenerate those files.

#include "adopted/adopted_edit.hpp"

namespace mb::test {
namespace {

class Released : public testing::Test {
 protected:
  Released() {
    project.set_model("");
    fs::copy(source_folder() / "tests/fixtures/version_1", project.root(),
             fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  }

  /// Leaves the second migration pending, which fills `fresh` from `old`, and drops `old` and `extra`.
  void deploy_first(const std::string& sql = "") {
    const std::string first = project.migrations().front();
    site.execute(project.read(".mb/supabase/migrations/" + first));
    ASSERT_THAT(project.mb({"db", "baseline", first}), Succeeds());
    site.execute(R"(INSERT INTO item VALUES (1, 1, '{"city": "Oslo"}', 7, 0);)" + sql);
  }

  void edit(const std::string& from, const std::string& to) {
    ASSERT_THAT(project.read("model.hpp"), HasSubstr(from));
    project.write("model.hpp", replace_all(project.read("model.hpp"), from, to));
  }

  void git(const std::vector<Words>& commands) {
    for (Words command : commands) {
      command.insert(command.begin(), "git");
      ASSERT_THAT(project.run(command), Succeeds());
    }
  }

  OwnedSite site;
  Workspace& project = site.project;
};

TEST_F(Released, GivesNoMigrationByItself) {
  const std::string snapshot = project.read(".mb/supabase/schema.json");
  EXPECT_THAT(project.mb({"check"}), Succeeds());
  EXPECT_THAT(project.mb({"generate"}), Succeeds({"No changes", "mb generate --record"}));
  EXPECT_THAT(project.mb({"merge"}), Succeeds());
  EXPECT_EQ(project.migrations().size(), 2U);
  EXPECT_EQ(project.read(".mb/supabase/schema.json"), snapshot);
}

TEST_F(Released, RecordsItsShapesOnRequestAndThenSeesThemChange) {
  deploy_first();
  ASSERT_THAT(project.mb({"generate", "--record"}), Succeeds({"record the shape of public.item.stage"}));
  EXPECT_THAT(project.mb({"generate", "--record"}), Succeeds({"No changes"}));
  edit("draft, live", "draft, review, live");
  EXPECT_THAT(project.mb({"generate"}), Exits(4, {"1 to 2"}));
  ASSERT_THAT(project.mb({"generate", "--allow", "public.item.stage"}), Succeeds());
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(site.db.query("SELECT stage, fresh FROM item"), "2|7");
  ASSERT_THAT(project.mb({"db", "rollback", "--to", project.migrations()[1], "--allow-destructive"}),
              Succeeds());
  EXPECT_EQ(site.db.query("SELECT stage FROM item"), "1");
}

TEST_F(Released, TheNextMigrationRecordsThemAndRenamesAMember) {
  deploy_first();
  edit("const char* city", R"([[mb::renamed_from("city")]] const char* town)");
  EXPECT_THAT(project.mb({"generate"}), Succeeds({"has no effect yet", "No changes"}));
  edit("long id;", "long id; const char* note;");
  ASSERT_THAT(project.mb({"generate"}), Succeeds({"record the shape of public.item.stage"}));
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
  EXPECT_EQ(site.db.query("SELECT address FROM item"), R"({"town": "Oslo"})");
  EXPECT_THAT(project.mb({"generate"}).err, Not(HasSubstr("--record")));
}

TEST_F(Released, TwoBranchesMayBothRecordThem) {
  git({{"init", "-b", "ours"}, {"add", "-A"}, {"commit", "-m", "base"}, {"checkout", "-b", "theirs"}});
  project.environment["SOURCE_DATE_EPOCH"] = "1900000000";
  ASSERT_THAT(project.mb({"generate", "--record"}), Succeeds());
  git({{"add", "-A"}, {"commit", "-m", "theirs"}, {"checkout", "ours"}});
  project.environment["SOURCE_DATE_EPOCH"] = "1900000100";
  edit("long id;", "long id; const char* note;");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  git({{"add", "-A"}, {"commit", "-m", "ours"}, {"merge", "-X", "ours", "theirs"}});
  EXPECT_THAT(project.mb({"merge"}), Succeeds());
  EXPECT_THAT(project.mb({"check"}), Succeeds());
  EXPECT_THAT(project.mb({"db", "push"}), Succeeds());
}

TEST_F(Released, APendingBackfillThatCannotSeeEveryRowStops) {
  deploy_first("ALTER TABLE item ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY");
  EXPECT_THAT(project.mb({"db", "push"}), Exits(1, {"row-level security"}));
  EXPECT_EQ(site.db.query("SELECT old FROM item"), "7");
}

TEST_F(Released, APendingDropThatTakesAnIndexWithItStops) {
  deploy_first("CREATE UNIQUE INDEX mine ON item (stage) INCLUDE (extra)");
  EXPECT_THAT(project.mb({"db", "push"}), Exits(1, {"the index public.item.mine is gone"}));
  EXPECT_THAT(project.mb({"db", "push", "--allow-change", "public.item.mine"}), Succeeds());
  EXPECT_EQ(site.db.query("SELECT fresh FROM item"), "7");
}

}  // namespace
}  // namespace mb::test
