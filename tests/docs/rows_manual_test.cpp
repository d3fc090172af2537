// Builds and runs the manual of the row library, which is the pages docs/rows*.md.
//
// A block whose first line is a comment with a file's name is that file. Every other `cpp` block is added to
// model.hpp. The other `c++` blocks of a page run in order on an empty database, after the first one of
// rows.md. The README's block runs after the first program.

#include <fmt/format.h>

#include <regex>

#include "docs/markdown.hpp"
#include "harness/cmake.hpp"
#include "harness/database.hpp"
#include "harness/docs.hpp"

namespace mb::test {
namespace {

struct Manual {
  std::map<std::string, std::string> files;
  /// Each page has its blocks of statements.
  std::map<std::string, Words> statements;
};

Manual read_manual() {
  const std::regex file_name(R"(^(?:#|//) (\w+\.\w+)\n)");
  Manual manual;
  std::string more_records;
  for (const Page& page : all_pages()) {
    if (!is_about_rows(page) && page.path != "README.md") continue;
    for (const Block& block : page.blocks) {
      if (std::smatch name; std::regex_search(block.text, name, file_name)) {
        manual.files[name[1]] = block.text;
      } else if (block.language == "c++") {
        manual.statements[page.path].push_back(
            fmt::format("#line {} \"{}\"\n{}", block.line + 1, page.path.string(), block.text));
      } else if (block.language == "cpp" && is_about_rows(page)) {
        more_records += block.text;
      }
    }
  }
  manual.files.at("model.hpp") += more_records;
  return manual;
}

/// The program's arguments are a page, and the URL of a database.
std::string program_of_the_examples(const Manual& manual) {
  const std::string& start = manual.statements.at("docs/rows.md").front();
  std::string program = R"(#undef NDEBUG
    #include <cassert>
    #include <mb/rows_json.hpp>
    #include "mb_schema.hpp"
    namespace rows = mb::rows;
    int main(int, char** arguments) {
  )";
  for (const auto& [page, blocks] : manual.statements) {
    program += fmt::format("if (arguments[1] == std::string(\"{}\")) {{\n", page);
    if (page != "README.md") program += "rows::Database db = rows::connect(arguments[2]);\n";
    if (page != "README.md" && page != "docs/rows.md") program += start;
    program += join(blocks, "") + "return 0;\n}\n";
  }
  return program + "return 1;\n}\n";
}

TEST(RowsManual, ItsProgramsBuildAndItsExamplesHoldOnBothEngines) {
  Manual manual = read_manual();
  ASSERT_GT(manual.statements.size(), 5U);
  manual.files["examples.cpp"] = program_of_the_examples(manual);
  manual.files.at("CMakeLists.txt") += R"(add_executable(examples examples.cpp)
    target_compile_options(examples PRIVATE -Wall -Wextra -Werror -Wno-missing-field-initializers -Wno-unused)
    mb_add_rows(examples))";
  Workspace user;
  use_compiler(user, "g++");
  for (const auto& [name, text] : manual.files) user.write(name, text);
  const ProcessResult first =
      user.run({"bash", "-ec", "PATH=$0:$PATH\n" + docs_block("rows.md", "sh"), mb_program().parent_path()});
  ASSERT_THAT(first, Succeeds()) << first.out;
  EXPECT_THAT(first.out, HasSubstr("grace@example.org has the id "));
  EXPECT_THAT(user.run({"build/examples", "README.md"}), Succeeds());

  manual.statements.erase("README.md");
  for (const auto& [page, blocks] : manual.statements) {
    const TestDatabase postgres;
    for (const std::string& url : {postgres.url(), "sqlite:" + fs::path(page).stem().string() + ".db"}) {
      ASSERT_THAT(user.mb({"db", "push", "--db-url", url}), Succeeds());
      EXPECT_THAT(user.run({"build/examples", page, url}), Succeeds()) << page << " on " << url;
    }
  }
}

}  // namespace
}  // namespace mb::test
