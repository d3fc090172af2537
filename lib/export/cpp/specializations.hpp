#pragma once

// Writes the specializations of `Access::Table` and `Access::ShapeOf`.

#include <functional>
#include <string>

#include "export/cpp/fields.hpp"

namespace mb::cpp {

/// The type that a specialization is for.
struct Subject {
  /// This is the type as C++. It is empty where the class is known by the name that the compiler prints.
  std::string type;
  Names printed;
  /// If it is set, a printed name counts only while this source is being compiled.
  std::string source;
  /// If `type` is a tag, this is its record's class.
  std::string record;
  /// This is the type in an explicit instantiation, which may name a private class. It is set only where the
  /// classes are complete.
  std::string exposed_as;
};

struct TableRequest {
  const MappedRecord& record;
  Subject subject;
  std::string description;
  /// Names the table that a field with `references` leads to. The result is empty if that cannot be done.
  std::function<std::string(const QualifiedName&)> name_target;
};

std::string write_table(const TableRequest& request, Diagnostics& diagnostics);
/// Writes a table that does not compile where it is used.
std::string write_refusal(const Subject& subject, const std::string& message);
/// Warns that a record has no mapping, and writes its refusal. The last line of `reason` says what to do.
std::string refuse_record(const MappedRecord& record, const Subject& subject, const std::string& reason,
                          Diagnostics& diagnostics);
/// Returns an empty string for a wrapper whose member cannot be reached.
std::string write_shape_of(const Declaration& declaration, int position, const Subject& subject);

}  // namespace mb::cpp
