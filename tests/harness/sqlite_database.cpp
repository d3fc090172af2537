#include "harness/sqlite_database.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <span>

#include "diff/diff.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"

namespace mb::test {
namespace {

using sqlite::library;
using sqlite::Token;

constexpr const char* objects_query =
    "SELECT type, name, tbl_name, sql FROM sqlite_schema WHERE name NOT GLOB 'sqlite_*' AND tbl_name <> "
    "'mb_history'";

constexpr const char* table_query = R"sql(
SELECT printf('%s strict=%d without_rowid=%d', ?1, strict, wr) FROM pragma_table_list(?1)
UNION ALL
SELECT printf('%s.%s %s notnull=%d key=%d default=%s', ?1, name, type, "notnull", pk, dflt_value) FROM pragma_table_xinfo(?1)
UNION ALL
SELECT printf('%s (%s) references %s (%s) %s %s', ?1, group_concat("from"), "table", group_concat("to"), on_delete, on_update)
  FROM pragma_foreign_key_list(?1) GROUP BY id
UNION ALL
SELECT printf('%s unique (%s)', ?1, (SELECT group_concat(name) FROM pragma_index_info(list.name)))
  FROM pragma_index_list(?1) AS list WHERE origin = 'u')sql";

std::string cell(sqlite3_stmt* statement, int column) {
  const int type = library().column_type(statement, column);
  if (type == SQLITE_NULL) return "NULL";
  if (type == SQLITE_FLOAT)
    return replace_all(fmt::format("{}", library().column_double(statement, column)), "inf", "Infinity");
  const auto* start = type == SQLITE_BLOB
                          ? static_cast<const unsigned char*>(library().column_blob(statement, column))
                          : library().column_text(statement, column);
  const std::span bytes(start, library().column_bytes(statement, column));
  return type == SQLITE_BLOB ? fmt::format("\\x{:02x}", fmt::join(bytes, ""))
                             : std::string(bytes.begin(), bytes.end());
}

std::string spelling(std::span<const Token> tokens, bool in_any_order) {
  Words words;
  for (const Token& token : tokens)
    words.push_back(token.is_name() ? token.value() : std::string(token.text));
  return join(in_any_order ? sorted(words) : words, " ");
}

/// What no pragma tells of a table.
void add_clauses(const std::string& table, const std::vector<Token>& tokens, Words& lines) {
  for (std::size_t at = 2; at < tokens.size(); ++at) {
    const bool is_named = tokens[at - 2].is("constraint");
    const std::string start = table + (is_named ? " " + tokens[at - 1].value() + " " : " ");
    if (tokens[at].is("check")) {
      const std::size_t end = sqlite::closing_bracket(tokens, at + 1);
      lines.push_back(start + "check " + spelling(std::span(tokens).subspan(at + 1, end - at), !is_named));
    } else if (is_named || tokens[at].is_any({"autoincrement", "deferrable", "deferred", "collate"})) {
      lines.push_back(start + (is_named ? "key" : std::string(tokens[at].text)));
    }
  }
}

void add_table(const SqliteDatabase& database, const std::string& name, Words& lines) {
  for (const sqlite::Row& row : database.connection().query(table_query, {name}))
    lines.push_back(row[0].value());
  const auto columns =
      database.connection().query("SELECT group_concat(name) FROM pragma_table_info(?)", {name});
  if (columns[0][0] == "key,value")
    lines.push_back(name + " rows " + database.query("SELECT * FROM " + quote(name) + " ORDER BY 1"));
}

}  // namespace

SqliteDatabase::SqliteDatabase() {
  connection_.execute("PRAGMA foreign_keys = ON; PRAGMA synchronous = OFF; PRAGMA busy_timeout = 20000");
}

SqliteDatabase::SqliteDatabase(Workspace& workspace) : SqliteDatabase() {
  workspace.environment["DATABASE_URL"] = url();
}

std::string SqliteDatabase::query(const std::string& sql) const {
  // A statement is compiled against the schema last read, which another process may have changed since.
  connection_.execute("SELECT 1 FROM sqlite_schema LIMIT 1");
  Words lines;
  for (std::string_view rest = sql; !rest.empty();) {
    const sqlite::PreparedStatement statement = connection_.prepare(rest);
    if (statement) lines.clear();
    while (statement && connection_.step(statement)) {
      Words cells;
      for (int column = 0; column < library().column_count(statement.get()); ++column)
        cells.push_back(cell(statement.get(), column));
      lines.push_back(join(cells, "|"));
    }
  }
  return join(lines, "; ");
}

std::string catalog_of(const SqliteDatabase& database) {
  Words lines;
  for (const sqlite::Row& row : database.connection().query(objects_query)) {
    const std::string& type = row[0].value();
    const std::vector<Token> tokens = sqlite::tokenize(row[3].value());
    if (type == "table") {
      add_table(database, row[1].value(), lines);
      add_clauses(row[1].value(), tokens, lines);
    } else {
      lines.push_back(
          fmt::format("{} {} {}", row[2].value(), row[1].value(), spelling(tokens, type == "view")));
    }
  }
  return join(sorted(lines), "\n");
}

std::string sqlite_catalog_of_fresh(const SchemaSpec& spec) {
  Diagnostics diagnostics;
  Diff diff = plan_changes(sqlite::dialect(), {}, {spec}, {}, diagnostics);
  for (ChangeList& step : diff.steps) {
    for (Change& change : step.changes) change.recorded_only = false;
  }
  const SqliteDatabase database;
  apply_steps(database, {}, diff);
  return catalog_of(database);
}

void apply_migration(const SqliteDatabase& database, const std::string& sql) {
  try {
    database.execute(sql);
  } catch (const Error&) {
    if (database.connection().in_transaction()) database.execute("ROLLBACK");
    database.execute("PRAGMA foreign_keys = ON; PRAGMA legacy_alter_table = OFF");
    throw;
  }
}

void apply_steps(const SqliteDatabase& database, const SchemaSpec& before, const Diff& diff) {
  for (const std::string& sql : sqlite::dialect().render(before, diff.steps)) apply_migration(database, sql);
}

}  // namespace mb::test
