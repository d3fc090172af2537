// Reads times from any kind of Value, and converts between microseconds and the unit of a C++ type.

#include <cmath>
#include <string>

#include "values/coercion.hpp"
#include "values/time_text.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::int64_t seconds_a_day = 86'400;

/// `ticks` of a C++ type are as long as `stored` microseconds, or days for a date.
struct Ratio {
  Int128 stored;
  Int128 ticks;
};

Ratio ratio_of(const TimeUnit& unit) {
  if (unit.kind == Kind::date) return {unit.numerator / seconds_a_day, 1};
  return {Int128{unit.numerator} * microseconds_a_second, unit.denominator};
}

/// This is the unit of libstdc++'s `system_clock`, so it has a quick way.
bool counts_nanoseconds(const TimeUnit& unit) {
  return unit.denominator == 1'000'000'000 && unit.numerator == 1 && unit.least == INT64_MIN;
}

/// The stored number is the ticks themselves.
bool is_stored_unit(const TimeUnit& unit) {
  return unit.kind == Kind::date ? unit.numerator == seconds_a_day
                                 : unit.denominator == microseconds_a_second && unit.numerator == 1;
}

/// The least and the greatest time point stand for the infinities, unless the least is 1970.
bool has_infinities(const TimeUnit& unit) { return unit.kind != Kind::duration && unit.least < 0; }

/// Multiplies by a fraction, and rounds down. It returns nothing on overflow.
std::optional<Int128> scale_down(Int128 number, Int128 numerator, Int128 denominator) {
  constexpr Int128 greatest = static_cast<Int128>(~Uint128{0} >> 1);
  const auto is_small = [](Int128 factor) { return static_cast<std::int64_t>(factor) == factor; };
  if (!(is_small(number) && is_small(numerator)) &&
      (number > greatest / numerator || number < -greatest / numerator))
    return std::nullopt;
  return numerator == denominator ? number : divide_down(number * numerator, denominator);
}

/// Returns the ticks that are written as this stored value, or else those just before it.
std::optional<Int128> ticks_of(std::int64_t stored, const Ratio& ratio) {
  const auto negated = scale_down(-Int128{stored}, ratio.ticks, ratio.stored);
  if (!negated) return std::nullopt;
  return scale_down(-*negated, ratio.stored, ratio.ticks) == stored ? -*negated : -*negated - 1;
}

std::int64_t read_stored(const Value& value, Kind kind) {
  if (value.kind == kind) return value.integer;
  return kind == Kind::instant ? read_instant(value)
         : kind == Kind::date  ? read_date(value)
                               : read_duration(value);
}

[[gnu::noinline]] Int128 scaled_ticks(const Value& value, std::int64_t stored, const TimeUnit& unit) {
  const bool is_endless = unit.kind != Kind::duration && is_infinite(stored);
  if (is_endless && has_infinities(unit)) return stored < 0 ? unit.least : unit.greatest;
  const Ratio ratio = ratio_of(unit);
  const auto ticks = ticks_of(stored, ratio);
  if (is_endless || !ticks || *ticks < unit.least || *ticks > unit.greatest)
    throw_mismatch(value, "within the range of the field's type; give the field a coarser unit");
  if (unit.kind == Kind::duration && scale_down(*ticks, ratio.stored, ratio.ticks) != stored) {
    throw_mismatch(Value::of_integer(Kind::duration, stored),
                   "a whole number of the field's unit; give the field a finer one");
  }
  return *ticks;
}

[[noreturn]] void throw_unstorable() {
  throw_bad_value("the time is too far from zero to be stored in microseconds, and read back");
}

long double real_ticks_of(std::int64_t stored, const TimeUnit& unit) {
  const Ratio ratio = ratio_of(unit);
  return static_cast<long double>(stored) * static_cast<long double>(ratio.ticks) /
         static_cast<long double>(ratio.stored);
}

}  // namespace

std::int64_t read_instant(const Value& value) {
  if (value.kind == Kind::instant) return value.integer;
  if (value.kind == Kind::text) {
    if (const auto instant = parse_instant(value.text())) return *instant;
  } else if (value.kind == Kind::date && is_infinite(value.integer)) {
    return value.integer;
  } else if (value.kind == Kind::date || (value.kind == Kind::integer && !value.in_json)) {
    // An integer is Unix time.
    const std::int64_t unit = value.kind == Kind::date ? microseconds_a_day : microseconds_a_second;
    if (std::int64_t instant = 0; !__builtin_mul_overflow(value.integer, unit, &instant)) return instant;
  }
  throw_mismatch(value, "a time in ISO 8601, such as 2024-01-02T03:04:05Z");
}

