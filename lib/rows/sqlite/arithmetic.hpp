#pragma once

// PostgreSQL's arithmetic on the values that SQLite stores: an integer, a double, or the text of a numeric.
// SQLite's own turns an overflow into a double, and a division by zero into NULL. These throw BadValue.

#include <cstdint>
#include <mb/rows/codec/conversions.hpp>

#include "sqlite/numeric.hpp"

namespace mb::rows::detail::sqlite {

/// Returns the nearest double.
double to_double(const Value& number);

/// The sign is one of `+ - * / %`, or for numerics `whole_division`.
Value compute(const Value& left, char sign, const Value& right, Arena& arena);

/// Adds integers and numerics exactly, so only the final sum can overflow.
class Sum {
 public:
  void add(const Value& number);
  /// Both are null if there was nothing but nulls.
  Value total(Arena& arena) const;
  Value average(Arena& arena) const;

 private:
  Value exact_total(Arena& arena) const;
  double nearest_total(Arena& arena) const;

  std::int64_t count_ = 0;
  Int128 integers_ = 0;
  Numeric numerics_;
  double doubles_ = 0;
  bool has_numeric_ = false;
  bool has_double_ = false;
};

}  // namespace mb::rows::detail::sqlite
