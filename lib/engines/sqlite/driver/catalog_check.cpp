#include "engines/sqlite/driver/catalog_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/markers.hpp"
#include "engines/sqlite/driver/rebuild_losses.hpp"
#include "migrate/migration.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::map<std::string, TableDefinition> replaced_definitions(const Connection& connection) {
  std::map<std::string, TableDefinition> definitions;
  for (const Row& row : connection.query("SELECT name, sql FROM main.sqlite_schema WHERE type = 'table' AND "
                                         "name COLLATE NOCASE IN temp.mb_replaced"))
    definitions[folded(row[0].value())] = parse_table(row[1].value());
  return definitions;
}

std::vector<std::vector<std::string>> unique_indexes(const Connection& connection, const std::string& table) {
  std::vector<std::vector<std::string>> indexes;
  for (const Row& index : connection.query(
           "SELECT name FROM pragma_index_list(?, 'main') WHERE \"unique\" AND NOT partial", {table})) {
    std::vector<std::string>& columns = indexes.emplace_back();
    for (const Row& column : connection.query("SELECT name FROM pragma_index_info(?, 'main')", {index[0]}))
      columns.push_back(column[0].value_or(""));
  }
  return indexes;
}

bool changes_labels(const Change& change) {
  return std::holds_alternative<change::AddLabel>(change.operation) ||
         std::holds_alternative<change::RenameLabel>(change.operation);
}

}  // namespace

CatalogCheck::CatalogCheck(const Connection& connection, const SqliteScript& script)
    : connection_(connection), script_(script) {
  if (!script.is_generated()) return;
  default_schema_ = default_schema_after(script_.changes, script.source.default_schema);
  for (TouchedTable& table : touched_tables(script_.changes)) {
    const std::string name = folded(stored_name(table.after.value_or(table.before), default_schema_));
    if (table.after || !touched_.contains(name)) touched_[name] = std::move(table);
  }
  if (!script.changes.empty()) dependents_ = try_dependents(connection_);
}

bool CatalogCheck::replaces(const Statement& statement) const {
  if (!script_.is_generated()) return false;
  // The file's guard on unknown columns comes just before it lists the unknown objects.
  const bool guards_columns = &statement != &script_.script.statements.back() &&
                              std::next(&statement)->sql.starts_with(unknown_objects_marker) &&
                              statement.sql.find("pragma_table_xinfo") != std::string::npos;
  return guards_columns || statement.sql.starts_with(final_guard_marker);
}

std::string CatalogCheck::sql_of(const Statement& statement) const {
  std::string sql = statement.sql;
  if (std::ranges::none_of(definitions_, [](const auto& table) { return table.second.without_rowid; }))
    return sql;
  const std::vector<Token> tokens = tokenize(statement.sql);
  for (std::size_t at = tokens.size(); at-- > 2;) {
    if (!tokens[at].is_any({"rowid", "_rowid_", "oid"}) || !tokens[at - 1].is(".")) continue;
    const Token& table = tokens[at - 2];
    const auto found = definitions_.find(folded(table.value()));
    if (found != definitions_.end() && found->second.without_rowid)
      sql.replace(table.start, tokens[at].end() - table.start, "NULL");
  }
  return sql;
}

void CatalogCheck::after(const Statement& statement) {
  if (!script_.is_generated()) return;
  if (statement.sql.starts_with(unknown_objects_marker)) save_objects();
  if (statement.sql.starts_with(restore_marker)) {
    restore_objects();
    check_unknown_columns();
    compare_tables();
    if (!script_.source.only_warns) verdict();
  }
}

void CatalogCheck::save_objects() {
  for (const Row& row :
       connection_.query("SELECT type, name, tbl_name, sql FROM temp.mb_unknown ORDER BY rowid"))
    saved_.push_back({row[0].value(), row[1].value(), row[2].value(), row[3].value()});
  connection_.execute("DELETE FROM temp.mb_unknown");
  definitions_ = replaced_definitions(connection_);
  for (const Row& row :
       connection_.query("SELECT s.name, c.name FROM main.sqlite_schema AS s CROSS JOIN "
                         "pragma_table_xinfo(s.name, 'main') AS c "
                         "WHERE s.type = 'table' AND s.name COLLATE NOCASE IN temp.mb_replaced AND "
                         "(s.name COLLATE NOCASE, 'column', c.name COLLATE NOCASE) NOT IN temp.mb_known")) {
    unknown_columns_.emplace_back(row[0].value(), row[1].value());
  }
}

