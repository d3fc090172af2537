// A change of type aborts on a value on both engines or on neither, and gives the same value.

#include <fmt/format.h>

#include <cmath>
#include <regex>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/conversion.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "sql/type_rules.hpp"
#include "sqlite_values/both_engines.hpp"

namespace mb::test {
namespace {

struct Samples {
  std::string type;
  Words values;
};

const std::vector<Samples>& samples() {
  static const std::vector<Samples> all = {
      {"text",
       {"", " ", "abc", "abcd", "ab ", "héé", "ok", "OK", "it's \"q\" \\", "a\tb",
        // Numbers.
        "0", "-0", "1", "12", "12abc", "007", " 7 ", "+7", "+-7", "- 7", "-", "1 2", "1.0", "1.9", "1.", ".5",
        ".", "1.2.3", "1.50", "1.555", "-0.001", "9999.99", "10000", "1e3", "1E-2", "1e", "1e400", "1e-400",
        "0x10", "1,5", "32768", "2147483648", "9007199254740993", "9223372036854775807",
        "9223372036854775808", "-9223372036854775808", "-9223372036854775809", "0.1", "0.30000000000000004",
        "0.1234567890123456789", "16777217", "NaN", "Infinity",
        // Truth values.
        "true", " FALSE ", "t", "ye", "of", "o", "2",
        // Uuids and bits.
        "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "{a0eebc999c0b4ef8bb6d6bb9bd380a11}",
        "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1g",
        "a0ee-bc99-9c0b-4ef8-bb6d-6bb9-bd38-0a11", "101", "1011",
        // Times.
        "2024-02-29", "2023-02-29", "0000-01-01", "2024-01-02 03:04:05", "2024-01-02T03:04:05Z",
        "2024-01-02 03:04:05.123456+00", "2024-01-02 03:04:05.1234567Z", "2024-01-02 03:04:05.1234560Z",
        "2024-01-01 01:30:00.5+05:30", "2024-12-31 23:00-0100", "2024-01-02 02:00:00+02",
        "2024-01-02 00:00:00 UTC", "2024-01-02 03:04:05+16", "2024-01-02 03:04:60Z", "2024-01-02 03:61:00Z",
        "2024-01-02 03:04:05 CET", "01/02/2024", "today", "Jan 2 2024", "03:04", "03:04:05.5", "25:00:00",
        "-26:03:04.000001", "1 day", "2 days 03:00:00", "90 minutes", "1 month", "1.5 hours",
        "1 hour 30 minutes",
        // JSON and arrays.
        "{}", "[]", "null", "\"x\"", R"({"b": 1.50, "a": [1, 2]})", R"({"a": 1, "a": 2})", "{a: 1}",
        R"("\u0000")", "[1,2]", "{1,2}", "{1, NULL ,3}", "{1,,2}", "{1.5}", "{ok,sad}",
        R"({"a,b","c\"d\\","NULL",""})", "{\"a}", "{{1},{2}}", "{t,f}", "{2024-01-02}"}},
      {"varchar(3)", {"", "12", "ok", "a "}},
      {"char(3)", {"12", "ok", "abc"}},
      {"mood", {"ok", "happy"}},
      {"bigint",
       {"0", "1", "-1", "2", "999", "10000", "32768", "16777217", "2147483648", "9007199254740992",
        "9007199254740993", "9223372036854775807", "-9223372036854775808"}},
      {"integer", {"0", "-32769", "2147483647"}},
      {"smallint", {"1", "-32768"}},
      {"numeric",
       {"0", "1.0", "0.1", "-1.50", "1.255", "0.000001", "9999.99", "10000", "9007199254740993",
        "9223372036854775807.0", "9223372036854775808", "0.1234567890123456789", "100000000000000000000"}},
      {"numeric(6,2)", {"0", "1", "-0.05", "19.9", "9999.99"}},
      {"numeric(20,0)", {"1", "18446744073709551615"}},
      {"double precision",
       {"0",
        "1",
        "-2",
        "1.9",
        "0.1",
        "0.125",
        "100",
        "0.0001",
        "0.00001",
        "0.30000000000000004",
        "0.3333333333333333",
        "123456789012345",
        "1e15",
        "1234567890123456",
        "9007199254740992",
        "9223372036854775808",
        "1e300",
        "1.5e-300",
        "5e-324",
        "Infinity",
        "-Infinity"}},
      {"real", {"0", "1", "0.1", "-2.5", "123456", "1234567", "16777216", "0.33333334", "3e38", "Infinity"}},
      {"boolean", {"true", "false"}},
      {"uuid", {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}},
      {"bytea", {"", "abc", "\\xc3a9f09f9880", "\\xff", "\\x6100", "\\xc3", "\\xc080", "\\xeda080", "\\x80"}},
      {"timestamptz",
       {"2024-01-02 00:00:00Z", "2024-01-02 03:04:05Z", "1969-12-31 23:59:59.999999Z",
        "0001-01-01 00:00:00.5Z"}},
      {"timestamptz(0)", {"2024-01-02 03:04:05Z"}},
      {"timestamp", {"2024-01-02 00:00:00", "9999-12-31 23:59:59.000001"}},
      {"date", {"2024-02-29", "0001-01-01"}},
      {"time", {"00:00:00", "23:59:59.999999"}},
      {"interval", {"0", "03:04:05.5", "-00:00:00.000001", "24:00:00", "100:00:01"}},
      {"bit(3)", {"101"}},
      {"varbit", {"", "101", "1011"}},
      {"jsonb",
       {"null",
        "true",
        "1",
        "1.0",
        "1.50",
        "9007199254740993",
        "0.1",
        "\"1\"",
        "\"ok\"",
        "\"2024-01-02\"",
        "\"2024-01-02T03:04:05.5+00:00\"",
        "\"2024-01-02T03:04:05Z\"",
        "\"2024-01-02T03:04:05\"",
        "\"03:04:05\"",
        "\"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11\"",
        "\"A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11\"",
        R"("\\x61")",
        "{}",
        R"({"a": [1]})",
        "[]",
        "[1, null, 3]",
        "[1.5]",
        "[true]",
        R"(["ok", "sad"])",
        R"(["a\"b\\", "é"])",
        R"(["a\nb"])",
        "[[1]]",
        R"([1, "1"])"}},
      {"json", {"1", "1e2", R"({"a":1,  "a":2})", R"( ["ok"] )"}},
      {"text[]",
       {"{}", "{1,NULL,007}", "{ok,sad}", "{1.5,x}", R"({"a b","","null","c\"d\\","{"})", "{2024-01-02}",
        "{t}"}},
      {"mood[]", {"{}", "{ok,sad,ok}"}},
      {"bigint[]", {"{0,1}", "{9007199254740993,NULL}"}},
      {"numeric[]", {"{1.0,2}", "{0.1234567890123456789}"}},
      {"double precision[]", {"{1,2}", "{0.1,1e-7}"}},
      {"boolean[]", {"{t,f,NULL}"}},
      {"uuid[]", {"{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}"}},
      {"timestamptz[]", {"{2024-01-02 00:00:00Z}", "{2024-01-02 03:04:05.5Z}"}},
      {"date[]", {"{2024-01-02}"}},
      {"interval[]", {"{03:04:05.5}"}},
  };
  return all;
}

