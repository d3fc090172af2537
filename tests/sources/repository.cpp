#include "repository.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace mb::test {

std::string summary_of(const std::string& entries) {
  Words tables;
  for (const std::string& line : split(trim(entries), '\n')) {
    const Json entry = Json::parse(line);
    Words columns;
    for (const Json& column : entry["columns"]) {
      const Json& domain = column["domain"];
      std::string text = column["name"];
      const std::string type = domain.value("primitive", domain.value("sql", domain.begin().key()));
      if (type != "bigint") text += " " + type;
      if (column.value("server_default", Json()).is_string())
        text += " = " + column["server_default"].get<std::string>();
      columns.push_back(text);
    }
    tables.push_back(fmt::format("{}({})", entry["table"].get<std::string>(), join(columns, ", ")));
  }
  return join(tables, "; ");
}

testing::internal::ParamGenerator<int> seeds(int count) {
  const char* chosen = std::getenv("MB_TEST_SEEDS");
  const Words range = split(chosen != nullptr ? chosen : fmt::format("1,{}", count), ',');
  return testing::Range(std::stoi(range.at(0)), std::stoi(range.at(0)) + std::stoi(range.at(1)));
}

void play_until_scans_succeed(const std::function<int(int round)>& play) {
  constexpr int enough = 2;
  int succeeded = 0;
  for (int round = 0; succeeded < enough && round < 20 && !testing::Test::HasFailure(); ++round)
    succeeded += play(round);
  EXPECT_GE(succeeded, enough);
}

Repository::Repository(const Files& files, const Words& commands) {
  Words sources;
  for (const auto& [name, text] : files) {
    write(name, text + "\n");
    if (name.ends_with(".cpp")) sources.push_back(name);
  }
  set_commands(commands.empty() ? sources : commands);
}

void Repository::set_commands(const Words& commands) const {
  Json database = Json::array();
  for (const std::string& command : commands) {
    database.push_back({{"directory", root().string()},
                        {"file", split(command, ' ').front()},
                        {"command", "g++ -std=c++20 -c " + command}});
  }
  write("build/compile_commands.json", pretty_json(database));
}

void Repository::set_database(
    const std::vector<std::pair<std::string, std::string>>& files_and_commands) const {
  Json database = Json::array();
  for (const auto& [file, command] : files_and_commands) {
    database.push_back({{"directory", (root() / "build").string()}, {"file", file}, {"command", command}});
  }
  write("build/compile_commands.json", pretty_json(database));
}

void Repository::git(Words arguments) const {
  arguments.insert(arguments.begin(), "git");
  ASSERT_THAT(run(arguments), Succeeds());
}

void Repository::commit_all() const {
  if (!has(".git")) {
    git({"init", "-q"});
    if (!has(".gitignore")) write(".gitignore", "build/\n");
  }
  git({"add", "-A"});
  git({"commit", "-q", "--no-verify", "-m", "Change"});
}

ProcessResult Repository::scan(const Words& options) const {
  Words arguments = {"scan"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  ProcessResult fast = mb(arguments);
  arguments.insert(arguments.begin() + 1, "--exhaustive");
  const ProcessResult exhaustive = mb(arguments);
  EXPECT_EQ(fast.exit_code, exhaustive.exit_code) << "fast:\n"
                                                  << fast.err << "exhaustive:\n"
                                                  << exhaustive.err;
  EXPECT_TRUE(fast.out == exhaustive.out)
      << "fast: " << summary_of(fast.out) << "\nexhaustive: " << summary_of(exhaustive.out);
  return fast;
}

std::string Repository::tables(const Words& options) const {
  const ProcessResult result = scan(options);
  return result.exit_code == 0 ? summary_of(result.out) : result.err;
}

std::string Repository::exhaustive_tables() const {
  const ProcessResult result = mb({"scan", "--exhaustive"});
  return result.exit_code == 0 ? summary_of(result.out) : result.err;
}

std::string Repository::parsed() const {
  const ProcessResult result = mb({"scan", "-v", "-j", "1"});
  EXPECT_THAT(result, Succeeds());
  Words units;
  for (const std::string& line : split(result.err, '\n')) {
    if (line.starts_with("parsing ")) units.push_back(line.substr(8, line.find(": ") - 8));
  }
  std::ranges::sort(units);
  return join(units, "; ");
}

}  // namespace mb::test
