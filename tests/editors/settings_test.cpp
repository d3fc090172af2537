// The settings in docs/editors.md, against what mb really prints.

#include <fmt/format.h>

#include "harness/clangd.hpp"
#include "harness/docs.hpp"
#include "harness/workspace.hpp"

namespace mb::test {
namespace {

class Settings : public testing::Test {
 protected:
  Settings() {
    workspace.environment["PATH"] =
        fmt::format("{}:{}", mb_program().parent_path().string(), std::getenv("PATH"));
    workspace.set_model("");
    // The excerpt of this line must not pass for a message of its own.
    workspace.write("my models/note.hpp",
                    "struct [[mb::db]] A { int id; [[mb::uniqe]] int a; };  // a.cpp:1:2: error: no\n");
  }

  /// The messages that clangd has for a file.
  Words clangd_messages(const std::string& code) const {
    Words messages = {"clangd published nothing"};
    for (const Json& published : ask_clangd(workspace, code)) {
      if (published.value("method", "") != "textDocument/publishDiagnostics" ||
          !published["params"]["uri"].get<std::string>().ends_with("main.cpp"))
        continue;
      messages.clear();
      for (const Json& diagnostic : published["params"]["diagnostics"])
        messages.push_back(diagnostic["message"]);
    }
    return messages;
  }

  Workspace workspace;
};

TEST_F(Settings, TheProblemMatcherOfVsCodeFindsEachMessageOnce) {
  const Json task = Json::parse(docs_block("editors.md", "json"))["tasks"][0];
  Words command = task["args"];
  command.insert(command.begin(), mb_program());
  // VS Code's patterns are JavaScript's.
  ProcessSpec matcher = workspace.spec({"node", "-e", R"(
    const pattern = JSON.parse(process.argv[1]);
    for (const line of require("fs").readFileSync(0, "utf8").split("\n")) {
      const found = new RegExp(pattern.regexp).exec(line);
      if (found) console.log(["file", "line", "column", "severity", "message"].map(key => found[pattern[key]]).join("|"));
    })",
                                        task["problemMatcher"]["pattern"].dump()});
  matcher.input = workspace.run(command).err;
  EXPECT_EQ(run_process(matcher).out, "my models/note.hpp|1|37|error|unknown attribute 'mb::uniqe'\n")
      << matcher.input;
}

TEST_F(Settings, VimFillsItsQuickfixList) {
  workspace.write("vim/compiler/mb.vim", docs_block("editors.md", "vim"));
  workspace.write("script.vim", R"(
    set nocompatible runtimepath=vim
    compiler mb
    silent make!
    let found = filter(getqflist(), 'v:val.valid')
    call writefile(map(found, 'join([bufname(v:val.bufnr), v:val.lnum, v:val.col, v:val.type, v:val.text], "|")'), 'list')
    quitall!
  )");
  workspace.run({"vim", "-es", "-u", "NONE", "-i", "NONE", "-S", "script.vim"});
  EXPECT_EQ(workspace.read("list"), "my models/note.hpp|1|37|e|unknown attribute 'mb::uniqe'\n");
}

TEST_F(Settings, ClangdHasNoWarningForMarkedCode) {
  fs::remove_all(workspace.root() / "build");
  workspace.write("compile_flags.txt",
                  fmt::format("-std=c++20\n-Wall\n-Wextra\n-Werror\n-Wno-attributes=mb::\n-I{}\n",
                              (source_folder() / "attributes").string()));
  const std::string record = "struct [[mb::db]] A { [[mb::name(\"a\")]] int id; };\n";
  EXPECT_THAT(clangd_messages("#include <mb/mb.hpp>\n" + record), testing::IsEmpty());
  EXPECT_THAT(clangd_messages(record), testing::Contains(HasSubstr("Unknown attribute")));
  workspace.write(".clangd", docs_block("editors.md", "yaml"));
  EXPECT_THAT(clangd_messages(record), testing::IsEmpty());
}

}  // namespace
}  // namespace mb::test
