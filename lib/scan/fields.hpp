#pragma once

#include "model/entry.hpp"
#include "scan/marks.hpp"
#include "scan/written_type.hpp"

namespace mb::scan {

/// A field of a record, with what the record's own attributes say about it.
struct Field {
  const clang::FieldDecl* decl;
  WrittenType type;
  Marks marks;
  std::string name;
  /// The name of its column, were it no reference.
  std::string column;
  bool embedded = false;
  bool ignored = false;
  bool key = false;
};

/// Adds the field's column, its relationship or both.
void add_field(Unit& unit, const Field& field, Entry& entry);

}  // namespace mb::scan
