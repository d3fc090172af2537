#pragma once

// Applies the pending migrations. It compares the files with the history, has the driver read each pending
// one, and runs them in order. When another push gets in between, it reads the history and plans again.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/driver.hpp"

namespace mb {

struct PushFiles {
  std::vector<Migration> migrations;
  /// It runs after the migrations, at every push.
  std::optional<TextFile> policy;
};

struct PushOptions {
  bool include_all = false;
  bool dry_run = false;
  /// Called after each file, so that a failure further on does not hide it.
  std::function<void(const Pushed&)> on_file;
  /// What a generated file may change though its change list does not name it.
  std::vector<std::string> allowed_changes;
  /// The database is a throw-away one, so such a change is only a warning.
  bool is_replay = false;
};

/// Gives the number of migrations that this call ran. Throws before anything runs when the history or a
/// pending file is refused.
std::size_t push(Driver& driver, const PushFiles& files, const PushOptions& options,
                 Diagnostics& diagnostics);

}  // namespace mb
