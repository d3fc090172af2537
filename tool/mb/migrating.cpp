#include "migrating.hpp"

#include <fmt/format.h>

#include <array>

#include "absent_tables.hpp"
#include "confirmation.hpp"
#include "consent.hpp"
#include "diff/diff.hpp"
#include "inputs.hpp"
#include "model/change_json.hpp"
#include "model/describe.hpp"
#include "project/store.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr Option online_option{"--online", "",
                               "Write SQL that avoids long locks, in as many files as that takes"};
constexpr Option manual_option{"--manual", "",
                               "Write a file of comments to fill in by hand; needs no consent"};
constexpr Option record_option{
    "--record", "",
    "Record the enum numbers and embedded members that the snapshot lacks, even if nothing else differs"};

}  // namespace

std::vector<Option> migration_options() {
  std::vector<Option> options = input_options();
  options.insert(options.begin(), {slug_option, allow_option, allow_destructive_option, online_option,
                                   manual_option, record_option});
  return options;
}

EngineDiff plan_migration(Invocation& invocation, const EngineProject& project, const DesiredSchema& scanned,
                          std::vector<Hazard>* all_hazards) {
  const DiffOptions options{given_consent(invocation), invocation.has(online_option) || project.config.online,
                            invocation.has(manual_option), invocation.has(record_option)};
  if (invocation.has(online_option) && !project.dialect->capabilities().online_changes)
    log::info(fmt::format("--online makes no difference on {}.", project.dialect->info().title));
  SchemaSpec snapshot = read_agreed_snapshot(project, Exit::failed, invocation.diagnostics);
  const ScanRequest request = scan_request(invocation, project);
  const std::optional<DesiredSchema> corrected =
      confirm_in_sources(invocation, *project.dialect, request, snapshot, scanned);
  const DesiredSchema& desired = corrected ? *corrected : scanned;
  refuse_absent_tables(invocation, request, snapshot, desired);
  refuse_unread_records(invocation, snapshot, desired.spec);
  const auto history = [&] {
    Diagnostics reported_already;
    std::vector<ChangeList> lists;
    for (StoredChanges& stored : read_change_lists(project, list_migrations(project, reported_already)))
      lists.push_back(std::move(stored.list));
    return lists;
  };
  Diff diff = plan_changes(*project.dialect, snapshot, desired, options, invocation.diagnostics,
                           {places_in_snapshot(project), history, all_hazards});
  if (const std::vector<std::string> lacking = unrecorded_shapes(diff.result, desired.spec);
      !lacking.empty()) {
    log::info(fmt::format(
        "The snapshot lacks the enum numbers or embedded members of {}{}, so mb cannot see a change to "
        "them.\n"
        "The next migration records them, and `mb generate --record` does so now.",
        lacking[0], lacking.size() > 1 ? " and " + counted(lacking.size() - 1, "more column") : ""));
  }
  return {project, std::move(snapshot), std::move(diff)};
}

Json summarize(const ChangeList& list) {
  Json changes = Json::array();
  for (const Change& change : list.changes) {
    constexpr std::array<const char*, 3> risks = {"safe", "hazard", "destructive"};
    Json& json = changes.emplace_back();
    json["op"] = operation_name(change.operation);
    json["description"] = describe(change.operation);
    json["risk"] = risks.at(static_cast<std::size_t>(change.risk));
    json["hazard"] = change.hazard;
    json["codes"] = change.codes;
  }
  return changes;
}

std::string list_changes(const Diff& diff) {
  constexpr std::size_t most = 30;
  std::string text;
  std::size_t count = 0;
  for (const ChangeList& step : diff.steps) {
    for (const Change& change : step.changes) {
      if (++count <= most)
        text += fmt::format("  {}{}\n", describe(change.operation),
                            change.recorded_only ? " (in the snapshot only)" : "");
    }
  }
  return count > most ? fmt::format("{}  ... and {} more\n", text, count - most) : text;
}

}  // namespace mb
