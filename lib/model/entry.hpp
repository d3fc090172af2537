#pragma once

// Record entries: what a scan, the plugin or another emitter says about one record.
//
// The scanner describes each record on its own. It reads no config and never looks into a reference's
// target, so an entry is the same from every unit and outlives a change of config. Such an entry is
// `provisional`: the linker's resolve step applies the config and corrects the guesses.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "mb/diagnostic.hpp"
#include "mb/spec.hpp"
#include "support/boxed_optional.hpp"

namespace mb {

/// An attribute's text, with the place to blame for it.
struct LocatedString {
  std::string text;
  Location where;
  bool operator==(const LocatedString&) const = default;
};

struct EntryLabel {
  std::string label;
  Location where;
  std::string title;
  std::vector<LocatedString> renamed_from;
  std::vector<LocatedString> replaces;
  /// The enumerator's value, in decimal. Empty when the emitter gave none.
  std::string number;
  bool operator==(const EntryLabel&) const = default;
};

/// What an embedded value looks like as JSON; or the enum, or list of enums, that a column of a chosen type
/// holds.
struct Shape {
  using Kind = ValueShape::Kind;
  Kind kind = Kind::unknown;
  /// The member's name, when this is a member of an object.
  std::string name;
  bool nullable = false;
  std::vector<EntryLabel> labels;
  /// An object's members; the one element type of an array or a map.
  std::vector<Shape> children;
  /// Only a member has a place and former names.
  Location where;
  std::vector<LocatedString> renamed_from;
  bool operator==(const Shape&) const = default;
};

/// The enum of a column. Its type name and schema are in the column's Domain; an empty schema is the
/// table's, or `default_schema` for a shared enum of a provisional entry.
struct EntryEnum {
  std::vector<EntryLabel> labels;
  Location where;
  /// The unqualified C++ name, which names a lookup table. Empty for a OneOf.
  std::string cpp_name;
  /// It has `mb::name`, so its columns share one type.
  bool shared = false;
  bool lookup = false;
  std::vector<LocatedString> renamed_from;
  std::string comment;
  bool operator==(const EntryEnum&) const = default;
};

/// One of the fields that lead to a member of a flattened struct.
struct FieldStep {
  std::string field;
  /// From `mb::name`; else empty.
  std::string name;
  std::vector<LocatedString> renamed_from;
  bool operator==(const FieldStep&) const = default;
};

/// A library's wrapper, pointer or container, which `[types]` takes as one value that mb does not look into.
struct WholeValue {
  std::vector<std::string> type_names;
  bool nullable = false;
  bool nullable_by_initializer = false;
  bool operator==(const WholeValue&) const = default;
};

/// A container of values, as `embed_containers` would store it.
struct ValueContainer {
  Shape shape;
  /// The class of its innermost values, if they have one. Only the linker knows whether that is a record.
  std::string cpp_element;
  bool operator==(const ValueContainer&) const = default;
};

/// The attribute to offer first for a field that has no column type.
enum class Remedy { type, ignore, array, embed, flatten, wrapper, record };

struct EntryColumn {
  std::string name;
  /// With `array` set, this is the element's domain, of any kind, and `shape` is the element's too.
  Domain domain;
  /// Set exactly when the domain is an enumeration.
  BoxedOptional<EntryEnum> enumeration;
  bool nullable = false;
  std::optional<std::string> server_default;
  bool unique = false;
  bool index = false;

  // The rest stands under `mb`.
  Location where;
  /// The C++ field, as written. A member of a flattened struct is `field.member`.
  std::string field;
  /// `generated` was written. On a uuid the linker turns it into a default.
  Generation generation = Generation::none;
  /// Set when `default_sql` gave the default, rather than a constant initialiser.
  BoxedOptional<Location> default_sql_at;
  /// Set when a `type` attribute gave the domain.
  BoxedOptional<Location> type_at;
  /// The place of `generated`. Only the scanner's own output and the cache keep it.
  BoxedOptional<Location> generated_at;
  std::vector<LocatedString> renamed_from;
  BoxedOptional<LocatedString> backfill;
  BoxedOptional<LocatedString> convert;
  std::vector<LocatedString> checks;
  /// In a view: the `from` path.
  BoxedOptional<LocatedString> from;
  BoxedOptional<Shape> shape;
  std::string comment;
  /// The one member of the `wrapper` class that the column stands for.
  std::string wrapped;

