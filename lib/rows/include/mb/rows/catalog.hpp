#pragma once

// What `rows::reflect` finds in a database: its tables and views, with their columns, keys and indexes.

#include <optional>
#include <string>
#include <vector>

namespace mb::rows {

struct Catalog {
  struct Column {
    std::string name;
    /// This is mb's name for the type on every engine, such as `bigint`, `varchar(20)`, `enum` or `text[]`.
    std::string type;
    /// This is the type as the engine spells it.
    std::string declared_type;
    /// These are the labels of an enum, in order.
    std::vector<std::string> labels;
    bool nullable = true;
    bool primary_key = false;
    /// The database numbers the column.
    bool generated = false;
    /// The database computes the column from others.
    bool computed = false;
    std::optional<std::string> default_sql;
    bool operator==(const Column&) const = default;
  };

  struct Unique {
    std::string name;
    std::vector<std::string> columns;
    bool operator==(const Unique&) const = default;
  };

  struct ForeignKey {
    std::string name;
    std::vector<std::string> columns;
    std::string target_schema;
    std::string target_table;
    std::vector<std::string> target_columns;
    /// Each action is `no_action`, `restrict`, `cascade`, `set_null` or `set_default`.
    std::string on_delete;
    std::string on_update;
    bool operator==(const ForeignKey&) const = default;
  };

  struct Index {
    std::string name;
    /// Each is a column's name, or the SQL of an expression.
    std::vector<std::string> columns;
    bool unique = false;
    /// This is the condition of a partial index.
    std::optional<std::string> where;
    bool operator==(const Index&) const = default;
  };

  struct Check {
    /// SQLite allows a check with no name.
    std::string name;
    std::string sql;
    bool operator==(const Check&) const = default;
  };

  /// Columns are in the table's order, and each other list is sorted by name.
  struct Table {
    /// The schema is empty on SQLite.
    std::string schema;
    std::string name;
    bool view = false;
    std::vector<Column> columns;
    /// These are the key's columns, in its order. A table with no key has none.
    std::vector<std::string> primary_key;
    std::string primary_key_name;
    /// These are the unique indexes that cover all rows and have no expression.
    std::vector<Unique> uniques;
    std::vector<ForeignKey> foreign_keys;
    /// These are all the indexes but the primary key's.
    std::vector<Index> indexes;
    std::vector<Check> checks;
    bool operator==(const Table&) const = default;
  };

  /// Each list is sorted by schema and name.
  std::vector<Table> tables;
  std::vector<Table> views;
  bool operator==(const Catalog&) const = default;
};

}  // namespace mb::rows
