#pragma once

// The snapshot and the change lists of a project. Hold a StoreLock around these.

#include <optional>
#include <string>
#include <vector>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "project/migration_files.hpp"
#include "project/store_lock.hpp"

namespace mb {

/// Empty when there is no schema.json.
SchemaSpec read_snapshot(const Project& project);
void write_snapshot(const Project& project, const StoreLock& lock, const SchemaSpec& spec);

/// Of those migrations that have one.
std::vector<StoredChanges> read_change_lists(const Project& project,
                                             const std::vector<MigrationFile>& migrations);

/// The snapshot, once it is known to be where the migrations lead. Else throws with `exit`, and says how to
/// mend it.
SchemaSpec read_agreed_snapshot(const Project& project, Exit exit, Diagnostics& diagnostics);

/// Makes the snapshot where the migrations lead, whatever state it is in. Says whether that changed it.
bool rebuild_snapshot(const Project& project, const StoreLock& lock, Diagnostics& diagnostics);

/// Finds a table's line in the snapshot. It reads the file only when asked.
StoredPlace places_in_snapshot(const Project& project);

/// A slug as a file name can hold it: `Add users!` gives `add_users`. Throws for one with nothing left.
std::string clean_slug(std::string_view slug);

/// Writes a file and a change list for each step, and the snapshot: all or none. Gives the migrations' paths.
std::vector<fs::path> write_diff(const Project& project, const StoreLock& lock, const Diff& diff,
                                 std::string_view slug);

}  // namespace mb
