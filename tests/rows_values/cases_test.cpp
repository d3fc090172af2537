// The hard cases: each value comes back as it went in, or the call throws.

#include <clocale>
#include <cmath>
#include <mb/rows.hpp>

#include "harness/workspace.hpp"
#include "mb_schema.hpp"
#include "rows_harness/rows_fixture.hpp"

template <>
struct mb::rows::Converter<values::Celsius> {
  static int to_column(const values::Celsius& heat) {
    if (heat.degrees() > 5000) throw std::range_error("too hot");
    return heat.degrees();
  }
  static values::Celsius from_column(int degrees) {
    if (degrees < -273) throw std::domain_error("too cold");
    return values::Celsius(degrees);
  }
};

template <>
struct mb::rows::Converter<values::Side> {
  static std::string to_column(values::Side side) { return side == values::Side::buy ? "B" : "S"; }
  static std::optional<values::Side> from_column(std::string_view letter) {
    if (letter != "B" && letter != "S") return std::nullopt;
    return letter == "B" ? values::Side::buy : values::Side::sell;
  }
};

namespace mb::test {
namespace {

using namespace values;
using namespace std::chrono_literals;
using namespace std::string_literals;
using nlohmann::json;
using std::chrono::sys_days;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

class Values : public OnEngine {
 protected:
  /// Inserts the record as the only row of its table, and reads it again.
  template <class Record>
  Record stored(const Record& record) {
    const auto table = db.table<Record>();
    table.where({}).remove_all();
    table.insert(record);
    return table.get(record.id);
  }

  template <class Record>
  void expect_refused(const Record& record, const std::vector<std::string>& phrases) {
    EXPECT_THAT([&] { stored(record); }, Throws<rows::ValueError>(phrases));
    EXPECT_EQ(db.table<Record>().count(), 0U);
  }

  /// Reads a row that another client wrote.
  template <class Record>
  Record read(const std::string& table, const std::string& column, const std::string& value) {
    sql("DELETE FROM " + table + "; INSERT INTO " + table + " (id, " + column + ") VALUES (1, " + value +
        ")");
    return db.table<Record>().get(1);
  }
  Settings read_settings(const std::string& text) {
    return *read<Embedded>("embedded", "settings", "'" + text + "'").settings;
  }

  template <class T>
  T select(const std::string& expression) {
    return db.query<T>("SELECT " + expression).at(0);
  }
  template <class T>
  void expect_unreadable(const std::string& expression, const std::string& phrase) {
    EXPECT_THAT([&] { select<T>(expression); }, Throws<rows::ValueError>({phrase})) << expression;
  }

