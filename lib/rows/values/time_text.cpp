#include "values/time_text.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <chrono>
#include <cstring>
#include <utility>

#include "values/scanner.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::int64_t a_minute = 60 * microseconds_a_second;
constexpr std::int64_t an_hour = 60 * a_minute;

// The calendar repeats after 400 years, which takes it beyond the years that <chrono> has.
constexpr int years_a_cycle = 400;
constexpr std::int64_t days_a_cycle = 146'097;

std::chrono::year_month_day calendar_date(CivilDate date) {
  return {std::chrono::year(date.year), std::chrono::month(date.month), std::chrono::day(date.day)};
}

constexpr auto digit_pairs = [] {
  std::array<std::array<char, 2>, 100> pairs{};
  for (std::size_t number = 0; number < pairs.size(); ++number)
    pairs[number] = {static_cast<char>('0' + number / 10), static_cast<char>('0' + number % 10)};
  return pairs;
}();

char* put_pair(char* next, std::uint64_t number) {
  std::memcpy(next, digit_pairs[number].data(), 2);
  return next + 2;
}

char* put_pair(char* next, char before, std::uint64_t number) {
  *next = before;
  return put_pair(next + 1, number);
}

/// Writes at least two digits.
char* put_number(char* next, std::uint64_t number) {
  return number < 100 ? put_pair(next, number) : std::to_chars(next, next + 12, number).ptr;
}

char* put_date(char* next, CivilDate date) {
  const auto year = static_cast<unsigned>(date.year > 0 ? date.year : 1 - date.year);
  next = put_pair(put_number(next, year / 100), year % 100);
  return put_pair(put_pair(next, '-', date.month), '-', date.day);
}

