#pragma once

// Random values of any type that the records have, with a liking for the edges of each.

#include <bit>
#include <cmath>

#include "mb_schema.hpp"
#include "rows_harness/round_trip.hpp"

namespace mb::test {

inline std::int64_t between(std::int64_t least, std::int64_t greatest, Random& random) {
  if (random() % 8 == 0) return random() % 2 == 0 ? least : greatest;
  return std::uniform_int_distribution(least, greatest)(random);
}

template <class T>
T one_of(std::initializer_list<T> choices, Random& random) {
  return choices.begin()[random() % choices.size()];
}

/// The overloads are members so that each can call any other.
struct Fill {
  template <class T>
  T make(Random& random) const {
    T value{};
    (*this)(value, random);
    return value;
  }
  void each(Random& random, auto&... values) const { ((*this)(values, random), ...); }

  template <std::integral T>
  void operator()(T& number, Random& random) const {
    using Limits = std::numeric_limits<T>;
    number = one_of(
        {Limits::min(), Limits::max(), T(), T(random() % 2), T(random()), T(random() >> random() % 64)},
        random);
  }
  void operator()(float& number, Random& random) const {
    do {
      number = one_of({0.1F, 0.0F, 3.4028235e38F, 1e-45F, 7.038531e-26F, 16777216.0F,
                       std::bit_cast<float>(std::uint32_t(random())), float(random() % 1000) / 8},
                      random);
    } while (!std::isfinite(number));
  }
  void operator()(double& number, Random& random) const {
    do {
      number = one_of({0.1, 0.0, -1.7976931348623157e308, 5e-324, 1.2345678901234567e18, 1e23,
                       std::bit_cast<double>(random()), double(random() % 100'000) / 100},
                      random);
    } while (!std::isfinite(number));
  }
  void operator()(long double& number, Random& random) const { number = std::int64_t(random()) / 7.0L; }
  void operator()(char& letter, Random& random) const { letter = char(between(0, 127, random)); }
  void operator()(std::byte& byte, Random& random) const { byte = std::byte(random()); }

  void operator()(std::string& text, Random& random) const {
    for (text.clear(); random() % 3 != 0;) {
      text += one_of({"a",    " ", "é", "語", "😀",  "\"",   "'",    "\\",  "\n", "\t", "\x01",
                      "\x7f", "{", "}", ",",  "[1]", "NULL", "null", "007", "$1", "%",  "\xEF\xBB\xBF"},
                     random);
    }
  }
  void operator()(std::wstring& text, Random& random) const {
    text = one_of({L"", L"\uFEFFé語", L"a😀"}, random);
  }
  void operator()(std::u16string& text, Random& random) const {
    text = one_of({u"", u"\uFEFFé語", u"😀\U0010FFFF"}, random);
  }
  void operator()(std::string_view& text, Random& random) const {
    text = one_of<std::string_view>({{}, "a", "é\n"}, random);
  }
  void operator()(const char*& text, Random& random) const {
    text = one_of<const char*>({nullptr, "", "é'"}, random);
  }
  void operator()(std::filesystem::path& path, Random& random) const { path = make<std::string>(random); }
  void operator()(Uuid& uuid, Random& random) const { each(random, uuid.bytes); }
  template <std::size_t Size>
  void operator()(std::bitset<Size>& bits, Random& random) const {
    for (std::size_t at = 0; at < Size; ++at) bits[at] = random() % 2 == 0;
  }

  /// The ticks are whole microseconds, and few enough for an interval.
  template <class Rep, class Period>
  void operator()(std::chrono::duration<Rep, Period>& span, Random& random) const {
    const std::int64_t most = Period::den == 1'000'000 ? INT64_MAX : INT32_MAX;
    span = std::chrono::duration<Rep, Period>(Rep(between(-most, most, random)) /
                                              (std::integral<Rep> ? 1 : 1000));
  }
  /// The time is in the years 1 to 9999, or in those that nanoseconds reach.
  template <class Duration>
  void operator()(std::chrono::sys_time<Duration>& time, Random& random) const {
    const std::int64_t microseconds = Duration::period::den > 1'000'000 || random() % 2 == 0
                                          ? between(INT64_MIN / 1000, INT64_MAX / 1000, random)
                                          : between(-62'135'596'800'000'000, 253'402'300'799'999'999, random);
    time = std::chrono::floor<Duration>(values::Microtime(std::chrono::microseconds(microseconds)));
  }
  void operator()(std::chrono::year_month_day& date, Random& random) const {
    date = make<std::chrono::sys_days>(random);
  }

  template <class T>
  void operator()(std::optional<T>& optional, Random& random) const {
    if (random() % 3 != 0) optional.emplace(make<T>(random));
  }
  template <class T>
  void operator()(std::shared_ptr<T>& pointer, Random& random) const {
    if (random() % 3 != 0) pointer = std::make_shared<T>(make<T>(random));
  }
  template <class A, class B>
  void operator()(std::pair<A, B>& pair, Random& random) const {
    each(random, const_cast<std::remove_const_t<A>&>(pair.first), pair.second);
  }
  template <class... Parts>
  void operator()(std::tuple<Parts...>& tuple, Random& random) const {
    std::apply([&](auto&... parts) { each(random, parts...); }, tuple);
  }
  template <class... Types>
  void operator()(std::variant<Types...>& variant, Random& random) const {
    variant = one_of<std::variant<Types...>>({make<Types>(random)...}, random);
  }
  void operator()(std::monostate& /*nothing*/, Random& /*random*/) const {}
  void operator()(std::valarray<int>& samples, Random& random) const {
    samples.resize(random() % 3, make<int>(random));
  }
  template <std::ranges::range List>
  void operator()(List& list, Random& random) const {
    if constexpr (requires { list.clear(); }) {
      std::list<std::ranges::range_value_t<List>> items(random() % 4);
      for (auto& item : items) each(random, item);
      list = List(items.begin(), items.end());
    } else {
      for (auto& item : list) each(random, item);
    }
  }

  void operator()(nlohmann::json& json, Random& random) const {
    switch (random() % 9) {
      case 0:
        json = make<bool>(random);
        break;
      case 1:
        json = make<std::int64_t>(random);
        break;
      case 2:
        json = make<std::uint64_t>(random);
        break;
      case 3:
        json = make<double>(random);
        break;
      case 4:
        json = make<std::string>(random);
        break;
      case 5:
        json = make<std::vector<nlohmann::json>>(random);
        break;
      case 6:
        json = make<std::map<std::string, nlohmann::json>>(random);
        break;
      default:
        json = nullptr;
    }
  }

  void operator()(values::Color& color, Random& random) const {
    color = one_of({values::Color::red, values::Color::green, values::Color::blue}, random);
  }
  void operator()(values::Permission& flags, Random& random) const {
    flags = values::Permission(random() % 8);
  }
  void operator()(values::Serial& serial, Random& random) const { serial = values::Serial(random()); }
  void operator()(values::Size& size, Random& random) const {
    size = one_of<values::Size>({"s", "x-large", "404"}, random);
  }
  void operator()(values::Cents& cents, Random& random) const { each(random, cents.value); }
  void operator()(values::Point& point, Random& random) const { each(random, point.x, point.y); }
  void operator()(values::Tree& tree, Random& random) const {
    each(random, tree.name);
    if (random() % 2 == 0) each(random, tree.children);
  }
  void operator()(values::Everything& all, Random& random) const {
    each(random, all.flag, all.huge, all.ratio, all.letter, all.text, all.blob, all.uuid, all.instant,
         all.date, all.span, all.color, all.size, all.cents, all.bits, all.vector, all.numbers.key, all.point,
         all.json);
  }
};

}  // namespace mb::test
