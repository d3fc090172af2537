#pragma once

// Writes and reads times as text, for the contenders that have no other way.

#include <array>
#include <string_view>

#include "model/person.hpp"

class IsoTime {
 public:
  /// Returns the time as in `2024-01-02T03:04:05.000000Z`. The text lasts until the next call.
  std::string_view write(Instant time) {
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(day);
    const std::int64_t micros = (time - day).count();
    put(0, 4, static_cast<int>(date.year()));
    put(5, 2, static_cast<unsigned>(date.month()));
    put(8, 2, static_cast<unsigned>(date.day()));
    put(11, 2, micros / 3'600'000'000);
    put(14, 2, micros / 60'000'000 % 60);
    put(17, 2, micros / 1'000'000 % 60);
    put(20, 6, micros % 1'000'000);
    return {text_.data(), text_.size() - 1};
  }

  /// Reads that form, and PostgreSQL's in UTC, which leaves out the zeros at the end.
  static Instant read(const char* text) {
    using namespace std::chrono;
    const sys_days date = year(take(text, 4)) / take(text + 5, 2) / take(text + 8, 2);
    Instant time =
        date + hours(take(text + 11, 2)) + minutes(take(text + 14, 2)) + seconds(take(text + 17, 2));
    if (text[19] != '.') return time;
    int unit = 100'000;
    for (const char* digit = text + 20; *digit >= '0' && *digit <= '9'; ++digit, unit /= 10)
      time += microseconds((*digit - '0') * unit);
    return time;
  }

 private:
  void put(std::size_t at, std::size_t width, std::int64_t number) {
    for (; width > 0; number /= 10) text_[at + --width] = static_cast<char>('0' + number % 10);
  }

  static int take(const char* digits, int width) {
    int number = 0;
    for (int at = 0; at < width; ++at) number = number * 10 + digits[at] - '0';
    return number;
  }

  std::array<char, 28> text_{"0000-00-00T00:00:00.000000Z"};
};