char* put_clock(char* next, std::uint64_t microseconds) {
  const auto fraction = static_cast<unsigned>(microseconds % microseconds_a_second);
  const auto seconds = static_cast<unsigned>(microseconds % an_hour / microseconds_a_second);
  next = put_pair(put_pair(put_number(next, microseconds / an_hour), ':', seconds / 60), ':', seconds % 60);
  return put_pair(put_pair(put_pair(next, '.', fraction / 10'000), fraction / 100 % 100), fraction % 100);
}

char* put_duration(char* next, std::int64_t microseconds) {
  const auto bits = static_cast<std::uint64_t>(microseconds);
  if (microseconds < 0) *next++ = '-';
  return put_clock(next, microseconds < 0 ? -bits : bits);
}

char* put_instant_or_date(char* next, const Value& time) {
  const bool has_clock = time.kind == Kind::instant;
  const CivilDate date = date_of(has_clock ? divide_down(time.integer, microseconds_a_day) : time.integer);
  next = put_date(next, date);
  if (has_clock) {
    const std::int64_t rest = time.integer % microseconds_a_day;
    *next++ = 'T';
    next = put_clock(next, rest < 0 ? rest + microseconds_a_day : rest);
    if (time.size != without_zone) *next++ = 'Z';
  }
  return date.year > 0 ? next : std::ranges::copy(std::string_view(" BC"), next).out;
}

/// Eight characters of a time, which are checked and read together.
class Word {
 public:
  /// Where the pattern has 0, the text may have any digit.
  [[gnu::always_inline]] Word(const char* text, const char* pattern) {
    std::uint64_t slack = 0;
#pragma GCC unroll 8
    for (int at = 0; at < 8; ++at) slack |= std::uint64_t{pattern[at] == '0' ? 0x7FU - 9 : 0x7FU} << 8 * at;
    const std::uint64_t digits = load(text) ^ load(pattern);
    matches_ = ((digits | (digits + slack)) & 0x8080'8080'8080'8080) == 0;
    pairs_ = digits * 10 + (digits >> 8);
  }

  bool matches() const { return matches_; }
  /// Returns the number whose two digits start there.
  unsigned pair(int at) const { return pairs_ >> 8 * at & 0xFF; }

 private:
  static std::uint64_t load(const char* text) {
    std::uint64_t word = 0;
    std::memcpy(&word, text, sizeof word);
    return std::endian::native == std::endian::little ? word : __builtin_bswap64(word);
  }

  std::uint64_t pairs_;
  bool matches_;
};

/// Reads `2024-01-02T03:04:05.000000Z` quickly, as SQLite gives it for each row.
std::optional<std::int64_t> parse_stored_instant(std::string_view text) {
  if (text.size() != 27) return std::nullopt;
  const Word month(&text[0], "0000-00-");
  const Word day(&text[8], "00T00:00");
  const Word clock(&text[11], "00:00:00");
  const Word fraction(&text[19], ".000000Z");
  if (!month.matches() || !day.matches() || !clock.matches() || !fraction.matches()) return std::nullopt;
  if (clock.pair(0) > 23 || clock.pair(3) > 59 || clock.pair(6) > 59) return std::nullopt;
  const auto date =
      calendar_date({static_cast<int>(month.pair(0) * 100 + month.pair(2)), month.pair(5), day.pair(0)});
  // Each month has 28 days, which spares most dates the full check.
  if (!(date.month().ok() && day.pair(0) - 1 < 28) && !date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count() * microseconds_a_day +
         (clock.pair(0) * 3600 + clock.pair(3) * 60 + clock.pair(6)) * microseconds_a_second +
         (fraction.pair(1) * 10'000 + fraction.pair(3) * 100 + fraction.pair(5));
}

/// Digits beyond the sixth are dropped.
std::int64_t take_fraction(Scanner& scanner) {
  const std::string_view digits = scanner.take('.') ? scanner.take_digits() : "";
  std::int64_t microseconds = 0;
  for (std::size_t at = 0; at < 6; ++at)
    microseconds = microseconds * 10 + (at < digits.size() ? digits[at] - '0' : 0);
  return microseconds;
}

/// Takes what follows the hours: `:04`, `:04:05` or `:04:05.5`.
std::optional<std::int64_t> take_minutes(Scanner& scanner) {
  int minutes = 0;
  int seconds = 0;
  if (!scanner.take(':') || !scanner.take_number(minutes, 2, 2) || minutes > 59) return std::nullopt;
  if (!scanner.take(':')) return minutes * a_minute;
  if (!scanner.take_number(seconds, 2, 2) || seconds > 59) return std::nullopt;
  return minutes * a_minute + seconds * microseconds_a_second + take_fraction(scanner);
}

std::optional<std::int64_t> take_time_of_day(Scanner& scanner) {
  int hours = 0;
  if (!scanner.take('T') && !scanner.take('t')) scanner.skip_spaces();
  if (!scanner.at_digit()) return 0;
  if (!scanner.take_number(hours, 2, 2) || hours > 24) return std::nullopt;
  const auto rest = take_minutes(scanner);
  return rest ? std::optional(hours * an_hour + *rest) : std::nullopt;
}

std::optional<std::int64_t> take_offset(Scanner& scanner) {
  scanner.skip_spaces();
  if (!scanner.rest.starts_with('+') && !scanner.rest.starts_with('-')) {
    if (!scanner.take_word("z") && !scanner.take_word("utc")) scanner.take_word("gmt");
    return 0;
  }
  const int sign = scanner.take_sign() ? -1 : 1;
  int count = 0;
  if (!scanner.take_number(count, 2, 2) || count > 23) return std::nullopt;
  std::int64_t offset = count * an_hour;
  for (const std::int64_t unit : {a_minute, microseconds_a_second}) {
    if (!scanner.take(':') && !scanner.at_digit()) break;
    if (!scanner.take_number(count, 2, 2) || count > 59) return std::nullopt;
    offset += count * unit;
  }
  return sign * offset;
}

std::optional<std::int64_t> as_int64(Int128 number) {
  const auto small = static_cast<std::int64_t>(number);
  return small == number ? std::optional(small) : std::nullopt;
}

[[gnu::noinline]] std::optional<std::int64_t> parse_any_instant(std::string_view text) {
  if (equals_ignoring_case(text, "infinity")) return INT64_MAX;
  if (equals_ignoring_case(text, "-infinity")) return INT64_MIN;
  Scanner scanner{text};
  CivilDate date{};
  if (!scanner.take_number(date.year, 4, 7) || !scanner.take('-') || !scanner.take_number(date.month, 2, 2) ||
      !scanner.take('-') || !scanner.take_number(date.day, 2, 2) || scanner.at_digit())
    return std::nullopt;
  const auto time = take_time_of_day(scanner);
  const auto offset = take_offset(scanner);
  scanner.skip_spaces();
  if (scanner.take_word("bc")) date.year = 1 - date.year;
  const auto days = days_of(date);
  if (!days || !time || !offset || !scanner.rest.empty()) return std::nullopt;
  return as_int64(Int128{*days} * microseconds_a_day + *time - *offset);
}

/// Months and years have no fixed length, so they are no units.
std::optional<std::int64_t> take_unit(Scanner& scanner) {
  constexpr auto units = std::to_array<std::pair<std::string_view, std::int64_t>>({
      {"week", 7 * microseconds_a_day},
      {"day", microseconds_a_day},
      {"hour", an_hour},
      {"minute", a_minute},
      {"min", a_minute},
      {"second", microseconds_a_second},
      {"sec", microseconds_a_second},
      {"millisecond", 1000},
      {"microsecond", 1},
  });
  scanner.skip_spaces();
  for (const auto& [name, length] : units) {
    if (!scanner.take_word(name)) continue;
    scanner.take_word("s");
    return length;
  }
  return std::nullopt;
}

/// Takes a clock's time, or a whole number and its unit.
std::optional<Int128> take_span(Scanner& scanner) {
  const int sign = scanner.take_sign() ? -1 : 1;
  std::int64_t count = 0;
  if (!scanner.take_number(count, 1, 18)) return std::nullopt;
  const bool is_clock = scanner.rest.starts_with(':');
  const auto rest = is_clock ? take_minutes(scanner) : take_unit(scanner);
  if (!rest) return std::nullopt;
  return sign * (is_clock ? Int128{count} * an_hour + *rest : Int128{count} * *rest);
}

}  // namespace

std::optional<std::int64_t> days_of(CivilDate date) {
  using namespace std::chrono;
  const year_month_day within_cycle = calendar_date({date.year % years_a_cycle, date.month, date.day});
  if (!within_cycle.ok()) return std::nullopt;
  return sys_days(within_cycle).time_since_epoch().count() + date.year / years_a_cycle * days_a_cycle;
}

CivilDate date_of(std::int64_t count) {
  using namespace std::chrono;
  const year_month_day within_cycle{sys_days(days(count % days_a_cycle))};
  return {static_cast<int>(static_cast<int>(within_cycle.year()) + count / days_a_cycle * years_a_cycle),
          static_cast<unsigned>(within_cycle.month()), static_cast<unsigned>(within_cycle.day())};
}

std::string_view format_time(const Value& time, Arena& arena) {
  if (time.kind != Kind::duration && is_infinite(time.integer))
    return time.integer < 0 ? "-infinity" : "infinity";
  char* const start = arena.allocate(40);
  char* const end =
      time.kind == Kind::duration ? put_duration(start, time.integer) : put_instant_or_date(start, time);
  *end = '\0';
  return {start, end};
}

std::optional<std::int64_t> parse_instant(std::string_view text) {
  if (const auto stored = parse_stored_instant(text)) return stored;
  return parse_any_instant(text);
}

std::optional<std::int64_t> parse_duration(std::string_view text) {
  Scanner scanner{text};
  std::optional<std::int64_t> total;
  for (scanner.skip_spaces(); !scanner.rest.empty(); scanner.skip_spaces()) {
    const auto span = take_span(scanner);
    total = span ? as_int64(total.value_or(0) + *span) : std::nullopt;
    if (!total) break;
  }
  return total;
}

}  // namespace mb::rows::detail
