#include "reflect/json_numbers.hpp"

#include <cmath>
#include <cstdint>
#include <limits>

#include "values/decimal.hpp"

namespace mb::rows::detail {
namespace {

bool has_few_digits(const Decimal& number) {
  return number.highest() - number.lowest() < std::numeric_limits<double>::max_digits10;
}

bool same_number(const Decimal& a, const Decimal& b) {
  if (a.highest() != b.highest() || a.lowest() != b.lowest()) return false;
  for (int power = a.lowest(); power <= a.highest(); ++power) {
    if (a.digit(power) != b.digit(power)) return false;
  }
  return true;
}

}  // namespace

std::optional<Value> exact_json_number(std::string_view digits, Arena& arena) {
  const std::optional<Decimal> number = Decimal::parse(digits);
  if (!number) return std::nullopt;
  const std::optional<Int128> whole = number->to_integer();
  const bool fits = whole && *whole >= INT64_MIN && *whole <= UINT64_MAX;
  const Value nearest = Value::of_real(number->to_real<double>());
  NumberBuffer buffer;
  const bool is_double = (!fits || number->places() > 0) && has_few_digits(*number) &&
                         std::isfinite(nearest.real) &&
                         same_number(*number, *Decimal::parse(format_real(nearest, buffer)));
  if (is_double) return nearest;
  return fits ? std::optional(write_integer(*whole, arena)) : std::nullopt;
}

std::optional<Value> document_number(std::string_view digits, Arena& arena) {
  if (const std::optional<Value> exact = exact_json_number(digits, arena)) return exact;
  const Decimal number = *Decimal::parse(digits);
  const auto nearest = number.to_real<double>();
  return has_few_digits(number) && std::isnormal(nearest) ? std::optional(Value::of_real(nearest))
                                                          : std::nullopt;
}

}  // namespace mb::rows::detail
