#pragma once

// What the library knows about a table, from a generated header's description or from the catalog.

#include <cstdint>
#include <map>
#include <mb/rows/untyped.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace mb::rows::detail {

/// The types have PostgreSQL's names on every engine.
enum class Type : std::uint8_t {
  boolean,
  smallint,
  integer,
  bigint,
  real,
  double_precision,
  numeric,
  text,
  varchar,
  character,
  enumeration,
  bytea,
  uuid,
  timestamptz,
  timestamp,
  date,
  time,
  interval,
  json,
  jsonb,
  bit,
  varbit,
  vector,
  /// The library does not know the type, so its values travel as text.
  other,
  /// The column, or the parameter, takes each value as it comes: one of SQLite's own types, or raw SQL.
  any,
};

struct ColumnType {
  Type type = Type::any;
  /// The column is an array, and the other members are its element's.
  bool array = false;
  /// This is the n of `varchar(n)`, `bit(n)` and `vector(n)`, and the precision of a numeric or a time. It is
  /// negative where none was given.
  int length = -1;
  int scale = 0;
  bool operator==(const ColumnType&) const = default;
};

/// Reads a name such as `numeric(12,2)[]`, as a snapshot or a catalog spells it. Any enum is `enum`.
ColumnType column_type(std::string_view name);
/// Returns the short form of that name. The type must not be `other`.
std::string spell_type(const ColumnType& type);

struct TableName {
  std::string schema;
  std::string name;
  /// An engine that has no schemas uses this name.
  std::string flat;
  bool operator==(const TableName&) const = default;
};

struct ColumnInfo {
  std::string name;
  /// This is the C++ field, such as `home.city`. In a table that no record declares, it is the column's name.
  std::string field;
  ColumnType type;
  /// This is the type in SQL, quoted where it must be, as in `"shop"."status"[]`.
  std::string type_name;
  /// These are the labels of an enum, in order. A lookup enum has them too, and the type `text`.
  std::vector<std::string> labels;
  bool nullable = false;
  /// The column has a default of any kind, or is numbered by the database.
  bool has_default = false;
  /// The database numbers the column.
  bool identity = false;
  /// An update never writes the column: it is `identity_always`, or the audit trigger keeps it.
  bool fixed = false;
  /// No statement writes the column, as the database computes it.
  bool computed = false;
  /// This names the column in messages, as in `shop::Order::buyer (column orders.buyer_id)`.
  std::string label;
  bool operator==(const ColumnInfo&) const = default;
};

struct ConstraintInfo {
  enum class Kind : std::uint8_t { primary_key, unique, foreign_key, check };
  Kind kind = Kind::check;
  std::string name;
  /// This is the table that has the constraint. It differs for a foreign key that points at this table, and
  /// for the constraints of a junction.
  TableName table;
  /// For a check and for a unique in SQL, these are the columns that it names.
  std::vector<std::string> columns;
  std::vector<std::string> fields;
  TableName target;
  std::vector<std::string> target_columns;
  bool operator==(const ConstraintInfo&) const = default;
};

/// How the rows of another table belong to a row of this one.
struct RelationInfo {
  enum class Kind : std::uint8_t {
    /// `columns` are a reference, and `target_columns` are the target's key.
    reference,
    /// `columns` are this table's key, and `target_columns` refer to it. No field may declare those.
    referred,
    /// `columns` are this table's key, `target_columns` are the target's, and a junction holds both.
    junction,
  };
  Kind kind = Kind::reference;
  std::string field;
  std::vector<int> columns;
  std::vector<std::string> target_columns;
  TableName junction;
  /// These columns of the junction refer to this table, and to the target.
  std::vector<std::string> junction_columns;
  std::vector<std::string> junction_target_columns;
  /// A key or a unique has exactly those columns, as in each junction that mb makes.
  bool junction_is_unique = true;
  bool operator==(const RelationInfo&) const = default;
};

struct TableInfo {
  /// This is the C++ name. It is empty for a table that no record declares.
  std::string record;
  TableName name;
  bool view = false;
  /// These are the columns that fields declare, in the order of the fields.
  std::vector<ColumnInfo> columns;
  /// Each of these is a position in `columns`. The key is empty in a table that has none.
  std::vector<int> key;
  /// This is the column of `mb::version`, or -1.
  int version = -1;
  std::vector<ConstraintInfo> constraints;
  std::vector<RelationInfo> relations;
  /// This names the table in messages, as in `shop::Order (table orders)`.
  std::string label;
  bool operator==(const TableInfo&) const = default;
};

/// Sets the labels of the table and its columns from their names.
void add_labels(TableInfo& table);

struct TableDescription {
  TableInfo general;
  /// These engines have other names or types. The fields are the same.
  std::map<std::string, TableInfo, std::less<>> variants;

  const TableInfo& on(std::string_view engine) const {
    const auto found = variants.find(engine);
    return found == variants.end() ? general : found->second;
  }
};

/// Returns every table whose description the program has read so far.
std::vector<const TableInfo*> described_tables(std::string_view engine);

}  // namespace mb::rows::detail
