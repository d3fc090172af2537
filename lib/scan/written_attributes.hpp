#pragma once

// The `mb::` attributes of a declaration as Clang has stored them, before their arguments are evaluated.

#include <string_view>
#include <vector>

#include "scan/attribute_log.hpp"

namespace mb::scan {

struct WrittenAttribute {
  const StoredAttribute* stored;
  std::string_view name;
  /// This is the last `on_engine` before the attribute on the same declaration, if there is one.
  const StoredAttribute* on_engine;
};

/// Returns the attributes of every declaration of the same entity, and of the template that it was made from.
std::vector<WrittenAttribute> written_attributes(const clang::Decl& decl);

}  // namespace mb::scan
