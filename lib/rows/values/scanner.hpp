#pragma once

// Takes the parts of a number or a time off the front of a text. It knows only ASCII, whatever the locale.

#include <algorithm>
#include <string_view>

namespace mb::rows::detail {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

inline bool equals_ignoring_case(std::string_view text, std::string_view lower_case) {
  return std::ranges::equal(text, lower_case, {}, [](char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  });
}

struct Scanner {
  std::string_view rest;

  bool take(char letter) {
    if (!rest.starts_with(letter)) return false;
    rest.remove_prefix(1);
    return true;
  }
  bool take_word(std::string_view lower_case) {
    if (!equals_ignoring_case(rest.substr(0, lower_case.size()), lower_case)) return false;
    rest.remove_prefix(lower_case.size());
    return true;
  }
  void skip_spaces() { rest.remove_prefix(std::min(rest.find_first_not_of(' '), rest.size())); }
  /// Returns whether there was a minus.
  bool take_sign() { return !take('+') && take('-'); }
  bool at_digit() const { return !rest.empty() && is_digit(rest.front()); }

  std::string_view take_digits() {
    const std::string_view digits(rest.begin(), std::ranges::find_if_not(rest, is_digit));
    rest.remove_prefix(digits.size());
    return digits;
  }
  /// Takes up to `most` digits, and returns whether there were at least `fewest`.
  template <class Number>
  bool take_number(Number& number, int fewest, int most) {
    int count = 0;
    for (number = 0; count < most && at_digit(); ++count, rest.remove_prefix(1))
      number = number * 10 + (rest.front() - '0');
    return count >= fewest;
  }
};

}  // namespace mb::rows::detail
