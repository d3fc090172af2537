#pragma once

// Finds the text that an engine would cut or refuse.

#include <string_view>

namespace mb::rows::detail {

/// Throws BadValue for NUL, and for bytes that are not UTF-8.
void check_text(std::string_view text);

}  // namespace mb::rows::detail
