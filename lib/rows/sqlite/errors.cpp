#include "sqlite/errors.hpp"

#include <algorithm>
#include <array>
#include <mb/rows/error.hpp>
#include <new>

#include "dialect.hpp"
#include "failure.hpp"
#include "sqlite/definition.hpp"
#include "sqlite/foreign_keys.hpp"
#include "sqlite/schema.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

constexpr std::string_view engine = "sqlite";

bool is_missing_object(std::string_view message) {
  return message.starts_with("no such table: ") || message.starts_with("no such column: ") ||
         message.find(" has no column named ") != std::string_view::npos;
}

/// Whether the check is the one that mb gives a column for its type.
bool is_type_check(const Check& check) {
  if (!check.name.empty() || check.column.empty()) return false;
  const std::string column = quote_name(check.column);
  const std::array starts{column + " IS NULL OR ",
                          column + " BETWEEN -32768 AND ",
                          column + " BETWEEN -2147483648 AND ",
                          column + " IN (",
                          column + " GLOB '[0-9a-f]",
                          column + " NOT GLOB '*[^01]*'",
                          "length(" + column + ") <= ",
                          "length(" + column + ") = ",
                          "length(" + column + ") % 4 = 0",
                          "abs(" + column + ") <= 3.4028235e38"};
  return std::ranges::any_of(starts,
                             [&](const std::string& start) { return check.condition.starts_with(start); });
}

/// Returns what SQLite calls a check. Of a condition that begins with a quoted name, it keeps only that name.
std::string reported_name(const Check& check) {
  if (!check.name.empty()) return check.name;
  const std::string_view condition = check.condition;
  const std::size_t first = condition.find_first_not_of(" \t\r\n");
  const Token start = tokenize(condition).at(0);
  if (start.is_quoted() && start.text.data() == condition.data() + first) return start.name();
  return std::string(condition.substr(first, condition.find_last_not_of(" \t\r\n") + 1 - first));
}

/// Returns what SQLite calls a key or a unique.
std::string reported_name(const UniqueKey& key, const std::string& table) {
  std::string name;
  if (std::ranges::find(key.columns, "") == key.columns.end()) {
    for (const std::string& column : key.columns) name += (name.empty() ? "" : ", ") + table + "." + column;
    return name;
  }
  for (const char c : key.name) name.append(c == '\'' ? 2 : 1, c);
  return "index '" + name + "'";
}

/// Looks for the cause of one refused write. Each function throws its error if it finds it, and else returns.
class Diagnosis {
 public:
  Diagnosis(const Failure& failure, Session& session, const TableInfo* table)
      : failure_(failure), session_(session), table_(table) {}

  void search(sqlite3_stmt* statement) const {
    // RESTRICT fails with the code of a trigger.
    if (failure_.message == "FOREIGN KEY constraint failed") search_foreign_keys(statement);
    for (const std::string& table : written_tables(session_, statement)) {
      if (failure_.code == SQLITE_CONSTRAINT_CHECK) search_checks(table);
      if (failure_.code == SQLITE_CONSTRAINT_UNIQUE) search_keys(table, unique_keys(session_, table));
      if (failure_.code == SQLITE_CONSTRAINT_PRIMARYKEY) search_keys(table, {primary_key(session_, table)});
      if (failure_.code == SQLITE_CONSTRAINT_NOTNULL || failure_.code == SQLITE_CONSTRAINT_DATATYPE)
        search_columns(table);
    }
  }

  /// Throws the error with no more than SQLite's own words, unless a trigger raised it.
  void give_up() const {
    using enum Violation::Kind;
    for (const auto& [start, kind] : {std::pair("UNIQUE", unique),
                                      {"FOREIGN KEY", foreign_key},
                                      {"CHECK", check},
                                      {"NOT NULL", not_null}}) {
      if (failure_.message.starts_with(start + std::string(" constraint failed"))) refuse(kind, "", "", {});
    }
  }

 private:
  std::string_view subject() const {
    return std::string_view(failure_.message).substr(failure_.message.find(": ") + 2);
  }

  [[noreturn]] void refuse(Violation::Kind kind, const std::string& name, const std::string& table,
                           const Names& columns) const {
    throw_constraint_error({kind, name, "", table, columns, "", failure_.message}, table_, engine);
  }

  /// Returns the descriptions of the table that has this name. Several records may share one.
  std::vector<const TableInfo*> descriptions_of(const std::string& table) const {
    std::vector<const TableInfo*> found = described_tables(engine);
    if (table_ != nullptr) found.insert(found.begin(), table_);
    std::erase_if(found, [&](const TableInfo* each) { return !same_name(each->name.flat, table); });
    return found;
  }