/// Where SQLite aborts and PostgreSQL converts. The types and the value are regular expressions.
///
/// These abort too, and have no samples: a change to or from a vector or an array of bytea; and an expression
/// that gives exactly a half for an integer, a float of over 15 digits for text, more places than a time
/// keeps, or text with a backslash for a bytea.
///
/// Two differences do not abort. SQLite keeps JSON as it was written, so the text of a jsonb has its own
/// spacing and order of keys. And for a double under 1e-6 or over 1e17, SQLite's printf and CAST choose the
/// last digit.
struct Exception {
  const char* why;
  const char* from;
  const char* to;
  const char* value;
};

constexpr std::array exceptions = {
    Exception{"NaN is never stored, and infinity only passes from a float to a float, text or JSON", ".*",
              "numeric.*|real|double.*|time.*|date", "NaN|-?Infinity"},
    Exception{"a subnormal float is not written out", "double.*", "text|numeric|jsonb?", "5e-324"},
    Exception{"a date or a time must be written as in ISO 8601", "text", "time.*|date", "Jan 2 2024|1011"},
    Exception{"a time ends before 24:00", "interval", "time", "24:00:00"},
    Exception{"an interval is a plain integer with one unit of fixed length, a time, or days and a time",
              "text.*", "interval.*", R"(.*(\.|007).*|-0|\+7|- 7|1 month|1 hour 30 minutes)"},
    Exception{"a uuid has all of its hyphens or none", "text", "uuid", "a0ee-bc99-.*"},
    Exception{"an array has one dimension", "text", R"(.*\[\])", R"(\{\{.*)"},
    Exception{"hexadecimal is not read", "jsonb", "bytea", ".*x61."},
};

