#include "values/decimal.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

#include "values/scanner.hpp"

namespace mb::rows::detail {
namespace {

/// No column holds a longer number, and the limit keeps every power within an int.
constexpr int max_digits = 1'000'000;
constexpr std::size_t npos = std::string_view::npos;

int length_of(std::string_view digits) { return static_cast<int>(digits.size()); }

/// Where both the digits and the power of ten are exact doubles, one operation rounds correctly.
std::optional<double> quick_double(const Decimal& number) {
  const int highest = number.highest();
  const int lowest = number.lowest();
  if (highest - lowest >= 15 || std::abs(lowest) > 22) return std::nullopt;
  double digits = 0;
  for (int power = highest; power >= lowest; --power) digits = digits * 10 + (number.digit(power) - '0');
  double scale = 1;
  for (int step = std::abs(lowest); step > 0; --step) scale *= 10;
  return lowest < 0 ? digits / scale : digits * scale;
}

/// Not every standard library has from_chars for floats. The text has no point, which a locale could change.
template <class Real>
Real unsigned_real(const Decimal& number) {
  if constexpr (std::is_same_v<Real, double>) {
    if (const auto quick = quick_double(number)) return *quick;
  }
  const std::string text = std::string(number.whole).append(number.fraction) + 'e' +
                           std::to_string(number.exponent - length_of(number.fraction));
  if constexpr (std::is_same_v<Real, float>) return std::strtof(text.c_str(), nullptr);
  if constexpr (std::is_same_v<Real, double>) return std::strtod(text.c_str(), nullptr);
  if constexpr (std::is_same_v<Real, long double>) return std::strtold(text.c_str(), nullptr);
}

}  // namespace

std::optional<Decimal> Decimal::parse(std::string_view text) {
  if (text.size() > max_digits) return std::nullopt;
  Scanner scanner{text};
  Decimal number;
  number.negative = scanner.take_sign();
  number.whole = scanner.take_digits();
  if (scanner.take('.')) number.fraction = scanner.take_digits();
  if (number.whole.empty() && number.fraction.empty()) return std::nullopt;
  if (scanner.take('e') || scanner.take('E')) {
    const bool is_small = scanner.take_sign();
    if (!scanner.take_number(number.exponent, 1, 6)) return std::nullopt;
    if (is_small) number.exponent = -number.exponent;
  }
  return scanner.rest.empty() ? std::optional(number) : std::nullopt;
}

char Decimal::digit(int power) const {
  const int written = power - exponent;
  if (written >= 0) return written < length_of(whole) ? whole[whole.size() - 1 - written] : '0';
  return -written <= length_of(fraction) ? fraction[-written - 1] : '0';
}

bool Decimal::is_zero() const {
  return whole.find_first_not_of('0') == npos && fraction.find_first_not_of('0') == npos;
}

int Decimal::highest() const {
  if (const std::size_t at = whole.find_first_not_of('0'); at != npos)
    return exponent + length_of(whole.substr(at)) - 1;
  const std::size_t at = fraction.find_first_not_of('0');
  return at == npos ? 0 : exponent - static_cast<int>(at) - 1;
}

int Decimal::lowest() const {
  if (const std::size_t at = fraction.find_last_not_of('0'); at != npos)
    return exponent - static_cast<int>(at) - 1;
  const std::size_t at = whole.find_last_not_of('0');
  return at == npos ? 0 : exponent + length_of(whole.substr(at)) - 1;
}

int Decimal::places() const { return std::max(0, length_of(fraction) - exponent); }

std::optional<Int128> Decimal::to_integer() const {
  if (lowest() < 0) return std::nullopt;
  const Uint128 limit = (Uint128{1} << 127) - (negative ? 0 : 1);
  constexpr Uint128 last_safe = (Uint128{1} << 127) / 10;
  Uint128 magnitude = 0;
  for (int power = highest(); power >= 0; --power) {
    if (magnitude > last_safe) return std::nullopt;
    magnitude = magnitude * 10 + (digit(power) - '0');
  }
  if (magnitude > limit) return std::nullopt;
  return static_cast<Int128>(negative ? -magnitude : magnitude);
}

template <class Real>
Real Decimal::to_real() const {
  const Real magnitude = unsigned_real<Real>(*this);
  return negative ? -magnitude : magnitude;
}

template float Decimal::to_real() const;
template double Decimal::to_real() const;
template long double Decimal::to_real() const;

std::string_view Decimal::format(int places, Arena& arena) const {
  const int first = std::max(highest(), 0);
  char* const start = arena.allocate(first + places + 3);
  char* next = start;
  if (negative && !is_zero()) *next++ = '-';
  for (int power = first; power >= -places; --power) {
    if (power == -1) *next++ = '.';
    *next++ = digit(power);
  }
  return {start, next};
}

std::string_view format_integer(Int128 number, NumberBuffer& buffer) {
  char* const end = buffer.data() + buffer.size();
  if (const auto small = static_cast<std::int64_t>(number); small == number)
    return {buffer.data(), std::to_chars(buffer.data(), end, small).ptr};
  char* first = end;
  const auto bits = static_cast<Uint128>(number);
  for (Uint128 rest = number < 0 ? -bits : bits; rest != 0; rest /= 10)
    *--first = static_cast<char>('0' + rest % 10);
  if (number < 0) *--first = '-';
  return {first, end};
}

std::string_view format_real(const Value& real, NumberBuffer& buffer) {
  if (std::isnan(real.real)) return "NaN";
  if (std::isinf(real.real)) return real.real < 0 ? "-Infinity" : "Infinity";
  char* const end = buffer.data() + buffer.size();
  return {buffer.data(), real.size == sizeof(float)
                             ? std::to_chars(buffer.data(), end, static_cast<float>(real.real)).ptr
                             : std::to_chars(buffer.data(), end, real.real).ptr};
}

std::optional<double> parse_special_real(std::string_view text) {
  if (equals_ignoring_case(text, "nan")) return std::numeric_limits<double>::quiet_NaN();
  Scanner scanner{text};
  const double sign = scanner.take_sign() ? -1 : 1;
  if (!equals_ignoring_case(scanner.rest, "infinity") && !equals_ignoring_case(scanner.rest, "inf"))
    return std::nullopt;
  return sign * std::numeric_limits<double>::infinity();
}

double widen(float number) {
  // A whole number keeps all of its digits, so that it equals the integer.
  if (!std::isfinite(number) || (std::abs(number) <= 0x1p63F && std::trunc(number) == number)) return number;
  NumberBuffer buffer;
  const auto wide =
      Decimal::parse(format_real(Value::of_real(number, sizeof(float)), buffer))->to_real<double>();
  // Rounding twice leads one float in all to its neighbour.
  return narrow(wide) == number ? wide : number;
}

std::optional<float> narrow(double number) {
  // This is half way from the greatest float to the next power of two.
  constexpr double overflow = 0x1.ffffffp127;
  if (std::isfinite(number) && std::abs(number) >= overflow) return std::nullopt;
  const auto nearest = static_cast<float>(number);
  return nearest == 0 && number != 0 ? std::nullopt : std::optional(nearest);
}

}  // namespace mb::rows::detail