void CatalogCheck::restore_objects() {
  for (const SavedObject& object : std::exchange(saved_, {})) {
    try {
      connection_.execute(object.sql);
    } catch (const SqliteError& error) {
      if (error.primary_code() != SQLITE_ERROR && error.primary_code() != SQLITE_CONSTRAINT) throw;
      const std::string name = object_name(object.table, object.name);
      report(name, fmt::format("the {} {} no longer fits ({})", object.kind, name, error.message()));
    }
  }
}

bool CatalogCheck::copies(const std::string& table, const std::string& column) const {
  const auto names_it = [&](const Token& token) {
    return token.is_name() && folded(token.value()) == folded(column);
  };
  return std::ranges::any_of(script_.script.statements, [&](const Statement& statement) {
    return statement.effect.writes_rows() &&
           folded(statement.effect.table) == std::string(new_table_prefix) + folded(table) &&
           std::ranges::any_of(tokenize(statement.sql), names_it);
  });
}

// The user may have added the column to the file. A new column of the same name does not count.
void CatalogCheck::check_unknown_columns() {
  for (const auto& [table, column] : std::exchange(unknown_columns_, {})) {
    const std::vector<Row> now = connection_.query(
        "SELECT hidden FROM pragma_table_xinfo(?, 'main') WHERE name = ? COLLATE NOCASE", {table, column});
    if (!now.empty() && (now[0][0] != "0" || copies(table, column))) continue;
    const std::string object = object_name(table, column);
    report(object, fmt::format("the column {}, which no record declares, is gone", object));
  }
}

void CatalogCheck::compare_tables() {
  const bool labels_change = std::ranges::any_of(script_.changes, changes_labels);
  for (const auto& [table, after] : replaced_definitions(connection_)) {
    const auto before = definitions_.find(table);
    if (before == definitions_.end()) continue;
    const RebuiltTable rebuilt{before->second, after, unique_indexes(connection_, table),
                               touched_.contains(table) ? touched_.at(table) : TouchedTable(), labels_change};
    for (const RebuildLoss& loss : find_rebuild_losses(rebuilt)) {
      const bool is_column =
          std::ranges::count(rebuilt.before.columns, loss.name, &ColumnDefinition::name) > 0;
      const std::string object = object_name(table, loss.name);
      report(object,
             is_column || loss.name.empty()
                 ? fmt::format("the {} {} {}", is_column ? "column" : "table", object, loss.what)
                 : fmt::format("the table {} {}, named {}", object_name(table, {}), loss.what, loss.name));
    }
  }
}

std::string CatalogCheck::after_script() {
  if (!dependents_.empty()) {
    for (const auto& [name, now] : try_dependents(connection_)) {
      const auto before = dependents_.find(name);
      if (before == dependents_.end() || !before->second.problem.empty()) continue;
      const std::string& problem = before->second.strict_problem.empty() ? now.strict_problem : now.problem;
      if (problem.empty()) continue;
      const std::string object = object_name(now.relation, now.kind == "view" ? "" : name);
      report(object, fmt::format("the {} {} no longer works ({})", now.kind, object, problem));
    }
  }
  return verdict();
}

std::string CatalogCheck::object_name(const std::string& table, const std::string& part) const {
  const auto found = touched_.find(folded(table));
  const QualifiedName name =
      found != touched_.end() ? found->second.before : QualifiedName{default_schema_, table};
  return dotted(name) + (part.empty() ? "" : "." + part);
}

void CatalogCheck::report(const std::string& object, std::string sentence) {
  if (!holds(script_.source.allowed_changes, object)) findings_[object].push_back(std::move(sentence));
}

std::string CatalogCheck::verdict() const {
  if (findings_.empty()) return {};
  std::vector<std::string> sentences;
  std::string flags;
  for (const auto& [object, own] : findings_) {
    sentences.insert(sentences.end(), own.begin(), own.end());
    flags += " --allow-change " + shell_word(object);
  }
  std::string message = "this changes what its change list does not name: " + join(sentences, "; ");
  if (script_.source.only_warns) return message;
  const std::string& down_file = script_.source.down_file;
  const std::string keep =
      down_file.empty()
          ? "to keep a column or a constraint, add it to the new table and its copy in this file\n"
            "to keep any other object, drop it before the push, and make it anew after"
          : "to keep those objects, write the undo yourself, as " + down_file;
  throw Error({script_.script.file}, message,
              fmt::format("if that is meant, run the same command with{}\n{}", flags, keep));
}

}  // namespace mb::sqlite