bool is_exception(const std::string& from, const std::string& to, const std::string& value,
                  std::set<const char*>& used) {
  return std::ranges::any_of(exceptions, [&](const Exception& one) {
    const bool fits = std::regex_match(from, std::regex(one.from)) &&
                      std::regex_match(to, std::regex(one.to)) &&
                      std::regex_match(value, std::regex(one.value));
    if (fits) used.insert(one.why);
    return fits;
  });
}

change::ChangeType change_of(const std::string& from, const std::string& to) {
  return {the_table, "v", type_named(from), type_named(to)};
}

TEST(Conversion, EveryPairOfTypesAgreesWithPostgres) {
  BothEngines engines;
  std::set<const char*> used;
  for (const Samples& from : samples()) {
    Words values = from.values;
    values.emplace_back("NULL");
    for (const Samples& to : samples()) {
      const change::ChangeType change = change_of(from.type, to.type);
      if (&from == &to || !can_convert(change.from, change.to)) continue;
      for (const auto& [value, postgres, sqlite] : engines.run(change.from, change.to, change, values)) {
        if (sqlite == postgres || (sqlite == aborts && is_exception(from.type, to.type, value, used)))
          continue;
        ADD_FAILURE() << fmt::format("{} to {}: <{}> gives <{}> on PostgreSQL and <{}> on SQLite", from.type,
                                     to.type, value, postgres, sqlite);
      }
    }
  }
  for (const Exception& one : exceptions) EXPECT_TRUE(used.contains(one.why)) << one.why;
}

// The parser of SQLite 3.40 has a stack of 100, and a rebuild may put a conversion this deep into its
// statement.
TEST(Conversion, EachFitsTheStackOfTheParser) {
  std::vector<Domain> types = {sqlite::own_domain("DATETIME"), sqlite::own_domain("CLOB"),
                               sqlite::own_domain("FLOAT"), type_named("vector(2)"), type_named("real[]")};
  for (const Samples& one : samples()) types.push_back(type_named(one.type));
  const sqlite::Connection database;
  database.execute("CREATE TABLE t (v)");
  for (const Domain& from : types) {
    for (const Domain& to : types) {
      const char* expression = &from == &to ? "coalesce(nullif(v, ''), lower(trim(v)))" : "";
      const sqlite::Conversion conversion =
          sqlite::change_type({the_table, "v", from, to, {}, expression}, "t.v", {}, {});
      const std::string sql = fmt::format(
          "INSERT INTO t WITH a AS (SELECT 1), b AS (SELECT CASE WHEN 0 THEN 0 WHEN t.v IS NULL AND ({}) "
          "THEN 0 ELSE coalesce(t.v, {}) END FROM t) SELECT * FROM b",
          conversion.refusals.empty() ? "0" : conversion.refusals.back().condition, conversion.value);
      EXPECT_EQ(error_of([&] { database.execute(sql); }), "") << from.name << " to " << to.name;
    }
  }
}

TEST(Conversion, ADoubleKeepsItsLastDigit) {
  // SQLite 3.40 reads about one in 5,000 numbers like the first few as the double next to the right one.
  Words values = {"47.251417", "17.552759", "73.086036", "35.107958"};
  for (int at = 1; at <= 150; ++at)
    values.push_back(fmt::format("{}", std::sqrt(at) * std::pow(10, (at % 21) - 5)));
  BothEngines engines;
  for (const auto& [from, to] : {std::pair("text", "double precision"), {"double precision", "text"}}) {
    const change::ChangeType change = change_of(from, to);
    for (const auto& [value, postgres, sqlite] : engines.run(change.from, change.to, change, values))
      EXPECT_EQ(sqlite, postgres) << from << " " << value;
  }
}

void expect_agreement(BothEngines& engines, const Domain& from, const Domain& to, const Operation& change,
                      const Words& values, const Words& expected) {
  Words on_postgres;
  Words on_sqlite;
  for (const auto& outcome : engines.run(from, to, change, values)) {
    on_postgres.push_back(outcome.postgres);
    on_sqlite.push_back(outcome.sqlite);
  }
  EXPECT_EQ(on_postgres, expected);
  EXPECT_EQ(on_sqlite, expected);
}

