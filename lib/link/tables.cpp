// The table of each record, with its own columns and its audit columns.

#include <fmt/format.h>

#include <algorithm>

#include "link/schema_builder.hpp"
#include "link/shapes.hpp"
#include "link/steps.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"

namespace mb::link {
namespace {

void add_declared_column(SchemaBuilder& builder, const Record& record, const TableDraft& draft,
                         const EntryColumn& declared) {
  Column column{declared.name, SchemaBuilder::stored_domain(declared.domain, declared.enumeration),
                declared.nullable};
  if (!record.entry.external) column.comment = declared.comment;
  if (record.is_stored()) {
    column.server_default = declared.server_default;
    column.generation = declared.generation;
  }
  const Location where = record.at(declared.where);
  if (column.generation != Generation::none) {
    builder.claim({draft.name.schema, sequence_name(draft.name.name, column.name)}, NameSpace::both,
                  "the sequence of " + record.describe(declared), where,
                  "give the table or the column another name with [[mb::name(\"...\")]]");
  }
  ColumnNotes notes{.where = where,
                    .field = declared.field,
                    .type_at = declared.type_at,
                    .default_sql_at = declared.default_sql_at,
                    .generated_at = declared.generated_at,
                    .shape = declared.shape,
                    .wrapped = declared.wrapped};
  if (declared.shape && record.is_stored()) add_shape(record, *declared.shape, column, notes);
  builder.add_column(draft, std::move(column), std::move(notes));
}

void add_audit_column(SchemaBuilder& builder, const Record& record, const TableDraft& draft,
                      const std::string& name) {
  const bool time = name.ends_with("_at");
  Column* column = find_column(*draft.table, name);
  if (column == nullptr) {
    builder.add_column(draft, {name, primitive_domain(time ? "timestamptz" : "text"), !time},
                       {.where = record.at(), .implied = true});
    column = &draft.table->columns.back();
  }
  const std::string type = type_sql(column->domain);
  const bool holds_it = time ? type.starts_with("timestamp") || type == "date"
                             : type == "text" || type == "uuid" || column->domain.kind == DomainKind::sql;
  if (!holds_it) {
    builder.diagnostics.error(
        draft.notes->columns.at(name).where,
        fmt::format("{}.{} takes the place of an audit column, so it must hold {}, not {}",
                    dotted(draft.name), name, time ? "a time" : "text", type),
        fmt::format("make it a {}, or give it another name",
                    time ? "std::chrono::system_clock::time_point" : "std::optional<std::string>"));
  }
  if (time && !column->server_default) column->server_default = "now()";
}

}  // namespace

void add_tables(SchemaBuilder& builder) {
  // No two records share a table by now, so they claim their names before anything else can.
  for (const Record& record : builder.records.all) {
    const TableKind kind = record.is_view()        ? TableKind::view
                           : record.entry.external ? TableKind::external
                                                   : TableKind::table;
    builder.add_table(record.table(), kind,
                      fmt::format("the {} of '{}'", record.is_view() ? "view" : "table", record.name()),
                      record.at(), "");
  }
  for (const Record& record : builder.records.all) {
    const TableDraft draft = builder.draft(record.table());
    draft.notes->record = record.name();
    if (!record.entry.external) draft.table->comment = record.entry.comment;
    if (record.is_stored() && (record.entry.row_level_security || record.entry.verbatim)) {
      draft.table->row_level_security = record.entry.row_level_security;
    }
    draft.table->columns.reserve(record.entry.columns.size());
    for (const EntryColumn& column : record.entry.columns)
      add_declared_column(builder, record, draft, column);
    builder.set_primary_key(draft, record.key_names(), record.at(record.entry.primary_key.where),
                            record.entry.primary_key.name);
  }
}

void add_audit_columns(SchemaBuilder& builder) {
  for (const Record& record : builder.records.all) {
    const TableDraft draft = builder.draft(record.table());
    const Names names = audit_columns(record);
    for (const std::string& name : names) add_audit_column(builder, record, draft, name);
    if (!names.empty())
      draft.table->audit = names.back() == "deleted_by" ? Audit::writes_and_deletes : Audit::writes;
    std::vector<Column>& columns = draft.table->columns;
    const auto implied = std::ranges::find_if(
        columns, [&](const Column& column) { return draft.notes->columns.at(column.name).implied; });
    std::ranges::sort(implied, columns.end(), {}, &Column::name);
  }
}

}  // namespace mb::link
