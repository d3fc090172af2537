#pragma once

// The C++ name of everything in a header, and which foreign keys are reference fields.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "inspect/pull/pull.hpp"
#include "model/config.hpp"

namespace mb::pull {

struct EnumDeclaration {
  std::string name;
  /// There is one enumerator for each label.
  std::vector<std::string> enumerators;
  /// It is the type that one column gets with no `mb::name`.
  bool implied = false;
};

struct RecordDeclaration {
  std::string name;
  /// The name of the field for each column.
  std::map<std::string, std::string> fields;
  /// The foreign key that the field of a column stands for.
  std::map<std::string, const ForeignKey*> references;
  /// The columns of `references` whose fields are plain values with `mb::references`, rather than an
  /// `mb::Ref`.
  std::set<std::string> plain_references;
};

struct Declarations {
  std::map<QualifiedName, EnumDeclaration> enums;
  std::map<QualifiedName, RecordDeclaration> records;
};

/// The result points into `adoption`.
Declarations declare(const Adoption& adoption, const Config& config);

/// `[[mb::a, mb::b("c")]]`, built up one attribute at a time.
class AttributeList {
 public:
  /// With an `engine`, the attribute counts for that engine alone. There it would replace the others of its
  /// name, so those go under `on_engine` with it.
  void add(std::string_view name, const std::vector<std::string>& arguments = {},
           const std::string& engine = {});
  /// The text ends in a space, or is empty when there are no attributes.
  std::string on_one_line() const;
  /// The text is one line if that fits, and else has a line for each attribute. Its brackets open at
  /// `column`.
  std::string wrapped(std::size_t column) const;

 private:
  struct Item {
    std::string name;
    std::string text;
  };

  std::vector<std::string> texts() const;

  std::vector<Item> items_;
  std::string engine_;
  std::set<std::string> names_for_engine_;
};

/// The struct of one table or view.
std::string write_record(const Adoption& adoption, const Declarations& declarations,
                         const QualifiedName& name, const Config& config);

/// Whether an attribute would otherwise lower-case this name, or refuse it as blank.
bool must_be_verbatim(const std::string& name);

}  // namespace mb::pull
