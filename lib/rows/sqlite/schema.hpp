#pragma once

// What the database itself says about a table's constraints.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sqlite/session.hpp"

namespace mb::rows::detail::sqlite {

using Names = std::vector<std::string>;

/// In each of these, the name is empty where the table's definition gives none.
struct UniqueKey {
  std::string name;
  /// An expression has an empty name here.
  Names columns;
};

struct ForeignKey {
  std::string name;
  std::string table;
  Names columns;
  std::string target;
  Names target_columns;
  bool is_deferred = false;
  bool restricts = false;
};

struct Check {
  std::string name;
  std::string condition;
  /// This is the column in whose definition the check stands, if it does.
  std::string column;
};

Names table_names(Session& session);
Names column_names(Session& session, std::string_view table);
UniqueKey primary_key(Session& session, std::string_view table);
/// Returns the unique constraints and indexes, in the order in which SQLite tests them.
std::vector<UniqueKey> unique_keys(Session& session, std::string_view table);
/// Returns the name that the table's definition gives a unique, or else that of its index.
std::string declared_name(Session& session, std::string_view table, const UniqueKey& index);
std::vector<ForeignKey> foreign_keys(Session& session, std::string_view table);
std::vector<Check> checks(Session& session, std::string_view table);

/// Returns the column that is another name for the rowid.
std::optional<std::string> rowid_alias(Session& session, std::string_view table);
/// Returns the tables that a statement may write, through triggers and foreign keys too. Its own comes first.
Names written_tables(Session& session, sqlite3_stmt* statement);

}  // namespace mb::rows::detail::sqlite
