// Carries out docs/tutorial.md. Its blocks become one shell script, so that `cd` and `export` last.
//
// A `console` block holds commands after `$ `, each followed by all that it prints. Any other block is a
// file, whose name is in the comment on its first line.

#include <fmt/format.h>

#include <regex>

#include "docs/markdown.hpp"
#include "harness/database.hpp"

namespace mb::test {
namespace {

/// The script prints this after each command, and then the command's exit code.
constexpr char separator = '\x1e';

struct Step {
  std::string command;
  std::string shown;
};

std::vector<Step> steps_of(const Page& page) {
  std::vector<Step> steps;
  for (const Block& block : page.blocks) {
    const Words lines = split(trim(block.text), '\n');
    if (block.language != "console") {
      steps.push_back({fmt::format("printf %s {} >{}", shell_word(block.text), split(lines[0], ' ').at(1))});
      continue;
    }
    for (const std::string& line : lines) {
      if (line.starts_with("$ ")) {
        steps.push_back({line.substr(2)});
      } else {
        steps.back().shown += line + "\n";
      }
    }
  }
  return steps;
}

/// Hides what differs from run to run: versions, times of day and durations.
std::string without_times(const std::string& text) {
  static const std::regex time(R"(\d{14}|\d{4}-\d\d-\d\dT[\d:]+Z|[\d.]+ m?s\b)");
  return std::regex_replace(text, time, "TIME");
}

TEST(Tutorial, EveryCommandPrintsWhatThePageShows) {
  const std::vector<Step> steps = steps_of(read_page("docs/tutorial.md"));
  ASSERT_GT(steps.size(), 15U);
  std::string script =
      fmt::format("exec 2>&1; PATH={}:$PATH\n", shell_word(mb_program().parent_path().string()));
  for (const Step& step : steps)
    script += fmt::format("{0}\nprintf '{1}%d{1}' $?\n", step.command, separator);

  Workspace workspace;
  const TestDatabase database;
  workspace.environment["POSTGRES_URL"] = database.url();
  const Words results = split(workspace.run({"bash", "-c", script}).out, separator);
  ASSERT_EQ(results.size(), 2 * steps.size() + 1);
  for (std::size_t at = 0; at < steps.size(); ++at) {
    SCOPED_TRACE(steps[at].command);
    EXPECT_EQ(without_times(results[2 * at]), without_times(steps[at].shown));
    const bool shows_error = steps[at].shown.find("error:") != std::string::npos;
    EXPECT_EQ(results[2 * at + 1] != "0", shows_error);
  }
}

}  // namespace
}  // namespace mb::test
