#pragma once

// The `mb::` attributes of one declaration, checked and evaluated.
//
// They are read for one engine, which is `Unit::engine`. Those that follow an `on_engine` for it take the
// place of the declaration's general attributes of the same name, and those for other engines are left out.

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
  /// The attribute counts for this engine alone. It is empty when no `on_engine` precedes the attribute.
  std::string engine;

  /// Returns the first argument, if any.
  LocatedString text() const { return {arguments.empty() ? "" : arguments.front(), where}; }
};

struct Attributes {
  std::vector<Attribute> list;

  const Attribute* find(std::string_view name) const;
  std::optional<Attribute> copy(std::string_view name) const;
  bool has(std::string_view name) const { return find(name) != nullptr; }
  std::optional<LocatedString> text(std::string_view name) const;
  std::optional<Location> place(std::string_view name) const;
  /// Returns every argument of every attribute of that name.
  std::vector<LocatedString> texts(std::string_view name) const;
};

/// Reports, and leaves out, each attribute that is in the wrong place or has wrong arguments.
Attributes read_attributes(Unit& unit, const clang::Decl& decl);

/// Returns the SQL name that an argument stands for. It keeps its case only in a record or an enum marked
/// `verbatim`.
std::string given_name(std::string_view argument, bool verbatim);

/// Whether the attribute was written there, rightly or not.
bool is_marked(Unit& unit, const clang::Decl& decl, std::string_view name);
bool is_marked_for_any_engine(const clang::Decl& decl, std::string_view name);
bool is_marked_for_all_engines(const clang::Decl& decl, std::string_view name);

/// Whether the declaration has `db`, `view` or `view_sql`.
bool is_marked_as_record(Unit& unit, const clang::Decl& decl);
bool is_record_for_any_engine(const clang::Decl& decl);

}  // namespace mb::scan
