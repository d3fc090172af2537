#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engines/postgres/driver/migration.hpp"
#include "engines/postgres/driver/migration_lock.hpp"
#include "mb/diff.hpp"

namespace mb::postgres {

struct Undone {
  std::string version;
  std::string name;
  /// By the user's `.down.sql` rather than from the change list.
  bool by_down_file = false;
  milliseconds duration{};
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
  LockLimits limits;
  std::function<void(const Undone&)> on_undone;
};

/// Undoes migrations, newest first, each in a transaction with its history. Gives their number. Before
/// anything runs, it throws if one has no undo, and with Exit::blocked if one would drop data without
/// consent.
std::size_t roll_back(Connection& connection, const EngineProject& project,
                      const std::vector<Migration>& migrations, const RollbackOptions& options,
                      Diagnostics& diagnostics);

}  // namespace mb::postgres
