#include "engines/sqlite/dialect/guards.hpp"

#include <fmt/format.h>

#include <array>

#include "engines/sqlite/dialect/lineage.hpp"
#include "engines/sqlite/dialect/markers.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/literal.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// `finding` is SQL for what to say of each row of `source`.
void fail_for_each(std::string_view problem, std::string_view finding, const std::string& source,
                   std::string_view help, MigrationWriter& out) {
  out.guard(fmt::format("SELECT {} || group_concat(DISTINCT ' ' || {})\n    || {}\n  FROM {}",
                        text_literal(fmt::format("mb: {}:", problem)), finding,
                        text_literal(fmt::format("; help: {}", help)), source));
}

std::string values_list(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::string> tuples;
  for (const std::vector<std::string>& row : rows) tuples.push_back("(" + literal_list(row) + ")");
  return "VALUES " + join(tuples, ", ");
}

constexpr std::string_view all_foreign_keys =
    "sqlite_schema AS s CROSS JOIN pragma_foreign_key_list(s.name, 'main') AS k";

/// No pragma shows these clauses, and no attribute declares them.
constexpr std::array<const char*, 2> unmodelled_clauses = {" collate ", " on conflict "};

constexpr const char* unknown_parts = R"((
    WITH t AS (SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name COLLATE NOCASE IN temp."mb_replaced")
    SELECT t.name AS owner, 'column' AS kind, c.name AS part FROM t, pragma_table_xinfo(t.name, 'main') AS c
    UNION ALL SELECT t.name, 'foreign key on', k."from" FROM t, pragma_foreign_key_list(t.name, 'main') AS k
    UNION ALL SELECT t.name, 'unique on', c.name
      FROM t, pragma_index_list(t.name, 'main') AS i, pragma_index_info(i.name, 'main') AS c WHERE i.origin = 'u'
    UNION ALL SELECT t.name, 'clause', trim(column1) FROM t, ({}) WHERE instr(lower(t.sql), column1))
  WHERE (owner COLLATE NOCASE, kind, part COLLATE NOCASE) NOT IN temp."mb_known")";

/// The rows of mb_known for one table or view.
std::vector<std::vector<std::string>> known_parts(const ReplacedRelation& relation) {
  std::vector<std::string> clauses;
  for (const std::string_view clause : unmodelled_clauses) {
    if (folded(relation.definition).find(clause) != std::string::npos) clauses.emplace_back(trim(clause));
  }
  std::vector<std::vector<std::string>> rows;
  const auto add = [&](const char* kind, const std::vector<std::string>& names) {
    for (const std::string& name : names) rows.push_back({relation.name, kind, name});
  };
  add("column", relation.columns);
  add("object", relation.objects);
  add("foreign key on", relation.referring_columns);
  add("unique on", relation.unique_columns);
  add("clause", clauses);
  return rows;
}

}  // namespace

void begin_replacement(const std::vector<ReplacedRelation>& relations, MigrationWriter& out) {
  out.paragraph("What mb does not know of these tables and views would be lost with them.");
  out.statement(R"(CREATE TEMP TABLE "mb_replaced" ("name" TEXT COLLATE NOCASE PRIMARY KEY))");
  out.statement(R"(CREATE TEMP TABLE "mb_known" ("owner" COLLATE NOCASE, "kind", "name" COLLATE NOCASE))");
  std::vector<std::vector<std::string>> names;
  std::vector<std::string> known;
  for (const ReplacedRelation& relation : relations) {
    names.push_back({relation.name});
    if (const auto rows = known_parts(relation); !rows.empty()) known.push_back(values_list(rows));
  }
  out.statement("INSERT INTO temp.\"mb_replaced\" " + values_list(names));
  for (const std::string& rows : known) out.statement("INSERT INTO temp.\"mb_known\" " + rows);
  fail_for_each("a rebuild would lose what mb does not know", "kind || ' ' || part || ' of ' || owner",
                fmt::format(unknown_parts, values_list({{unmodelled_clauses[0]}, {unmodelled_clauses[1]}})),
                "Declare it in the record; or see mb db push, which can be told to let it go.", out);
  out.statement(fmt::format(R"({} AS SELECT type, name, tbl_name, sql FROM sqlite_schema
  WHERE type IN ('index', 'trigger') AND sql IS NOT NULL AND tbl_name COLLATE NOCASE IN temp."mb_replaced"
    AND (tbl_name COLLATE NOCASE, 'object', name COLLATE NOCASE) NOT IN temp."mb_known")",
                            unknown_objects_marker));
  fail_for_each("this migration would lose what mb does not know",
                "type || ' ' || name || ' on ' || tbl_name", "temp.\"mb_unknown\"",
                "Apply it with mb db push, which keeps them; or drop them, and make them again afterwards.",
                out);
}

