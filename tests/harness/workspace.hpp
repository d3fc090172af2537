#pragma once

#include <gmock/gmock.h>

#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "engines/postgres/dialect/dialect.hpp"
#include "harness/paths.hpp"
#include "project/project.hpp"
#include "support/json.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb {

void PrintTo(const ProcessResult& result, std::ostream* out);

}  // namespace mb

namespace mb::test {

using testing::HasSubstr;
using testing::Not;
using Words = std::vector<std::string>;

/// A user's project in a temporary folder, in which to run the real `mb`.
class Workspace {
 public:
  Workspace();

  /// What every child's environment differs in. It starts with no way to any database but a test's own.
  std::map<std::string, std::optional<std::string>> environment;

  const fs::path& root() const { return folder_.path(); }
  /// It reads the config anew.
  EngineProject project(const Dialect& dialect = postgres::dialect()) const {
    return {open_project(root()), &dialect};
  }
  void write(const fs::path& file, std::string_view content) const;
  std::string read(const fs::path& file) const { return read_bytes(root() / file); }
  bool has(const fs::path& file) const { return fs::exists(root() / file); }

  /// Makes `model.hpp` hold `#include <mb/mb.hpp>` and, from its line 2, `records`. A source includes it, and
  /// a compilation database names that source.
  void set_model(std::string_view records) const;

  ProcessSpec spec(Words arguments) const;
  ProcessResult run(Words arguments) const { return run_process(spec(std::move(arguments))); }
  ProcessResult mb(Words arguments, std::string input = {}) const;

  /// The names of the files in the migrations folder, in order.
  Words migrations() const;
  std::string last_migration() const { return read(".mb/supabase/migrations/" + migrations().back()); }
  Json snapshot() const { return Json::parse(read(".mb/supabase/schema.json")); }

 private:
  TemporaryFolder folder_{"mb-test"};
};

/// A process ended with this code, and each of the phrases is on its standard error.
testing::Matcher<const ProcessResult&> Exits(int code, const Words& phrases = {});
inline testing::Matcher<const ProcessResult&> Succeeds(const Words& phrases = {}) {
  return Exits(0, phrases);
}

/// Text holds each of the phrases.
testing::Matcher<const std::string&> Says(const Words& phrases);

/// The whole text of the Error that `action` throws, or empty when it throws none.
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

}  // namespace mb::test
