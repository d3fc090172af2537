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
  /// This is the enumerator's value, in decimal. It is empty when the emitter gave none.
  std::string number;
  bool operator==(const EntryLabel&) const = default;
};

/// What an embedded value looks like as JSON; or the enum, or list of enums, that a column of a chosen type
/// holds.
struct Shape {
  using Kind = ValueShape::Kind;
  Kind kind = Kind::unknown;
  /// For a member of an object, this is its name.
  std::string name;
  bool nullable = false;
  std::vector<EntryLabel> labels;
  /// These are an object's members, or the one element type of an array or a map.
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
  /// This is the unqualified C++ name, which names a lookup table. It is empty for a OneOf.
  std::string cpp_name;
  /// The enum has `mb::name`, so its columns share one type.
  bool shared = false;
  bool lookup = false;
  std::vector<LocatedString> renamed_from;
  std::string comment;
  bool operator==(const EntryEnum&) const = default;
};

/// One of the fields that lead to a member of a flattened struct.
struct FieldStep {
  std::string field;
  /// This is the field's `mb::name`, if it has one.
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
  /// This is the class of the innermost values, if they have one. Only the linker knows whether that is a
  /// record.
  std::string cpp_element;
  bool operator==(const ValueContainer&) const = default;
};

/// The attribute to offer first for a field that has no column type.
enum class Remedy { type, ignore, array, embed, flatten, wrapper, record };

struct EntryColumn {
  std::string name;
  /// With `array` set, this is the element's domain, of any kind, and `shape` is the element's too.
  Domain domain;
  /// This is set exactly when the domain is an enumeration.
  BoxedOptional<EntryEnum> enumeration;
  bool nullable = false;
  std::optional<std::string> server_default;
  bool unique = false;
  bool index = false;

  // In JSON, the members below are under the key `mb`.
  Location where;
  /// This is the C++ field, as written. A member of a flattened struct is `field.member`.
  std::string field;
  /// `generated` was written. On a uuid the linker turns it into a default.
  Generation generation = Generation::none;
  /// This is set when `default_sql` gave the default, rather than a constant initialiser.
  BoxedOptional<Location> default_sql_at;
  /// This is set when a `type` attribute gave the domain.
  BoxedOptional<Location> type_at;
  /// This is the place of `generated`. Only the scanner's own output and the cache keep it.
  BoxedOptional<Location> generated_at;
  std::vector<LocatedString> renamed_from;
  BoxedOptional<LocatedString> backfill;
  BoxedOptional<LocatedString> convert;
  std::vector<LocatedString> checks;
  /// In a view, this is the `from` path.
  BoxedOptional<LocatedString> from;
  BoxedOptional<Shape> shape;
  std::string comment;
  /// This is the one member of the `wrapper` class that the column stands for.
  std::string wrapped;

  // Only provisional entries have the members below.
  /// The column's `type` was written under `on_engine`, so it may be one of the engine's own types.
  bool own_type = false;
  /// Only the field's initialiser makes the column nullable.
  bool nullable_by_initializer = false;
  /// `[types]` is matched against these qualified names. They were met while walking the type as written,
  /// outermost first and up to the first `type` attribute. There are none when the field has its own `type`
  /// or `embed`.
  std::vector<std::string> type_names;
  /// The type may have been written as one of these aliases, which a template's arguments no longer show.
  std::vector<std::string> doubtful_names;
  /// This is the C++ type, when only `[types]` can give it a column. The domain is then a placeholder.
  std::string unmapped_type;
  /// The type is unsigned and has 64 bits, which gets a warning unless `[types]` chooses its column.
  bool unsigned_64 = false;
  /// `mb::name` gave the name, so it is the whole name even on a reference.
  bool named = false;
  /// For a member of a flattened struct, these are the fields that lead to it, and then its own.
  std::vector<FieldStep> path;
  /// If this is set, the linker names the field's columns after it. It is never written out.
  std::string stem;
  BoxedOptional<WholeValue> whole;
  BoxedOptional<ValueContainer> container;
  Remedy remedy = Remedy::type;
  /// If the field comes from a library's base class, this names that class.
  std::string base;
  /// The field has a plain `generated`, which is right only if `field_prefixes` makes it the key.
  bool must_be_key = false;
  /// This is the value of the field's initialiser, when that is no label of its enum.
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

