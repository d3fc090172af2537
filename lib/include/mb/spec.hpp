#pragma once

// The schema as plain values. It holds no paths, lines or C++ spellings.

#include <compare>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace mb {

struct QualifiedName {
  std::string schema;
  std::string name;
  auto operator<=>(const QualifiedName&) const = default;
};

enum class DomainKind { primitive, enumeration, embed, sql };

/// A column's type. Each database type has exactly one Domain: `text` is a primitive, never `sql`.
struct Domain {
  DomainKind kind = DomainKind::primitive;
  /// This names the primitive (`uuid`, `text`, `bigint`, `double`, `boolean`, `bytea`, `timestamptz`), the
  /// enum, or the SQL type. It is empty for `embed`.
  std::string name;
  /// This is the enum's schema.
  std::string schema;
  /// The column is an array of the enum. Any other array has the kind `sql`, as in `text[]`.
  bool array = false;
  bool operator==(const Domain&) const = default;
};

/// How an integer column numbers its rows. A generated uuid is a server default instead.
enum class Generation { none, identity, identity_always, serial };

/// An enumerator of an enum that is stored in another type than an enum type or a lookup table.
struct StoredLabel {
  std::string name;
  /// This is the enumerator's value, in decimal. It is empty where the column holds the name.
  std::string number;
  bool operator==(const StoredLabel&) const = default;
};

/// What a column's values mean, where its type does not say: an enum's labels and numbers, or the members of
/// an embedded struct.
struct ValueShape {
  enum class Kind { unknown, string, number, boolean, labels, array, map, object };
  Kind kind = Kind::unknown;
  /// For a member of an object, this is its key.
  std::string name;
  bool nullable = false;
  /// The labels are sorted by name.
  std::vector<StoredLabel> labels;
  /// These are an object's members, sorted by name, or the one element type of an array or a map.
  std::vector<ValueShape> children;
  bool operator==(const ValueShape&) const = default;
};

struct Column {
  std::string name;
  Domain domain;
  bool nullable = false;
  std::optional<std::string> server_default;
  Generation generation = Generation::none;
  std::string comment;
  /// Older snapshots have no shapes, so a diff ignores a shape that only one side has.
  std::optional<ValueShape> shape;
  bool operator==(const Column&) const = default;
};

/// A primary key, a unique constraint or a plain index.
struct Index {
  std::string name;
  std::vector<std::string> columns;
  bool operator==(const Index&) const = default;
};

/// An index written in SQL. `definition` is what follows the table's name, as in `USING gin (votes)`.
struct SqlIndex {
  std::string name;
  bool unique = false;
  std::string definition;
  bool operator==(const SqlIndex&) const = default;
};

enum class Action { restrict, cascade, set_null, no_action, set_default };
enum class Deferral { none, deferrable, deferred };

struct ForeignKey {
  std::string name;
  std::vector<std::string> columns;
  QualifiedName target;
  std::vector<std::string> target_columns;
  Action on_delete = Action::restrict;
  Action on_update = Action::no_action;
  Deferral deferral = Deferral::none;
  bool operator==(const ForeignKey&) const = default;
};

struct Check {
  std::string name;
  std::string expression;
  bool operator==(const Check&) const = default;
};

struct LookupRow {
  std::string key;
  std::string value;
  bool operator==(const LookupRow&) const = default;
};

enum class TableKind {
  table,
  lookup,    ///< holds the labels of an enum as `rows`
  external,  ///< referred to, and never changed
  view,
};

/// Whether a trigger keeps the audit columns, and whether `deleted_by` is among them.
enum class Audit { none, writes, writes_and_deletes };

struct Table {
  std::string name;
  TableKind kind = TableKind::table;
  std::vector<Column> columns;
  /// The key has no columns when the table has none.
  Index primary_key;
  // Each of these maps is keyed by the object's name.
  std::map<std::string, Index> uniques;
  std::map<std::string, Index> indexes;
  std::map<std::string, SqlIndex> sql_indexes;
  std::map<std::string, ForeignKey> foreign_keys;
  std::map<std::string, Check> checks;
  Audit audit = Audit::none;
  bool row_level_security = false;
  std::string comment;
  std::vector<LookupRow> rows;
  /// This is a view's SELECT, whose output columns are `columns`, in that order.
  std::string query;
  /// These are the tables and views that `query` reads, sorted.
  std::vector<QualifiedName> reads;
  bool operator==(const Table&) const = default;
};

struct Enum {
  std::string name;
  std::vector<std::string> values;
  bool operator==(const Enum&) const = default;
};

struct Schema {
  std::map<std::string, Table> tables;
  /// These enum types live in this schema, whichever tables use them.
  std::map<std::string, Enum> enums;
  bool operator==(const Schema&) const = default;
};

/// A whole database's schema. `==` compares the order of columns and labels, though a diff does not. It holds
/// no empty Schema.
struct SchemaSpec {
  std::map<std::string, Schema> schemas;
  /// On an engine with no schemas, the tables of this schema keep their bare names. Empty stands for
  /// `public`.
  std::string default_schema;
  bool operator==(const SchemaSpec&) const = default;
};

}  // namespace mb
