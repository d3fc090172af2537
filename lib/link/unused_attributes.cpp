// Warns of attributes that ask for something which mb does not make on a view or an external table.

#include <fmt/format.h>

#include <set>

#include "link/schema_builder.hpp"

namespace mb::link {
namespace {

using Attributes = std::vector<std::pair<std::string_view, Location>>;

/// `unique` and the defaults of an external table describe it, so only a view has no use for them.
Attributes table_attributes(const Entry& entry, bool for_view) {
  Attributes found;
  for (const EntryColumn& column : entry.columns) {
    if (column.index) found.emplace_back("index", column.where);
    if (column.backfill) found.emplace_back("backfill", column.backfill->where);
    if (column.convert) found.emplace_back("convert", column.convert->where);
    for (const LocatedString& check : column.checks) found.emplace_back("check", check.where);
    if (for_view && column.unique) found.emplace_back("unique", column.where);
    if (for_view && column.default_sql_at) found.emplace_back("default_sql", *column.default_sql_at);
  }
  // On a view these are errors.
  for (const ColumnList& list : entry.indexes) found.emplace_back("index", list.where);
  for (const LocatedString& check : entry.checks) found.emplace_back("check", check.where);
  for (const NamedSql& check : entry.named_checks) found.emplace_back("named_check", check.sql.where);
  for (const NamedSql& key : entry.sql_foreign_keys) found.emplace_back("foreign_key_sql", key.sql.where);
  for (const EntrySqlIndex& index : entry.sql_indexes)
    found.emplace_back(index.index.unique ? "unique_sql" : "index_sql", index.where);
  return found;
}

}  // namespace

void warn_of_unused_attributes(SchemaBuilder& builder) {
  if (builder.diagnostics.failed()) return;
  std::optional<std::set<Location>> in_use;
  for (const Record& record : builder.records.all) {
    if (record.is_stored()) continue;
    for (const auto& [attribute, where] : table_attributes(record.entry, record.is_view())) {
      // An attribute of a base class may well serve another record.
      if (!in_use) {
        in_use.emplace();
        for (const Record& other : builder.records.all) {
          for (const auto& used : other.is_stored() ? table_attributes(other.entry, true) : Attributes())
            in_use->insert(other.at(used.second));
        }
      }
      if (in_use->contains(record.at(where))) continue;
      builder.diagnostics.warning(
          record.at(where),
          fmt::format("'mb::{}' has no effect on the {} '{}'", attribute,
                      record.is_view() ? "view" : "external table", record.entry.name),
          record.is_view() ? "put it on the record that holds the rows"
                           : "remove it: mb never changes an external table");
    }
  }
}

}  // namespace mb::link
