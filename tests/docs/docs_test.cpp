// The docs' examples are compiled, scanned and run.

#include <fmt/format.h>

#include "docs/markdown.hpp"
#include "harness/cmake.hpp"
#include "harness/database.hpp"

namespace mb::test {
namespace {

/// Expects the documented lines in the output, in order. `...` and comments stand for anything.
void expect_shown(const std::string& documented, const std::string& output) {
  std::size_t at = 0;
  for (const std::string& line : split(documented, '\n')) {
    if (line.empty() || line == "..." || line.starts_with("--")) continue;
    at = output.find(line + "\n", at);
    ASSERT_NE(at, std::string::npos) << line << "\nis not in\n" << output;
  }
}

TEST(Docs, EveryExampleCompilesAndMakesASchema) {
  Workspace workspace;
  workspace.write("prelude.hpp",
                  "#include <chrono>\n#include <memory>\n#include <set>\n#include <mb/mb.hpp>\n");
  const Words compile = {"g++",     "-std=c++20",           "-Wall", "-Wextra",
                         "-Werror", "-Wno-attributes=mb::", "-I",    source_folder() / "attributes"};
  const auto run_compiler = [&](Words words) {
    words.insert(words.begin(), compile.begin(), compile.end());
    return workspace.run(words);
  };
  ASSERT_THAT(run_compiler({"prelude.hpp"}), Succeeds());
  int examples = 0;
  for (const Page& page : all_pages()) {
    for (const Block& block : page.blocks) {
      if (block.language != "cpp" || is_about_rows(page)) continue;
      SCOPED_TRACE(fmt::format("{}:{}", page.path.string(), block.line));
      workspace.write("example.cpp", "#include \"prelude.hpp\"\n" + block.text);
      EXPECT_THAT(run_compiler({"-fsyntax-only", "example.cpp"}), Succeeds());
      const ProcessResult exported = workspace.mb({"export", "sql", "--", "-std=c++20"});
      EXPECT_THAT(exported, Succeeds());
      EXPECT_THAT(exported.out, HasSubstr("CREATE"));
      if (page.path == "README.md") expect_shown(page.blocks.at(1).text, exported.out);
      ++examples;
    }
  }
  EXPECT_GT(examples, 10);
}

TEST(Docs, EveryRecipeGivesItsSqlAndPushes) {
  const std::vector<Block> blocks = read_page("docs/recipes.md").blocks;
  ASSERT_GT(blocks.size(), 30U);
  for (std::size_t at = 0; at < blocks.size(); at += 3) {
    SCOPED_TRACE(fmt::format("docs/recipes.md:{}", blocks[at].line));
    const auto side = [&](char other) {
      std::string text;
      for (const std::string& line : split(blocks[at].text, '\n'))
        text += line.empty() || line[0] == other ? "" : line.substr(1) + "\n";
      return text;
    };
    Workspace workspace;
    const TestDatabase database(workspace);
    workspace.set_model(side('+'));
    ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
    workspace.set_model(side('-'));
    Words command = split(trim(blocks.at(at + 1).text), ' ');
    command.erase(command.begin());
    const ProcessResult generated = workspace.mb(command);
    ASSERT_THAT(generated, Succeeds());
    std::string sql;
    for (const std::string& file : split(trim(generated.out), '\n')) sql += workspace.read(file);
    expect_shown(blocks.at(at + 2).text, sql);
    EXPECT_THAT(workspace.mb({"db", "push"}), Succeeds());
  }
}

TEST(Demo, ShowsTheSameRowOnBothEnginesAndABlockedMigration) {
  Workspace workspace;
  workspace.environment["MB_DEMO_PROGRAM"] = mb_program();
  use_compiler(workspace, "g++");
  const ProcessResult demo = workspace.run({source_folder() / "scripts/demo"});
  ASSERT_THAT(demo, Succeeds());
  EXPECT_THAT(demo.out,
              Says({"public | article_tag", "On postgres, ada@example.org wrote Notes",
                    "On sqlite, ada@example.org wrote Notes", R"(RENAME COLUMN "title" TO "headline")",
                    "Notes    | draft | On an engine |     0", "| Notes    | draft | On an engine | 0     |",
                    "--allow public.article.summary", "exit code 4"}));
}

}  // namespace
}  // namespace mb::test
