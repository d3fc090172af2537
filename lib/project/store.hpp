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
SchemaSpec read_snapshot(const EngineProject& project);
void write_snapshot(const EngineProject& project, const StoreLock& lock, const SchemaSpec& spec);

/// Of those migrations that have one.
std::vector<StoredChanges> read_change_lists(const EngineProject& project,
                                             const std::vector<MigrationFile>& migrations);

/// The snapshot, once it is known to be where the migrations lead. Else throws with `exit`, and says how to
/// mend it.
SchemaSpec read_agreed_snapshot(const EngineProject& project, Exit exit, Diagnostics& diagnostics);

/// The text of the snapshot that the migrations lead to, whatever state the file is in. Gives nothing when
/// the file has that text already.
std::optional<std::string> rebuilt_snapshot(const EngineProject& project, Diagnostics& diagnostics);

/// Finds a table's line in the snapshot. It reads the file only when asked.
StoredPlace places_in_snapshot(const EngineProject& project);

/// A slug as a file name can hold it: `Add users!` gives `add_users`. Throws for one with nothing left.
std::string clean_slug(std::string_view slug);

/// What one engine's snapshot is, and the changes from there.
struct EngineDiff {
  EngineProject project;
  SchemaSpec before;
  Diff diff;
};

/// Writes a file and a change list for each step, and the snapshots: for all the engines, or for none. The
/// engines' files get the same versions. Gives the migrations' paths, for each diff.
std::vector<std::vector<fs::path>> write_diffs(const StoreLock& lock, const std::vector<EngineDiff>& diffs,
                                               std::string_view slug);

}  // namespace mb
