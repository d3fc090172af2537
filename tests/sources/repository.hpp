#pragma once

#include <map>

#include "harness/workspace.hpp"

namespace mb::test {

using Files = std::map<std::string, std::string>;

/// Entries as `post(id, title text); tag(id)`: a column shows its type unless that is bigint, and its
/// default.
std::string summary_of(const std::string& entries);

/// The first `count` seeds, or those of MB_TEST_SEEDS=FIRST,COUNT.
testing::internal::ParamGenerator<int> seeds(int count);

/// A project with a compilation database.
class Repository : public Workspace {
 public:
  /// Unless there are `commands`, each `.cpp` file gets one with no flags.
  explicit Repository(const Files& files = {}, const Words& commands = {});

  /// Each is a source, and then its flags. They run in the root.
  void set_commands(const Words& commands) const;
  /// The same for whole commands, which run in `build`.
  void set_database(const std::vector<std::pair<std::string, std::string>>& files_and_commands) const;
  void git(Words arguments) const;
  void commit_all() const;

  /// `mb scan`, after checking that `--exhaustive` gives the same entries or fails as well.
  ProcessResult scan(const Words& options = {}) const;
  /// The summary of that, or its messages.
  std::string tables(const Words& options = {}) const;
  /// The same for `--exhaustive` alone, where the fast scan promises nothing.
  std::string exhaustive_tables() const;
  /// The files of each unit that a scan now parses, as in `a.hpp, b.hpp; c.cpp`.
  std::string parsed() const;
};

/// Two scans that both fail agree, and show little. So this calls `play`, which gives its number of
/// successful scans, with 0, 1, … until there have been enough.
void play_until_scans_succeed(const std::function<int(int round)>& play);

}  // namespace mb::test