  // Provisional entries only.
  /// Its `type` was written under `on_engine`, so it may be one of the engine's own types.
  bool own_type = false;
  /// Nothing but its initialiser makes it nullable.
  bool nullable_by_initializer = false;
  /// The qualified names met while walking the type as written, outermost first and up to the first `type`
  /// attribute, for `[types]` to match. Empty when the field has its own `type` or `embed`.
  std::vector<std::string> type_names;
  /// The aliases that the type may have been written as, where a template's arguments no longer say.
  std::vector<std::string> doubtful_names;
  /// The C++ type, when only `[types]` can give it a column. The domain is then a placeholder.
  std::string unmapped_type;
  /// An unsigned 64-bit type, which warns unless `[types]` settles it.
  bool unsigned_64 = false;
  /// `mb::name` gave the name, so it is the whole name even on a reference.
  bool named = false;
  /// For a member of a flattened struct: the fields that lead to it, and then its own.
  std::vector<FieldStep> path;
  /// What the linker names the field's columns after, where that is not its own name. Never written out.
  std::string stem;
  BoxedOptional<WholeValue> whole;
  BoxedOptional<ValueContainer> container;
  Remedy remedy = Remedy::type;
  /// The library's base class that the field comes from.
  std::string base;
  /// It has a plain `generated`, which is right only if `field_prefixes` makes it the key.
  bool must_be_key = false;
  /// The value of its initialiser, when that is no label of its enum.
  std::string unlabelled;
  bool operator==(const EntryColumn&) const = default;
};

enum class RelationshipType { one_to_one, many_to_one, one_to_many, many_to_many };

/// A field whose type is, or lists, a class that the scanner has no column for. In a provisional entry a
/// single reference is `many_to_one` with one placeholder column, and a list is `one_to_many`. The class
/// may turn out to be no record: then `[types]` must match, or it is an error.
struct Relationship {
  RelationshipType type = RelationshipType::many_to_one;
  std::vector<std::string> local_fields;
  QualifiedName remote;
  std::vector<std::string> remote_fields;
  Action on_delete = Action::restrict;

  // The rest stands under `mb`.
  Location where;
  std::string field;
  /// The target's identity, as in Entry::cpp_type. Empty when `remote` is to be taken literally.
  std::string cpp_target;
  /// Set when the user wrote `on_delete`.
  BoxedOptional<Location> on_delete_at;
  Action on_update = Action::no_action;
  Deferral deferral = Deferral::none;
  /// The foreign key's name; empty for the usual one.
  std::string constraint_name;
  BoxedOptional<LocatedString> inverse;
  BoxedOptional<Location> many_to_many_at;
  /// `junction` was written; the text is the table's name, or empty.
  BoxedOptional<LocatedString> junction;
  /// Only a list has these here. A single reference has them on its column.
  std::vector<LocatedString> renamed_from;
  /// The record or table that `references` names. The column is then the field's own, and no placeholder.
  BoxedOptional<LocatedString> references;
  /// The namespace that name is looked up from, as in Entry::module.
  std::string scope;

