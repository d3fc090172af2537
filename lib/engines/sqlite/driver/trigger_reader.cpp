#include "engines/sqlite/driver/trigger_reader.hpp"

#include <algorithm>
#include <set>

#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/dialect/triggers.hpp"
#include "model/lookup.hpp"

namespace mb::sqlite {
namespace {

/// The triggers that the dialect would give the table with just this audit and this generation of its key.
std::vector<SchemaObject> triggers_with(const StoredRelation& relation, Table table, Audit audit,
                                        Generation generation) {
  table.audit = audit;
  for (Column& column : table.columns) {
    if (column.generation != Generation::none) column.generation = generation;
  }
  return triggers_of({default_schema_of({}), relation.name}, table, {});
}

const StoredTrigger* find_trigger(const StoredRelation& relation, const std::string& name) {
  const auto found = std::ranges::find(relation.triggers, folded(name),
                                       [](const StoredTrigger& trigger) { return folded(trigger.name); });
  return found == relation.triggers.end() ? nullptr : &*found;
}

/// Whether the table has each of these, as it is written. If so they are added to `known`.
bool has_all(const StoredRelation& relation, const std::vector<SchemaObject>& triggers,
             std::set<const StoredTrigger*>& known) {
  const bool has = !triggers.empty() && std::ranges::all_of(triggers, [&](const SchemaObject& trigger) {
    const StoredTrigger* found = find_trigger(relation, trigger.name);
    return found != nullptr && same_sql(found->sql, trigger.sql);
  });
  if (!has) return false;
  for (const SchemaObject& trigger : triggers) known.insert(find_trigger(relation, trigger.name));
  return true;
}

}  // namespace

void read_triggers(const QualifiedName& name, const StoredRelation& relation, const Table* expected,
                   Table& table, std::vector<CatalogNote>& notes) {
  if (relation.triggers.empty()) return;
  std::set<const StoredTrigger*> known;
  for (const Audit audit : {Audit::writes, Audit::writes_and_deletes}) {
    if (has_all(relation, triggers_with(relation, table, audit, Generation::none), known))
      table.audit = audit;
  }
  if (has_all(relation, triggers_with(relation, table, Audit::none, Generation::identity_always), known))
    find_column(table, generated_key(table)->name)->generation = Generation::identity_always;
  if (expected != nullptr && expected->audit != Audit::none && table.audit == Audit::none &&
      find_trigger(relation, triggers_with(relation, table, expected->audit, Generation::none).at(0).name) !=
          nullptr) {
    table.audit = expected->audit;
    notes.push_back({CatalogNote::Kind::flawed, name, "mb_audit", "has another definition than mb gave it"});
  }
  // A comparison would take a note for one about a column or a constraint of the same name.
  if (expected != nullptr) return;
  for (const StoredTrigger& trigger : relation.triggers) {
    if (!known.contains(&trigger))
      notes.push_back({CatalogNote::Kind::left_out, name, trigger.name, "is a trigger"});
  }
}

}  // namespace mb::sqlite
