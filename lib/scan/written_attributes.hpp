#pragma once

// The `mb::` attributes of a declaration as Clang has stored them, before their arguments are evaluated.

#include <string_view>
#include <vector>

#include "scan/attribute_log.hpp"

namespace mb::scan {

struct WrittenAttribute {
  const StoredAttribute* stored;
  std::string_view name;
  /// The last `on_engine` before it on the same declaration, if there is one.
  const StoredAttribute* on_engine;
};

/// The attributes of every declaration of the same thing, and of the template that it was made from.
std::vector<WrittenAttribute> written_attributes(const clang::Decl& decl);

}  // namespace mb::scan
