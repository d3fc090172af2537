#include <fmt/format.h>

#include "harness/docs.hpp"
#include "repository.hpp"

namespace mb::test {
namespace {

std::string model(std::string_view fields) {
  return fmt::format("struct [[mb::db]] Item {{ long id; {} }};\n", fields);
}

class Staged : public testing::Test {
 protected:
  Staged() {
    EXPECT_THAT(repo.mb({"generate"}), Succeeds());
    repo.commit_all();
    repo.environment["PATH"] = mb_program().parent_path().string() + ":" + std::getenv("PATH");
  }

  ProcessResult check() const { return repo.mb({"check", "--staged"}); }
  void generate() const { ASSERT_THAT(repo.mb({"generate"}), Succeeds()); }
  void install_plain_hook() const {
    repo.write(".git/hooks/pre-commit", docs_block("hooks.md", "sh"));
    fs::permissions(repo.root() / ".git/hooks/pre-commit", fs::perms::owner_all);
  }

  Repository repo{{{"src/item.hpp", model("")}, {"src/a.cpp", "#include \"item.hpp\""}}};
};

TEST_F(Staged, OnlyTheStagedPartOfAFileCounts) {
  repo.write("src/item.hpp", model("long a = 0;"));
  EXPECT_THAT(check(), Succeeds());
  repo.git({"add", "src"});
  generate();
  EXPECT_THAT(check(), Exits(3, {"git add .mb"}));
  repo.git({"add", ".mb"});
  repo.write("src/item.hpp", model("long a = 0; half typed"));
  repo.write(".mb/config.toml", "not even toml");
  EXPECT_THAT(check(), Succeeds());
  EXPECT_THAT(repo.mb({"check", "--staged", "--exhaustive", "-C", "src"}), Succeeds());
  fs::remove(repo.root() / ".mb/config.toml");
  EXPECT_THAT(repo.mb({"check"}), Exits(1));
}

TEST_F(Staged, UntrackedFilesAreNotThereAndDeletedOnesStillAre) {
  repo.write("src/new.hpp", "struct [[mb::db]] New { long id; };\nusing Key = long;\n");
  EXPECT_THAT(check(), Succeeds());
  repo.git({"add", "-N", "src/new.hpp"});
  EXPECT_THAT(check(), Succeeds());
  repo.write("src/item.hpp", "#include \"new.hpp\"\n" + model(""));
  repo.git({"add", "src/item.hpp"});
  EXPECT_THAT(check(), Exits(1, {"'new.hpp' file not found"}));
  repo.git({"reset", "-q"});
  fs::remove_all(repo.root() / "src");
  fs::remove_all(repo.root() / ".mb");
  EXPECT_THAT(check(), Succeeds());
  repo.git({"checkout", "-q", "."});
  repo.git({"rm", "-q", "--cached", "src/item.hpp"});
  EXPECT_THAT(check(), Exits(3, {"item"}));
}

TEST_F(Staged, AFileThatGitIsToldNotToWatchIsStillReadFromTheIndex) {
  repo.git({"update-index", "--assume-unchanged", "src/item.hpp"});
  repo.write("src/item.hpp", model("long a = 0;"));
  EXPECT_THAT(check(), Succeeds());
}

TEST_F(Staged, AGitOfAnyAgeGivesTheFilesThatItSkips) {
  repo.write("build/bin/git",
             "#!/bin/sh\ncase \"$*\" in *--ignore-skip-worktree-bits*) exit 129;; esac\nexec " +
                 shell_word(find_program("git")->string()) + " \"$@\"\n");
  fs::permissions(repo.root() / "build/bin/git", fs::perms::owner_all);
  repo.environment["PATH"] = (repo.root() / "build/bin").string() + ":" + std::getenv("PATH");
  repo.write("src/item.hpp", model("long a = 0;"));
  EXPECT_THAT(check(), Succeeds());
  repo.git({"update-index", "--skip-worktree", "src/item.hpp"});
  EXPECT_THAT(check(), Succeeds());
  repo.git({"checkout", "--ignore-skip-worktree-bits", "--", "src"});
  repo.git({"sparse-checkout", "set", "--cone", "--sparse-index", "elsewhere"});
  ASSERT_FALSE(repo.has("src") || repo.has(".mb/supabase"));
  EXPECT_THAT(check(), Succeeds());
}

TEST_F(Staged, ThePlainHookSeesWhatEachKindOfCommitHolds) {
  install_plain_hook();
  repo.write("src/item.hpp", model("long a = 0;"));
  EXPECT_THAT(repo.run({"git", "commit", "-am", "Add a field"}), Exits(1, {"mb generate"}));
  generate();
  repo.git({"add", ".mb"});
  EXPECT_THAT(repo.run({"git", "commit", "-m", "Add a field", "src/item.hpp"}), Exits(1, {"mb generate"}));
  EXPECT_THAT(repo.run({"git", "commit", "-am", "Add a field"}), Succeeds());
}

TEST_F(Staged, AWorktreeHasItsOwnIndex) {
  install_plain_hook();
  Repository tree;
  tree.environment = repo.environment;
  fs::remove_all(tree.root() / "build");
  repo.git({"worktree", "add", "-q", tree.root().string()});
  tree.set_commands({"src/a.cpp"});
  tree.write("src/item.hpp", model("long a = 0;"));
  tree.git({"add", "src"});
  EXPECT_THAT(check(), Succeeds());
  EXPECT_THAT(tree.run({"git", "commit", "-m", "Add a field"}), Exits(1, {"mb generate"}));
  ASSERT_THAT(tree.mb({"generate"}), Succeeds());
  tree.git({"add", ".mb"});
  EXPECT_THAT(tree.run({"git", "commit", "-m", "Add a field"}), Succeeds());
}

TEST_F(Staged, PreCommitRunsTheHook) {
  const Repository hooks(
      Files{{".pre-commit-hooks.yaml", read_bytes(source_folder() / ".pre-commit-hooks.yaml")}});
  hooks.commit_all();
  const std::string revision(trim(hooks.run({"git", "rev-parse", "HEAD"}).out));
  repo.environment["PRE_COMMIT_HOME"] = (hooks.root() / "build/home").string();
  const std::string config = replace_all(docs_block("hooks.md", "yaml"), "URL-OF-MB", hooks.root().string());
  repo.write(".pre-commit-config.yaml", replace_all(config, "COMMIT-OR-TAG", revision));
  repo.commit_all();
  ASSERT_THAT(
      repo.run({"pre-commit", "install", "-t", "pre-commit", "-t", "commit-msg", "-t", "post-commit"}),
      Succeeds());

  repo.write("src/item.hpp", model("long a = 0;"));
  repo.git({"add", "src"});
  EXPECT_THAT(repo.run({"git", "commit", "-m", "Add a field"}), Exits(1, {"mb-check", "mb generate"}));
  generate();
  repo.git({"add", ".mb"});
  repo.write("src/item.hpp", model("long a = 0; long unstaged;"));
  const ProcessResult commit = repo.run({"git", "commit", "-m", "Add a field"});
  EXPECT_THAT(commit, Succeeds({"Passed"}));
  EXPECT_EQ(commit.err.find("mb check"), commit.err.rfind("mb check")) << commit.err;
  repo.git({"rm", "-qf", "src/item.hpp"});
  EXPECT_THAT(repo.run({"git", "commit", "-m", "Remove the record"}), Exits(1, {"mb generate"}));
}

TEST(StagedProject, MayLieBelowTheTopOfItsRepository) {
  const Repository repo({{"app/.mb/config.toml", ""}, {"app/item.hpp", model("")}});
  ASSERT_THAT(repo.mb({"-C", "app", "generate", "--"}), Succeeds());
  EXPECT_THAT(repo.mb({"-C", "app", "check", "--staged", "--"}), Exits(1, {"no git repository"}));
  repo.commit_all();
  repo.write(".git/hooks/pre-commit",
             "#!/bin/sh\nexec " + shell_word(mb_program().string()) + " -C app check --staged --\n");
  fs::permissions(repo.root() / ".git/hooks/pre-commit", fs::perms::owner_all);
  repo.write("app/item.hpp", model("long a = 0;"));
  EXPECT_THAT(repo.run({"git", "commit", "--allow-empty", "-m", "Nothing"}), Succeeds());
  EXPECT_THAT(repo.run({"git", "commit", "-am", "Add a field"}), Exits(1, {"mb generate"}));
}

}  // namespace
}  // namespace mb::test
