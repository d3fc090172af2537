#include "inspect/pull/refusals.hpp"

#include "model/constraints.hpp"
#include "model/lookup.hpp"

namespace mb::pull {

std::vector<Refusal> find_refusals(const SchemaSpec& spec, const Dialect& dialect) {
  using enum Refusal::Part;
  std::vector<Refusal> parts;
  const auto place_of = [&](Refusal part) {
    parts.push_back(std::move(part));
    return Location{"database", static_cast<int>(parts.size())};
  };
  DesiredSchema desired{spec};
  for (const auto& [name, stored] : all_tables(spec)) {
    TableNotes& notes = desired.notes.tables[name];
    notes.where = place_of({table, name});
    for (const Constraint& one : constraints_of(*stored))
      notes.constraints[one.name] = place_of({constraint, name, one.name});
    for (const Column& column : stored->columns) {
      ColumnNotes& column_notes = notes.columns[column.name] = {notes.where};
      if (column.server_default) column_notes.default_sql_at = place_of({default_value, name, column.name});
    }
  }
  Diagnostics diagnostics;
  dialect.validate(desired, diagnostics);
  std::vector<Refusal> refusals;
  for (const Diagnostic& diagnostic : diagnostics.all()) {
    if (diagnostic.severity != Severity::error || diagnostic.where.line == 0) continue;
    refusals.emplace_back(parts.at(diagnostic.where.line - 1)).message = diagnostic.message;
  }
  return refusals;
}

}  // namespace mb::pull
