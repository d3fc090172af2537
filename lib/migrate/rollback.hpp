#pragma once

// Undoes applied migrations. An undo is the user's `.down.sql` if there is one, and else the reverse of the
// migration's change list, which the engine's dialect renders.

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/driver.hpp"

namespace mb {

struct RollbackFiles {
  std::vector<Migration> migrations;
  /// Where the user's undo files belong, as messages name it.
  std::string down_folder;
  /// The texts of those files, by name. One may belong to a migration whose own file is gone.
  std::map<std::string, std::string> down_files;
};

struct Undone {
  std::string version;
  std::string name;
  /// By the user's `.down.sql` rather than from the change list.
  bool by_down_file = false;
  std::chrono::milliseconds duration{};
  /// What the migration destroyed, and the undo cannot bring back.
  std::vector<std::string> lost;
};

struct RollbackOptions {
  /// Undo all after this version, or all for `0`; by default only the newest.
  std::optional<std::string> to;
  /// Undo this version alone, and leave the later ones.
  std::optional<std::string> only;
  Consent consent;
  /// What an undo may change though its change list does not name it.
  std::vector<std::string> allowed_changes;
  std::function<void(const Undone&)> on_undone;
};

/// Undoes migrations, newest first, each in a transaction with its history. Gives their number. Before
/// anything runs, it throws if one has no undo, and with Exit::blocked if one would drop data without
/// consent.
std::size_t roll_back(Driver& driver, const RollbackFiles& files, const RollbackOptions& options,
                      Diagnostics& diagnostics);

}  // namespace mb
