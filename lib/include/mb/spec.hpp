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
  /// The primitive (`uuid`, `text`, `bigint`, `double`, `boolean`, `bytea`, `timestamptz`), the enum's
  /// name, or the SQL type. Empty for `embed`.
  std::string name;
  /// The enum's schema.
  std::string schema;
  /// An array of the enum. Any other array is `sql`, as in `text[]`.
  bool array = false;
  bool operator==(const Domain&) const = default;
};

/// How an integer column numbers its rows. A generated uuid is a server default instead.
enum class Generation { none, identity, identity_always, serial };

/// An enumerator of an enum that is stored in another type than an enum type or a lookup table.
struct StoredLabel {
  std::string name;
  /// Its value, in decimal. Empty where the column holds the name.
  std::string number;
  bool operator==(const StoredLabel&) const = default;
};

/// What a column's values mean, where its type does not say: an enum's labels and numbers, or the members of
/// an embedded struct.
struct ValueShape {
  enum class Kind { unknown, string, number, boolean, labels, array, map, object };
  Kind kind = Kind::unknown;
  /// The key, when this is a member of an object.
  std::string name;
  bool nullable = false;
  /// Sorted by name.
  std::vector<StoredLabel> labels;
  /// An object's members, sorted by name; or the one element type of an array or a map.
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
  /// A column that has none in one of two schemas does not differ for that.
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
  /// No columns when the table has no key.
  Index primary_key;
  // The next five are keyed by name.
  std::map<std::string, Index> uniques;
  std::map<std::string, Index> indexes;
  std::map<std::string, SqlIndex> sql_indexes;
  std::map<std::string, ForeignKey> foreign_keys;
  std::map<std::string, Check> checks;
  Audit audit = Audit::none;
  bool row_level_security = false;
  std::string comment;
  std::vector<LookupRow> rows;
  /// A view's SELECT, whose output columns are `columns`, in that order.
  std::string query;
  /// The tables and views that `query` reads, sorted.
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
  /// The enum types that live in this schema, whichever tables use them.
  std::map<std::string, Enum> enums;
  bool operator==(const Schema&) const = default;
};

/// `==` minds the order of columns and labels; a diff does not. No schema in it is empty.
struct SchemaSpec {
  std::map<std::string, Schema> schemas;
  /// On an engine with no schemas, the one whose tables keep their bare names. Empty stands for `public`.
  std::string default_schema;
  bool operator==(const SchemaSpec&) const = default;
};

}  // namespace mb