TEST(Conversion, AnExpressionIsAssignedAsByACast) {
  struct Case {
    std::string from, to, expression;
    Words values, expected;
  };
  const std::vector<Case> cases = {
      {"numeric(6,2)", "bigint", "v * 100", {"19.99", "-0.07", "NULL"}, {"1999", "-7", "NULL"}},
      {"numeric(6,2)", "bigint", "v", {"2.5", "-2.49"}, {"3", "-2"}},
      {"numeric", "numeric(6,2)", "v / 2", {"5", "0.01", "19999.99"}, {"2.50", "0.01", aborts}},
      {"numeric",
       "numeric(6,2)",
       "v",
       {"99.995", "-0.004", "0.1234567890123456789"},
       {"100.00", "0.00", "0.12"}},
      {"numeric", "boolean", "v > 9", {"10", "8.5"}, {"1", "0"}},
      {"bigint", "numeric(6,2)", "v / 100.0", {"1999", "5"}, {"19.99", "0.05"}},
      {"bigint", "smallint", "v * 2", {"3", "20000", "9223372036854775807"}, {"6", aborts, aborts}},
      {"bigint", "double precision", "v", {"9007199254740993"}, {"9007199254740992"}},
      {"bigint", "text", "v + 1", {"1"}, {"2"}},
      {"bigint",
       "mood",
       "CASE v WHEN 0 THEN 'sad' WHEN 1 THEN 'glad' END",
       {"0", "1", "2"},
       {"sad", aborts, "NULL"}},
      {"double precision", "bigint", "round(v)", {"1.9", "1e300"}, {"2", aborts}},
      {"double precision", "real", "v", {"0.1", "1e300"}, {"0.10000000149011612", aborts}},
      {"boolean", "text", "v", {"true"}, {"true"}},
      {"text", "bigint", "nullif(v, '')", {"", "007", "12abc", "1.9"}, {"NULL", "7", aborts, aborts}},
      {"text", "double precision", "replace(v, ',', '.')", {"1,5", "x"}, {"1.5", aborts}},
      {"text", "varchar(3)", "\"v\" || '!'", {"ab", "abc"}, {"ab!", aborts}},
      {"text", "timestamptz", "v", {"2024-01-02 03:04:05", "x"}, {"2024-01-02T03:04:05.000000Z", aborts}},
      {"text", "uuid", "'A0EEBC999C0B4EF8BB6D6BB9BD380A11'", {"x"}, {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}},
      {"text", "bytea", "lower(v)", {"AB"}, {"6162"}},
      {"text", "jsonb", "'[' || v || ']'", {"1", "x"}, {"[1]", aborts}},
      {"text", "bigint[]", "'{' || v || '}'", {"1,2", "x"}, {"[1, 2]", aborts}},
      {"text", "double precision[]", "'{' || v || '}'", {"1.5", "x"}, {"[1.5]", aborts}},
      {"text", "timestamptz[]", "'{' || v || '}'", {"2024-01-02"}, {R"(["2024-01-02T00:00:00.000000Z"])"}},
      {"text", "interval[]", "'{' || v || '}'", {"5 s"}, {"[5000000]"}},
      {"text", "mood[]", "'{' || v || '}'", {"ok", "glad"}, {R"(["ok"])", aborts}},
      {"text", "interval", "v || ' minutes'", {"2"}, {"120000000"}},
      {"timestamptz", "date", "v", {"2024-01-02 03:04:05Z"}, {"2024-01-02"}},
      {"timestamptz",
       "boolean",
       "v >= '2024-01-02 04:00+01'",
       {"2024-01-02 03:00Z", "2024-01-02 02:59Z"},
       {"1", "0"}},
  };
  BothEngines engines;
  for (const Case& one : cases) {
    SCOPED_TRACE(one.from + " to " + one.to + " by " + one.expression);
    change::ChangeType change = change_of(one.from, one.to);
    change.expression = one.expression;
    expect_agreement(engines, change.from, change.to, change, one.values, one.expected);
  }
}

