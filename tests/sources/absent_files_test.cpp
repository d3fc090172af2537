// What git knows of and has not checked out.

#include "repository.hpp"

namespace mb::test {
namespace {

const std::string order = "struct [[mb::db]] Order { long id; };";
const std::string item = "struct [[mb::db]] Item { long id; };";

/// Every command that scans exits with 1, the second time as the first.
void expect_refusal(const Repository& repo, const Words& phrases) {
  for (const Words& command :
       {Words{"scan"}, Words{"scan", "--exhaustive"}, Words{"check"}, Words{"check"}, Words{"diff"},
        Words{"export", "sql"}, Words{"generate", "--allow-destructive"}}) {
    const ProcessResult result = repo.mb(command);
    EXPECT_THAT(result, Exits(1, phrases)) << join(command, " ");
    EXPECT_EQ(result.out, "");
  }
}

class Absent : public testing::Test {
 protected:
  void generate_and_commit() const {
    ASSERT_THAT(repo.mb({"generate"}), Succeeds());
    repo.commit_all();
    ASSERT_THAT(repo.mb({"check"}), Succeeds());
  }
  void leave_out_billing(const char* index = "--no-sparse-index") const {
    repo.git({"sparse-checkout", "set", "--cone", index, ".mb", "app"});
    ASSERT_FALSE(repo.has("billing"));
  }
  void add_submodule(const Files& files) const {
    const Repository module(files);
    module.commit_all();
    repo.commit_all();
    repo.git(
        {"-c", "protocol.file.allow=always", "submodule", "add", "-q", module.root().string(), "billing"});
  }

  Repository repo{{{"app/item.hpp", item}, {"app/a.cpp", "#include \"item.hpp\""}}};
};

TEST_F(Absent, ASparseCheckoutDropsNoTable) {
  repo.write("billing/order.hpp", order);
  generate_and_commit();
  for (const char* index : {"--no-sparse-index", "--sparse-index"}) {
    leave_out_billing(index);
    expect_refusal(repo, {"billing/order.hpp", "not checked out", "git sparse-checkout add billing"});
    EXPECT_THAT(repo.mb({"check", "--staged"}), Succeeds());
  }
  repo.write(".mb/config.toml", "exclude = ['billing']");
  EXPECT_EQ(repo.tables(), "item(id)");
}

TEST_F(Absent, NorDoesAFileThatGitIsToldNotToWatch) {
  repo.write("billing/order.hpp", order);
  generate_and_commit();
  fs::remove_all(repo.root() / "billing");
  EXPECT_EQ(repo.tables(), "item(id)");
  for (const std::string bit : {"skip-worktree", "assume-unchanged"}) {
    repo.git({"update-index", "--" + bit, "billing/order.hpp"});
    expect_refusal(repo, {"billing/order.hpp", "not checked out"});
    repo.git({"update-index", "--no-" + bit, "billing/order.hpp"});
  }
}

TEST_F(Absent, AMarkBehindAMacroCounts) {
  for (const auto& [defines, uses] : {std::pair("app", "billing"), std::pair("billing", "app")}) {
    repo.write(defines + std::string("/mark.hpp"), "#define TABLE [[mb::db]]\n");
    repo.write(uses + std::string("/mark.hpp"), "struct TABLE Order { long id; };\n");
    repo.commit_all();
    leave_out_billing();
    EXPECT_THAT(repo.scan(), Exits(1, {"billing/mark.hpp", "not checked out"}));
    repo.git({"sparse-checkout", "disable"});
  }
}

TEST_F(Absent, FilesWithNoRecordAreNoObstacle) {
  repo.write("billing/sum.hpp", "// Not a [[mb::db]] record.\nstruct Sum { int mb; };");
  repo.write("billing/notes.md", order);
  generate_and_commit();
  leave_out_billing();
  EXPECT_EQ(repo.mb({"check"}).err, "The sources, the snapshot and the migrations agree.\n");
  repo.write("app/item.hpp", "");
  EXPECT_THAT(repo.mb({"generate"}), Exits(4, {"item"}));
}

TEST_F(Absent, ASourceMayBeWhatSwitchesARecordOn) {
  repo.write("app/order.hpp", "#ifdef BILLING\n" + order + "\n#endif\n");
  repo.write("billing/b.cpp", "#define BILLING\n#include \"../app/order.hpp\"\n");
  repo.set_commands({"app/a.cpp", "billing/b.cpp"});
  generate_and_commit();
  leave_out_billing();
  expect_refusal(repo, {"billing/b.cpp", "public.order"});
}

TEST_F(Absent, TheMigrationsAreNotWrittenAnew) {
  generate_and_commit();
  repo.git({"sparse-checkout", "set", "--cone", "app"});
  expect_refusal(repo, {"git sparse-checkout add .mb"});
  EXPECT_FALSE(repo.has(".mb/supabase"));
}

TEST_F(Absent, APartialCloneIsNotFetchedFrom) {
  repo.write("billing/order.hpp", order);
  generate_and_commit();
  repo.git({"config", "uploadpack.allowFilter", "true"});
  const Repository clone;
  fs::remove_all(clone.root() / "build");
  clone.git({"clone", "-q", "--filter=blob:none", "--sparse", "file://" + repo.root().string(), "."});
  clone.git({"sparse-checkout", "set", ".mb", "app"});
  clone.set_commands({"app/a.cpp"});
  expect_refusal(clone, {"billing/order.hpp", "git has not fetched it"});
}

TEST_F(Absent, AnUninitialisedSubmoduleDropsNoTable) {
  add_submodule({{"order.hpp", order}});
  generate_and_commit();
  repo.git({"submodule", "deinit", "-q", "billing"});
  const Words phrases = {"public.order", "git submodule update --init --recursive billing", "exclude"};
  expect_refusal(repo, phrases);
  EXPECT_THAT(repo.mb({"check", "--staged"}), Exits(1, phrases));
  repo.write(".mb/config.toml", "exclude = ['billing/**']");
  EXPECT_THAT(repo.mb({"generate"}), Exits(4, {"order"}));
}

TEST_F(Absent, ASubmoduleMayBeSparseItself) {
  add_submodule({{"deep/order.hpp", order}});
  generate_and_commit();
  repo.git({"-C", "billing", "sparse-checkout", "set", "--cone", "elsewhere"});
  expect_refusal(repo, {"billing/deep/order.hpp", "holds an mb:: mark"});
}

TEST_F(Absent, ASubmoduleIsNoObstacleWhileEveryTableIsFound) {
  add_submodule({{"library.hpp", "int f();"}});
  repo.commit_all();
  repo.git({"submodule", "deinit", "-q", "billing"});
  EXPECT_THAT(repo.mb({"generate"}), Succeeds({"warning", "submodule is not checked out"}));
  EXPECT_EQ(repo.scan().err, "");
  repo.write("app/item.hpp", "struct [[mb::db, mb::renamed_from(\"Item\")]] Article { long id; };");
  EXPECT_THAT(repo.mb({"generate"}), Succeeds());
  EXPECT_THAT(repo.mb({"check"}), Succeeds());
}

TEST_F(Absent, AGitLfsPointerDropsNoTable) {
  repo.write("billing/order.hpp", order);
  generate_and_commit();
  repo.write("billing/order.hpp", "version https://git-lfs.github.com/spec/v1\noid sha256:" +
                                      std::string(64, 'a') + "\nsize 37\n");
  expect_refusal(repo, {"billing/order.hpp", "git lfs pull"});
}

}  // namespace
}  // namespace mb::test