  [[noreturn]] void refuse_value(const std::string& table, const std::string& column,
                                 const std::string& cause) const {
    for (const TableInfo* const description : descriptions_of(table)) {
      for (const ColumnInfo& info : description->columns) {
        if (!same_name(info.name, column)) continue;
        throw_value_error(info.label,
                          {"the value does not fit the type " + info.type_name + " on SQLite: " + cause});
      }
    }
    throw_value_error("column " + table + "." + column, {"the value does not fit its type: " + cause});
  }

  void search_foreign_keys(sqlite3_stmt* statement) const {
    const bool is_commit = api.stmt_readonly(statement) != 0;
    const auto broken = is_commit ? key_broken_at_commit(session_) : key_broken_by(session_, statement);
    if (!broken) return;
    const ForeignKey& key = broken->key;
    const std::string message =
        failure_.message + (broken->values.empty() ? "" : " for the key (" + broken->values + ")");
    throw_constraint_error(
        {Violation::Kind::foreign_key, key.name, "", key.table, key.columns, key.target, message}, table_,
        engine);
  }

  void search_keys(const std::string& table, std::vector<UniqueKey> keys) const {
    for (UniqueKey& key : keys) {
      if (reported_name(key, table) != subject()) continue;
      std::erase(key.columns, "");
      // SQLite and mb number such uniques differently, so a description is matched by their columns.
      if (key.name.starts_with("sqlite_autoindex_"))
        key.name = descriptions_of(table).empty() ? declared_name(session_, table, key) : "";
      const bool is_key = failure_.code == SQLITE_CONSTRAINT_PRIMARYKEY;
      refuse(is_key ? Violation::Kind::primary_key : Violation::Kind::unique, key.name, table, key.columns);
    }
  }

  void search_checks(const std::string& table) const {
    constexpr std::size_t longest_condition = 160;
    for (const Check& check : checks(session_, table)) {
      if (reported_name(check) != subject()) continue;
      if (is_type_check(check)) {
        refuse_value(table, check.column,
                     check.condition.size() > longest_condition ? "the column's check refused it"
                                                                : "it must pass " + check.condition);
      }
      const Names columns = columns_named_in(check.condition, column_names(session_, table));
      refuse(Violation::Kind::check, check.name, table, columns);
    }
  }

  void search_columns(const std::string& table) const {
    for (const std::string& column : column_names(session_, table)) {
      if (!failure_.message.ends_with(" " + table + "." + column)) continue;
      if (failure_.code == SQLITE_CONSTRAINT_DATATYPE) refuse_value(table, column, failure_.message);
      refuse(Violation::Kind::not_null, "", table, {column});
    }
  }

  const Failure& failure_;
  Session& session_;
  const TableInfo* table_;
};

}  // namespace

void throw_error(const Failure& failure, const File& file, const TableInfo* table) {
  const std::string database = file.path.empty() ? "the database in memory" : "the database " + file.path;
  const std::string& cause = failure.message;
  switch (failure.code & 0xFF) {
    case SQLITE_NOMEM:
      throw std::bad_alloc();
    case SQLITE_BUSY:
      throw Conflict(
          about(table, database + " is locked by another connection, for longer than Options::wait_seconds; "
                                  "try again. In WAL mode, readers and a writer do not wait for each other"));
    case SQLITE_CANTOPEN:
    case SQLITE_NOTADB:
      throw ConnectionError(about(table, "cannot open " + database + ": " + cause));
    case SQLITE_READONLY:
    case SQLITE_IOERR:
    case SQLITE_CORRUPT:
    case SQLITE_FULL:
      throw Error(about(table, database + ": " + cause));
    case SQLITE_MISMATCH:
    case SQLITE_TOOBIG:
      throw ValueError(about(table, cause));
    default:
      break;
  }
  if (failure.code == SQLITE_CONSTRAINT_DATATYPE || cause == "integer overflow" || cause == "malformed JSON")
    throw ValueError(about(table, cause));
  if (is_missing_object(cause))
    throw Error(about(table, cause + "; if the records have it, run `mb db push` on " + database));
  throw Error(about(table, cause));
}

void throw_error(const Failure& failure, Session& session, sqlite3_stmt* statement, const TableInfo* table) {
  if ((failure.code & 0xFF) == SQLITE_CONSTRAINT && statement != nullptr) {
    const Diagnosis diagnosis(failure, session, table);
    try {
      diagnosis.search(statement);
    } catch (const Failure&) {
      // The first failure matters more than one that came while looking for its cause.
      diagnosis.give_up();
    }
    diagnosis.give_up();
  }
  throw_error(failure, session.file(), table);
}

}  // namespace mb::rows::detail::sqlite
