#pragma once

// Joins each record's forms on the engines, and settles how C++ refers to its table.

#include <string>
#include <vector>

#include "export/cpp/export_cpp.hpp"
#include "export/cpp/specializations.hpp"

namespace mb::cpp {

struct ExportedTable {
  /// This form of the record has the flags and the shapes of all engines.
  MappedRecord record;
  /// The engines give the table these names.
  std::vector<QualifiedName> names;
  std::string description;
  /// This says why the record has no mapping, and on a last line what to do.
  std::string problem;
  /// This is the path of the generated header, from the output folder.
  std::string header;
  Inclusion inclusion;
  /// This is the table's name in the namespace `mb_schema`. It is set only if the class has several tables.
  std::string tag;
  /// The first table of such a class lists them all.
  Names tags_of_class;
  /// This is set if another source has a class that compilers print alike.
  std::string source;

  const CppName& class_name() const { return record.declaration.types.front().name; }
  /// Whether the header can write the name of a type that the record uses.
  bool can_name(const CppName& name) const;
  Subject subject_for(const CppName& name) const;
  Subject class_subject() const;
  /// This is the tag where there is one, and otherwise the class.
  Subject subject() const;
};

/// The tables are in the order of their files and lines. Throws if any record is in error.
std::vector<ExportedTable> gather_tables(const CppExport& request, Diagnostics& diagnostics);

}  // namespace mb::cpp
