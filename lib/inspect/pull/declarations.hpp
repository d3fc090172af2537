#pragma once

// The C++ name of everything in a header, and which foreign keys are reference fields.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "mb/spec.hpp"
#include "model/config.hpp"

namespace mb::pull {

struct EnumDeclaration {
  std::string name;
  /// One for each label.
  std::vector<std::string> enumerators;
  /// It is the type that one column gets with no `mb::name`.
  bool implied = false;
};

struct RecordDeclaration {
  std::string name;
  /// By column.
  std::map<std::string, std::string> fields;
  /// By column: the foreign key that its field stands for.
  std::map<std::string, const ForeignKey*> references;
  /// Those of them that are plain fields with `mb::references`, rather than an `mb::Ref`.
  std::set<std::string> plain_references;
};

struct Declarations {
  std::map<QualifiedName, EnumDeclaration> enums;
  std::map<QualifiedName, RecordDeclaration> records;
};

/// The result points into `spec`.
Declarations declare(const SchemaSpec& spec, const Config& config);

/// `[[mb::a, mb::b("c")]]`, built up one attribute at a time.
class AttributeList {
 public:
  void add(std::string_view name, const std::vector<std::string>& arguments = {});
  /// With a space after it; empty when there are none.
  std::string on_one_line() const;
  /// On one line if that fits; else a line each, for brackets that open at `column`.
  std::string wrapped(std::size_t column) const;

 private:
  std::vector<std::string> items_;
};

/// The struct of one table or view.
std::string write_record(const SchemaSpec& spec, const Declarations& declarations, const QualifiedName& name,
                         const Config& config);

/// Whether an attribute would otherwise lower-case this name, or refuse it as blank.
bool must_be_verbatim(const std::string& name);

}  // namespace mb::pull
