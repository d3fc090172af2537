// Conversions of numbers. A decimal never passes through a REAL: it is taken apart as text into its digits
// `v`, which have no zero in front, its sign `neg` and its power of ten `e`.

#include <fmt/format.h>

#include "engines/sqlite/dialect/casts.hpp"
#include "engines/sqlite/dialect/column_types.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

std::string zeros(std::string_view count) {
  return fmt::format("replace(hex(zeroblob({})), '00', '0')", count);
}

Steps read_digits() {
  return trimmed() +
         Steps{
             {"lower(substr(v, 1 + (v GLOB '[+-]*'))) || iif(v LIKE '%e%', '', 'e0')", "",
              "v LIKE '-%' AS neg"},
             {"substr(v, 1, instr(v, 'e') - 1)", "", "neg, substr(v, instr(v, 'e') + 1) AS e"},
             {"ltrim(replace(v, '.', ''), '0')",
              "v GLOB '*[0-9]*' AND v NOT GLOB '*[^0-9.]*' AND v NOT GLOB '*.*.*' AND e GLOB '[-+0-9]*' AND "
              "e GLOB '*[0-9]' AND e NOT GLOB '?*[^0-9]*' AND abs(e) <= 1000",
              "neg, e - max(length(v) - instr(v || '.', '.'), 0) AS e"}};
}

Steps with_scale(int scale, bool rounds) {
  const std::string count = fmt::format("length(v) + e + {}", scale);
  const std::string kept =
      fmt::format("substr(v || {}, 1, max({}, 0))", zeros(fmt::format("e + {}", scale)), count);
  const std::string others = fmt::format("neg, {} AS e", -scale);
  if (!rounds)
    return {{fmt::format("ltrim({}, '0')", kept),
             fmt::format("rtrim(substr(v, max({}, 0) + 1), '0') = ''", count), others}};
  // Rounding up adds one to the last digit that is no nine, and turns the nines after it into zeros.
  return {{"'0' || " + kept, "", fmt::format("neg, {0} >= 0 AND substr(v, {0} + 1, 1) >= '5' AS up", count)},
          {"v", "", "neg, up, length(rtrim(v, '9')) AS n"},
          {fmt::format("ltrim(iif(up, substr(v, 1, n - 1) || (substr(v, n, 1) + 1) || {}, v), '0')",
                       zeros("length(v) - n")),
           "", others}};
}

Steps write_digits(std::string condition = {}) {
  return {{fmt::format("{} || v || iif(v = '', '', {})", zeros("1 - min(e, 0) - length(v)"), zeros("e")),
           std::move(condition), "iif(neg AND v <> '', '-', '') AS sign, min(e, 0) AS e"},
          {"sign || iif(e = 0, v, substr(v, 1, length(v) + e) || '.' || substr(v, e))"}};
}

Steps decimal_from_text(const TypeParts& to, bool rounds) {
  if (to.modifiers.empty()) return read_digits() + write_digits();
  return read_digits() + with_scale(to.modifiers[1], rounds) +
         write_digits(fmt::format("length(v) <= {}", to.modifiers[0]));
}

/// Text that is not what SQLite would write can still have blanks, a plus sign or zeros in front.
Steps integer_from_text(const TypeParts& to) {
  constexpr const char* is_integer =
      "CAST(CAST(v AS INTEGER) AS TEXT) = v OR instr(v, char(0)) = 0 AND CAST(v AS NUMERIC) = v AND "
      "trim(ltrim(v, '+-0' || char(9, 10, 11, 12, 13, 32)), char(9, 10, 11, 12, 13, 32)) = "
      "ltrim(CAST(v AS INTEGER), '-0')";
  return only_if(integer_range("CAST(v AS INTEGER)", to)) + Steps{{"CAST(v AS INTEGER)", is_integer}};
}

Steps boolean_from_text() {
  return trimmed() +
         unless_null(
             "CASE WHEN lower(v) IN ('t', 'tr', 'tru', 'true', 'y', 'ye', 'yes', 'on', '1') THEN 1 "
             "WHEN lower(v) IN ('f', 'fa', 'fal', 'fals', 'false', 'n', 'no', 'of', 'off', '0') THEN 0 END");
}

bool is_single(const TypeParts& type) { return type.base == "real"; }

/// Veltkamp's splitting by 2^29 + 1 rounds a double to the 24 bits of a real.
std::string nearest(const std::string& value, const TypeParts& type) {
  return is_single(type) ? fmt::format("({0} * 536870913.0 - ({0} * 536870913.0 - {0}))", value) : value;
}

