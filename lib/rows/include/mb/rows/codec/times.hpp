#pragma once

// The codecs of time points, dates and durations, from <chrono> and from Qt.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/numbers.hpp>

namespace mb::rows::detail {

template <class T>
concept Duration = requires(const T& duration) {
  T::period::num;
  duration.count();
};

constexpr Category category_of_time(Kind kind) noexcept {
  return kind == Kind::instant ? Category::instant : kind == Kind::date ? Category::date : Category::duration;
}

/// `Stored` is another kind than duration for the time since a clock's epoch.
template <class T, Kind Stored = Kind::duration>
struct DurationCodec : BasicCodec<category_of_time(Stored)> {
  using Ticks = typename T::rep;
  static constexpr bool is_real = std::is_floating_point_v<Ticks>;
  using Range = std::conditional_t<is_real, std::int64_t, Ticks>;
  static constexpr TimeUnit unit{Stored, T::period::num, T::period::den, least_of<Range>, greatest_of<Range>};
  /// The usual units, microseconds and nanoseconds in 64 bits, are converted here. For any other this is 0.
  static constexpr std::int64_t ticks_a_microsecond =
      !is_real && least_of<Range> == INT64_MIN && T::period::num == 1 &&
              (T::period::den == 1'000'000 || T::period::den == 1'000'000'000)
          ? T::period::den / 1'000'000
          : 0;

  static Value write(T duration, Arena&) {
    if constexpr (ticks_a_microsecond != 0) {
      if (duration.count() >= 0 && duration.count() < INT64_MAX)
        return Value::of_integer(Stored, duration.count() / ticks_a_microsecond);
    }
    if constexpr (is_real) {
      return write_real_ticks(static_cast<long double>(duration.count()), sizeof(Ticks), unit);
    } else {
      return write_ticks(duration.count(), unit);
    }
  }
  static void read(const Value& value, T& duration, Arena&) {
    if constexpr (ticks_a_microsecond != 0) {
      if (value.kind == Stored && value.integer >= 0 && value.integer < INT64_MAX / ticks_a_microsecond) {
        duration = T(value.integer * ticks_a_microsecond);
        return;
      }
    }
    if constexpr (is_real) {
      duration = T(static_cast<Ticks>(read_real_ticks(value, unit)));
    } else {
      duration = T(static_cast<Ticks>(read_ticks(value, unit)));
    }
  }
  static bool is_zero(T duration) noexcept { return duration == T::zero(); }
};

/// Only `system_clock` and `local_t` count from 1970, so a time point of another clock is a duration.
template <class T>
constexpr Kind kind_of_time_point() noexcept {
  using Clock = typename T::clock;
  if (requires { Clock::now(); } && !requires { Clock::from_time_t(0); }) return Kind::duration;
  const bool counts_days =
      std::is_integral_v<typename T::rep> && T::period::den == 1 && T::period::num % 86400 == 0;
  return counts_days ? Kind::date : Kind::instant;
}

template <class T, class Inner = DurationCodec<typename T::duration, kind_of_time_point<T>()>>
struct TimePointCodec : CodecLike<Inner> {
  static Value write(T time, Arena& arena) { return Inner::write(time.time_since_epoch(), arena); }
  static void read(const Value& value, T& time, Arena& arena) {
    time = T(decode<Inner, typename T::duration>(value, arena));
  }
  static bool is_zero(T time) noexcept { return Inner::is_zero(time.time_since_epoch()); }
};

/// This serves `hh_mm_ss`.
template <class T, class Inner = DurationCodec<typename T::precision>>
struct TimeOfDayCodec : CodecLike<Inner> {
  static Value write(const T& time, Arena& arena) { return Inner::write(time.to_duration(), arena); }
  static void read(const Value& value, T& time, Arena& arena) {
    time = T(decode<Inner, typename T::precision>(value, arena));
  }
  static bool is_zero(const T& time) noexcept { return Inner::is_zero(time.to_duration()); }
};

/// This serves `year_month_day`.
template <class T>
struct CivilDateCodec : BasicCodec<Category::date> {
  static Value write(T date, Arena&) {
    return write_civil_date({static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                             static_cast<unsigned>(date.day())});
  }
  static void read(const Value& value, T& date, Arena&) {
    const CivilDate civil = read_civil_date(value);
    date = T(decltype(date.year())(civil.year), decltype(date.month())(civil.month),
             decltype(date.day())(civil.day));
  }
  static bool is_zero(T date) noexcept { return date == T(); }
};

template <class T>
Value write_qt_time(const T& time, std::int64_t ticks, const TimeUnit& unit) {
  if (!time.isValid())
    throw_bad_value("the date or time is null or not valid; use an optional to store NULL");
  return write_ticks(ticks, unit);
}

/// Qt has no infinite times, so it takes only what is well within its range.
inline std::int64_t read_qt_time(const Value& value, const TimeUnit& unit) {
  const Int128 ticks = read_ticks(value, unit);
  if (ticks == unit.least || ticks == unit.greatest) throw_mismatch(value, "a finite time");
  return static_cast<std::int64_t>(ticks);
}

template <class T>
struct QtDateTimeCodec : BasicCodec<Category::instant> {
  static constexpr TimeUnit unit{Kind::instant, 1, 1000, INT64_MIN, INT64_MAX};

  static Value write(const T& time, Arena&) { return write_qt_time(time, time.toMSecsSinceEpoch(), unit); }
  static void read(const Value& value, T& time, Arena&) {
    // Starting from a time in UTC keeps the machine's zone out of it.
    static const T epoch = T::fromMSecsSinceEpoch(0).toUTC();
    time = epoch.addMSecs(read_qt_time(value, unit));
  }
  static bool is_zero(const T& time) { return time.isNull(); }
};

template <class T>
struct QtDateCodec : BasicCodec<Category::date> {
  static constexpr TimeUnit unit{Kind::date, 86400, 1, INT64_MIN, INT64_MAX};
  static constexpr std::int64_t julian_day_of_1970 = 2440588;

  static Value write(T date, Arena&) {
    return write_qt_time(date, date.isValid() ? date.toJulianDay() - julian_day_of_1970 : 0, unit);
  }
  static void read(const Value& value, T& date, Arena&) {
    date = T::fromJulianDay(read_qt_time(value, unit) + julian_day_of_1970);
  }
  static bool is_zero(T date) { return date.isNull(); }
};

template <class T>
struct QtTimeCodec : BasicCodec<Category::duration> {
  static constexpr TimeUnit unit{Kind::duration, 1, 1000, 0, 86'399'999};

  static Value write(T time, Arena&) { return write_qt_time(time, time.msecsSinceStartOfDay(), unit); }
  static void read(const Value& value, T& time, Arena&) {
    time = T::fromMSecsSinceStartOfDay(static_cast<int>(read_ticks(value, unit)));
  }
  static bool is_zero(T time) { return time.isNull(); }
};

}  // namespace mb::rows::detail
