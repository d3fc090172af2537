#include "engines/sqlite/driver/history.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/encoding.hpp"

namespace mb::sqlite {
namespace {

// The long texts come last, so that reading the history does not read them.
constexpr const char* create_sql = R"(CREATE TABLE IF NOT EXISTS main.mb_history (
  id INTEGER PRIMARY KEY,
  version TEXT NOT NULL,
  name TEXT NOT NULL,
  action TEXT NOT NULL,
  outcome TEXT NOT NULL,
  checksum TEXT,
  started_at TEXT NOT NULL,
  duration_ms INTEGER,
  error TEXT,
  changes TEXT,
  down_sql TEXT
))";

/// Gives no rows when there is no history.
std::vector<Row> query_history(const Connection& connection, std::string_view sql) {
  if (connection.query("SELECT 1 FROM main.sqlite_schema WHERE name = 'mb_history' COLLATE NOCASE").empty())
    return {};
  try {
    return connection.query(sql);
  } catch (const SqliteError& error) {
    if (error.code() != SQLITE_ERROR) throw;
    throw Error({}, fmt::format("the table mb_history is not the one that mb makes: {}", error.message()),
                "mb keeps its history under that name: rename the other table");
  }
}

void insert_row(const Connection& connection, const HistoryEntry& entry, std::chrono::milliseconds duration,
                const Value& error) {
  const Migration* migration = entry.migration;
  const bool applies = migration != nullptr && !error;
  const char* outcome = error ? "failed" : applies ? "applied" : "reverted";
  connection.query(
      "INSERT INTO main.mb_history (version, name, action, outcome, checksum, started_at, duration_ms, "
      "error, "
      "changes, down_sql) VALUES (?1, ?2, ?3, ?4, ?5, "
      "strftime('%Y-%m-%dT%H:%M:%SZ', 'now', -(?6 / 1000) || ' seconds'), ?6, ?7, ?8, ?9)",
      {entry.version, repair_utf8(entry.name), entry.action, outcome,
       migration != nullptr ? Value(migration->checksum) : Value(), std::to_string(duration.count()), error,
       applies && migration->changes ? Value(migration->changes->text) : Value(),
       applies ? migration->down_sql : Value()});
}

}  // namespace

History read_history(const Connection& connection) {
  History history;
  for (const Row& row : query_history(connection,
                                      "SELECT version, name, action, outcome, checksum, started_at, "
                                      "CAST(duration_ms AS INTEGER), error "
                                      "FROM main.mb_history ORDER BY id")) {
    const auto text = [&](std::size_t column) { return repair_utf8(row[column].value_or("")); };
    Revision& revision = history[text(0)];
    revision.name = text(1);
    revision.action = text(2);
    revision.outcome = text(3);
    revision.time = text(5);
    revision.duration_ms = row[6] ? std::optional<std::int64_t>(std::stoll(text(6))) : std::nullopt;
    revision.error = text(7);
    if (revision.is_unfinished()) continue;
    revision.applied = revision.outcome == "applied";
    revision.checksum = revision.applied ? text(4) : "";
  }
  return history;
}

std::map<std::string, StoredUndo> read_stored_undo(const Connection& connection) {
  std::map<std::string, StoredUndo> stored;
  for (Row& row : query_history(connection,
                                "SELECT version, changes, down_sql FROM main.mb_history WHERE id IN (SELECT "
                                "max(id) FROM main.mb_history WHERE outcome <> 'failed' GROUP BY version)"))
    stored[row[0].value_or("")] = {std::move(row[1]), std::move(row[2])};
  return stored;
}

std::string read_stamp(const Connection& connection) {
  const std::vector<Row> rows = query_history(connection, "SELECT max(id) FROM main.mb_history");
  return rows.empty() ? "" : rows[0][0].value_or("");
}

void create_history(const Connection& connection) { connection.execute(create_sql); }

void record_success(const Connection& connection, const HistoryEntry& entry,
                    std::chrono::milliseconds duration) {
  insert_row(connection, entry, duration, std::nullopt);
}

void record_failure(const Connection& connection, const HistoryEntry& entry,
                    std::chrono::milliseconds duration, const std::string& error) {
  insert_row(connection, entry, duration, repair_utf8(error));
}

void skip_dumped_tables(Script& script) {
  const auto creates = [](const Statement& statement) {
    using enum TableEffect::Kind;
    return statement.effect.kind == create || statement.effect.kind == create_if_missing;
  };
  const auto is_on_history = [](const Statement& statement) {
    return folded(statement.effect.table) == "mb_history";
  };
  const bool dumps_history = std::ranges::any_of(script.statements, [&](const Statement& statement) {
    return creates(statement) && is_on_history(statement);
  });
  for (Statement& statement : script.statements) {
    if ((creates(statement) && folded(statement.effect.table).starts_with("sqlite_")) ||
        (dumps_history && is_on_history(statement)))
      statement.skipped = true;
  }
}

}  // namespace mb::sqlite
