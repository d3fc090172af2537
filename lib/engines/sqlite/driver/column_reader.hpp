#pragma once

// From a column as SQLite holds it back to a column of the model.
//
// A common type is one of SQLite's four and a guard, which is a CHECK with no name. The reader does not know
// the text of any guard or translated default. It lists what the column could have come from, has the dialect
// write each of those, and takes the one that gives the same SQL.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engines/sqlite/driver/table_definition.hpp"

namespace mb::sqlite {

struct ModelColumn {
  /// An enum has no name here, unless it is the expected one.
  Column column;
  std::vector<std::string> labels;
  /// The check that is its guard, if it has one.
  const Check* guard = nullptr;
};

/// What a snapshot says of a column.
struct ExpectedColumn {
  const Column* column = nullptr;
  const SchemaSpec* spec = nullptr;
};

class ColumnReader {
 public:
  /// `checks` are those that may be the column's guard. The column gets the expected type if it is declared
  /// as that one would be, since several types look alike in the database.
  ModelColumn read(const TableDefinition& table, const ColumnDefinition& column,
                   const std::vector<const Check*>& checks, const ExpectedColumn& expected);

 private:
  ModelColumn read_type(const TableDefinition& table, const ColumnDefinition& column,
                        const std::vector<const Check*>& checks);
  const std::optional<ModelColumn>& guarded_type(const std::string& declared, const std::string& name,
                                                 const Check& check);

  /// Most guards differ only in their column, so the search for each text is made once.
  std::map<std::string, std::optional<ModelColumn>> known_guards_;
};

/// For INTEGER, REAL, TEXT or BLOB: a type of SQLite's own with the same affinity, which no STRICT table has.
Domain loose_type(const std::string& declared);

/// The common type that comes nearest to one of SQLite's own.
Domain nearest_common_type(const std::string& declared);

}  // namespace mb::sqlite
