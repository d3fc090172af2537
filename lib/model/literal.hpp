#pragma once

#include <string>
#include <string_view>

namespace mb {

/// Quotes text as a standard SQL string literal. This is the one routine that writes them.
inline std::string text_literal(std::string_view text) {
  std::string literal = "'";
  for (const char c : text) literal.append(c == '\'' ? 2 : 1, c);
  return literal + "'";
}

}  // namespace mb
