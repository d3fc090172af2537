#pragma once

#include <string>
#include <vector>

#include "project/project.hpp"
#include "support/diagnostics.hpp"

namespace mb {

struct MigrationFile {
  std::string version;
  std::string slug;
  fs::path sql;
  /// Its change list; empty for a file that the user wrote.
  fs::path changes;
  /// The user's undo; empty when there is none.
  fs::path down;
};

/// In the order that they are applied. Throws when two files have one version, or a `.sql` has none.
std::vector<MigrationFile> list_migrations(const EngineProject& project, Diagnostics& diagnostics);

/// The Supabase CLI passes over a first migration that is named `init` and dates from before 2021-12-09. This
/// warns if the project's first is such a file, and is among `written`.
void warn_of_skipped_init(const EngineProject& project, const std::vector<fs::path>& written,
                          Diagnostics& diagnostics);

/// Change lists whose `.sql` is gone, in order.
std::vector<fs::path> list_orphaned_changes(const EngineProject& project);

}  // namespace mb
