#include "migrate/replay.hpp"

#include "migrate/migration.hpp"
#include "model/lookup.hpp"
#include "project/store.hpp"

namespace mb {
namespace {

/// The external tables of the snapshot, and those that only earlier migrations refer to.
ExternalTables external_tables(const EngineProject& project, const PushFiles& files) {
  ExternalTables external;
  for (const Migration& migration : files.migrations) {
    if (!migration.is_generated()) continue;
    for (const Change& change : read_changes(migration).changes) {
      const auto* created = std::get_if<change::CreateTable>(&change.operation);
      if (created != nullptr && created->definition.kind == TableKind::external)
        external.tables[created->table] = created->definition;
    }
  }
  const StoreLock lock(project);
  const SchemaSpec snapshot = read_snapshot(project);
  for (const auto& [name, table] : all_tables(snapshot)) {
    if (table->kind == TableKind::external) external.tables[name] = *table;
  }
  external.default_schema = default_schema_of(snapshot);
  return external;
}

}  // namespace

std::vector<std::string> replay_on_temp_database(TempDatabase& database, const EngineProject& project,
                                                 const PushFiles& files, Diagnostics& diagnostics) {
  std::vector<std::string> stand_ins;
  const auto add_stand_ins = [&](const std::optional<std::string>& failure) {
    const std::vector<std::string> added =
        database.add_stand_ins(failure, [&] { return external_tables(project, files); });
    stand_ins.insert(stand_ins.end(), added.begin(), added.end());
    return !added.empty();
  };
  while (true) {
    // A stand-in may change the settings that a session starts with.
    const std::unique_ptr<Session> session = database.connect();
    try {
      push(session->driver(), files, {.is_replay = true}, diagnostics);
      break;
    } catch (const Error& error) {
      if (!add_stand_ins(error.diagnostics().at(0).message)) throw;
    }
  }
  add_stand_ins(std::nullopt);
  return stand_ins;
}

}  // namespace mb
