#include "inspect/drift.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "diff/replay.hpp"
#include "migrate/migration.hpp"
#include "migrate/status.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

bool is_in(const SchemaSpec& spec, const ObjectName& object) {
  const Table* table = find_table(spec, object.first);
  if (object.second.empty()) return table != nullptr || find_enum(spec, object.first) != nullptr;
  return table != nullptr &&
         (table->indexes.contains(object.second) || table->sql_indexes.contains(object.second));
}

void expect_absent(Expectation& expected, const std::map<ObjectName, std::string>& objects) {
  for (const auto& [object, why] : objects) {
    if (!is_in(expected.spec, object)) expected.absent.emplace_back(object, why);
  }
}

/// What a change takes away from under its name, of those things that could otherwise be someone else's.
std::optional<ObjectName> removed_by(const Operation& operation) {
  if (const auto* op = std::get_if<change::DropTable>(&operation)) return ObjectName{op->table, {}};
  if (const auto* op = std::get_if<change::RenameTable>(&operation)) return ObjectName{op->table, {}};
  if (const auto* op = std::get_if<change::DropEnum>(&operation)) return ObjectName{op->type, {}};
  if (const auto* op = std::get_if<change::RenameEnum>(&operation)) return ObjectName{op->type, {}};
  const auto* op = std::get_if<change::DropConstraint>(&operation);
  if (op != nullptr && is_plain_index(op->constraint.kind)) return ObjectName{op->table, op->constraint.name};
  return std::nullopt;
}

/// The schema as far as the applied migrations lead.
Expectation before_pending(const Dialect& dialect, const std::vector<MigrationStatus>& statuses) {
  std::vector<StoredChanges> applied;
  Expectation expected;
  std::map<ObjectName, std::string> premature;
  for (const MigrationStatus& status : statuses) {
    if (status.migration == nullptr || !status.migration->is_generated()) continue;
    ChangeList list = read_changes(*status.migration);
    if (!status.waits()) {
      applied.push_back({status.migration->path, std::move(list)});
      continue;
    }
    for (const Change& change : list.changes) {
      if (const auto* op = std::get_if<change::ValidateConstraint>(&change.operation)) {
        expected.unvalidated.insert({op->table, op->constraint.name});
      }
      const auto* op = std::get_if<change::CreateTable>(&change.operation);
      if (op == nullptr || change.recorded_only || status.revision.partly_run) continue;
      premature.try_emplace({op->table, {}},
                            fmt::format("exists already, though {} is pending", status.file_name()));
    }
  }
  expected.spec = replay(dialect, applied);
  expect_absent(expected, premature);
  return expected;
}

}  // namespace

Drift find_drift(Session& session, const std::vector<Migration>& migrations, SchemaSpec snapshot,
                 Diagnostics& diagnostics) {
  const std::optional<History> history = session.driver().read_history_if_permitted(diagnostics);
  const std::vector<MigrationStatus> statuses =
      history ? compare_with_history(session.driver(), *history, migrations) : std::vector<MigrationStatus>();
  Drift drift;
  for (const MigrationStatus& status : statuses) {
    if (status.waits()) drift.pending.push_back(status.migration);
    if (std::optional<Diagnostic> objection = objection_to(status, true)) {
      objection->severity = Severity::warning;
      diagnostics.add(*objection);
    }
  }
  if (std::ranges::none_of(drift.pending, &Migration::is_generated)) {
    drift.comparison = compare_with_database(*session.inspect(), {std::move(snapshot)});
    return drift;
  }
  Expectation expected = before_pending(session.driver().dialect(), statuses);
  // No migration has yet said which schema has bare names, and the tables of the first one may be there.
  if (expected.spec.schemas.empty()) expected.spec.default_schema = snapshot.default_schema;
  drift.comparison = compare_with_database(*session.inspect(), expected);
  if (drift.pending.size() == statuses.size() && !drift.comparison.differences.empty()) {
    // A database from before mb: what its owner wants to know is whether a baseline would be true.
    diagnostics.warning(
        {},
        "this database has tables of the snapshot but no history, so it is compared with the whole snapshot",
        fmt::format("if it has what the migrations would make: mb db baseline {}",
                    migrations.back().version));
    drift.comparison = compare_with_database(*session.inspect(), {std::move(snapshot)});
  }
  return drift;
}

Comparison compare_replay(Session& session, const std::vector<Migration>& migrations, SchemaSpec snapshot) {
  std::map<ObjectName, std::string> removed;
  for (const Migration& migration : migrations) {
    if (!migration.is_generated()) continue;
    for (const Change& change : read_changes(migration).changes) {
      const std::optional<ObjectName> object = removed_by(change.operation);
      if (!object) continue;
      removed[*object] =
          fmt::format("is still there, though the change list of {} removes it", migration.file_name());
      if (change.recorded_only) removed.erase(*object);
    }
  }
  Expectation expected{std::move(snapshot)};
  expect_absent(expected, removed);
  return compare_with_database(*session.inspect(), expected);
}

}  // namespace mb
