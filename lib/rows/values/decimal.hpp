#pragma once

// Numbers as text, in both directions. No locale has any effect on them.

#include <array>
#include <mb/rows/codec/conversions.hpp>
#include <optional>
#include <string_view>

namespace mb::rows::detail {

/// A finite number, as views of its text. A digit's power is that of ten: 0 for units, and -1 for tenths.
struct Decimal {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int exponent = 0;

  /// Reads a number such as `-12.50` or `1e-7`.
  static std::optional<Decimal> parse(std::string_view text);

  char digit(int power) const;
  bool is_zero() const;
  /// These are the powers of the first and of the last digit that is not 0. For zero, both are 0.
  int highest() const;
  int lowest() const;
  /// Returns the number of places that were written, with the zeros at their end.
  int places() const;

  /// Returns nothing for a number with a fraction, or one that is out of range.
  std::optional<Int128> to_integer() const;
  /// Returns the nearest Real, which is infinite or zero for a number out of range.
  template <class Real>
  Real to_real() const;
  /// Returns the number with that many places, and with no exponent.
  std::string_view format(int places, Arena& arena) const;
};

using NumberBuffer = std::array<char, 48>;

std::string_view format_integer(Int128 number, NumberBuffer& buffer);
/// Returns the shortest text that reads back as the real, or `NaN`, `Infinity` or `-Infinity`.
std::string_view format_real(const Value& real, NumberBuffer& buffer);
/// Reads NaN and the infinities, as PostgreSQL and SQLite spell them.
std::optional<double> parse_special_real(std::string_view text);

/// Returns the double that has the float's shortest decimal, so that `0.1f` is 0.1, as a column's default is.
double widen(float number);
/// Returns the nearest float, or nothing for a number out of range.
std::optional<float> narrow(double number);

}  // namespace mb::rows::detail
