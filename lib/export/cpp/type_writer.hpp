#pragma once

// Writes the accessors and the shapes that stand in one specialization of `Access::Table` or
// `Access::ShapeOf`.

#include <map>
#include <string>
#include <vector>

#include "model/declaration.hpp"

namespace mb::cpp {

class TypeWriter {
 public:
  /// With `can_expose`, the classes are complete where the specialization stands.
  TypeWriter(const Declaration& declaration, bool can_expose);

  /// Returns `name`, changed if a member has that name, so that a template may take it as a parameter.
  std::string unused(std::string name) const;
  /// This is the specialization's own parameter.
  const std::string& self() const { return self_; }

  /// Says why no accessor can reach the member of `holder`, and what to do. It is empty if one can.
  std::string obstacle(const CppType& holder, const CppMember& member) const;
  /// `holder` is the name by which the generated code knows the member's class.
  std::string accessor(const CppMember& member, const std::string& holder);
  /// Returns the shape of a type, or an empty string for a plain one. Only JSON holds structs.
  std::string shape(int position, bool is_json);
  /// Adds a shape whose `Of` has this body, which calls its type `unused("T")`.
  std::string add_shape(const std::string& body);

  /// Writes `using <alias> = List<items>`, and the checks that `holder` still has those members.
  std::string member_list(const CppType& type, const std::string& holder, const std::string& alias,
                          const std::vector<std::string>& items) const;

  /// Returns the accessors and the shapes, for the start of the specialization's body.
  std::string definitions() const { return forward_ + definitions_; }
  /// Returns what must precede the specialization for this tag.
  std::string exposures(const std::string& tag) const;

  /// These structs and wrappers got no shape, each for the reason given.
  std::map<const CppType*, std::string> unreachable;

 private:
  struct KnownShape {
    std::string name;
    bool is_declared = false;
  };

  std::string each_shape(const CppType& type, bool is_json);
  std::string labels_body(const CppType& type) const;
  std::string members_body(const CppType& type, bool is_json);
  std::string bit_field(const CppMember& member);
  std::string next_name(char letter);
  void define_shape(const std::string& name, const std::string& body);

  const std::vector<CppType>& types_;
  bool can_expose_;
  std::string self_;
  std::vector<std::string> exposed_;
  std::map<std::pair<int, bool>, KnownShape> shapes_;
  std::string forward_;
  std::string definitions_;
  int names_ = 0;
};

/// Writes `detail::name<arguments>`, less the last arguments where they are empty. `defaults` stand in for
/// the other empty ones, and are given for as many of the last arguments as have one.
std::string instance(std::string_view name, std::vector<std::string> arguments,
                     const std::vector<std::string>& defaults = {});

/// Puts two spaces before each line.
std::string indented(std::string_view text);

}  // namespace mb::cpp
