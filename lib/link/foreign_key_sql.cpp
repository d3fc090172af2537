// Foreign keys that are written in SQL, for what a reference cannot say: another key than the target's own,
// columns of any name or type, or one column in two keys.

#include <fmt/format.h>

#include <algorithm>

#include "link/schema_builder.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "sql/foreign_key.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// The text of an SQL index is not read, so any unique one may cover these columns.
bool may_be_unique(const Table& table, const Names& columns) {
  return table.kind == TableKind::external ||
         std::ranges::any_of(constraints_of(table), [&](const Constraint& one) {
           const bool is_key = one.kind == ConstraintKind::primary_key || one.kind == ConstraintKind::unique;
           return one.kind == ConstraintKind::unique_sql_index ||
                  (is_key && std::ranges::is_permutation(one.columns, columns));
         });
}

void add_one(SchemaBuilder& builder, const RecordFinder& finder, const Record& record,
             const NamedSql& written) {
  const Location where = record.at(written.sql.where);
  const auto refuse = [&](std::string_view problem, std::string help) {
    builder.diagnostics.error(where, fmt::format("the foreign key '{}' {}", written.name, problem),
                              std::move(help));
  };
  auto [key, problem] = parse_foreign_key(written.sql.text);
  if (!problem.empty()) {
    return refuse(
        "cannot be read: " + problem,
        "write what follows FOREIGN KEY, such as \"(a, b) REFERENCES other (x, y) ON DELETE CASCADE\"");
  }
  key.name = written.name;
  if (key.target.schema.empty()) {
    key.target.schema = key.target.name == record.entry.table ? record.entry.schema
                                                              : finder.schema_of(record, key.target.name);
  }
  const Table* target = find_table(builder.desired.spec, key.target);
  if (target == nullptr || target->kind == TableKind::view) {
    return refuse(
        fmt::format("refers to '{}', which is not the table of one record", key.target.name),
        "name a record's table, with its schema; mark a record [[mb::external]] for a table of others");
  }
  if (key.target_columns.empty()) key.target_columns = target->primary_key.columns;
  if (key.columns.size() != key.target_columns.size()) {
    return refuse(
        fmt::format("has the columns ({}) for ({})", join(key.columns, ", "), join(key.target_columns, ", ")),
        "name as many columns on each side");
  }
  for (const auto& [table, columns] :
       {std::pair{record.table(), key.columns}, std::pair{key.target, key.target_columns}}) {
    const TableDraft draft = builder.draft(table);
    for (const std::string& column : columns) {
      if (find_column(*draft.table, column) != nullptr) continue;
      return refuse(fmt::format("names '{}', which is no column of {}", column, dotted(table)),
                    suggest_column(draft, column));
    }
  }
  builder.add_foreign_key(builder.draft(record.table()), std::move(key), where);
}

}  // namespace

void add_sql_foreign_keys(SchemaBuilder& builder) {
  std::optional<RecordFinder> finder;
  for (const Record& record : builder.records.all) {
    if (!record.is_stored() || record.entry.sql_foreign_keys.empty()) continue;
    if (!finder) finder.emplace(builder.finder());
    for (const NamedSql& written : record.entry.sql_foreign_keys) add_one(builder, *finder, record, written);
  }
}

void check_sql_foreign_keys(SchemaBuilder& builder) {
  for (const Record& record : builder.records.all) {
    if (!record.is_stored()) continue;
    for (const NamedSql& written : record.entry.sql_foreign_keys) {
      const auto& keys = builder.draft(record.table()).table->foreign_keys;
      if (!keys.contains(written.name)) continue;
      const ForeignKey& key = keys.at(written.name);
      if (may_be_unique(*find_table(builder.desired.spec, key.target), key.target_columns)) continue;
      // This is only a warning, as a hand-written migration may have made the index.
      builder.diagnostics.warning(
          record.at(written.sql.where),
          fmt::format("the foreign key '{}' refers to ({}), which no key of {} makes unique, so the server "
                      "will refuse it",
                      written.name, join(key.target_columns, ", "), dotted(key.target)),
          fmt::format("mark that record [[mb::unique(\"{}\")]]", join(key.target_columns, "\", \"")));
    }
  }
}

}  // namespace mb::link
