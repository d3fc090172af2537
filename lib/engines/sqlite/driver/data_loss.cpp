#include "engines/sqlite/driver/data_loss.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// A name of the consent, `schema.table` or `schema.table.column`, with the table as the database names it.
std::string as_stored(const std::string& given, const std::string& default_schema) {
  const std::size_t dot = given.find('.');
  if (dot == std::string::npos) return {};
  return folded(stored_name({given.substr(0, dot), given.substr(dot + 1)}, default_schema));
}

bool covers(const std::string& stored, const std::string& table, const std::string& column) {
  return stored == folded(table) || (!column.empty() && stored == folded(table + "." + column));
}

std::vector<std::string> columns_of(const Connection& connection, const std::string& table) {
  std::vector<std::string> columns;
  for (const Row& row : connection.query("SELECT name FROM pragma_table_info(?, 'main')", {table}))
    columns.push_back(row[0].value());
  return columns;
}

}  // namespace

DataGuard::DataGuard(const Connection& connection, const SqliteScript& script)
    : connection_(connection), script_(script) {
  using enum TableEffect::Kind;
  if (!script.consent) return;
  TableOrigins origins;
  for (const Statement& statement : script.script.statements) {
    const TableEffect& effect = statement.effect;
    const std::optional<std::string> origin = origins.origin_of(effect.table);
    if (origin && (effect.kind == drop || effect.kind == drop_column || effect.kind == delete_all))
      losses_[&statement] = {*origin, effect.name};
    origins.follow(effect);
  }
  for (auto& [statement, loss] : losses_)
    loss.is_rebuild = statement->effect.kind == drop && origins.has_made(loss.table);
}

void DataGuard::look_ahead(std::set<std::string>& used_names) const {
  Diagnostics blocked;
  for (const auto& [statement, loss] : losses_) {
    for (const std::string& given : script_.consent.value().names) {
      const std::string stored = as_stored(given, script_.source.default_schema);
      if (covers(stored, loss.table, loss.column) ||
          (loss.is_rebuild && stored.starts_with(folded(loss.table) + ".")))
        used_names.insert(given);
    }
    if (!loss.is_rebuild && has_data(loss.table, loss.column)) refuse(*statement, loss.column, blocked);
  }
  blocked.throw_if_failed(Exit::blocked);
}

void DataGuard::before(const Statement& statement) {
  const auto loss = losses_.find(&statement);
  if (loss == losses_.end() || script_.consent.value().all) return;
  Diagnostics blocked;
  if (loss->second.is_rebuild) {
    counts_[&statement] = count_values(statement.effect.table);
  } else if (has_data(statement.effect.table, loss->second.column)) {
    refuse(statement, loss->second.column, blocked);
  }
  blocked.throw_if_failed(Exit::blocked);
}

void DataGuard::after_script() const {
  Diagnostics blocked;
  for (const auto& [statement, before] : counts_) {
    Counts after = count_values(losses_.at(statement).table);
    for (const auto& [column, count] : before) {
      if (after[column] >= count) continue;
      refuse(*statement, column, blocked);
      if (column.empty()) break;  // Rows are missing, and so are the values of each column.
    }
  }
  blocked.throw_if_failed(Exit::blocked);
}

DataGuard::Counts DataGuard::count_values(const std::string& table) const {
  const std::vector<std::string> columns = columns_of(connection_, table);
  if (columns.empty()) return {};
  std::string sql = "SELECT count(*)";
  for (const std::string& column : columns) sql += fmt::format(", count({})", quote(column));
  const Row row = connection_.query(fmt::format("{} FROM main.{}", sql, quote(table))).at(0);
  Counts counts;
  for (std::size_t at = 0; at < row.size(); ++at)
    counts[at == 0 ? "" : folded(columns[at - 1])] = std::stoll(row[at].value());
  return counts;
}

bool DataGuard::has_data(const std::string& table, const std::string& column) const {
  const auto is_it = [&](const std::string& name) {
    return column.empty() || folded(name) == folded(column);
  };
  if (std::ranges::none_of(columns_of(connection_, table), is_it)) return false;
  const std::string condition = column.empty() ? "true" : quote(column) + " IS NOT NULL";
  return !connection_.query(fmt::format("SELECT 1 FROM main.{} WHERE {} LIMIT 1", quote(table), condition))
              .empty();
}

void DataGuard::refuse(const Statement& statement, const std::string& column, Diagnostics& blocked) const {
  const std::string& table = losses_.at(&statement).table;
  const std::string& schema = script_.source.default_schema;
  const Consent& consent = script_.consent.value();
  const auto allows = [&](const std::string& given) {
    return covers(as_stored(given, schema), table, column);
  };
  if (consent.all || std::ranges::any_of(consent.names, allows)) return;
  const std::string name = fmt::format("{}.{}{}{}", schema, table, column.empty() ? "" : ".", column);
  blocked.error(script_.script.where(statement), fmt::format("this undo would drop the data in {}", name),
                fmt::format("consent with --allow {}, or with --allow-destructive", shell_word(name)));
}

}  // namespace mb::sqlite
