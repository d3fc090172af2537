#pragma once

// Reads and writes a project's snapshots and change lists. Hold a StoreLock around each of these functions.

#include <optional>
#include <string>
#include <vector>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "project/migration_files.hpp"
#include "project/store_lock.hpp"

namespace mb {

/// Returns an empty schema when there is no schema.json.
SchemaSpec read_snapshot(const EngineProject& project);

/// Reads the change list of each migration that has one.
std::vector<StoredChanges> read_change_lists(const EngineProject& project,
                                             const std::vector<MigrationFile>& migrations);

/// Returns the snapshot, after checking that the migrations lead to it. If they do not, it throws with
/// `exit`, and says what to do.
SchemaSpec read_agreed_snapshot(const EngineProject& project, Exit exit, Diagnostics& diagnostics);

/// Returns the text of the snapshot that the migrations lead to, whatever state the file is in. Returns
/// nothing if the file has that text already.
std::optional<std::string> rebuilt_snapshot(const EngineProject& project, Diagnostics& diagnostics);

/// Finds a table's line in the snapshot. It reads the file only when asked.
StoredPlace places_in_snapshot(const EngineProject& project);

/// Makes a slug fit for a file name: `Add users!` gives `add_users`. Throws if nothing is left of it.
std::string clean_slug(std::string_view slug);

/// One engine's snapshot, and the changes from there.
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
