#include "sources/text/mark_finder.hpp"

#include <utility>

namespace mb::sources {

bool MarkFinder::read(const Token& token) {
  bool found = false;
  if (token.is_word()) {
    const bool names_record = token == "db" || token == "view" || token == "view_sql";
    found = token == mark_macro || (brackets_ > 0 && (token == "mb" || token == "db")) ||
            (names_record && before_last_ == "mb" && (last_ == "::" || last_ == ","));
  } else if (token == "[" && (brackets_ > 0 || last_ == "[")) {
    brackets_ += brackets_ == 0 ? 2 : 1;
  } else if (token == "]" && brackets_ > 0) {
    --brackets_;
  }
  before_last_ = std::exchange(last_, token.text);
  return found;
}

}  // namespace mb::sources
