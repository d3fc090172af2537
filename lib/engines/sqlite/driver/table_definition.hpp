#pragma once

// A table as SQLite holds it, read from its CREATE statement. The pragmas would not do: they lack checks,
// collations, deferral, conflict clauses and the names of constraints. SQLite has accepted the statement, so
// the reader only takes it apart, and checks nothing.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"

namespace mb::sqlite {

struct ColumnDefinition {
  std::string name;
  /// The declared type in capitals, with no needless space: `NUMERIC(10,2)`. It may be empty.
  std::string type;
  bool not_null = false;
  /// The ON CONFLICT of NOT NULL, in capitals; empty for the usual ABORT.
  std::string on_conflict;
  /// What follows DEFAULT, less its brackets; empty for none and for NULL.
  std::string default_value;
  /// It is empty for the usual BINARY.
  std::string collation;
  /// The expression of a generated column.
  std::string generated;
};

/// A primary key or a unique constraint.
struct KeyDefinition {
  std::string name;
  std::vector<std::string> columns;
  std::string on_conflict;
  /// The list in its brackets, where a column of it has DESC or COLLATE; else empty.
  std::string ordering;
};

/// A constraint with no name has an empty one. Lists of the table's own columns are in the case of the
/// columns.
struct TableDefinition {
  std::vector<ColumnDefinition> columns;
  /// It has no columns when the table has no key.
  KeyDefinition primary_key;
  std::vector<KeyDefinition> uniques;
  std::vector<Check> checks;
  /// A target has no schema, and no columns where the statement names none.
  std::vector<ForeignKey> foreign_keys;
  /// The key is the rowid under another name, so SQLite numbers the rows.
  bool key_is_rowid = false;
  bool autoincrement = false;
  bool strict = false;
  bool without_rowid = false;
};

TableDefinition parse_table(std::string_view create_table);

/// A property of a table that no model can state, so that a rebuild loses it.
struct Unexpressed {
  /// The column or constraint; empty for the table as a whole, and for a constraint with no name.
  std::string name;
  /// Follows the name in a sentence: `has the collation NOCASE`.
  std::string what;
  bool operator==(const Unexpressed&) const = default;
};

/// Collations, generated columns, conflict clauses, the order of keys, and WITHOUT ROWID.
std::vector<Unexpressed> unexpressed(const TableDefinition& table);

}  // namespace mb::sqlite
