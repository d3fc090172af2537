// Conversions of dates and times. SQLite's date functions keep only milliseconds, so the fraction of a second
// goes beside them as text. Text is read only in the forms of ISO 8601.

#include <fmt/format.h>

#include "engines/sqlite/dialect/casts.hpp"
#include "engines/sqlite/dialect/column_types.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

constexpr const char* short_fraction = "rtrim(rtrim('.' || fraction, '0'), '.')";

/// Gives the `day`, the time of day as `v`, the six digits of `fraction`, and the minutes of the `zone` or
/// NULL.
Steps read_moment(int precision) {
  const std::string clock = "substr(v || substr('00:00:00', length(v) + 1), 1, 8)";
  return trimmed() +
         Steps{{"upper(substr(v, 12))",
                "date(substr(v, 1, 10), '+0 days') IS substr(v, 1, 10) AND v > '0001' AND "
                "(length(v) = 10 OR substr(v, 11, 2) GLOB '[ Tt][0-9]')",
                "substr(v, 1, 10) AS day"},
               {"substr(v, 1, length(v) - length(ltrim(v, '0123456789:.')))", "",
                "day, ltrim(ltrim(v, '0123456789:.')) AS zone"},
               {clock,
                fmt::format(
                    "(length(v) IN (0, 5, 8) OR v LIKE '________._%') AND time({0}) IS {0} AND v < '24' AND "
                    "substr(v, 10) NOT GLOB '*[^0-9]*' AND rtrim(substr(v, {1}), '0') = '' AND "
                    "(zone IN ('', 'Z', 'UTC', 'GMT') OR substr(zone, 2, 2) < '16' AND (zone GLOB "
                    "'[+-][01][0-9]' OR "
                    "zone GLOB '[+-][01][0-9][0-5][0-9]' OR zone GLOB '[+-][01][0-9]:[0-5][0-9]'))",
                    clock, 10 + precision),
                "day, substr(substr(v, 10) || '000000', 1, 6) AS fraction, CASE WHEN zone GLOB '[+-]*' THEN "
                "iif(zone LIKE '-%', -1, 1) * (substr(zone, 2, 2) * 60 + iif(length(zone) > 3, substr(zone, "
                "-2), 0)) "
                "WHEN zone <> '' THEN 0 END AS zone"}};
}

Steps read_time(int precision) {
  return trimmed() + Steps{{"'2000-01-01 ' || v", "v <> ''"}} + read_moment(precision);
}

Steps moment_from_text(const TypeParts& to, Reading reading) {
  const Steps read = read_moment(precision_of(to));
  const std::string in_utc =
      "strftime('%Y-%m-%dT%H:%M:%S', day || ' ' || v, -coalesce(zone, 0) || ' minutes')";
  if (to.base == "date") {
    return read + Steps{{"day", reading == Reading::assigned
                                    ? ""
                                    : in_utc + " = day || 'T00:00:00' AND fraction = '000000'"}};
  }
  if (!has_time_zone(to))
    return read + Steps{{"day || 'T' || v || '.' || fraction", "coalesce(zone, 0) = 0"}};
  return read +
         Steps{{in_utc + " || '.' || fraction || 'Z'", reading == Reading::exact ? "zone IS NOT NULL" : ""}} +
         only_if("v > '0001'");
}

/// It reads a whole number of one unit, a time such as `-26:03:04.5`, or days and then a time. Months and
/// years have no fixed length.
Steps interval_from_text() {
  constexpr const char* unit =
      "CASE WHEN v = '' THEN 0 WHEN unit IN ('d', 'day', 'days') THEN 86400000000 "
      "WHEN unit IN ('w', 'week', 'weeks') THEN 604800000000 WHEN clock <> '' THEN NULL "
      "WHEN unit IN ('h', 'hr', 'hrs', 'hour', 'hours') THEN 3600000000 "
      "WHEN unit IN ('m', 'min', 'mins', 'minute', 'minutes') THEN 60000000 "
      "WHEN unit IN ('', 's', 'sec', 'secs', 'second', 'seconds') THEN 1000000 "
      "WHEN unit IN ('ms', 'millisecond', 'milliseconds') THEN 1000 "
      "WHEN unit IN ('us', 'microsecond', 'microseconds') THEN 1 END";
  return trimmed() +
         Steps{
             {"lower(v)", "v <> ''", "length(iif(instr(v, ':'), rtrim(v, '0123456789:.+-'), v)) AS n"},
             {"rtrim(substr(v, 1, n))", "n IN (0, length(v)) OR substr(v, n, 1) = ' '",
              "substr(v, n + 1) AS clock, trim(ltrim(substr(v, 1, n), '-0123456789')) AS unit"},
             {fmt::format("CAST(v AS INTEGER) * {}", unit),
              "v = '' OR rtrim(substr(v, 1, length(v) - length(unit))) = CAST(CAST(v AS INTEGER) AS TEXT)",
              "clock, substr(clock, 1 + (clock GLOB '[+-]*')) AS hours, substr(clock, instr(clock, ':') + 1) "
              "AS rest"},
             {"v + iif(clock LIKE '-%', -1, 1) * (((CAST(hours AS INTEGER) * 60 + substr(rest, 1, 2)) * 60 + "
              "substr(rest, 4, 2)) * 1000000 + substr(substr(rest, 7) || '000000', 1, 6))",
              "clock = '' OR hours GLOB '[0-9]*' AND ltrim(hours, '0123456789') = ':' || rest AND "
              "(rest GLOB '[0-5][0-9]' OR rest GLOB '[0-5][0-9]:[0-5][0-9]' OR rest GLOB "
              "'[0-5][0-9]:[0-5][0-9].[0-9]*' "
              "AND substr(rest, 7) NOT GLOB '*[^0-9]*' AND rtrim(substr(rest, 13), '0') = '')"}} +
         only_if("typeof(v) = 'integer'");
}

Steps interval_to_text() {
  return {
      {"printf('%s%02d:%02d:%02d', iif(v < 0, '-', ''), abs(v / 3600000000), abs(v / 60000000 % 60), "
       "abs(v / 1000000 % 60)) || rtrim(rtrim(printf('.%06d', abs(v % 1000000)), '0'), '.')"}};
}

}  // namespace

Steps time_from_text(const TypeParts& to, Reading reading) {
  if (to.family == interval) return interval_from_text();
  if (to.family == moment) return moment_from_text(to, reading);
  return read_time(precision_of(to)) + Steps{{"v || '.' || fraction", "coalesce(zone, 0) = 0"}};
}

Steps time_to_text(const TypeParts& from, bool for_json) {
  if (from.family == interval) return interval_to_text();
  if (from.base == "date") return {};
  if (from.family == time) return read_time(6) + Steps{{fmt::format("v || {}", short_fraction)}};
  const char* offset = for_json ? " || '+00:00'" : " || '+00'";
  return read_moment(6) + Steps{{fmt::format("day || '{}' || v || {}{}", for_json ? 'T' : ' ', short_fraction,
                                             has_time_zone(from) ? offset : "")}};
}

Steps cast_time(const TypeParts& from, const TypeParts& to) {
  return (from.family == interval ? interval_to_text() : Steps()) + time_from_text(to, Reading::exact_in_utc);
}

}  // namespace mb::sqlite
