#pragma once

// What a database should look like, given the migrations that it has.

#include <vector>

#include "engine/engine.hpp"
#include "inspect/compare.hpp"

namespace mb {

struct Drift {
  Comparison comparison;
  /// Their changes are not expected yet.
  std::vector<const Migration*> pending;
};

/// The database against the snapshot, less what pending migrations are still to do. Changes nothing.
Drift find_drift(Session& session, const std::vector<Migration>& migrations, SchemaSpec snapshot,
                 Diagnostics& diagnostics);

/// For a server that has had every migration and nothing else: there, what a migration should have dropped is
/// a difference too.
Comparison compare_replay(Session& session, const std::vector<Migration>& migrations, SchemaSpec snapshot);

}  // namespace mb
