#include <fmt/format.h>

#include "absent_tables.hpp"
#include "check_cache.hpp"
#include "confirmation.hpp"
#include "diff/diff.hpp"
#include "diff/state.hpp"
#include "engines.hpp"
#include "inputs.hpp"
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
Location first_difference(const EngineProject& project, const DesiredSchema& desired,
                          const std::vector<QualifiedName>& differing) {
  for (const QualifiedName& name : differing) {
    if (desired.notes.tables.contains(name)) return desired.notes.tables.at(name).where;
    if (desired.notes.enums.contains(name)) return desired.notes.enums.at(name).where;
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
void compare(Invocation& invocation, const EngineProject& project, const DesiredSchema& scanned,
             bool& is_corrected) {
  const SchemaSpec snapshot = read_agreed_snapshot(project, Exit::differs, invocation.diagnostics);
  ScanRequest request = scan_request(invocation, project);
  request.staged = invocation.has(staged_option);
  const std::optional<DesiredSchema> corrected =
      confirm_in_sources(invocation, *project.dialect, request, snapshot, scanned);
  const DesiredSchema& desired = corrected ? *corrected : scanned;
  is_corrected = is_corrected || corrected.has_value();
  refuse_absent_tables(invocation, request, snapshot, desired);
  // Planned as for --manual, which blocks nothing and warns of nothing: that is for `generate` to do. Even
  // with no difference, as two fields that swap names make none, and must not pass.
  const Diff diff =
      plan_changes(*project.dialect, snapshot, desired, {.manual = true}, invocation.diagnostics);
  if (diff.steps.empty()) return;

  const bool several = project.config.engines.size() > 1;
  const EngineInfo& engine = project.dialect->info();
  for (Json& change : summarize(diff.steps.at(0))) {
    if (several) change["engine"] = engine.name;
    invocation.result["changes"].push_back(std::move(change));
  }
  const bool staged = request.staged;
  invocation.diagnostics.error(
      first_difference(project, desired, differing_objects(*project.dialect, snapshot, desired.spec)),
      fmt::format("the {}sources have changes that no {}migration makes{}", staged ? "staged " : "",
                  staged ? "staged " : "", several ? fmt::format(" on {}", engine.title) : ""),
      fmt::format("run `mb generate`{}. It will:\n  {}",
                  staged ? ", then `git add .mb` and the sources that go with it" : "",
                  trim(list_changes(diff))));
}

Exit check_project(Invocation& invocation, const Project& project, Scan scan) {
  const std::vector<EngineProject> projects = engine_projects(project);
  const StoreLock lock(project);
  const CheckCache cache(projects, scan.text());
  if (cache.is_known(invocation.diagnostics)) return agree(invocation);
  const auto known = static_cast<std::ptrdiff_t>(invocation.diagnostics.all().size());
  bool is_corrected = false;
  const auto desired = link_for_each(invocation, projects, scan.take_entries());
  invocation.result["agrees"] = false;
  invocation.result["changes"] = Json::array();
  for_each_engine(invocation, projects, [&](const EngineProject& own) {
    compare(invocation, own, desired.at(own.dialect), is_corrected);
  });
  if (!invocation.result["changes"].empty()) return Exit::differs;
  const std::vector<Diagnostic>& all = invocation.diagnostics.all();
  if (!is_corrected && !invocation.diagnostics.failed()) cache.remember({all.begin() + known, all.end()});
  return agree(invocation);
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
