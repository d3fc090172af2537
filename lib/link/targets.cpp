#include <fmt/format.h>

#include <algorithm>

#include "link/advice.hpp"
#include "link/steps.hpp"
#include "link/type_resolver.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

Record* find_literal(const Record& record, const Relationship& relationship, const Records& records,
                     Diagnostics& diagnostics) {
  if (const auto found = records.by_table.find(relationship.remote); found != records.by_table.end())
    return found->second;
  Names tables;
  // Each suggestion reads every name, which many errors in a large schema cannot afford.
  if (diagnostics.all().size() < 20) {
    for (const auto& [table, other] : records.by_table) tables.push_back(dotted(table));
  }
  const std::string meant = closest_match(dotted(relationship.remote), tables);
  diagnostics.error(record.at(relationship.where),
                    fmt::format("{} refers to {}, which no entry declares", record.describe(relationship),
                                dotted(relationship.remote)),
                    meant.empty() ? "add the entry for that table, or correct \"remote\""
                                  : fmt::format("did you mean {}?", meant));
  return nullptr;
}

Record* find_class(const Record& record, const Relationship& relationship, const Records& records,
                   const Config& config, Diagnostics& diagnostics) {
  const std::string& type = relationship.cpp_target;
  const auto found = records.by_type.find(type);
  if (found == records.by_type.end()) {
    const bool written_as_is = relationship.written_type.empty() || relationship.written_type == type;
    const Names& names = relationship.type_names;
    const auto own = std::ranges::find(record.entry.columns, relationship.field, &EntryColumn::field);
    const EntryColumn column = relationship.as_column.value_or(
        own != record.entry.columns.end() ? *own : EntryColumn{.remedy = Remedy::record});
    diagnostics
        .error(record.at(relationship.where),
               written_as_is ? fmt::format("{} has type '{}', which is not a record",
                                           record.describe(relationship), type)
                             : fmt::format("{} has type '{}', and '{}' is not a record",
                                           record.describe(relationship), relationship.written_type, type),
               ways_to_store(column, is_list(relationship) && !names.empty() ? names.front() : type, type))
        .remarks = mapped_on_other_engines(config, is_list(relationship) ? names : Names{type});
    return nullptr;
  }
  const std::vector<Record*>& tables = found->second;
  if (tables.size() == 1) return tables.front();
  if (std::ranges::find(tables, nullptr) != tables.end()) return nullptr;
  Diagnostic& error =
      diagnostics.error(record.at(relationship.where),
                        fmt::format("{} refers to '{}', which has {}", record.describe(relationship), type,
                                    counted(tables.size(), "table")),
                        "keep one [[mb::db]] for the type, or derive a struct from it for each table and "
                        "refer to one of those");
  for (const Record* table : tables)
    error.remarks.push_back({table->at(), fmt::format("this gives the table {}", dotted(table->table()))});
  return nullptr;
}

/// A list has no column for such attributes to act on.
void refuse_column_attributes(const Record& record, const Relationship& list, Diagnostics& diagnostics) {
  const EntryColumn& column = *list.as_column;
  const auto refuse = [&](bool written, std::string_view attribute, std::string help) {
    if (!written) return;
    diagnostics.error(
        record.at(list.where),
        fmt::format("'mb::{}' needs a column, and the list {} has none", attribute, record.describe(list)),
        std::move(help));
  };
  const std::string move = "remove it, or put it on the field of the other record that holds the reference";
  refuse(column.unique, "unique", move);
  refuse(column.index, "index", "remove it: foreign keys get an index of their own");
  refuse(!column.checks.empty(), "check", move);
  refuse(column.default_sql_at.has_value(), "default_sql", move);
  refuse(column.backfill.has_value(), "backfill", move);
  refuse(column.convert.has_value(), "convert", move);
  refuse(
      column.named, "name",
      "name a junction table with [[mb::junction(\"name\")]], and a column with a field on the other record");
}

bool is_well_formed(const Record& record, const Relationship& relationship, Diagnostics& diagnostics) {
  const auto refuse = [&](std::string_view problem, std::string help) {
    diagnostics.error(record.at(relationship.where),
                      fmt::format("{} {}", record.describe(relationship), problem), std::move(help));
    return false;
  };
  if (is_list(relationship) && record.is_view())
    return refuse("is a list, which a view cannot hold", "leave it out with [[mb::ignore]]");
  if (is_list(relationship) && !relationship.local_fields.empty()) {
    return refuse("is a list, and has \"local_fields\"",
                  "leave \"local_fields\" empty: a list has no column");
  }
  if (relationship.type == RelationshipType::many_to_one && relationship.local_fields.empty() &&
      relationship.cpp_target.empty() && !relationship.inverse) {
    return refuse("has no \"local_fields\"", "name the columns that hold the foreign key");
  }
  return true;
}

}  // namespace

void find_referred(Record& record, const Records& records, const RecordFinder& finder) {
  std::erase_if(record.entry.relationships, [&](Relationship& field) {
    if (!field.references || !field.cpp_target.empty()) return false;
    const std::optional<QualifiedName> table =
        finder.find(record, *field.references, "references", &field.scope);
    if (!table) return true;
    const Entry& target = records.by_table.at(*table)->entry;
    field.remote = *table;
    field.cpp_target = target.cpp_type.empty() ? qualified_cpp_name(target) : target.cpp_type;
    // A strong id is also the type of its own record's key.
    const Names& key = record.entry.primary_key.names;
    return *table == record.table() && key.size() == 1 &&
           record.columns_named(key.front()) == field.local_fields;
  });
}

void find_targets(Record& record, const Records& records, const Config& config, Diagnostics& diagnostics) {
  for (Relationship& relationship : record.entry.relationships) {
    ResolvedRelationship& resolution = record.resolved.emplace_back();
    Record* target = relationship.cpp_target.empty() || relationship.references
                         ? find_literal(record, relationship, records, diagnostics)
                         : find_class(record, relationship, records, config, diagnostics);
    if (target == nullptr || !is_well_formed(record, relationship, diagnostics)) continue;
    if (target->is_view()) {
      diagnostics
          .error(record.at(relationship.where),
                 fmt::format("{} refers to the view '{}', and a foreign key needs a table",
                             record.describe(relationship), target->name()),
                 "refer to the record that the view reads")
          .remarks.push_back({target->at(), "the view is declared here"});
      continue;
    }
    if (relationship.as_column) refuse_column_attributes(record, relationship, diagnostics);
    resolution = {relationship.local_fields.empty() ? Role::mirror : Role::owner, target};
    relationship.remote = target->table();
    if (!relationship.cpp_target.empty() && !target->entry.cpp_type.empty())
      relationship.cpp_target = target->entry.cpp_type;
  }
}

}  // namespace mb::link
