#include "absent_tables.hpp"

#include <fmt/format.h>

#include <set>

#include "engines.hpp"
#include "inputs.hpp"
#include "link/link.hpp"
#include "model/lookup.hpp"
#include "project/store.hpp"
#include "sources/absent_files.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

/// Empty when each is still there, perhaps under a new name.
std::string first_lost_table(const SchemaSpec& snapshot, const DesiredSchema& desired) {
  std::set<QualifiedName> renamed;
  for (const auto& [name, notes] : desired.notes.tables) {
    for (const FormerName& former : notes.former_names) renamed.insert(former.name);
  }
  for (const auto& [name, table] : all_tables(snapshot)) {
    // The other kinds come and go with the fields that use them.
    const bool is_declared = table->kind == TableKind::table || table->kind == TableKind::view;
    if (is_declared && find_table(desired.spec, name) == nullptr && !renamed.contains(name))
      return dotted(name);
  }
  return {};
}

SchemaSpec snapshot_if_readable(const EngineProject& project) {
  try {
    return read_snapshot(project);
  } catch (const Error& error) {
    log::detail(error.what());
    return {};
  }
}

}  // namespace

void refuse_absent_tables(Invocation& invocation, const ScanRequest& request, const SchemaSpec& snapshot,
                          const DesiredSchema& desired) {
  const bool scanned = !reads_entries(invocation);
  if (const std::string lost = first_lost_table(snapshot, desired); !lost.empty()) {
    const std::string consequence = fmt::format("which may be why the table {} is not found", lost);
    for (const sources::AbsentFile& file : sources::unseen_files(request, scanned))
      invocation.diagnostics.add(sources::absence_error(file, consequence));
    invocation.diagnostics.throw_if_failed();
  } else if (snapshot.schemas.empty() && scanned) {
    for (const sources::AbsentFile& file : sources::unseen_files(request, scanned)) {
      // The scan has read from git each file that git has.
      if (!file.object.empty()) continue;
      Diagnostic warning = sources::absence_error(file, "so any record in it is left out");
      warning.severity = Severity::warning;
      invocation.diagnostics.add(std::move(warning));
    }
  }
}

void refuse_absent_tables(Invocation& invocation, const DesiredSchema& desired) {
  const EngineProject project = chosen_project(invocation);
  refuse_absent_tables(invocation, scan_request(invocation, project), snapshot_if_readable(project), desired);
}

void refuse_absent_tables(Invocation& invocation, const std::vector<Entry>& entries) {
  const EngineProject project = chosen_project(invocation);
  const ScanRequest request = scan_request(invocation, project);
  if (sources::unseen_files(request, true).empty()) return;
  DesiredSchema desired;
  try {
    Diagnostics unreported;
    desired = link_entries(*project.dialect, entries, project.config, unreported);
  } catch (const Error& error) {
    // Whoever links these entries is told, and gets no schema.
    log::detail(error.what());
    return;
  }
  refuse_absent_tables(invocation, desired);
}

}  // namespace mb
