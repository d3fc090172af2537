#pragma once

// Reads the declarations that carry `mb::` attributes, one at a time. The scanner and the plugin share this.

#include <optional>
#include <vector>

#include "model/entry.hpp"
#include "scan/attribute_log.hpp"
#include "scan/unit.hpp"

namespace mb::scan {

struct MarkedDeclaration {
  /// The declaration is marked `db`, `view` or `view_sql`, for any engine.
  bool is_record = false;
  std::vector<Entry> entries;
  std::vector<Diagnostic> diagnostics;
  /// These two are Unit's members of the same names, for this declaration alone.
  std::vector<const clang::Decl*> consulted;
  bool lacks_definition = false;
};

/// Returns the error for an attribute that never reached a declaration. `parsed` says that Clang found no
/// error before it.
std::optional<Diagnostic> report_stray(Unit& unit, const AttributeOccurrence& occurrence, bool parsed);

/// `decl` is the first marked declaration of its entity unless `is_repeat`, and only then gives entries.
MarkedDeclaration read_marked(Unit& unit, clang::Decl& decl, bool is_repeat);

}  // namespace mb::scan
