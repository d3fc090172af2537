#pragma once

// Matches the members of a record's class with the columns and the relations that the linker made of them.

#include <string>
#include <vector>

#include "link/linked_records.hpp"
#include "model/declaration.hpp"

namespace mb::cpp {

/// The kinds and the members are those of <mb/rows/mapping.hpp>.
struct MappedField {
  enum class Kind { stored, reference, related, flattened };
  Kind kind = Kind::stored;
  CppMember member;
  /// This is the field's name from the record, as in `home.city`.
  std::string path;
  Names columns;
  /// This is a position in the record's relations, or -1.
  int relation = -1;
  /// The column is JSON, or an array of it.
  bool holds_json = false;
  /// The column holds one JSON document.
  bool is_document = false;
  bool is_not_null = false;
  std::vector<MappedField> fields;
};

/// A record as one engine has it.
struct MappedRecord {
  const LinkedRecords* schema = nullptr;
  const LinkedRecord* linked = nullptr;
  Declaration declaration;
  std::vector<MappedField> fields;
  /// The columns are in the order of the fields.
  std::vector<const EntryColumn*> columns;
  std::string version_column;

  const Entry& entry() const { return linked->entry; }
  QualifiedName table() const { return {entry().schema, entry().table}; }
  /// Returns the qualified C++ name, as in `shop::Order`.
  const std::string& name() const { return schema->desired.notes.tables.at(table()).record; }
};

/// Throws an Error when the record's declaration is damaged, or its `version` cannot be one.
MappedRecord map_record(const LinkedRecords& schema, const LinkedRecord& record);

/// Whether one piece of C++ can serve both engines' forms of a record.
bool has_same_fields(const MappedRecord& one, const MappedRecord& other);
/// Gives `into` the flags and the shapes that either form needs.
void merge_fields(MappedRecord& into, const MappedRecord& other);

/// Returns the way to each field of the key. There is none when the key holds only a part of some field.
std::vector<std::vector<int>> key_positions(const MappedRecord& record);

}  // namespace mb::cpp
