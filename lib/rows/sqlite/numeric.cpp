#include "sqlite/numeric.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "values/decimal.hpp"
#include "values/time_text.hpp"

namespace mb::rows::detail::sqlite {
namespace {

using Digits = std::string;

/// These are PostgreSQL's limits.
constexpr int most_whole_digits = 131'072;
constexpr int most_places = 16'383;
constexpr int most_quotient_places = 1000;
constexpr int least_quotient_digits = 16;

int length_of(const Digits& digits) { return static_cast<int>(digits.size()); }
void trim(Digits& digits) { digits.erase(digits.find_last_not_of('\0') + 1); }

bool is_less(const Digits& a, const Digits& b) {
  if (a.size() != b.size()) return a.size() < b.size();
  return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

/// Adds `other` times `factor` times ten to the power `shift`. The result must not be negative.
void add_multiple(Digits& sum, const Digits& other, int factor, std::size_t shift = 0) {
  int carry = 0;
  for (std::size_t at = 0; at < other.size() || carry != 0; ++at) {
    if (sum.size() <= shift + at) sum.resize(shift + at + 1);
    const int total = sum[shift + at] + carry + (at < other.size() ? factor * other[at] : 0);
    carry = divide_down(total, 10);
    sum[shift + at] = static_cast<char>(total - 10 * carry);
  }
  trim(sum);
}

struct Division {
  Digits quotient;
  Digits rest;
};

Division divide(const Digits& dividend, const Digits& divisor) {
  Division result{Digits(dividend.size(), '\0'), {}};
  for (std::size_t at = dividend.size(); at-- > 0;) {
    result.rest.insert(0, 1, dividend[at]);
    trim(result.rest);
    for (; !is_less(result.rest, divisor); ++result.quotient[at]) add_multiple(result.rest, divisor, -1);
  }
  trim(result.quotient);
  return result;
}

/// Returns the position and the value of a number's first digit in base 10,000.
std::pair<int, int> leading_group(const Digits& digits, int places) {
  if (digits.empty()) return {0, 0};
  const int position = divide_down(length_of(digits) - places - 1, 4);
  int value = 0;
  for (int at = length_of(digits) - 1; at >= 4 * position + places; --at)
    value = 10 * value + (at >= 0 ? digits[static_cast<std::size_t>(at)] : 0);
  return {position, value};
}

/// Returns -2 to 2 from minus to plus infinity, and 3 for any other text.
int class_of(const std::optional<Decimal>& number, std::string_view text) {
  if (number) return number->is_zero() ? 0 : number->negative ? -1 : 1;
  const std::optional<double> special = parse_special_real(text);
  return !special || std::isnan(*special) ? 3 : *special < 0 ? -2 : 2;
}

int compare_magnitudes(const Decimal& a, const Decimal& b) {
  const int highest = a.highest();
  if (highest != b.highest()) return highest - b.highest();
  const int lowest = std::min(a.lowest(), b.lowest());
  for (int power = highest; power >= lowest; --power) {
    if (const int difference = a.digit(power) - b.digit(power); difference != 0) return difference;
  }
  return 0;
}

void check_size(int whole_digits, int places) {
  if (whole_digits > most_whole_digits || places > most_places) throw_bad_value("a numeric is out of range");
}

}  // namespace

int compare_numerics(std::string_view a, std::string_view b) {
  const std::optional<Decimal> first = Decimal::parse(a);
  const std::optional<Decimal> second = Decimal::parse(b);
  const int kind = class_of(first, a);
  if (const int difference = kind - class_of(second, b); difference != 0) return difference;
  return first ? kind * compare_magnitudes(*first, *second) : a.compare(b);
}

Numeric::Numeric(std::string_view text) {
  const std::optional<Decimal> number = Decimal::parse(text);
  if (!number) throw_mismatch(Value::of_text(text), "a finite number");
  places_ = number->places();
  const int highest = number->highest();
  check_size(highest + 1, places_);
  for (int power = -places_; power <= highest; ++power)
    digits_ += static_cast<char>(number->digit(power) - '0');
  trim(digits_);
  negative_ = number->negative && !is_zero();
}

Numeric::Numeric(bool negative, std::string digits, int places)
    : negative_(negative && !digits.empty()), digits_(std::move(digits)), places_(places) {
  check_size(length_of(digits_) - places_, places_);
}

std::string Numeric::text() const {
  std::string text = negative_ ? "-" : "";
  for (int at = std::max(length_of(digits_) - 1, places_); at >= 0; --at) {
    if (at == places_ - 1) text += '.';
    text += static_cast<char>('0' + (at < length_of(digits_) ? digits_[static_cast<std::size_t>(at)] : 0));
  }
  return text;
}

std::string Numeric::digits_with(int places) const {
  return is_zero() ? digits_ : Digits(static_cast<std::size_t>(places - places_), '\0') + digits_;
}

Numeric Numeric::operator-() const { return {!negative_, digits_, places_}; }

Numeric Numeric::operator+(const Numeric& other) const {
  const int places = std::max(places_, other.places_);
  Digits larger = digits_with(places);
  Digits smaller = other.digits_with(places);
  const bool is_smaller = is_less(larger, smaller);
  if (is_smaller) std::swap(larger, smaller);
  add_multiple(larger, smaller, negative_ == other.negative_ ? 1 : -1);
  return {is_smaller ? other.negative_ : negative_, std::move(larger), places};
}

Numeric Numeric::operator*(const Numeric& other) const {
  Digits product;
  for (std::size_t at = 0; at < other.digits_.size(); ++at)
    add_multiple(product, digits_, other.digits_[at], at);
  return {negative_ != other.negative_, std::move(product), places_ + other.places_};
}

/// PostgreSQL estimates the quotient's size from the operands' first digits in base 10,000.
int Numeric::quotient_places(const Numeric& divisor) const {
  const auto [position, value] = leading_group(digits_, places_);
  const auto [divisor_position, divisor_value] = leading_group(divisor.digits_, divisor.places_);
  const int groups = position - divisor_position - (value <= divisor_value ? 1 : 0);
  return std::min(std::max({least_quotient_digits - 4 * groups, places_, divisor.places_}),
                  most_quotient_places);
}

Numeric Numeric::operator/(const Numeric& other) const {
  const int places = quotient_places(other);
  const int common = std::max(places_, other.places_);
  const Digits divisor = other.digits_with(common);
  auto [quotient, rest] = divide(digits_with(common + places), divisor);
  Digits twice_rest;
  add_multiple(twice_rest, rest, 2);
  if (!is_less(twice_rest, divisor)) add_multiple(quotient, {1}, 1);
  return {negative_ != other.negative_, std::move(quotient), places};
}

Numeric Numeric::whole_quotient(const Numeric& other) const {
  const int places = std::max(places_, other.places_);
  return {negative_ != other.negative_, divide(digits_with(places), other.digits_with(places)).quotient, 0};
}

Numeric Numeric::operator%(const Numeric& other) const {
  const int places = std::max(places_, other.places_);
  return {negative_, divide(digits_with(places), other.digits_with(places)).rest, places};
}

}  // namespace mb::rows::detail::sqlite
