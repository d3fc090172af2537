#pragma once

#include <functional>
#include <vector>

#include "engines/postgres/driver/history.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

struct PendingFile {
  /// Null for the policy.
  const Migration* migration = nullptr;
  const Script* script = nullptr;
  bool partly_run = false;
};

/// Runs the files in one transaction, and rolls it back. Throws where a real push would fail.
/// False, with nothing tried, when someone else has changed the history since it was read.
bool dry_run(MigrationLock& migration_lock, const HistoryTables& history,
             const std::vector<PendingFile>& pending, const std::function<void(const Pushed&)>& on_file);

}  // namespace mb::postgres
