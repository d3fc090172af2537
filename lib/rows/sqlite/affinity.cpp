#include "sqlite/affinity.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "sqlite/tokens.hpp"
#include "values/coercion.hpp"
#include "values/decimal.hpp"

namespace mb::rows::detail::sqlite {
namespace {

enum class Affinity { none, text, numeric, real };

bool has_any(std::string_view declared, std::initializer_list<std::string_view> parts) {
  for (; !declared.empty(); declared.remove_prefix(1)) {
    if (std::ranges::any_of(
            parts, [&](std::string_view part) { return same_name(declared.substr(0, part.size()), part); }))
      return true;
  }
  return false;
}

Affinity affinity_of(std::string_view declared) {
  if (has_any(declared, {"int"})) return Affinity::numeric;
  if (has_any(declared, {"char", "clob", "text"})) return Affinity::text;
  if (declared.empty() || same_name(declared, "any") || has_any(declared, {"blob"})) return Affinity::none;
  return has_any(declared, {"real", "floa", "doub"}) ? Affinity::real : Affinity::numeric;
}

std::optional<Decimal> number_in(std::string_view text) {
  constexpr std::string_view spaces = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  return Decimal::parse(text.substr(0, text.find_last_not_of(spaces) + 1));
}

/// Returns the number that the column makes of this one.
Value converted(const Decimal& number, Affinity affinity) {
  const std::optional<Int128> whole = number.to_integer();
  if (affinity == Affinity::real || !whole || *whole != static_cast<std::int64_t>(*whole))
    return Value::of_real(number.to_real<double>());
  return Value::of_integer(Kind::integer, static_cast<std::int64_t>(*whole));
}

bool is_equal(const Decimal& a, const std::optional<Decimal>& b) {
  if (!b || a.highest() != b->highest()) return false;
  for (int power = a.highest(); power >= std::min(a.lowest(), b->lowest()); --power) {
    if (a.digit(power) != b->digit(power)) return false;
  }
  return true;
}

}  // namespace

Value for_affinity(const Value& stored, std::string_view declared, Arena& arena) {
  const Affinity affinity = affinity_of(declared);
  // SQLite's own text for a real may have only 15 digits.
  if (affinity == Affinity::text && stored.kind == Kind::real) return Value::of_text(to_text(stored, arena));
  const bool may_change = stored.kind == Kind::text
                              ? affinity == Affinity::numeric || affinity == Affinity::real
                              : stored.kind == Kind::integer && affinity == Affinity::real;
  const std::optional<Decimal> given = may_change ? number_in(to_text(stored, arena)) : std::nullopt;
  if (!given) return stored;
  const Value number = converted(*given, affinity);
  const std::string_view text = to_text(number, arena);
  // In a column that is meant for numbers, 19.90 and 19.9 are the same.
  const bool is_for_numbers = affinity == Affinity::real || has_any(declared, {"dec", "num", "money"});
  if (is_for_numbers ? is_equal(*given, Decimal::parse(text)) : text == stored.text()) return number;
  throw_bad_value("a column of the type " + std::string(declared) + " would turn " + describe_value(stored) +
                  " into " + std::string(text) + "; give it the type TEXT");
}

}  // namespace mb::rows::detail::sqlite
