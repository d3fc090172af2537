#pragma once

// A user's model, as the property test edits it. Everything has an id that outlasts renames, so what should
// happen to the rows follows from two models alone, with no help from mb.

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "model/notes.hpp"

namespace mb::test {

using Id = int;

/// The last two are held in a column of `smallint` or of `text`.
enum class Style { per_column, shared, lookup, number, text };

struct Label {
  std::string name;
  std::string title;
};

struct Enumeration {
  std::string name;
  std::string schema;
  Style style = Style::per_column;
  std::map<Id, Label> labels;
  /// For this step: a removed label, and the one that takes its rows.
  std::map<Id, Id> replaced;

  bool is_in_column() const { return style == Style::number || style == Style::text; }
  /// What a column holds for the label. Numbers count from the last label, so that a new one moves them all.
  std::string stored(const std::string& label) const;
};

/// How a field holds a list. Each list has one value, twice.
enum class List { none, array, json };

struct Field {
  std::string name;
  /// An SQL type; empty for an enum.
  std::string type;
  Id enumeration = 0;
  bool nullable = false;
  bool has_default = false;
  bool generated = false;
  bool unique = false;
  bool indexed = false;
  bool checked = false;
  bool sql_indexed = false;
  bool queried = false;
  bool in_view = false;
  bool commented = false;
  bool backfill = false;
  bool convert = false;
  bool wrapped = false;
  List list = List::none;
  /// The flattened field that it is a member of. Its name then starts with that one's.
  std::string group;

  std::string member() const { return group.empty() ? name : name.substr(group.size() + 1); }
  bool is_vector() const { return type.starts_with("vector"); }
  bool operator==(const Field&) const = default;
};

/// Each also has the column `tag`, which no edit touches, and by which its rows are known.
struct Record {
  std::string name;
  std::string schema;
  std::map<Id, Field> fields;
  std::vector<Id> key;
  bool audit = false;
  /// Its owner makes, renames and drops it. Otherwise it stays as it is.
  bool external = false;
};

enum class Form { single, list, junction };

/// There is at most one between two records.
struct Link {
  std::string name;
  Id owner = 0;
  Id target = 0;
  Form form = Form::single;
  bool required = false;
  bool cascade = false;
  bool deferred = false;
  /// A single link is a field of the key's type, with `references`.
  bool plain = false;
  /// Such a field lacks that attribute.
  bool loose = false;
};

struct Model {
  std::map<Id, Record> records;
  std::map<Id, Enumeration> enums;
  std::map<Id, Link> links;
  bool row_level_security = false;
  /// When set, each table has a column `tenant` of this type, which is in foreign keys to the next table and
  /// the one before, so that they form rings.
  std::string tenant_type;
  /// The server has pgvector.
  bool has_vectors = false;
  /// Edits keep to what every engine has, and make no table external.
  bool is_portable = false;
  Id next_id = 1;
};

/// Makes one random edit, which may turn out to change nothing.
void edit(Model& model, std::uint64_t seed);
/// A few records, enums and links, added to `settings`.
Model random_model(std::uint64_t seed, Model settings);
/// Forgets what was written for one step only.
void settle(Model& model);

/// Whether mb, which sees only names, could take the step for another than the ids say it is.
bool is_misleading(const Model& before, const Model& after);

/// What the scanner and the linker make of `after`, written with the `renamed_from` that lead to it.
DesiredSchema link_model(const Dialect& dialect, const Model& before, const Model& after);

/// The text of a value of a vector field: the number, and then ones.
std::string vector_of(int number, const Field& field);

/// The text of the field's column, for a value as one element is stored.
std::string listed(const std::string& value, const Field& field, bool arrays_are_json = false);

inline bool is_sqlite(const Dialect& dialect) { return dialect.info().name == "sqlite"; }

// The SQL of `backfill` and `convert`, and what it adds to a row's tag.
inline constexpr int backfill_offset = 2000;
inline constexpr int convert_offset = 4000;

}  // namespace mb::test
