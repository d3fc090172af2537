#include "engines/sqlite/dialect/rebuild.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/markers.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// A copy would refuse the NULL too, but under the new table's name; and a generated key would number it.
std::string required_value(const PendingRows& rows, const Column& column) {
  const TableLineage& table = *rows.table;
  const bool was_required = std::ranges::any_of(table.before->columns, [&](const Column& old) {
    return !old.nullable && table.column(old.name) == column.name;
  });
  std::string value = rows.query.value(column.name);
  if (column.nullable || (was_required && !rows.changed.contains(column.name)) ||
      value == default_sql(column))
    return value;
  return fmt::format(
      "coalesce({},\n      {})", value,
      raise_sql(fmt::format("{}.{} is required, but contains null values", dotted(table.name), column.name),
                "Correct those rows, or give them a value with [[mb::backfill(\"...\")]]."));
}

void replace_table(const Rebuild& rebuild, MigrationWriter& out) {
  out.drop_data("DROP TABLE " + quote(rebuild.stored));
  // Otherwise the rename checks the views on the table, which is missing at this moment.
  out.statement("PRAGMA legacy_alter_table = ON");
  out.ddl(fmt::format("ALTER TABLE {} RENAME TO {}", quote(rebuild.new_table), quote(rebuild.stored)));
  out.statement("PRAGMA legacy_alter_table = OFF");
  for (const std::string& index : rebuild.indexes) out.ddl(index);
}

void copy_table(const Rebuild& rebuild, MigrationWriter& out) {
  out.ddl(rebuild.create);
  if (rebuild.keeps_sequence) {
    out.statement(
        fmt::format("INSERT INTO sqlite_sequence (name, seq) SELECT {}, seq FROM sqlite_sequence WHERE name "
                    "= {} COLLATE NOCASE",
                    text_literal(rebuild.new_table), text_literal(rebuild.stored)));
  }
  out.write_rows(fmt::format("INSERT OR ABORT INTO {} ({})\n  {}", quote(rebuild.new_table),
                             quote_list(rebuild.columns), rebuild.select),
                 fmt::format("EXISTS (SELECT 1 FROM {}) = EXISTS (SELECT 1 FROM {})",
                             quote(rebuild.new_table), quote(rebuild.stored)));
}

}  // namespace

PendingRows::PendingRows(const TableLineage& table)
    : table(&table), query(table.stored, table.columns(column_names(*table.before))) {}

Rebuild final_rebuild(const PendingRows& rows, const Table& after, const SchemaSpec& spec) {
  const TableLineage& table = *rows.table;
  Table definition = after;
  for (const std::string& column : rows.required_if_empty) find_column(definition, column)->nullable = true;
  Rebuild rebuild{.comment = "Rebuild " + dotted(table.name) + ".",
                  .stored = table.stored,
                  .new_table = std::string(new_table_prefix) + table.stored,
                  .columns = column_names(after),
                  .is_read = rows.is_read};
  rebuild.create = create_table_sql(rebuild.new_table, definition, spec);
  std::vector<std::string> values;
  for (const Column& column : definition.columns) values.push_back(required_value(rows, column));
  const Column* key = generated_key(after);
  // A full-text index, for one, refers to rows by their rowids.
  if (key == nullptr) {
    rebuild.columns.insert(rebuild.columns.begin(), rowid_word(rebuild.columns));
    values.insert(values.begin(), rows.query.rowid());
  }
  const Column* old_key = generated_key(*table.before);
  rebuild.keeps_sequence = key != nullptr && old_key != nullptr && table.column(old_key->name) == key->name;
  rebuild.select = rows.query.select(values);
  return rebuild;
}

Rebuild staging_rebuild(const PendingRows& rows, const Table& now) {
  const TableLineage& table = *rows.table;
  Rebuild rebuild{
      .comment = fmt::format("Store the values of {} so far, which a later step reads.", dotted(table.name)),
      .stored = table.stored,
      .new_table = std::string(new_table_prefix) + table.stored,
      .columns = {"mb_rowid"},
      .keeps_sequence = generated_key(*table.before) != nullptr,
      .is_read = rows.is_read};
  std::string definitions = rebuild.keeps_sequence ? " AUTOINCREMENT" : "";
  std::vector<std::string> values = {rows.query.rowid()};
  for (const std::string& name : rows.query.columns()) {
    const Column* column = find_column(now, name);
    const std::string type = column != nullptr ? declared_type(column->domain, false) : "";
    definitions += fmt::format(", {}{}{}", quote(name), type.empty() ? "" : " ", type);
    rebuild.columns.push_back(name);
    values.push_back(rows.query.value(name));
  }
  rebuild.create = fmt::format("CREATE TABLE {} (\"mb_rowid\" INTEGER PRIMARY KEY{})",
                               quote(rebuild.new_table), definitions);
  rebuild.select = rows.query.select(values);
  // The queries that read the table look rows up by its old keys and indexes.
  for (const Constraint& old : constraints_of(*table.before)) {
    if (!has_index(old.kind) || old.columns.empty()) continue;
    rebuild.indexes.push_back(
        fmt::format("CREATE INDEX {} ON {} ({})",
                    quote(fmt::format("{} index {}", rebuild.new_table, rebuild.indexes.size() + 1)),
                    quote(table.stored), quote_list(table.columns(old.columns))));
  }
  return rebuild;
}

void write_rebuilds(const std::vector<Rebuild>& rebuilds, MigrationWriter& out) {
  for (const Rebuild& rebuild : rebuilds) {
    out.need_foreign_keys_off();
    out.paragraph(rebuild.comment);
    copy_table(rebuild, out);
    if (!rebuild.is_read) replace_table(rebuild, out);
  }
  for (const Rebuild& rebuild : rebuilds) {
    out.paragraph();
    if (rebuild.is_read) replace_table(rebuild, out);
  }
}

// No DDL can depend on the rows. An edit of the stored text can, and NOT NULL changes nothing on disk.
void require_if_empty(const PendingRows& rows, const Table& after, const SchemaSpec& spec,
                      MigrationWriter& out) {
  const std::string& stored = rows.table->stored;
  const std::string has_rows = fmt::format("EXISTS (SELECT 1 FROM {})", quote(stored));
  for (const std::string& name : rows.required_if_empty) {
    Column column = *find_column(after, name);
    const std::string required = "\n  " + column_sql(column, after, spec);
    column.nullable = true;
    const std::string optional = "\n  " + column_sql(column, after, spec);
    const std::string warning =
        fmt::format("{}.{} is back without its values, so it stays nullable", dotted(rows.table->name), name);
    out.paragraph();
    out.statement(fmt::format("SELECT {} AS \"mb_warning\" WHERE {}", text_literal(warning), has_rows));
    out.statement("PRAGMA writable_schema = ON");
    out.write_rows(
        fmt::format("UPDATE sqlite_schema SET sql = replace(sql, {}, {})\n  WHERE type = 'table' AND "
                    "name = {} AND NOT {}",
                    text_literal(optional), text_literal(required), text_literal(stored), has_rows),
        "changes() = 1 OR " + has_rows);
    out.statement("PRAGMA writable_schema = RESET");
  }
}

}  // namespace mb::sqlite