void end_replacement(MigrationWriter& out) {
  out.paragraph();
  out.statement(std::string(restore_marker));
  out.statement(R"(DROP TABLE temp."mb_known")");
  out.statement(R"(DROP TABLE temp."mb_replaced")");
}

// Checking the views afterwards is not enough, as SQLite would take "name" for a string once the column is
// gone.
void guard_dropped_columns(const std::vector<StoredColumn>& columns, const std::vector<std::string>& edited,
                           const std::vector<std::string>& dropped, MigrationWriter& out) {
  if (columns.empty()) return;
  out.paragraph(
      "A rename reaches all that uses a column, which shows what still needs those that are dropped.");
  const auto probe_name = [](std::size_t at) { return fmt::format("mb_dropped_{}", at + 1); };
  std::vector<std::vector<std::string>> probes;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    out.ddl(rename_column_sql(columns[at].table, {columns[at].column, probe_name(at)}));
    probes.push_back({columns[at].table + "." + columns[at].column, quote(probe_name(at))});
  }
  fail_for_each("a column that is dropped is still in use", "p.column1 || ' in ' || s.type || ' ' || s.name",
                fmt::format(R"(({}) AS p, sqlite_schema AS s
  WHERE instr(s.sql, p.column2) AND s.name COLLATE NOCASE NOT IN ({})
    AND s.tbl_name COLLATE NOCASE NOT IN ({}))",
                            values_list(probes), literal_list(edited), literal_list(dropped)),
                "Change or drop what uses it.", out);
  for (std::size_t at = 0; at < columns.size(); ++at)
    out.ddl(rename_column_sql(columns[at].table, {probe_name(at), columns[at].column}));
}

void guard_view_triggers(const std::string& view, MigrationWriter& out) {
  fail_for_each("this migration would lose what mb does not know", "'trigger ' || name || ' on ' || tbl_name",
                fmt::format("sqlite_schema WHERE type = 'trigger' AND tbl_name = {} COLLATE NOCASE",
                            text_literal(view)),
                "Drop them, and make them again afterwards.", out);
}

void guard_dropped_tables(const std::vector<std::string>& tables, MigrationWriter& out) {
  if (tables.empty()) return;
  fail_for_each("a table that is dropped is still referred to",
                R"(k."table" || ' by ' || s.name || '.' || k."from")",
                fmt::format("{}\n  WHERE s.type = 'table' AND k.\"table\" COLLATE NOCASE IN ({})",
                            all_foreign_keys, literal_list(tables)),
                "Drop those foreign keys first.", out);
}

void guard_foreign_keys(const std::vector<StoredColumn>& columns, MigrationWriter& out) {
  if (columns.empty()) return;
  std::vector<std::vector<std::string>> rows;
  for (const StoredColumn& column : columns) rows.push_back({folded(column.table), folded(column.column)});
  out.paragraph("The foreign keys from and to the columns that changed must hold.");
  fail_for_each("a foreign key is violated",
                R"(s.name || '.' || k."from" || ' refers to no row of ' || k."table")",
                fmt::format(R"({0}
    CROSS JOIN pragma_foreign_key_check(s.name, 'main') AS v
  WHERE s.type = 'table' AND v.fkid = k.id
    AND ((lower(s.name), lower(k."from")) IN ({1})
      OR (lower(k."table"), lower(coalesce(k."to", ''))) IN ({1})))",
                            all_foreign_keys, values_list(rows)),
                "Correct those rows.", out);
}

}  // namespace mb::sqlite
