#pragma once

// Recognises marks, that is, `mb::` attributes, in a stream of tokens.

#include "sources/text/tokens.hpp"

namespace mb::sources {

/// The macro of <mb/mb.hpp>, which counts as a mark even where that header is not found.
inline constexpr std::string_view mark_macro = "MB_MARK";

/// Watches tokens for an `mb::` attribute, also one that a macro is to put in its brackets.
class MarkFinder {
 public:
  /// Returns true if the token is a part of a mark.
  bool read(const Token& token);
  bool is_in_attribute() const { return brackets_ > 0; }

 private:
  int brackets_ = 0;
  std::string_view last_;
  std::string_view before_last_;
};

}  // namespace mb::sources
