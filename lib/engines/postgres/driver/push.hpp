#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/migration.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

/// The files of a push, read in one go so that a `generate` beside it cannot change them.
struct PushFiles {
  std::vector<Migration> migrations;
  std::optional<Script> policy;
};

/// `env` names the policy file, and is empty for none. Takes the StoreLock, and lets go of it.
PushFiles read_push_files(const EngineProject& project, const std::string& env, Diagnostics& diagnostics);

/// What became of one file.
struct Pushed {
  /// Null for the policy.
  const Migration* migration = nullptr;
  milliseconds duration{};
  /// In a dry run: why the file, or some of it, could not be tried.
  std::string untried;
};

struct PushOptions {
  bool include_all = false;
  /// Runs the files in one transaction, and rolls it back.
  bool dry_run = false;
  LockLimits limits;
  /// Called after each file, so that a failure further on does not hide it.
  std::function<void(const Pushed&)> on_file;
  /// What a generated file may change though its change list does not name it.
  std::vector<std::string> allowed_changes;
  /// The database is a throw-away one, so such a change is only a warning.
  bool is_replay = false;
  /// Called with each pending file once it is read.
  std::function<void(Script&)> prepare;
};

/// Applies the pending files in order, then the policy. Gives the number of migrations that this call ran.
/// Throws before anything runs when the history or a pending file is refused.
std::size_t push(Connection& connection, const PushFiles& files, const PushOptions& options,
                 Diagnostics& diagnostics);

/// The same with all defaults, and warnings left out.
std::size_t push(Connection& connection, const EngineProject& project);

}  // namespace mb::postgres