  // In JSON, the members below are under the key `mb`.
  Location where;
  std::string field;
  /// This is the target's identity, as in Entry::cpp_type. If it is empty, the target is the table that
  /// `remote` names.
  std::string cpp_target;
  /// This is set when the user wrote `on_delete`.
  BoxedOptional<Location> on_delete_at;
  Action on_update = Action::no_action;
  Deferral deferral = Deferral::none;
  /// This is the foreign key's name, or empty for the usual one.
  std::string constraint_name;
  BoxedOptional<LocatedString> inverse;
  BoxedOptional<Location> many_to_many_at;
  /// `junction` was written; the text is the table's name, or empty.
  BoxedOptional<LocatedString> junction;
  /// Only a list has its former names here. A single reference has them on its column.
  std::vector<LocatedString> renamed_from;
  /// This is the record or table that `references` names. The column is then the field's own, and no
  /// placeholder.
  BoxedOptional<LocatedString> references;
  /// `references` is looked up from this namespace, which is spelled as in Entry::module.
  std::string scope;

  // Only provisional entries have the members below.
  /// For a `Ref<T, Key>`, this is the canonical spelling of each part of Key, to compare with Entry::cpp_key.
  std::vector<std::string> ref_key;
  /// For a list, these names let `[types]` make the whole field a column, as in EntryColumn.
  std::vector<std::string> type_names;
  /// This is the field's type as written, for messages.
  std::string written_type;
  /// For a list, these are the column that it would be, and how many columns are declared before it.
  BoxedOptional<EntryColumn> as_column;
  int position = 0;
  bool operator==(const Relationship&) const = default;
};

/// Field or column names in a provisional entry; column names once resolved.
struct ColumnList {
  std::vector<std::string> names;
  Location where;
  /// This is the name of the key, unique or index, or empty for the usual one.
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
  /// For a `join`, this is the table or record, as written.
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
  /// The entry is empty where the engine has the outer one unchanged. A variant has no variants of its own.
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
  /// The key is empty in a provisional entry that has neither `id` nor `primary_key`, which the linker
  /// reports.
  ColumnList primary_key;
  std::vector<ColumnList> uniques;
  std::vector<ColumnList> indexes;
  std::map<std::string, std::string> hints;

  // In JSON, the members below are under the key `mb`.
  Location where;
  /// The record's identity is its class's canonical, fully qualified name, such as
  /// `shop::Event<shop::Click>`. A class with internal linkage has its file in the name too.
  std::string cpp_type;
  /// This maps each field that may be part of a key to its canonical C++ type. A `Ref` field is left out, as
  /// the target's key decides. Once resolved, it maps each key column to its type.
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
  /// If `plural_tables` changed the table's name, this is the name before, which reference columns keep.
  std::string singular;
  std::vector<EntryVariant> variants;
  /// An engine that has no variant does not have the record at all.
  bool variants_only = false;

  bool provisional = false;
  // Only provisional entries have the members below.
  /// `mb::schema` was written, so `default_schema` does not apply.
  bool schema_written = false;
  /// `mb::name` was written, so `plural_tables` does not apply.
  bool table_written = false;
  /// This is the qualified name of the class template that this record instantiates, or that it is.
  std::string cpp_template;
  /// The entry stands for a marked template and has no table. Some unit must instantiate it, which only the
  /// linker can tell.
  bool is_template = false;
  /// This says which part of a sharded scan the entry comes from, so that a missing part is noticed.
  std::string shard;
  /// This is the record's class as generated code needs it (model/declaration.hpp). It stays text, because
  /// only `mb export cpp` reads it.
  std::string declaration;

  /// This is the line of the entry file that the entry was read from, for entries with no `where`. It is
  /// never written out.
  Location read_at;
  bool operator==(const Entry&) const = default;
};

inline bool EntryVariant::operator==(const EntryVariant&) const = default;

}  // namespace mb
