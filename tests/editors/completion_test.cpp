#include "harness/workspace.hpp"

namespace mb::test {
namespace {

/// Each prints what its shell offers for the line in $LINE, one a line.
const std::map<std::string, std::string> drivers = {
    {"bash", R"(
      source ./script
      read -ra COMP_WORDS <<<"$LINE"
      [[ $LINE != *' ' ]] || COMP_WORDS+=('')
      COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
      _mb
      printf '%s\n' "${COMPREPLY[@]}")"},
    {"fish", R"(source ./script; complete -C "$LINE" | string replace -r '\t.*' '')"},
    // zsh completes only on a terminal, so this types a tab into one and has each match logged.
    {"zsh", R"(
      cat >setup <<'END'
      mkdir -p functions; cp script functions/_mb; fpath=($PWD/functions $fpath)
      autoload compinit; compinit -u -d ./dump
      compadd() {
        if (( $@[(I)-[ODA]] )); then builtin compadd "$@"; return; fi
        local -a found; builtin compadd -O found "$@"; print -rl -- $found >>offered; builtin compadd "$@"
      }
      finish() { zle complete-word; exit }; zle -N finish; bindkey '^I' finish
      print rea''dy
END
      zmodload zsh/zpty
      : >offered
      zpty shell zsh -f -i
      zpty -w shell 'source ./setup'
      zpty -r shell output '*ready*'
      zpty -w -n shell "$LINE"$'\t'
      while zpty -r shell output; do :; done
      sort -u offered)"},
};

class Completion : public testing::TestWithParam<std::string> {
 protected:
  Words offered(const std::string& line) {
    workspace.environment["LINE"] = line;
    const ProcessResult result = workspace.run({"timeout", "60", GetParam(), "-c", drivers.at(GetParam())});
    EXPECT_EQ(result.err, "");
    Words words = split(result.out, '\n');
    std::erase(words, "");
    for (std::string& word : words) word.erase(word.find_last_not_of('/') + 1);
    return words;
  }

  Workspace workspace;
};

TEST_P(Completion, OffersCommandsOptionsAndValues) {
  using testing::ElementsAre;
  for (const char* variable : {"HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"}) {
    workspace.environment[variable] = (workspace.root() / "home").string();
  }
  // Without this folder, fish starts reading every man page in the background.
  workspace.write("home/fish/generated_completions/none", "");
  workspace.write("build/a", "");
  workspace.write("built.ndjson", "");
  ASSERT_THAT(workspace.mb({"completion", GetParam(), "-o", "script"}), Succeeds());
  EXPECT_THAT(offered("mb gen"), ElementsAre("generate"));
  EXPECT_THAT(offered("mb -v db pus"), ElementsAre("push"));
  EXPECT_THAT(offered("mb db push --dry"), ElementsAre("--dry-run"));
  EXPECT_THAT(offered("mb check --format "), testing::UnorderedElementsAre("json", "text"));
  EXPECT_THAT(offered("mb completion z"), ElementsAre("zsh"));
  EXPECT_THAT(offered("mb scan -p bui"), ElementsAre("build"));
  EXPECT_THAT(offered("mb link built"), ElementsAre("built.ndjson"));
}

INSTANTIATE_TEST_SUITE_P(Shells, Completion, testing::Values("bash", "fish", "zsh"));

TEST(Manual, ManShowsEveryCommandWithNoWarning) {
  Workspace workspace;
  workspace.environment["MANWIDTH"] = "120";
  ASSERT_THAT(workspace.mb({"manual", "-o", "mb.1"}), Succeeds());
  const ProcessResult shown = workspace.run({"man", "--warnings", "-l", "mb.1"});
  EXPECT_EQ(shown.err, "");
  EXPECT_THAT(shown.out, Says({"mb generate [SLUG] [OPTIONS]", "--allow NAME", "mb db push", "EXIT STATUS"}));
}

}  // namespace
}  // namespace mb::test