  rows::Database db = rows::connect(url());
};
MB_ON_EACH_ENGINE(Values);

TEST_P(Values, NumbersThatDoNotFitTheirColumnAreRefused) {
  EXPECT_EQ(stored(Limits{.count = INT64_MAX}).count, std::uint64_t{INT64_MAX});
  expect_refused(Limits{.count = 1ULL << 63}, {"Limits::count", "limits.count", "9223372036854775808"});
  expect_refused(Limits{.small = 32768}, {"small", "from -32768 to 32767"});
  EXPECT_EQ(stored(Limits{.whole = 3.0}).whole, 3.0);
  expect_refused(Limits{.whole = 1.5}, {"whole", "1.5 is not an integer"});
  EXPECT_EQ(stored(Limits{.single = 0.1}).single, 0.1);
  expect_refused(Limits{.single = 1.0 / 3}, {"single", "real"});
  expect_refused(Limits{.single = 1e39}, {"single", "range of a float"});
}

TEST_P(Values, StoredNumbersThatDoNotFitTheirFieldAreErrors) {
  EXPECT_THAT([&] { read<Limits>("limits", "count", "-1"); },
              Throws<rows::ValueError>({"limits.count", "-1"}));
  expect_unreadable<int>("1099511627776", "1099511627776 is not an integer from -2147483648 to 2147483647");
  expect_unreadable<int>("1.5", "1.5 is not an integer");
  expect_unreadable<int>("NULL", "NULL");
  expect_unreadable<bool>("2", "2 is not a boolean");
  expect_unreadable<double>("9007199254740993", "exactly");
  expect_unreadable<float>("1e300", "range of a float");
  EXPECT_EQ(select<int>("sum(x) FROM (SELECT 1.5 AS x UNION SELECT 2.5) AS t"), 4);
  EXPECT_EQ(select<float>("0.1"), 0.1F);
}

TEST_P(Values, DecimalsAreExact) {
  const Limits limits =
      stored(Limits{.ratio = 0.1F, .price = -9999.9, .fee = 0.1F, .amount = "12345678901234567890.5"});
  EXPECT_EQ(std::tuple(limits.price, limits.fee, limits.amount),
            std::tuple(-9999.9, 0.1F, "12345678901234567890.5000000000"));
  EXPECT_EQ(sql("SELECT ratio, price, fee FROM limits"), "0.1|-9999.90|0.10");
  EXPECT_EQ(read<Limits>("limits", "price", "'1.5e2'").price, 150.0);
  expect_refused(Limits{.price = 0.1 + 0.2},
                 {"price", "0.30000000000000004 has more places than numeric(6,2)"});
  expect_refused(Limits{.price = 10000}, {"price", "too large for numeric(6,2)"});
  expect_refused(Limits{.price = infinity}, {"price", "finite"});
  expect_refused(Limits{.price = -0.0}, {"price", "-0.0"});
  expect_refused(Limits{.amount = "1,5"}, {"amount", "'1,5' is not a number"});
}

TEST_P(Values, NanAndInfinitiesAreNeverNull) {
  EXPECT_EQ(stored(Limits{.measure = -infinity}).measure, -infinity);
  EXPECT_EQ(stored(Limits{.single = infinity}).single, infinity);
  if (on_postgres()) {
    EXPECT_TRUE(std::isnan(stored(Limits{.measure = not_a_number}).measure.value()));
  } else {
    expect_refused(Limits{.measure = not_a_number}, {"measure", "NaN"});
  }
  const std::vector<double> reals =
      stored(Embedded{.reals = {{not_a_number, -infinity, -0.0}}}).reals.value();
  EXPECT_THAT(reals, testing::ElementsAre(testing::IsNan(), -infinity,
                                          testing::Truly([](double zero) { return std::signbit(zero); })));
  const Settings settings{.points = {{1, infinity}}};
  EXPECT_EQ(stored(Embedded{.settings = settings}).settings, settings);
  expect_refused(Embedded{.json = json{{"a", not_a_number}}}, {"json", "NaN"});
}

TEST_P(Values, TextIsNeverCut) {
  const Limits limits =
      stored(Limits{.code = "é語😀", .padded = "a", .text = "", .blob = std::vector<std::byte>()});
  EXPECT_EQ(std::tuple(limits.code, limits.padded, limits.text), std::tuple("é語😀", "a", ""));
  EXPECT_THAT(limits.blob, testing::Optional(testing::IsEmpty()));
  expect_refused(Limits{.code = "abc "}, {"code", "too long for varchar(3)"});
  expect_refused(Limits{.padded = "a "}, {"padded", "ends in a space"});
  expect_refused(Limits{.text = "a\0b"s}, {"text", "NUL"});
  expect_unreadable<char>("'ab'", "room for 1");
  EXPECT_EQ(select<const char*>("'kept'"), select<std::string_view>("'kept'").data());
}

TEST_P(Values, StringsHoldOtherTypes) {
  const std::string token = "00112233-4455-6677-8899-aabbccddeeff";
  const Limits limits =
      stored(Limits{.token = token, .opens = "09:30", .noted = "2024-01-02 03:04:05", .document = "[1]"});
  EXPECT_EQ(std::tuple(limits.token, limits.opens, limits.noted, limits.document),
            std::tuple(token, "09:30:00.000000", "2024-01-02T03:04:05.000000", "[1]"));
  expect_refused(Limits{.token = "0011"}, {"token", "'0011' is not a uuid"});
  expect_refused(Limits{.noted = "2023-02-29"}, {"noted", "ISO 8601"});
  expect_refused(Limits{.document = "{a}"}, {"document", "not JSON"});
  expect_refused(Limits{.document = R"("\u0000")"}, {"document", "NUL"});
}

TEST_P(Values, UnknownLabelsAreErrors) {
  stored(Limits{.color = Color::green, .color_name = Color::blue});
  EXPECT_EQ(sql("SELECT color, color_name FROM limits"), "light green|blue");
  expect_refused(Limits{.color = Color(3)}, {"color", "3 has no label"});
  EXPECT_THAT([&] { read<Limits>("limits", "color_name", "'pink'"); },
              Throws<rows::ValueError>({"limits.color_name", "'pink' is not a label"}));
  expect_unreadable<Size>("'m'", "'m' is not a label");
}

TEST_P(Values, NanosecondsAreFloored) {
  EXPECT_EQ(stored(Moments{.nano = Nanotime(1999ns)}).nano, Nanotime(1us));
  EXPECT_EQ(stored(Moments{.nano = Nanotime(-1ns)}).nano, Nanotime(-1us));
  EXPECT_EQ(stored(Moments{.span = -1001ns}).span, -2us);
  EXPECT_EQ(read<Moments>("moments", "second", "'1969-12-31T23:59:59.500000Z'").second, Microtime(-1s));
}

TEST_P(Values, TimesNeverWrap) {
  expect_refused(Moments{.nano = Nanotime::min() + 1ns}, {"nano", "too far"});
  expect_refused(Moments{.second = std::chrono::sys_seconds::max() - 1s}, {"second", "too far"});
  expect_refused(Moments{.micro = Microtime::min() + 1us}, {"micro", "outside the years"});
  expect_refused(Moments{.coarse = Microtime(1001us)}, {"coarse", "3 places"});
  expect_refused(Moments{.date = 2023y / 2 / 29}, {"date", "no day 29"});
  EXPECT_THAT([&] { db.execute("SELECT $1", sys_days::max() - std::chrono::days(1)); },
              Throws<rows::ValueError>({"too far"}));
  expect_refused(Moments{.alarm = 25h}, {"alarm", "time of day"});
  EXPECT_THAT([&] { read<Moments>("moments", "nano", "'2300-01-01T00:00:00.000000Z'"); },
              Throws<rows::ValueError>({"moments.nano", "2300-01-01", "range"}));
  EXPECT_THAT([&] { read<Moments>("moments", "hours", on_postgres() ? "'90 minutes'" : "5400000000"); },
              Throws<rows::ValueError>({"moments.hours", "01:30:00", "whole number"}));
}

TEST_P(Values, TheLeastAndGreatestTimesAreTheInfinities) {
  const Moments endless{.nano = Nanotime::min(), .second = std::chrono::sys_seconds::max()};
  const Moments ancient{.micro = sys_days(-43y / 3 / 15) + 11h, .date = 12345y / 1 / 2};
  if (on_postgres()) {
    EXPECT_EQ(stored(endless).nano, endless.nano);
    EXPECT_EQ(sql("SELECT nano, second FROM moments"), "-infinity|infinity");
    EXPECT_EQ(stored(ancient).micro, ancient.micro);
    EXPECT_EQ(sql("SELECT micro AT TIME ZONE 'UTC', date FROM moments"),
              "0044-03-15 11:00:00 BC|12345-01-02");
  } else {
    expect_refused(endless, {"nano", "on SQLite"});
    expect_refused(ancient, {"micro", "years 1 to 9999"});
  }
  expect_unreadable<std::chrono::year_month_day>("'infinity'", "range");
}

TEST_P(Values, EachSpellingOfATimeIsRead) {
  const Microtime time = sys_days(2024y / 1 / 2) + 3h + 4min;
  for (const std::string text :
       {"2024-01-02T03:04:00.000000Z", "2024-01-02 03:04:00", "2024-01-02 03:04", "2024-01-02T03:04:00.Z",
        "2024-01-02 03:04:00.0000009+00", "2024-01-02T08:34:00+05:30", "2024-01-01 19:04:00 -0800"})
    EXPECT_EQ(select<Microtime>("'" + text + "'"), time) << text;
  EXPECT_EQ(select<Microtime>("1704164640"), time);
  EXPECT_EQ(select<Microtime>("'2024-01-02'"), sys_days(2024y / 1 / 2));
  for (const std::string text :
       {"2024-02-30T03:04:00.000000Z", "2024-01-02T03:60:00.000000Z", "2024-01-02 03", "today", ""})
    expect_unreadable<Microtime>("'" + text + "'", "ISO 8601");
  expect_unreadable<sys_days>("'2024-01-02 03:04'", "no time of day");
  EXPECT_EQ(select<std::chrono::minutes>("'1 day -02:30'"), 21h + 30min);
  EXPECT_THAT(select<std::vector<Maybe<std::string>>>(R"('{a,"b,\"c",NULL,"NULL"}')"),
              testing::ElementsAre("a", "b,\"c", std::nullopt, "NULL"));
}

TEST_P(Values, JsonHasTheFormsThatTypeScriptIsTold) {
  stored(Embedded{.everything = Everything{.huge = UINT64_MAX,
                                           .ratio = 0.1F,
                                           .letter = 'a',
                                           .blob = {1, 255},
                                           .date = 2024y / 1 / 2,
                                           .span = 2ms,
                                           .color = Color::green,
                                           .cents = {5},
                                           .bits = 1,
                                           .numbers = 7,
                                           .point = Point{1, 2.5},
                                           .json = "text"}});
  EXPECT_EQ(json::parse(sql("SELECT everything FROM embedded")), json::parse(R"({
    "flag": false, "huge": 18446744073709551615, "ratio": 0.1, "letter": "a", "text": "", "blob": [1, 255],
    "uuid": "00000000-0000-0000-0000-000000000000", "instant": "1970-01-01T00:00:00.000000Z", "date": "2024-01-02",
    "span": 2000, "color": "light green", "size": "s", "cents": 5, "bits": "001", "vector": [0, 0], "numbers": 7,
    "point": {"x": 1, "why": 2.5}, "json": "text"})"));
}

TEST_P(Values, AMissingKeyKeepsItsInitialiserOrIsAnError) {
  EXPECT_EQ(read_settings(R"({"theme": "dark", "unknown": 1})"), (Settings{.theme = "dark", .volume = 5}));
  EXPECT_EQ(read_settings(R"({"theme": "", "volume": null})").volume, 5);
  for (const auto& [text, phrase] : std::map<std::string, std::string>{
           {"{}", "at $.theme: the stored JSON lacks this key"},
           {"[]", "a list is not an object"},
           {R"({"theme": 5})", "at $.theme: 5 is not a string"},
           {R"({"theme": null})", "at $.theme: the value is null"},
           {R"({"theme": "", "accent": "pink"})", "at $.accent: 'pink' is not a label"},
           {R"({"theme": "", "points": [{"x": 1, "why": 2}, {"x": 1.5}]})",
            "at $.points[1].x: 1.5 is not an integer"}}) {
    EXPECT_THAT(([&, &text = text] { read_settings(text); }),
                Throws<rows::ValueError>({"embedded.settings", phrase}));
  }
}

TEST_P(Values, WhatJsonCannotHoldIsRefused) {
  expect_refused(Embedded{.settings = Settings{.theme = "a\0b"s}}, {"settings", "at $.theme", "NUL"});
  expect_refused(Embedded{.settings = Settings{.theme = "\xC0\x80"}},
                 {"settings", R"('\xc0\x80' is not UTF-8)"});
  const auto chain = std::make_shared<Chain>();
  chain->next = chain;
  expect_refused(Embedded{.chain = chain}, {"chain", "at $.next.next", "holds itself"});
  chain->next = nullptr;
  expect_unreadable<json>("'" + std::string(5000, '[') + "'", "levels deep");
}

TEST_P(Values, ConvertersAndParsedClassesAreStoredAsTheySay) {
  const Custom custom{.heat = Celsius(20),
                      .history = {Celsius(-3)},
                      .side = Side::sell,
                      .by_side = {{Side::buy, Celsius(1)}},
                      .version = {2},
                      .name = {"ann"}};
  const Custom back = stored(custom);
  EXPECT_EQ(std::tie(back.heat, back.history, back.side, back.by_side, back.version, back.name),
            std::tie(custom.heat, custom.history, custom.side, custom.by_side, custom.version, custom.name));
  EXPECT_EQ(sql("SELECT heat, side, by_side ->> 'B', version, name FROM custom"), "20|S|1|v2|ann");
  constexpr auto& C = rows::columns<Custom>;
  EXPECT_TRUE(db.table<Custom>()
                  .where(C.heat == Celsius(20) && C.side == Side::sell && C.version == Version{2})
                  .exists());
  EXPECT_EQ(stored(Custom{}).version, Version{9});
}

TEST_P(Values, AFailedConversionNamesItsColumn) {
  expect_refused(Custom{.heat = Celsius(6000)}, {"custom.heat", "too hot"});
  for (const auto& [change, phrases] :
       std::map<std::string, std::vector<std::string>>{{"heat = -300", {"custom.heat", "too cold"}},
                                                       {"side = 'buy'", {"custom.side", "'buy'"}},
                                                       {"version = '2'", {"custom.version", "'2'"}}}) {
    stored(Custom{});
    sql("UPDATE custom SET " + change);
    EXPECT_THAT([&] { db.table<Custom>().all(); }, Throws<rows::ValueError>(phrases));
  }
}

TEST_P(Values, EachEngineMayHaveItsOwnType) {
  const PerEngine row{.point = {1, 2.5},
                      .embedding = {{0.1F, -2}},
                      .seen = Microtime(-1us),
                      .price = 0.1,
                      .color = Color::green,
                      .flag = true,
                      .packed = {0.5F, 1e-40F}};
  EXPECT_EQ(stored(row), row);
  if (on_postgres()) return;
  EXPECT_EQ(sql("SELECT point, hex(embedding), seen, price, color, flag FROM per_engine"),
            R"({"x":1,"why":2.5}|CDCCCC3D000000C0|1969-12-31T23:59:59.999999Z|0.1|light green|1)");
  expect_refused(PerEngine{.embedding = {{0, HUGE_VALF}}}, {"embedding", "at $[1]", "finite"});
}

TEST_P(Values, AClassOfTheUsersIsNeverTakenForAList) {
  struct Labelled : std::vector<int> {
    std::string label;
  };
  static_assert(!rows::detail::Codec<Labelled>::supported);
  EXPECT_EQ(stored(Custom{.name = {"[1]"}}).name, Name{"[1]"});
}

TEST_P(Values, AnEmptyValueWithinAnOptionalIsNotLost) {
  EXPECT_THAT(stored(Embedded{.json = json()}).json, testing::Optional(json()));
  expect_refused(Embedded{.documents = {{Maybe<json>(json())}}}, {"documents", "at $[0]", "empty value"});
}

TEST_P(Values, AtomicsAreStoredAsTheirValue) {
  Counter counter;
  counter.hits = 7;
  EXPECT_EQ(stored(counter).hits, 7);
}

/// While it lasts, the program's locale is German.
class DecimalComma {
 public:
  DecimalComma() {
    static const TemporaryFolder locales;
    static const auto made = run_process(
        {.arguments = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", (locales.path() / "de_DE").string()}});
    EXPECT_THAT(made, Succeeds());
    setenv("LOCPATH", locales.path().c_str(), 1);
    std::locale::global(std::locale("de_DE"));
    unsetenv("LOCPATH");
  }
  ~DecimalComma() { std::locale::global(std::locale::classic()); }
};

TEST_P(Values, NoLocaleHasAnyEffect) {
  const DecimalComma comma;
  ASSERT_STREQ(std::localeconv()->decimal_point, ",");
  const Limits limits = stored(Limits{.measure = 1234.5, .ratio = 1.1e-30F, .price = 1234.5});
  EXPECT_EQ(std::tuple(limits.measure, limits.ratio, limits.price), std::tuple(1234.5, 1.1e-30F, 1234.5));
  EXPECT_EQ(sql("SELECT price FROM limits"), "1234.50");
  const Embedded embedded{
      .settings = Settings{.points = {{1234, 1.0 / 3}}}, .reals = {{1.5e-300}}, .json = 2.5};
  const Embedded back = stored(embedded);
  EXPECT_EQ(std::tie(back.settings, back.reals, back.json),
            std::tie(embedded.settings, embedded.reals, embedded.json));
  EXPECT_EQ(db.query<long double>("SELECT $1", 1.0L / 3).at(0), 1.0L / 3);
}

}  // namespace
}  // namespace mb::test
