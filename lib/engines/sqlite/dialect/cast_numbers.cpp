// Conversions of integers, decimals and booleans. A decimal never passes through a REAL: it is taken apart as
// text into its digits `v`, which have no zero in front, its sign `neg` and its power of ten `e`.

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

}  // namespace

Steps cast_number(const TypeParts& from, const TypeParts& to) {
  if (to.family == integer) return to_integer(from, to);
  if (to.family == boolean) return to_integer(from, to) + only_if("v IN (0, 1)");
  if (to.family == floating) return cast_to_float(from, to);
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

}  // namespace mb::sqlite
