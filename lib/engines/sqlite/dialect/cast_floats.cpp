// Conversions of floats. SQLite's printf and CAST can be off in the last place, and differ between versions,
// so the digits of a double from 1e-6 to 1e17 come from exact arithmetic instead. A `real` is a double that
// has only 24 bits.

#include <fmt/format.h>

#include "engines/sqlite/dialect/casts.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

/// This share of a double is more than half of the gap to the next one, and no more than about all of it.
constexpr const char* one_place = "1.2e-16";
constexpr const char* has_exact_digits = "abs(v) BETWEEN 1.01e-6 AND 9.9e16";
constexpr const char* printed_exponent = "substr(printed, instr(printed, 'e') + 1)";

bool is_single(const TypeParts& type) { return type.base == "real"; }

/// Veltkamp's splitting rounds a double to its first bits.
std::string first_bits(std::string_view value, int bits) {
  return fmt::format("({0} * {1}.0 - ({0} * {1}.0 - {0}))", value, (1L << (53 - bits)) + 1);
}

std::string nearest(const std::string& value, const TypeParts& type) {
  return is_single(type) ? first_bits(value, 24) : value;
}

/// A number nearer to zero than this has fewer bits, which neither the splitting nor printf allows for.
std::string in_normal_range(const TypeParts& type) {
  return fmt::format("(v = 0 OR abs(v) BETWEEN {})",
                     is_single(type) ? "1.1754943e-38 AND 3.4028235e38"
                                     : "2.2250738585072e-308 AND 9e999 AND abs(v) < 9e999");
}

/// Gives the `sign`, the magnitude as `v`, and as `printed` the fewest digits that SQLite reads back as it.
Step print(const TypeParts& type) {
  const auto [least, most] = is_single(type) ? std::pair(6, 9) : std::pair(15, 17);
  std::string places = is_single(type) ? "CASE" : fmt::format("CASE WHEN {} THEN 16", has_exact_digits);
  for (int count = least - 1; count < most - 1; ++count) {
    places += fmt::format(" WHEN {} = {} THEN {}",
                          nearest(fmt::format("CAST(printf('%!.{}e', v) AS REAL)", count), type),
                          nearest("v", type), count);
  }
  return {"abs(v)",
          fmt::format("typeof(v) IN ('integer', 'real') AND ({} OR abs(v) = 9e999)", in_normal_range(type)),
          fmt::format("iif(v < 0, '-', '') AS sign, printf('%!.*e', {} ELSE {} END, abs(v)) AS printed",
                      places, most - 1)};
}

/// The power of ten `p` brings the number to 17 digits, and Dekker's product gives that exactly, as `n +
/// rest`. It is then rounded to 15, 16 or 17 digits, whichever first stays within half of the gap to the next
/// double. Outside the range in which `p` is exact, `v` ends as NULL.
Steps exact_digits() {
  // Adding 1.5 * 2^52 and taking it off again rounds a half to even.
  const std::string change =
      "CAST((n % (2 * value) + rest) / value + 6755399441055744.0 - 6755399441055744.0 AS INTEGER) * value - "
      "n % (2 * value)";
  return {
      {"v", "",
       fmt::format("sign, printed, CASE WHEN {} THEN CAST('1e' || (16 - {}) AS REAL) END AS p",
                   has_exact_digits, printed_exponent)},
      {"v", "", fmt::format("sign, printed, p, {} AS a, {} AS b", first_bits("v", 26), first_bits("p", 26))},
      {"v", "",
       "sign, printed, p, CAST(v * p AS INTEGER) AS n, a * b - v * p + a * (p - b) + (v - a) * b + (v - a) * "
       "(p - b) AS rest"},
      {"n + " + change,
       fmt::format("p IS NULL OR 2 * abs({0} - rest) < p * abs(v + iif({0} < rest, -v, v) * {1} - v)", change,
                   one_place),
       "sign, printed", "'[100, 10, 1]'"}};
}

std::string significant_digits(std::string_view number) {
  return fmt::format("trim(replace(substr({0}, 1, instr(lower({0}) || 'e', 'e') - 1), '.', ''), '+-0')",
                     number);
}

}  // namespace

Steps float_to_text(const TypeParts& from) {
  const std::string printed_digits = significant_digits("printed");
  const Steps digits =
      is_single(from)
          ? Steps{{printed_digits, "", fmt::format("sign, {} + 0 AS e", printed_exponent)}}
          : exact_digits() +
                Steps{{fmt::format("coalesce(rtrim(v, '0'), {})", printed_digits), "",
                       fmt::format("sign, {} + coalesce(length(v) - 17, 0) AS e", printed_exponent)}};
  return Steps{print(from)} + digits +
         Steps{{fmt::format(
             "sign || CASE WHEN v = 'Inf' THEN 'Infinity' WHEN e NOT BETWEEN -4 AND {} THEN "
             "rtrim(substr(v, 1, 1) || '.' || substr(v, 2), '.') || printf('e%+03d', e) "
             "WHEN e < 0 THEN substr('0.000', 1, 1 - e) || v "
             "ELSE rtrim(substr(v || '000000000000000', 1, e + 1) || '.' || substr(v, e + 2), '.') END",
             is_single(from) ? 5 : 14)}};
}

Steps float_from_text(const TypeParts& to, Reading reading) {
  // The comparison makes a number of the text only if all of it is one.
  const Steps read = trimmed() + Steps{{nearest("CAST(v AS REAL)", to), "CAST(v AS NUMERIC) = v",
                                        significant_digits("v") + " AS given"}};
  const std::string fits = in_normal_range(to) + " AND (v = 0) = (given = '')";
  if (reading == Reading::assigned) return read + only_if(fits);
  // The right number is the one that is written with the same digits. It may be next to the one that was
  // read.
  const std::string candidate = fmt::format("(v + v * value * {})", one_place);
  const std::string digits = apply_steps(float_to_text(to) + Steps{{significant_digits("v")}}, candidate);
  return read + Steps{{candidate, fmt::format("{} AND given = {}", fits, digits), "", "'[0, 1, -1]'"}};
}

Steps cast_to_float(const TypeParts& from, const TypeParts& to) {
  if (from.family == decimal) return float_from_text(to, Reading::exact);
  if (from.family != floating) return {{"CAST(v AS REAL)", nearest("CAST(v AS REAL)", to) + " = v"}};
  return only_if(is_single(to)
                     ? fmt::format("abs(v) = 9e999 OR {} AND {} = v", in_normal_range(to), nearest("v", to))
                     : "");
}

std::string computed_real_as_text(const TypeParts& to) {
  // PostgreSQL rounds a half up or to even by the type of the expression, which SQLite does not keep.
  if (to.is(integer)) {
    return "CASE WHEN abs(v) <= 9007199254740992 AND (v = round(v) OR abs(v - round(v)) < 0.5 - abs(v) * "
           "1e-15) "
           "THEN CAST(CAST(round(v) AS INTEGER) AS TEXT) END";
  }
  // Fifteen digits leave out the error of binary arithmetic, and are all that a REAL can vouch for.
  const std::string condition =
      to.is(decimal) ? fmt::format("abs(v) < 1e{}", 15 - (to.modifiers.empty() ? 0 : to.modifiers[1]))
                     : "CAST(printf('%.15g', v) AS REAL) = v";
  return fmt::format("CASE WHEN {} THEN printf('%.15g', v) END", condition);
}

Steps rounded_to(const TypeParts& to) {
  return is_single(to) ? Steps{{nearest("v", to), in_normal_range(to)}} : Steps();
}

}  // namespace mb::sqlite
