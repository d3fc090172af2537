#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engines/postgres/driver/history.hpp"
#include "engines/postgres/driver/push.hpp"

namespace mb::postgres {

struct PendingFile {
  const Migration* migration = nullptr;
  const Script* script = nullptr;
  bool partly_run = false;
};

/// Runs the files and the policy in one transaction, and rolls it back. Throws where a real push would fail.
/// False, with nothing tried, when someone else has changed the history since it was read.
bool dry_run(MigrationLock& migration_lock, const History& history, const std::vector<PendingFile>& pending,
             const std::optional<Script>& policy, const std::function<void(const Pushed&)>& on_file);

}  // namespace mb::postgres
