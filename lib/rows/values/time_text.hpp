#pragma once

// The calendar, and the text forms of instants, dates and durations.

#include <cstdint>
#include <mb/rows/codec/conversions.hpp>
#include <optional>
#include <string_view>

namespace mb::rows::detail {

inline constexpr std::int64_t microseconds_a_second = 1'000'000;
inline constexpr std::int64_t microseconds_a_day = 86'400 * microseconds_a_second;

/// The least and the greatest instant or date are the infinities.
inline bool is_infinite(std::int64_t time) { return time == INT64_MIN || time == INT64_MAX; }

/// The divisor is positive.
template <class Number>
Number divide_down(Number dividend, Number divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

/// Returns the days from 1970, or nothing for a date that the calendar lacks.
std::optional<std::int64_t> days_of(CivilDate date);
CivilDate date_of(std::int64_t count);

/// A NUL follows the text.
std::string_view format_time(const Value& time, Arena& arena);
/// Reads ISO 8601 as SQLite and PostgreSQL write it. A time with no offset is in UTC.
std::optional<std::int64_t> parse_instant(std::string_view text);
/// Reads a time of day, or an interval such as `-26:03:04.5`, `30 minutes` or `1 day 02:00`.
std::optional<std::int64_t> parse_duration(std::string_view text);

}  // namespace mb::rows::detail
