#pragma once

// Where a command gets its records from: a scan of the sources, or entry files.

#include <string>
#include <vector>

#include "command.hpp"
#include "model/entry.hpp"
#include "model/notes.hpp"
#include "sources/scan.hpp"

namespace mb {

/// The Command::after_dashes of a command that scans.
inline constexpr std::string_view compiler_flags = "COMPILER-FLAGS";

/// `-p`, `--extra-arg`, `-j`, `--exhaustive` and `--trust-compilers`.
std::vector<Option> scan_options();
/// Those, and `--entries`.
std::vector<Option> input_options();

/// What those options ask for.
ScanRequest scan_request(Invocation& invocation, const Project& project);

/// Whether `--entries` replaces the scan.
bool reads_entries(const Invocation& invocation);

/// The entries of `--entries`, else of a scan; not yet resolved.
Scan load_scan(Invocation& invocation);
std::vector<Entry> load_entries(Invocation& invocation);
/// Linked for the engine that chosen_engine gives.
DesiredSchema load_desired(Invocation& invocation);

/// Links the same entries for each of these engines.
std::map<const Dialect*, DesiredSchema> link_for_each(Invocation& invocation,
                                                      const std::vector<EngineProject>& projects,
                                                      std::vector<Entry> entries);

/// Throws when a table of the snapshot is gone only because the scan could not see the mark on its record.
void refuse_unread_records(Invocation& invocation, const SchemaSpec& snapshot, const SchemaSpec& scanned);

/// Reads files, folders (every `.ndjson` below) and `-`, and leaves out the records from outside the project
/// that nothing in it refers to. Throws after reporting every broken line.
std::vector<Entry> read_entry_paths(Invocation& invocation, const std::vector<std::string>& paths);

/// What `check --staged` looks at: the sources and the `.mb` folder as git's index has them.
struct StagedInputs {
  /// Holds the copy that `project.store` points at.
  std::unique_ptr<TemporaryFolder> folder;
  Project project;
  Scan scan;
};
StagedInputs load_staged(Invocation& invocation);

}  // namespace mb
