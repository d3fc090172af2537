#include "engines/sqlite/driver/foreign_key_check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace mb::sqlite {
namespace {

int note_table(void* self, int action, const char* first, const char* second, const char* database,
               const char* /*trigger*/) {
  auto& recorder = *static_cast<TableRecorder*>(self);
  if (!recorder.is_on) return SQLITE_OK;
  const char* table = nullptr;
  switch (action) {
    case SQLITE_CREATE_TABLE:
    case SQLITE_DELETE:
    case SQLITE_DROP_TABLE:
    case SQLITE_INSERT:
    case SQLITE_UPDATE:
      if (database != nullptr && std::string_view(database) == "main") table = first;
      break;
    case SQLITE_ALTER_TABLE:
    case SQLITE_DROP_INDEX:
      table = second;
      break;
    default:
      break;
  }
  if (table != nullptr && !std::string_view(table).starts_with("sqlite_"))
    recorder.tables.insert(folded(table));
  return SQLITE_OK;
}

std::vector<Violation> violations_in(const Connection& connection, const std::string& child) {
  std::vector<Violation> found;
  try {
    for (const Row& row : connection.query(
             "SELECT parent, count(*) FROM pragma_foreign_key_check(?, 'main') GROUP BY parent", {child}))
      found.push_back({child, row[0].value(), std::stoull(row[1].value())});
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_ERROR) throw;
    found.push_back({child, {}, 1, error.message()});
  }
  return found;
}

}  // namespace

TableRecorder::TableRecorder(const Connection& connection) : connection_(connection) {
  library().set_authorizer(connection_.handle(), note_table, this);
}

TableRecorder::~TableRecorder() { library().set_authorizer(connection_.handle(), nullptr, nullptr); }

std::vector<Violation> find_violations(const Connection& connection, const std::set<std::string>& tables) {
  if (tables.empty()) return {};
  std::set<std::string> children;
  for (const Row& row : connection.query("SELECT s.name, k.\"table\" FROM main.sqlite_schema AS s CROSS JOIN "
                                         "pragma_foreign_key_list(s.name, 'main') AS k WHERE s.type = "
                                         "'table' AND s.sql LIKE '%references%'")) {
    if (tables.contains(folded(row[0].value())) || tables.contains(folded(row[1].value())))
      children.insert(row[0].value());
  }
  std::vector<Violation> found;
  for (const std::string& child : children)
    std::ranges::move(violations_in(connection, child), std::back_inserter(found));
  return found;
}

void refuse_new_violations(const Connection& connection, const Script& script,
                           const std::vector<Violation>& after) {
  TableOrigins origins;
  for (const Statement& statement : script.statements) origins.follow(statement.effect);
  // A table that was made again under its name stands for the one before it.
  const auto earlier = [&](const std::string& table) { return origins.origin_of(table).value_or(table); };
  std::vector<std::string> sentences;
  for (const Violation& violation : after) {
    const std::string child = earlier(violation.child);
    const bool existed = !connection.query("SELECT 1 FROM pragma_table_info(?, 'main')", {child}).empty();
    std::size_t before = 0;
    for (const Violation& old : existed ? violations_in(connection, child) : std::vector<Violation>()) {
      if (folded(old.parent) == folded(earlier(violation.parent))) before += old.rows;
    }
    if (violation.rows <= before) continue;
    sentences.push_back(!violation.problem.empty() ? violation.problem
                                                   : fmt::format("{} of {} would refer to no row of {}",
                                                                 counted(violation.rows - before, "row"),
                                                                 violation.child, violation.parent));
  }
  if (sentences.empty()) return;
  throw Error(
      {}, "this would violate a foreign key: " + join(sentences, "; "),
      "mend the rows or the file, and run the same command again\n"
      "ON DELETE and ON UPDATE act only in a DELETE or an UPDATE, and not after PRAGMA foreign_keys = OFF");
}

}  // namespace mb::sqlite