TEST(Conversion, LabelsAndNumbersMoveAtOnce) {
  struct Case {
    std::string from, to;
    std::vector<LabelMove> moves;
    bool exhaustive;
    Words removed, values, expected;
  };
  const std::vector<LabelMove> swapped = {{"ok", "sad"}, {"sad", "ok"}};
  const std::vector<Case> cases = {
      {"mood",
       "mood",
       swapped,
       false,
       {"happy"},
       {"ok", "sad", "happy", "NULL"},
       {"sad", "ok", aborts, "NULL"}},
      {"text", "varchar(3)", {{"a", "long"}, {"b", "c"}}, false, {}, {"a", "b", "d"}, {aborts, "c", "d"}},
      {"bigint",
       "bigint",
       {{"0", "1"}, {"1", "2"}},
       true,
       {},
       {"0", "1", "2", "NULL"},
       {"1", "2", aborts, "NULL"}},
      {"numeric(6,2)",
       "mood",
       {{"0", "sad"}, {"10", "ok"}},
       true,
       {},
       {"0", "10", "0.5"},
       {"sad", "ok", aborts}},
      {"mood", "smallint", {{"sad", "0"}, {"ok", "1"}, {"happy", "2"}}, false, {}, {"happy"}, {"2"}},
      {"mood[]",
       "mood[]",
       swapped,
       false,
       {"happy"},
       {"{ok,sad,ok}", "{}", "{ok,happy}"},
       {R"(["sad", "ok", "sad"])", "[]", aborts}},
      {"integer[]",
       "mood[]",
       {{"0", "sad"}, {"1", "ok"}},
       true,
       {},
       {"{1,0}", "{2}"},
       {R"(["ok", "sad"])", aborts}},
      {"mood[]", "jsonb", swapped, false, {}, {"{ok}"}, {R"(["sad"])"}},
      {"jsonb",
       "mood[]",
       swapped,
       false,
       {"happy"},
       {R"(["ok"])", R"(["happy"])", "{}"},
       {R"(["sad"])", aborts, aborts}},
  };
  BothEngines engines;
  for (const Case& one : cases) {
    SCOPED_TRACE(one.from + " to " + one.to);
    change::ChangeType change = change_of(one.from, one.to);
    change.moves = one.moves;
    change.recodes = change.exhaustive = one.exhaustive;
    change.recodes = change.recodes || one.to == "smallint";
    change.removed = one.removed;
    expect_agreement(engines, change.from, change.to, change, one.values, one.expected);
  }
}

TEST(Conversion, KeysAndLabelsMoveWithinJson) {
  struct Case {
    std::vector<ShapeMove> moves;
    Words values, expected;
  };
  const std::vector<Case> cases = {
      {{{{}, "a", "b", true}, {{}, "b", "a", true}},
       {R"({"a": 1.50, "b": {"a": "x\"é"}, "c": [12345678901234567890, true, null]})", "{}", "[1]", "7",
        "NULL"},
       {R"({"a": {"a": "x\"é"}, "b": 1.50, "c": [12345678901234567890, true, null]})", "{}", "[1]", "7",
        "NULL"}},
      {{{{}, "a", "b", true}},
       {R"({"a": 1, "b": 2})", R"({"a": null, "x.y": 0.10, "": "[1]"})"},
       {aborts, R"({"": "[1]", "b": null, "x.y": 0.10})"}},
      {{{{}, "ok", "fine"}, {{}, "sad", std::nullopt}},
       {"\"ok\"", "\"sad\"", "[\"ok\"]"},
       {"\"fine\"", aborts, "[\"ok\"]"}},
      {{{{}, "old", "list", true},
        {{".list", "[]", "{}"}, "x", "y", true},
        {{".list", "[]", "{}", ".y", "[]"}, "ok", "fine"},
        {{".list", "[]", "{}", ".y", "[]"}, "sad", std::nullopt}},
       {R"({"old": [{"k": {"x": ["ok", "z"]}, "l": {}}, {}, 1, {"x": {"x": "ok"}}], "z": "sad"})",
        R"({"old": [{"k": {"x": ["sad"]}}]})", R"({"old": []})"},
       {R"({"z": "sad", "list": [{"k": {"y": ["fine", "z"]}, "l": {}}, {}, 1, {"x": {"y": "ok"}}]})", aborts,
        R"({"list": []})"}},
  };
  BothEngines engines;
  const Domain json = type_named("jsonb");
  for (const Case& one : cases) {
    SCOPED_TRACE(one.values.front());
    expect_agreement(engines, json, json, change::SetShape{the_table, "v", json, {}, {}, one.moves, true},
                     one.values, one.expected);
  }
}

}  // namespace
}  // namespace mb::test
