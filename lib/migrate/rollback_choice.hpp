#pragma once

// Which migrations a rollback undoes, and whether they can be undone in that order.

#include <vector>

#include "diff/replay.hpp"
#include "migrate/rollback.hpp"
#include "migrate/status.hpp"

namespace mb {

struct RollbackChoice {
  /// The applied migrations. Those that are to be undone come last.
  std::vector<MigrationStatus> applied;
  /// How many of them stay applied.
  std::size_t kept = 0;
};

/// Throws when the options name no applied migration, or it is not clear which one is meant.
RollbackChoice choose_rollback(std::vector<MigrationStatus> statuses, const RollbackOptions& options);

/// Throws if a migration that stays builds on the one that `--only` undoes. `lists` holds a change list for
/// each of `choice.applied`.
void refuse_dependents(const Dialect& dialect, const RollbackChoice& choice,
                       const std::vector<StoredChanges>& lists);

}  // namespace mb