/// A number nearer to zero than this has fewer digits, which neither the splitting nor printf allows for.
std::string in_normal_range(const TypeParts& type) {
  return fmt::format("(v = 0 OR abs(v) BETWEEN {})", is_single(type) ? "1.1754943e-38 AND 3.4028235e38"
                                                                     : "2.3e-308 AND 1.7976931348623157e308");
}

/// The fewest digits that read back as the same number, laid out as PostgreSQL does.
Steps float_to_text(const TypeParts& type) {
  const auto [least, most] = is_single(type) ? std::pair(6, 9) : std::pair(15, 17);
  std::string digits = "CASE";
  for (int count = least; count < most; ++count) {
    digits += fmt::format(" WHEN {} = {} THEN {}",
                          nearest(fmt::format("CAST(printf('%!.{}e', v) AS REAL)", count - 1), type),
                          nearest("v", type), count);
  }
  return {
      {"v", fmt::format("typeof(v) IN ('integer', 'real') AND ({} OR abs(v) = 9e999)", in_normal_range(type)),
       fmt::format("{} ELSE {} END AS n", digits, most)},
      {fmt::format("iif(abs(v) < 1e{}, printf('%!.*g', n, v + 0.0), printf('%!.*e', n - 1, v))", least)},
      {"replace(replace(rtrim(replace(v || ' ', '.0 ', '')), '.0e', 'e'), 'Inf', 'Infinity')"}};
}

std::string significant_digits(std::string_view text) {
  return fmt::format("trim(replace(substr({0}, 1, instr(lower({0}) || 'e', 'e') - 1), '.', ''), '+-0')",
                     text);
}

Steps float_from_text(const TypeParts& to, Reading reading) {
  // The comparison makes a number of the text only if all of it is one.
  const Steps read = trimmed() + Steps{{nearest("CAST(v AS REAL)", to), "CAST(v AS NUMERIC) = v",
                                        significant_digits("v") + " AS given"}};
  const std::string fits = in_normal_range(to) + " AND (v = 0) = (given = '')";
  if (reading == Reading::assigned) return read + only_if(fits);
  return read + Steps{{"v", fits, "given, " + apply_steps(float_to_text(to), "v") + " AS kept"},
                      {"v", "given = " + significant_digits("kept")}};
}

Steps integer_to_decimal(const TypeParts& to) {
  if (to.modifiers.empty()) return {{"CAST(v AS TEXT)"}};
  const int scale = to.modifiers[1];
  return {{scale == 0 ? "CAST(v AS TEXT)" : fmt::format("v || '.{}'", std::string(scale, '0')),
           fmt::format("length(ltrim(v, '-0')) <= {}", to.modifiers[0] - scale)}};
}

Steps to_integer(const TypeParts& from, const TypeParts& to) {
  if (from.family == decimal)
    return read_digits() + with_scale(0, false) + write_digits() + integer_from_text(to);
  const Steps in_range = only_if(integer_range("v", to));
  // SQLite compares an integer and a REAL exactly.
  return from.family == floating ? in_range + Steps{{"CAST(v AS INTEGER)", "CAST(v AS INTEGER) = v"}}
                                 : in_range;
}

Steps to_float(const TypeParts& from, const TypeParts& to) {
  if (from.family == decimal) return float_from_text(to, Reading::exact);
  if (from.family != floating) return {{"CAST(v AS REAL)", nearest("CAST(v AS REAL)", to) + " = v"}};
  return only_if(is_single(to)
                     ? fmt::format("abs(v) = 9e999 OR {} AND {} = v", in_normal_range(to), nearest("v", to))
                     : "");
}

}  // namespace

Steps cast_number(const TypeParts& from, const TypeParts& to) {
  if (to.family == integer) return to_integer(from, to);
  if (to.family == boolean) return to_integer(from, to) + only_if("v IN (0, 1)");
  if (to.family == floating) return to_float(from, to);
  if (from.family == floating) return float_to_text(from) + decimal_from_text(to, false);
  return from.family == decimal ? decimal_from_text(to, false) : integer_to_decimal(to);
}

Steps number_to_text(const TypeParts& from) {
  if (from.family == boolean) return {{"iif(v, 'true', 'false')"}};
  if (from.family == floating) return float_to_text(from);
  return from.family == decimal ? decimal_from_text(from, false) : Steps{{"CAST(v AS TEXT)"}};
}

Steps number_from_text(const TypeParts& to, Reading reading) {
  if (to.family == boolean) return boolean_from_text();
  if (to.family == floating) return float_from_text(to, reading);
  return to.family == decimal ? decimal_from_text(to, reading == Reading::assigned) : integer_from_text(to);
}

Steps shortest_decimal() {
  return read_digits() +
         Steps{{"rtrim(v, '0')", "", "neg, iif(v = '', 0, e + length(v) - length(rtrim(v, '0'))) AS e"}} +
         write_digits();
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
