#pragma once

// The `mb::` attributes of one declaration, checked and evaluated.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/entry.hpp"
#include "scan/unit.hpp"

namespace mb::scan {

struct Attribute {
  std::string_view name;
  Location where;
  std::vector<std::string> arguments;
  /// An argument came from a template's own arguments.
  bool substituted = false;

  /// The first argument, if any.
  LocatedString text() const { return {arguments.empty() ? "" : arguments.front(), where}; }
};

struct Attributes {
  std::vector<Attribute> list;

  const Attribute* find(std::string_view name) const;
  bool has(std::string_view name) const { return find(name) != nullptr; }
  std::optional<LocatedString> text(std::string_view name) const;
  std::optional<Location> place(std::string_view name) const;
  /// Every argument of every attribute of that name.
  std::vector<LocatedString> texts(std::string_view name) const;
};

/// Reports, and leaves out, each attribute that is in the wrong place or has wrong arguments.
Attributes read_attributes(Unit& unit, const clang::Decl& decl);

/// The SQL name that an argument stands for. It keeps its case only in a record or an enum marked `verbatim`.
std::string given_name(std::string_view argument, bool verbatim);

/// Whether the attribute was written there, rightly or not.
bool is_marked(const clang::Decl& decl, std::string_view name);
/// `db`, `view` or `view_sql`.
bool is_marked_as_record(const clang::Decl& decl);

}  // namespace mb::scan
