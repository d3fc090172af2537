#include "harness/workspace.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

namespace mb {

void PrintTo(const ProcessResult& result, std::ostream* out) {
  *out << "exit " << result.exit_code << "\n--- stdout\n" << result.out << "--- stderr\n" << result.err;
}

}  // namespace mb

namespace mb::test {

Workspace::Workspace() {
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string name = split(*variable, '=').at(0);
    if (name.starts_with("PG") || name.starts_with("GIT_")) environment[name] = std::nullopt;
  }
  environment["DATABASE_URL"] = std::nullopt;
  environment["SOURCE_DATE_EPOCH"] = std::nullopt;
  // Else libpq would fall back on the machine's own server.
  environment["PGHOST"] = (root() / "no-server").string();
  environment["GIT_CONFIG_GLOBAL"] = "/dev/null";
  environment["GIT_CONFIG_NOSYSTEM"] = "1";
  for (const std::string role : {"GIT_AUTHOR", "GIT_COMMITTER"}) {
    environment[role + "_NAME"] = "mb tests";
    environment[role + "_EMAIL"] = "tests@example.invalid";
  }
}

void Workspace::write(const fs::path& file, std::string_view content) const {
  write_atomically(root() / file, content, Durability::cache);
}

void Workspace::set_model(std::string_view records) const {
  write("model.hpp", fmt::format("#include <mb/mb.hpp>\n{}\n", records));
  if (has("build/compile_commands.json")) return;
  write("main.cpp", "#include \"model.hpp\"\n");
  const Json command = {{"directory", (root() / "build").string()},
                        {"file", "../main.cpp"},
                        {"arguments", {"g++", "-std=c++20", "-c", "../main.cpp"}}};
  write("build/compile_commands.json", pretty_json(Json::array({command})));
}

ProcessSpec Workspace::spec(Words arguments) const {
  return {.arguments = std::move(arguments), .folder = root(), .environment = environment};
}

ProcessResult Workspace::mb(Words arguments, std::string input) const {
  arguments.insert(arguments.begin(), mb_program().string());
  ProcessSpec child = spec(std::move(arguments));
  child.input = std::move(input);
  return run_process(child);
}

Words Workspace::migrations() const {
  Words names;
  if (!has(".mb/supabase/migrations")) return names;
  for (const auto& entry : fs::directory_iterator(root() / ".mb/supabase/migrations")) {
    names.push_back(entry.path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

testing::Matcher<const std::string&> Says(const Words& phrases) {
  std::vector<testing::Matcher<const std::string&>> each;
  for (const std::string& phrase : phrases) each.emplace_back(HasSubstr(phrase));
  return testing::AllOfArray(each);
}

testing::Matcher<const ProcessResult&> Exits(int code, const Words& phrases) {
  return testing::AllOf(testing::Field("exit_code", &ProcessResult::exit_code, code),
                        testing::Field("err", &ProcessResult::err, Says(phrases)));
}

}  // namespace mb::test
