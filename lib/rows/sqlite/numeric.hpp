#pragma once

// Exact decimal arithmetic for SQLite, which keeps a numeric as text. Each result has as many places as it
// has on PostgreSQL.

#include <string>
#include <string_view>

namespace mb::rows::detail::sqlite {

/// Orders two texts as numbers. The infinities are at the ends, and NaN is above them.
int compare_numerics(std::string_view a, std::string_view b);

class Numeric {
 public:
  Numeric() = default;
  /// Throws BadValue for text that is no finite number.
  explicit Numeric(std::string_view text);

  std::string text() const;
  bool is_zero() const { return digits_.empty(); }

  Numeric operator-() const;
  Numeric operator+(const Numeric& other) const;
  Numeric operator*(const Numeric& other) const;
  /// The quotient is rounded to at least 16 significant digits. No divisor may be zero.
  Numeric operator/(const Numeric& other) const;
  Numeric operator%(const Numeric& other) const;
  Numeric whole_quotient(const Numeric& other) const;

 private:
  Numeric(bool negative, std::string digits, int places);

  /// Returns the digits that the number has when it is written with more places.
  std::string digits_with(int places) const;
  int quotient_places(const Numeric& divisor) const;

  bool negative_ = false;
  /// These are the values 0 to 9, the lowest first, and the last is never 0.
  std::string digits_;
  int places_ = 0;
};

}  // namespace mb::rows::detail::sqlite
