#pragma once

// Lists an engine's migration files, each with its change list and its undo.

#include <string>
#include <vector>

#include "project/project.hpp"
#include "support/diagnostics.hpp"

namespace mb {

struct MigrationFile {
  std::string version;
  std::string slug;
  fs::path sql;
  /// This is the path of the change list. It is empty for a hand-written migration.
  fs::path changes;
  /// This is the path of the user's undo. It is empty when there is none.
  fs::path down;
};

/// Returns the migrations in the order that they are applied. Throws when two files have one version, or a
/// file has none.
std::vector<MigrationFile> list_migrations(const EngineProject& project, Diagnostics& diagnostics);

/// The Supabase CLI passes over a first migration that is named `init` and dates from before 2021-12-09. This
/// warns if the project's first is such a file, and is among `written`.
void warn_of_skipped_init(const EngineProject& project, const std::vector<fs::path>& written,
                          Diagnostics& diagnostics);

/// Returns the change lists whose migration is gone, in order.
std::vector<fs::path> list_orphaned_changes(const EngineProject& project);

}  // namespace mb
