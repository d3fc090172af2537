// Reads booleans and numbers from any kind of Value, and writes the numbers that are too wide for one.

#include <cmath>
#include <cstdio>
#include <limits>
#include <string>

#include "values/coercion.hpp"
#include "values/decimal.hpp"
#include "values/scanner.hpp"

namespace mb::rows::detail {
namespace {

bool has_digits(const Value& value) {
  return value.kind == Kind::decimal || value.kind == Kind::text || value.kind == Kind::json;
}

/// SQLite has no booleans, so PostgreSQL's are numbers too. Those of JSON are not.
bool has_integer(const Value& value) {
  return value.kind == Kind::integer || value.kind == Kind::label ||
         (value.kind == Kind::boolean && !value.in_json);
}

std::optional<Int128> exact_integer(const Value& value) {
  if (has_integer(value)) return value.integer;
  if (value.kind == Kind::real) {
    const bool is_whole = std::abs(value.real) < 0x1p127 && std::trunc(value.real) == value.real;
    return is_whole ? std::optional(static_cast<Int128>(value.real)) : std::nullopt;
  }
  const auto number = has_digits(value) ? Decimal::parse(value.text()) : std::nullopt;
  return number ? number->to_integer() : std::nullopt;
}

/// JSON and `numeric` turn a large float into the integer that its shortest decimal spells.
template <class Real>
Real real_of_integer(const Value& value) {
  const auto nearest = static_cast<Real>(value.integer);
  if (static_cast<Int128>(nearest) == value.integer) return nearest;
  NumberBuffer buffer;
  const std::string_view shortest =
      format_real(Value::of_real(static_cast<double>(nearest), sizeof(Real)), buffer);
  if (Decimal::parse(shortest)->to_integer() == value.integer) return nearest;
  throw_mismatch(value, sizeof(Real) == sizeof(float) ? "a number that a float holds exactly"
                                                      : "a number that a double holds exactly");
}

[[noreturn]] void throw_out_of_range(const Value& value, std::size_t size) {
  throw_mismatch(value,
                 size == sizeof(float) ? "within the range of a float" : "within the range of a double");
}

template <class Real>
Real read_real(const Value& value) {
  if (has_integer(value)) return real_of_integer<Real>(value);
  if (!has_digits(value)) throw_mismatch(value, "a number");
  if (const auto number = Decimal::parse(value.text())) {
    const Real nearest = number->template to_real<Real>();
    if (std::isinf(nearest) || (nearest == 0 && !number->is_zero())) throw_out_of_range(value, sizeof(Real));
    return nearest;
  }
  if (const auto special = parse_special_real(value.text())) return static_cast<Real>(*special);
  throw_mismatch(value, "a number");
}

}  // namespace

bool read_boolean(const Value& value) {
  if (value.kind == Kind::boolean) return value.integer != 0;
  if (const auto number = exact_integer(value); number && (*number == 0 || *number == 1)) return *number == 1;
  for (const std::string_view word : {"true", "t", "false", "f"}) {
    if (has_digits(value) && equals_ignoring_case(value.text(), word)) return word.front() == 't';
  }
  throw_mismatch(value, "a boolean");
}

Int128 read_integer(const Value& value, Int128 least, Int128 greatest) {
  if (const auto number = exact_integer(value); number && *number >= least && *number <= greatest)
    return *number;
  NumberBuffer buffer;
  const std::string from(format_integer(least, buffer));
  throw_mismatch(value, ("an integer from " + from + " to ").append(format_integer(greatest, buffer)));
}

double read_double(const Value& value) {
  if (value.kind != Kind::real) return read_real<double>(value);
  return value.size == sizeof(float) ? widen(static_cast<float>(value.real)) : value.real;
}

float read_float(const Value& value) {
  if (value.kind != Kind::real) return read_real<float>(value);
  if (const auto nearest = narrow(value.real)) return *nearest;
  throw_out_of_range(value, sizeof(float));
}

long double read_long_double(const Value& value) {
  return value.kind == Kind::real ? read_double(value) : read_real<long double>(value);
}

Value write_integer(Int128 number, Arena& arena) {
  if (const auto small = static_cast<std::int64_t>(number); small == number)
    return Value::of_integer(Kind::integer, small, sizeof small);
  NumberBuffer buffer;
  return Value::of_text(arena.copy(format_integer(number, buffer)), Kind::decimal);
}

Value write_long_double(long double number, Arena& arena) {
  if (!std::isfinite(number) || number == 0) return Value::of_real(static_cast<double>(number));
  using Limits = std::numeric_limits<long double>;
  for (int digits = Limits::digits10;; ++digits) {
    std::array<char, 64> buffer{};
    std::snprintf(buffer.data(), buffer.size(), "%.*Le", digits - 1, std::abs(number));
    // Whatever stands after the first digit is the locale's decimal point.
    const std::string_view printed = buffer.data();
    const std::string text =
        (number < 0 ? "-" : "") +
        (printed.front() + std::string(".")).append(printed.substr(printed.find('e') - digits + 1));
    const Decimal decimal = *Decimal::parse(text);
    if (digits == Limits::max_digits10 || decimal.to_real<long double>() == number)
      return Value::of_text(decimal.format(std::max(0, -decimal.lowest()), arena), Kind::decimal);
  }
}

}  // namespace mb::rows::detail
