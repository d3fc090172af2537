#pragma once

// mb as a library, for PostgreSQL, with one function for each stage. Each throws an mb::Error that holds
// every problem it found, and adds its warnings to `warnings` when that is given.

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diagnostic.hpp"
#include "mb/diff.hpp"
#include "mb/spec.hpp"

namespace mb {

using Warnings = std::vector<Diagnostic>;

struct LoadOptions {
  /// This folder holds compile_commands.json. If it is empty, mb uses the config's, or looks in the usual
  /// places.
  std::filesystem::path build_dir;
  /// These flags are added to every compile command.
  std::vector<std::string> extra_args;
  /// These flags replace the compilation database.
  std::optional<std::vector<std::string>> compiler_flags;
  /// These entry files or folders are read in place of a scan.
  std::vector<std::filesystem::path> entries;
  bool exhaustive = false;
  /// Zero means one job for each core.
  unsigned jobs = 0;
};

/// A project's records, with its settings. It never changes, and a copy is cheap.
class Models {
 public:
  struct Data;
  explicit Models(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  /// Returns the record entries, one a line, as `mb scan` prints them.
  std::string entries() const;
  const Data& data() const { return *data_; }

 private:
  std::shared_ptr<const Data> data_;
};

/// A schema, and what its sources say about getting there: `renamed_from`, `replaces`, `backfill`, `convert`.
/// Copied into a plain SchemaSpec it loses that intent, and a rename is then blocked as a drop.
struct DeclaredSpec : SchemaSpec {
  struct Intent;
  std::shared_ptr<const Intent> intent;
};

/// Scans the project that `folder` is in, with the settings of its `.mb/config.toml`.
Models load_models(const std::filesystem::path& folder, const LoadOptions& options = {},
                   Warnings* warnings = nullptr);

DeclaredSpec build_spec(const Models& models, Warnings* warnings = nullptr);

/// Reads a snapshot file. Given a folder, reads the snapshot of the project that it is in, which is empty
/// before the first migration.
SchemaSpec load_snapshot(const std::filesystem::path& file_or_folder);

/// Writes a snapshot file atomically. A project's own is written by write_migration.
void save_snapshot(const SchemaSpec& spec, const std::filesystem::path& file);

/// Each hazard is a warning. A destructive change with no consent is an Error with Exit::blocked.
Diff diff_specs(const SchemaSpec& before, const DeclaredSpec& after, const DiffOptions& options = {},
                Warnings* warnings = nullptr);
Diff diff_specs(const SchemaSpec& before, const SchemaSpec& after, const DiffOptions& options = {},
                Warnings* warnings = nullptr);

/// Returns the text of one migration file, with no BEGIN or COMMIT.
std::string render_sql(const ChangeList& step);
/// Returns the SQL of every step, in order. Where there are several, the database must commit between them.
std::string render_sql(const Diff& diff);

/// Writes a migration and a change list for each step, and the new snapshot, into the project that `folder`
/// is in: all or none. Refuses a diff that does not start from the project's snapshot. Gives the migrations'
/// paths.
std::vector<std::filesystem::path> write_migration(const std::filesystem::path& folder, const Diff& diff,
                                                   std::string_view slug = "schema");

}  // namespace mb
