// The build keeps the layers apart, and makes every visitor handle every kind of change.

#include "harness/workspace.hpp"

namespace mb::test {
namespace {

/// Checks a source with the flags that the build has for `like`. Headers in the workspace come first.
ProcessResult compile(const Workspace& workspace, const std::string& like, const fs::path& source) {
  for (const Json& entry : Json::parse(read_text(build_folder() / "compile_commands.json"))) {
    if (entry["file"] != (source_folder() / like).string()) continue;
    Words words = {MB_CXX, "-std=c++20", "-fsyntax-only", "-I" + workspace.root().string(), source};
    for (const std::string& word : split(entry["command"].get<std::string>(), ' ')) {
      if (word.starts_with("-I")) words.push_back(word);
    }
    return workspace.run(words);
  }
  throw std::runtime_error("the build has no command for " + like);
}

ProcessResult include_from(const std::string& like, const std::string& header) {
  const Workspace workspace;
  workspace.write("probe.cpp", "#include \"" + header + "\"\n");
  return compile(workspace, like, "probe.cpp");
}

TEST(Layers, AFolderSeesThoseBelowIt) {
  EXPECT_THAT(include_from("lib/diff/diff.cpp", "sql/quote.hpp"), Succeeds());
}

TEST(Layers, AFolderCannotIncludeOneAboveItOrAnEngine) {
  for (const auto& [like, header] : std::vector<std::pair<std::string, std::string>>{
           {"lib/model/lookup.cpp", "diff/diff.hpp"},
           {"lib/link/link.cpp", "engines/postgres/dialect/render.hpp"},
           {"lib/diff/diff.cpp", "engines/postgres/dialect/render.hpp"},
           {"lib/diff/diff.cpp", "project/project.hpp"},
           {"lib/project/store.cpp", "engines/list.hpp"},
           {"lib/migrate/push.cpp", "engines/sqlite/dialect/dialect.hpp"},
           {"lib/engines/postgres/dialect/render.cpp", "engines/postgres/driver/connection.hpp"},
           {"lib/engines/sqlite/dialect/dialect.cpp", "engines/postgres/dialect/render.hpp"}}) {
    ASSERT_TRUE(fs::exists(source_folder() / "lib" / header)) << header;
    EXPECT_THAT(include_from(like, header), Exits(1, {header})) << like;
  }
}

TEST(Layers, ANewKindOfChangeFailsToCompileUntilItIsHandled) {
  const Workspace workspace;
  workspace.write(
      "mb/diff.hpp",
      replace_all(read_text(source_folder() / "lib/include/mb/diff.hpp"), "using Operation = std::variant<",
                  "struct Unhandled {};\nusing Operation = std::variant<Unhandled, "));
  for (const char* file :
       {"lib/model/change_json.cpp", "lib/diff/undo.cpp", "lib/engines/postgres/dialect/plan.cpp"})
    EXPECT_THAT(compile(workspace, file, source_folder() / file), Exits(1, {"Unhandled"})) << file;
}

}  // namespace
}  // namespace mb::test