  // Provisional entries only.
  /// For a `Ref<T, Key>`: the canonical spelling of each part of Key, to compare with Entry::cpp_key.
  std::vector<std::string> ref_key;
  /// For a list, as in EntryColumn: lets `[types]` make the whole field a column.
  std::vector<std::string> type_names;
  /// The field's type as written, for messages.
  std::string written_type;
  /// For a list: the column that it would be, and how many columns are declared before it.
  BoxedOptional<EntryColumn> as_column;
  int position = 0;
  bool operator==(const Relationship&) const = default;
};

/// Field or column names in a provisional entry; column names once resolved.
struct ColumnList {
  std::vector<std::string> names;
  Location where;
  /// The name of the key, unique or index; empty for the usual one.
  std::string name;
  bool operator==(const ColumnList&) const = default;
};

/// A constraint that has a name of its own, and is written in SQL.
struct NamedSql {
  std::string name;
  LocatedString sql;
  bool operator==(const NamedSql&) const = default;
};

struct EntrySqlIndex {
  SqlIndex index;
  Location where;
  bool operator==(const EntrySqlIndex&) const = default;
};

/// A `query` or `join` on a member function.
struct IndexNeed {
  std::string function;
  /// For `join`: the table or record, as written.
  std::string table;
  ColumnList columns;
  bool operator==(const IndexNeed&) const = default;
};

enum class EntryKind { dataclass, typeddict, function };

struct Entry;

/// The record as one engine has it.
struct EntryVariant {
  /// Until the entry is resolved, the place is that of an `on_engine` that names it.
  LocatedString engine;
  /// It is empty where the engine has the entry as it stands. A variant has no variants of its own.
  BoxedOptional<Entry> entry;
  bool operator==(const EntryVariant&) const;
};

struct Entry {
  EntryKind kind = EntryKind::dataclass;
  std::string module;
  std::string name;
  std::string schema;
  std::string table;
  std::vector<EntryColumn> columns;
  std::vector<Relationship> relationships;
  /// Empty in a provisional entry that has neither `id` nor `primary_key`: the linker reports that.
  ColumnList primary_key;
  std::vector<ColumnList> uniques;
  std::vector<ColumnList> indexes;
  std::map<std::string, std::string> hints;

  // The rest stands under `mb`.
  Location where;
  /// The record's identity: its class's canonical, fully qualified name, such as `shop::Event<shop::Click>`.
  /// A class with internal linkage has its file in the name too.
  std::string cpp_type;
  /// The canonical C++ type of each field that may be part of a key, by field name. For a `Ref` field it is
  /// left out: the target's key decides. Once resolved, it is the type of each key column, by column name.
  std::map<std::string, std::string> cpp_key;
  std::vector<LocatedString> renamed_from;
  std::vector<LocatedString> checks;
  std::vector<EntrySqlIndex> sql_indexes;
  std::vector<NamedSql> named_checks;
  std::vector<NamedSql> sql_foreign_keys;
  std::vector<IndexNeed> needs;
  bool external = false;
  bool audit = false;
  bool row_level_security = false;
  /// The table has no primary key, on purpose.
  bool keyless = false;
  /// The table has only what the entry says: the project's settings add no column, index or lookup to it.
  bool verbatim = false;
  BoxedOptional<LocatedString> view;
  BoxedOptional<LocatedString> view_sql;
  std::string comment;
  /// When `plural_tables` changed the table's name: the name before, which reference columns keep.
  std::string singular;
  std::vector<EntryVariant> variants;
  /// An engine that has no variant does not have the record at all.
  bool variants_only = false;

  bool provisional = false;
  // Provisional entries only.
  /// `mb::schema` was written, so `default_schema` does not apply.
  bool schema_written = false;
  /// `mb::name` was written, so `plural_tables` does not apply.
  bool table_written = false;
  /// The qualified name of the class template that this record binds, or that it is.
  std::string cpp_template;
  /// It stands for a marked template and has no table. Some unit must bind it, which only the linker can
  /// tell.
  bool is_template = false;
  /// Which part of a sharded scan it comes from, so that a missing part is noticed.
  std::string shard;

  /// The line of the entry file that it was read from, for entries with no `where`. Never written out.
  Location read_at;
  bool operator==(const Entry&) const = default;
};

inline bool EntryVariant::operator==(const EntryVariant&) const = default;

}  // namespace mb
