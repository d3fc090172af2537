#include <algorithm>

#include "harness/entries.hpp"
#include "project/config_file.hpp"
#include "project/project.hpp"

namespace mb::test {
namespace {

std::string problem(const std::string& text) {
  return error_of([&] { parse_config(text, "c.toml"); });
}

TEST(Config, TheStarterFileShowsEveryDefault) {
  std::string uncommented;
  for (const std::string& line : split(starter_config(false), '\n')) {
    if (line.find(" = ") != std::string::npos || line == "# [types]") uncommented += line.substr(2) + "\n";
  }
  EXPECT_EQ(std::ranges::count(uncommented, '\n'), 16);
  const Config shown = parse_config(uncommented, "c.toml");
  const auto settings = [](const Config& c) {
    return std::tie(c.exclude, c.default_schema, c.initializer_implies_nullable, c.index_foreign_keys,
                    c.plural_tables, c.enum_style, c.audit, c.online, c.row_level_security, c.comments,
                    c.embed_containers, c.field_prefixes);
  };
  EXPECT_EQ(settings(shown), settings(Config()));
  EXPECT_EQ(shown.types.at("shop::Money").text, "numeric(12,2)");
}

TEST(Config, EveryMistakeIsShownAtItsPlace) {
  EXPECT_THAT(problem("plural_table = true\nonline = \"yes\"\nenum_style = \"table\"\nexclude = "
                      "\"x\"\n[types]\naudit = true\n"),
              Says({"c.toml:1:1: unknown key 'plural_table'", "did you mean 'plural_tables'?",
                    "c.toml:2:10: online takes true or false", "c.toml:3:14", "c.toml:4:11",
                    "c.toml:6:1: 'audit' stands below [types]"}));
  EXPECT_THAT(problem("field_prefixes = ['m', '', 'a b']"),
              Says({"c.toml:1:24: field_prefixes takes", "c.toml:1:28"}));
  EXPECT_THAT(problem("[types]\nshop::Money = \"numeric\""), Says({"c.toml:2:5: not valid TOML", "quotes"}));
  EXPECT_THAT(problem(replace_all(std::string(100000, 'a'), "a", "a.") + "b = 1"), HasSubstr("limit"));
  EXPECT_THAT(problem("a = " + std::string(100000, '[')), HasSubstr("depth"));
}

TEST(Config, OldLineEndsWorkAndLookalikeCharactersAreNamed) {
  EXPECT_TRUE(parse_config("# a\ronline = true\r", "c.toml").online);
  EXPECT_THAT(problem("online\u00A0= true"), Says({"c.toml:1:7", "no-break space"}));
  EXPECT_THAT(problem("build_dir = \u201Cout\u201D"), HasSubstr("curly quote"));
}

TEST(Config, ALegacyCodePageIsHarmlessOnlyInComments) {
  EXPECT_EQ(parse_config("# Gr\xF6\xDF"
                         "e\r\ndefault_schema = \"Shop\" # \xE9\r\n",
                         "c.toml")
                .default_schema,
            "shop");
  EXPECT_THAT(problem("\ndefault_schema = \"caf\xE9\""), Says({"c.toml:2:22", "not UTF-8"}));
}

TEST(Init, KeepsWhatTheUserWrote) {
  const Workspace workspace;
  EXPECT_THAT(workspace.mb({"init"}), Succeeds());
  EXPECT_EQ(workspace.read(".mb/config.toml"), starter_config(false));
  const std::string own = "online = true\n[types]\nMoney = \"numeric\"\n";
  workspace.write(".mb/config.toml", own);
  EXPECT_THAT(workspace.mb({"init"}), Succeeds({"already there"}));
  EXPECT_EQ(workspace.read(".mb/config.toml"), own);
  EXPECT_THAT(workspace.mb({"init", "--supabase"}), Succeeds());
  EXPECT_EQ(workspace.read(".mb/config.toml"), "row_level_security = true\n" + own);
  workspace.write(".mb/config.toml", "row_level_security = false\n");
  EXPECT_THAT(workspace.mb({"init", "--supabase"}), Succeeds({"warning", "row_level_security = true"}));
}

TEST(Root, IsTheNearestFolderWithAStoreElseTheGitRootElseTheStart) {
  const Workspace workspace;
  const fs::path deep = workspace.root() / "repo/app/src";
  fs::create_directories(deep);
  EXPECT_EQ(find_root(deep), deep);
  workspace.write("repo/.git", "gitdir: elsewhere");
  EXPECT_EQ(find_root(deep), workspace.root() / "repo");
  workspace.write("repo/app/.mb/config.toml", "");
  EXPECT_THAT(mb_with(workspace, entry_line("a"), {"-C", "repo/app/src", "generate"}), Succeeds());
  EXPECT_TRUE(workspace.has("repo/app/.mb/supabase/schema.json"));
}

TEST(Usage, AMistakeExitsWithTwoAndSaysWhatWasMeant) {
  const Workspace workspace;
  EXPECT_THAT(workspace.mb({}), Exits(2, {"needs a command", "generate"}));
  EXPECT_THAT(workspace.mb({"db"}), Exits(2, {"push"}));
  EXPECT_THAT(workspace.mb({"genrate"}), Exits(2, {"did you mean 'generate'"}));
  EXPECT_THAT(workspace.mb({"generate", "--onlin"}), Exits(2, {"did you mean '--online'"}));
  EXPECT_THAT(workspace.mb({"check", "--format", "xml"}), Exits(2, {"json"}));
  EXPECT_THAT(workspace.mb({"merge", "--", "x"}), Exits(2));
  EXPECT_THAT(workspace.mb({"-C", "nowhere", "check"}), Exits(2, {"nowhere"}));
  EXPECT_THAT(workspace.mb({"generate", "--help"}).out, HasSubstr("--allow-destructive"));
}

TEST(Messages, ShowTheSourceLineWithACaretAndNoColourInAPipe) {
  const Workspace workspace;
  workspace.write(".mb/config.toml", "\t\"é\" = 1\r\nonline = 5\r\n");
  EXPECT_THAT(workspace.mb({"merge"}), Exits(1, {".mb/config.toml:2:10: error: online takes true or false\n"
                                                 "    2 | online = 5\n"
                                                 "      |          ^\n"
                                                 "  help: write it as: online = true\n",
                                                 "    1 | \t\"é\" = 1\n      | \t^\n"}));
}

TEST(Messages, AreColouredOnATerminalUnlessNoColorIsSet) {
  Workspace workspace;
  workspace.environment["TERM"] = "xterm";
  for (const bool plain : {false, true}) {
    workspace.environment["NO_COLOR"] = plain ? "1" : "";
    const std::string shown =
        workspace.run({"script", "-qc", shell_word(mb_program().string()) + " nonsense", "/dev/null"}).out;
    EXPECT_THAT(shown, HasSubstr("unknown command"));
    EXPECT_EQ(shown.find("\033[") == std::string::npos, plain) << shown;
  }
}

}  // namespace
}  // namespace mb::test
