#include <fmt/format.h>

#include "absent_tables.hpp"
#include "agreement.hpp"
#include "confirmation.hpp"
#include "diff/diff.hpp"
#include "diff/state.hpp"
#include "inputs.hpp"
#include "link/link.hpp"
#include "migrating.hpp"
#include "model/lookup.hpp"
#include "project/store.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option staged_option{"--staged", "",
                               "Read the sources, the snapshot and the migrations from git's index"};

/// Where the sources declare the first object that differs, or else where the snapshot has it.
Location first_difference(const Project& project, const Linked& linked,
                          const std::vector<QualifiedName>& differing) {
  for (const QualifiedName& name : differing) {
    if (linked.notes.tables.contains(name)) return linked.notes.tables.at(name).where;
    if (linked.notes.enums.contains(name)) return linked.notes.enums.at(name).where;
  }
  return places_in_snapshot(project)(differing.front());
}

Exit agree(Invocation& invocation) {
  invocation.result["agrees"] = true;
  invocation.result["changes"] = Json::array();
  log::info("The sources, the snapshot and the migrations agree.");
  return Exit::done;
}

/// `is_corrected` says whether real sources overruled what the scan's entries say.
Exit compare(Invocation& invocation, const Project& project, const Linked& scanned, bool& is_corrected) {
  invocation.result["agrees"] = false;
  invocation.result["changes"] = Json::array();

  const SchemaSpec snapshot = read_agreed_snapshot(project, Exit::differs, invocation.diagnostics);
  ScanRequest request = scan_request(invocation, project);
  request.staged = invocation.has(staged_option);
  const std::optional<Linked> corrected = confirm_in_sources(invocation, request, snapshot, scanned);
  const Linked& linked = corrected ? *corrected : scanned;
  is_corrected = corrected.has_value();
  refuse_absent_tables(invocation, request, snapshot, linked);
  // Planned as for --manual, which blocks nothing and warns of nothing: that is for `generate` to do. Even
  // with no difference, as two fields that swap names make none, and must not pass.
  const Diff diff = plan_changes(snapshot, linked, {.manual = true}, invocation.diagnostics);
  if (diff.steps.empty()) return agree(invocation);

  invocation.result["changes"] = summarize(diff.steps.at(0));
  const bool staged = request.staged;
  invocation.diagnostics.error(
      first_difference(project, linked, differing_objects(snapshot, linked.spec)),
      fmt::format("the {}sources have changes that no {}migration makes", staged ? "staged " : "",
                  staged ? "staged " : ""),
      fmt::format("run `mb generate`{}. It will:\n  {}",
                  staged ? ", then `git add .mb` and the sources that go with it" : "",
                  trim(list_changes(diff))));
  return Exit::differs;
}

Exit check_project(Invocation& invocation, const Project& project, Scan scan) {
  const StoreLock lock(project);
  const Agreement agreement(project, scan.text());
  if (agreement.is_known(invocation.diagnostics)) return agree(invocation);
  const auto known = static_cast<std::ptrdiff_t>(invocation.diagnostics.all().size());
  bool is_corrected = false;
  const Exit exit =
      compare(invocation, project, link_entries(scan.take_entries(), project.config, invocation.diagnostics),
              is_corrected);
  const std::vector<Diagnostic>& all = invocation.diagnostics.all();
  if (exit == Exit::done && !is_corrected && !invocation.diagnostics.failed())
    agreement.remember({all.begin() + known, all.end()});
  return exit;
}

Exit check(Invocation& invocation) {
  if (!invocation.has(staged_option))
    return check_project(invocation, invocation.project(), load_scan(invocation));
  StagedInputs staged = load_staged(invocation);
  return check_project(invocation, staged.project, std::move(staged.scan));
}

std::vector<Option> options() {
  std::vector<Option> all = input_options();
  all.insert(all.begin(), staged_option);
  return all;
}

const Registration registration({"check",
                                 "Exit with 3 unless the sources, the snapshot and the migrations agree",
                                 options(), check, compiler_flags});

}  // namespace
}  // namespace mb
