#pragma once

#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "project/migration_files.hpp"

namespace mb::postgres {

/// A migration file with what it holds.
struct Migration {
  MigrationFile files;
  /// As messages name it: `.mb/supabase/migrations/<version>_<slug>.sql`.
  std::string path;
  std::string text;
  std::string checksum;

  const std::string& version() const { return files.version; }
  std::string file_name() const { return files.sql.filename().string(); }
  bool is_generated() const { return !files.changes.empty(); }
};

/// In order. Hold a StoreLock.
std::vector<Migration> read_migrations(const EngineProject& project, Diagnostics& diagnostics);

/// Of a generated migration.
ChangeList read_changes(const EngineProject& project, const Migration& migration);

}  // namespace mb::postgres