std::int64_t read_date(const Value& value) {
  if (value.kind == Kind::date) return value.integer;
  const bool is_text = value.kind == Kind::text;
  if (is_text || value.kind == Kind::instant || value.kind == Kind::integer) {
    const auto instant = is_text ? parse_instant(value.text()) : read_instant(value);
    if (instant && is_infinite(*instant)) return *instant;
    if (instant && *instant % microseconds_a_day == 0) return *instant / microseconds_a_day;
  }
  throw_mismatch(value, "a date with no time of day, such as 2024-01-02");
}

std::int64_t read_duration(const Value& value) {
  if (value.kind == Kind::duration) return value.integer;
  if (value.kind == Kind::text) {
    if (const auto duration = parse_duration(value.text())) return *duration;
    if (value.text().find_first_not_of("-0123456789") != std::string_view::npos)
      throw_mismatch(value, "a duration such as 26:03:04.5 or 30 minutes");
  }
  return static_cast<std::int64_t>(read_integer(value, INT64_MIN, INT64_MAX));
}

bool has_iso_year(const Value& value) noexcept {
  constexpr std::int64_t first_day = -719'162;
  constexpr std::int64_t day_after_last = 2'932'897;
  const std::int64_t unit = value.kind == Kind::date ? 1 : microseconds_a_day;
  return value.integer >= first_day * unit && value.integer < day_after_last * unit;
}

Value write_ticks(Int128 ticks, const TimeUnit& unit) {
  if (has_infinities(unit) && (ticks == unit.least || ticks == unit.greatest))
    return Value::of_integer(unit.kind, ticks < 0 ? INT64_MIN : INT64_MAX);
  if (counts_nanoseconds(unit) && ticks > INT64_MIN + 1000)
    return Value::of_integer(unit.kind, divide_down<std::int64_t>(static_cast<std::int64_t>(ticks), 1000));
  const Ratio ratio = ratio_of(unit);
  const auto wide = scale_down(ticks, ratio.stored, ratio.ticks);
  const auto stored = static_cast<std::int64_t>(wide.value_or(0));
  if (wide != stored || (unit.kind != Kind::duration && is_infinite(stored))) throw_unstorable();
  // A date is read from text as an instant is, so it has the same range.
  constexpr std::int64_t last_day = INT64_MAX / microseconds_a_day;
  if (unit.kind == Kind::date && (stored > last_day || stored < -last_day)) throw_unstorable();
  // Rounding down may lead out of the type's own range.
  if (ratio.ticks > ratio.stored && ticks_of(stored, ratio) < unit.least) throw_unstorable();
  return Value::of_integer(unit.kind, stored);
}

Int128 read_ticks(const Value& value, const TimeUnit& unit) {
  const std::int64_t stored = read_stored(value, unit.kind);
  if (std::int64_t ticks = 0; counts_nanoseconds(unit) && !__builtin_mul_overflow(stored, 1000, &ticks))
    return ticks;
  if (is_stored_unit(unit) && stored > unit.least && stored < unit.greatest) return stored;
  return scaled_ticks(value, stored, unit);
}

Value write_real_ticks(long double ticks, std::size_t size, const TimeUnit& unit) {
  if (unit.kind != Kind::duration && std::isinf(ticks))
    return Value::of_integer(unit.kind, ticks < 0 ? INT64_MIN : INT64_MAX);
  const long double exact = ticks / real_ticks_of(1, unit);
  if (!(std::abs(exact) < 0x1p63L - 2048)) throw_unstorable();
  // The double 0.29 is a little below 0.29, and is still not to be rounded down.
  const std::int64_t nearest = std::llround(exact);
  const long double back = real_ticks_of(nearest, unit);
  const bool reads_back = ticks == (size == sizeof(float)    ? static_cast<float>(back)
                                    : size == sizeof(double) ? static_cast<double>(back)
                                                             : back);
  return Value::of_integer(unit.kind, reads_back ? nearest : static_cast<std::int64_t>(std::floor(exact)));
}

long double read_real_ticks(const Value& value, const TimeUnit& unit) {
  const std::int64_t stored = read_stored(value, unit.kind);
  if (unit.kind != Kind::duration && is_infinite(stored)) return stored < 0 ? -HUGE_VALL : HUGE_VALL;
  return real_ticks_of(stored, unit);
}

Value write_civil_date(CivilDate date) {
  constexpr int last_year = 32767;
  const auto days = std::abs(date.year) <= last_year ? days_of(date) : std::nullopt;
  if (!days) {
    throw_bad_value("the calendar has no day " + std::to_string(date.day) + " in month " +
                    std::to_string(date.month) + " of the year " + std::to_string(date.year));
  }
  return Value::of_integer(Kind::date, *days);
}

CivilDate read_civil_date(const Value& value) {
  // These are the first day of the year -32767, and the last of the year 32767.
  const std::int64_t days = read_date(value);
  if (days < -12'687'428 || days > 11'248'737) throw_mismatch(value, "within the range of a year_month_day");
  return date_of(days);
}

}  // namespace mb::rows::detail
