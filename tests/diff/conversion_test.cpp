// With consent and no `convert`, a value arrives whole or the migration aborts.

#include <fmt/format.h>

#include "diff/diff.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "harness/catalog.hpp"
#include "sql/types.hpp"

namespace mb::test {
namespace {

SchemaSpec one_column(const std::string& type) {
  SchemaSpec spec;
  spec.schemas["public"].tables["t"] = {.name = "t", .columns = {{"found", parse_type(type, {}), true}}};
  return spec;
}

std::string sql_between(const SchemaSpec& before, const SchemaSpec& after, bool consent) {
  Diagnostics diagnostics;
  return postgres::render(
      plan_changes(postgres::dialect(), before, {after}, {.consent = {.all = consent}}, diagnostics)
          .steps.at(0));
}

constexpr const char* domains_sql = R"(
  CREATE DOMAIN code5 AS varchar(5); CREATE DOMAIN codes AS varchar(5)[]; CREATE DOMAIN amount AS numeric(6,2);
  CREATE DOMAIN whole AS integer; CREATE DOMAIN instant AS timestamptz;)";

struct Case {
  std::string from;
  std::string to;
  /// A value that converts exactly, and its text afterwards.
  std::string fits;
  std::string result;
  Words damaged;
};

TEST(Conversion, NoValueIsCutOrRounded) {
  const std::vector<Case> cases = {
      {"varchar(200)", "varchar(3)", "abc", "abc", {"abcd", "abc "}},
      {"text", "char(3)", "abc", "abc", {"abcd", "a "}},
      {"bigint", "varchar(3)", "123", "123", {"1234"}},
      {"bigint", "smallint", "7", "7", {"40000"}},
      {"bigint", "double precision", "9007199254740992", "9.007199254740992e+15", {"9007199254740993"}},
      {"bigint", "numeric(4,2)", "12", "12.00", {"123"}},
      {"bigint", "boolean", "1", "true", {"2"}},
      {"boolean", "bigint", "true", "1", {}},
      {"double precision", "bigint", "2", "2", {"2.5", "NaN"}},
      {"double precision", "real", "0.5", "0.5", {"0.123456789012"}},
      {"double precision", "numeric", "0.12345678901234568", "0.12345678901234568", {}},
      {"double precision", "numeric(6,2)", "0.1", "0.10", {"0.125"}},
      {"double precision", "text", "0.12345678901234568", "0.12345678901234568", {}},
      {"numeric", "double precision", "0.1", "0.1", {"0.1234567890123456789"}},
      {"numeric(6,3)", "numeric(8,2)", "1.250", "1.25", {"1.255"}},
      {"numeric(6,2)", "integer", "3.00", "3", {"3.01"}},
      {"text", "bigint", " 007", "7", {"1.5", "x"}},
      {"text", "numeric(6,2)", "1.5", "1.50", {"1.555"}},
      {"text", "real", "0.1", "0.1", {"0.123456789012"}},
      {"text", "uuid", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", {"x"}},
      {"text", "date", "2024-02-29", "2024-02-29", {"2024-02-29 10:00"}},
      {"text", "timestamp", "2024-02-29 10:00", "2024-02-29 10:00:00", {"2024-02-29 10:00+01"}},
      {"text",
       "timestamptz",
       "2024-01-01T00:00:00.123456000Z",
       "2024-01-01 09:00:00.123456+09",
       {"2024-01-01T00:00:00.123456789Z", "2024-01-01 12:00:00", "2024-01-01", "01/02/2024 10:00Z",
        "2024-01-01 10:00 IST", "now", "2016-12-31 23:59:60Z"}},
      {"text", "timestamptz", "Mon, 5 Feb 2024 10:00:00 +0100", "2024-02-05 18:00:00+09", {}},
      {"text", "date", "Feb 5, 2024", "2024-02-05", {"01/02/2024", "today", "24-01-02"}},
      {"text", "time", "10:00 PM", "22:00:00", {"2024-01-01 10:00", "10:00+02", "10:00:00.1234567"}},
      {"text", "timetz", "10:00+02", "10:00:00+02", {"10:00"}},
      {"text", "interval", "1.5 hours", "01:30:00", {"0.1 years", "0.0000001 s", "1.5 us"}},
      {"text", "timestamptz[]", "{2024-01-01T00:00Z}", "{\"2024-01-01 09:00:00+09\"}", {"{2024-01-01}"}},
      {"text", "point", "(1, 2)", "(1,2)", {"(0.12345678901234567891,2)"}},
      {"text", "money", "$1,000.5", "$1,000.50", {"1.005"}},
      {"text", "code5", "abcde", "abcde", {"abcdefgh", "abcde "}},
      {"text", "amount", "1.5", "1.50", {"1.555"}},
      {"text",
       "instant",
       "2024-01-01T00:00Z",
       "2024-01-01 09:00:00+09",
       {"2024-01-01 00:00", "2024-01-01T00:00:00.1234567Z"}},
      {"text[]", "code5[]", "{a,NULL}", "{a,NULL}", {"{abcdefgh}"}},
      {"text[]", "codes", "{a}", "{a}", {"{abcde..}"}},
      {"amount", "integer", "3.00", "3", {"3.01"}},
      {"numeric", "whole", "3.00", "3", {"3.01"}},
      {"double precision", "amount", "0.5", "0.50", {"0.125"}},
      {"instant", "date", "2024-02-29 00:00Z", "2024-02-29", {"2024-02-29 00:00+09"}},
      {"timestamp", "instant", "2024-02-29 00:00", "2024-02-29 09:00:00+09", {}},
      {"code5", "jsonb", "[1]", "[1]", {"plain"}},
      {"json", "jsonb", "{\"a\":\"\\\"\"}", "{\"a\": \"\\\"\"}", {"{\"a\":1,\"a\":2}"}},
      {"integer[]", "jsonb", "{{1},{2}}", "[[1], [2]]", {"[0:0]={1}"}},
      {"bit varying(3)", "bit(2)", "10", "10", {"100", "1"}},
      {"text", "bytea", "\\x41", "\\x5c783431", {}},
      {"bytea", "text", "\\x41", "A", {"\\xff"}},
      {"bytea", "varchar(1)", "\\x41", "A", {"\\x4141"}},
      {"text", "jsonb", "{\"a\":1}", "{\"a\": 1}", {"plain"}},
      {"jsonb", "bigint", "5", "5", {"5.5", "{}"}},
      {"bigint", "jsonb", "5", "5", {}},
      {"timestamptz", "date", "2024-02-29 00:00Z", "2024-02-29", {"2024-02-29 00:00:01Z"}},
      {"date", "timestamptz", "2024-02-29", "2024-02-29 09:00:00+09", {}},
      {"timestamptz",
       "timestamptz(0)",
       "2024-02-29 00:00:01Z",
       "2024-02-29 09:00:01+09",
       {"2024-02-29 00:00:01.5Z"}},
      {"interval", "interval(0)", "2 s", "00:00:02", {"2.5 s"}},
      {"text[]", "varchar(2)[]", "{ab}", "{ab}", {"{abc}"}},
      {"numeric[]", "integer[]", "{1,2}", "{1,2}", {"{1.5}"}},
      {"numeric(5,2)[]", "numeric(5,1)[]", "{1.50}", "{1.5}", {"{1.55}"}}};
  TestDatabase database;
  database.execute(domains_sql);
  database.execute("SET timezone = 'JST-9'");
  for (const Case& one : cases) {
    SCOPED_TRACE(one.from + " to " + one.to);
    EXPECT_THAT(error_of([&] { sql_between(one_column(one.from), one_column(one.to), false); }),
                HasSubstr("--allow public.t.found"));
    const std::string sql = sql_between(one_column(one.from), one_column(one.to), true);
    const auto start_with = [&](const std::string& value) {
      // As some hosts set it, which rounds the text of a float.
      database.execute(
          fmt::format("ROLLBACK; BEGIN; SET LOCAL extra_float_digits = 0; CREATE TABLE t (found {}); INSERT "
                      "INTO t VALUES ({})",
                      one.from, value.empty() ? "NULL" : postgres::server_literal(value)));
    };
    for (const std::string& value : one.damaged) {
      start_with(value);
      EXPECT_NE(error_of([&] { database.execute(sql); }), "") << value << "\n" << sql;
    }
    start_with(one.fits);
    ASSERT_EQ(error_of([&] { database.execute(sql); }), "") << sql;
    EXPECT_EQ(database.query("SET LOCAL extra_float_digits = 1; SET LOCAL timezone = 'JST-9'; SELECT "
                             "coalesce(found::text, '') FROM t"),
              one.result);
  }
}

struct Sample {
  std::string type;
  /// How a value of it is compared with one of another type: as text, or read as the SQL type of this name.
  std::string meaning;
  Words values;
};

const std::vector<Sample> samples = {
    {"text",
     "",
     {"",
      "1",
      "1.50",
      " 7",
      "abcdefgh",
      "ab ",
      "é\\'",
      "true",
      "1e-7",
      "9007199254740993",
      "0.12345678901234567891",
      "2024-02-29",
      "2024-02-29 00:00:00",
      "2024-02-29 23:30:00-05",
      "2024-02-29T00:00:00.1234567Z",
      "03/04/2024",
      "10:00:00",
      "10:00:00+02",
      "1 day",
      "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
      "{1,2}",
      "{1.5}",
      "{abcdefgh}",
      "{ab}",
      "{2024-02-29T00:00Z}",
      "[1]",
      "10.0.0.1",
      "101"}},
    {"varchar(5)", "", {"1", "ab ", "1.555", "true"}},
    {"char(3)", "", {"1", "ab"}},
    {"code5", "", {"1", "1.555", "abcde"}},
    {"smallint", "numeric", {"1", "-32768"}},
    {"bigint", "numeric", {"1", "2", "9007199254740993", "-9223372036854775807"}},
    {"whole", "numeric", {"1", "16777217"}},
    {"numeric", "numeric", {"1", "1.000", "0.005", "1e30", "NaN", "0.12345678901234567891"}},
    {"numeric(6,2)", "numeric", {"1", "9999.99"}},
    {"amount", "numeric", {"1", "0.5"}},
    {"real", "float8", {"1", "0.5", "16777216", "Infinity"}},
    {"double precision", "numeric", {"1", "0.1", "0.30000000000000004", "1e300"}},
    {"money", "numeric", {"1", "0.01"}},
    {"boolean", "boolean", {"true", "false"}},
    {"uuid", "uuid", {"a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"}},
    {"bytea", "bytea", {"\\x31", "\\xff", "\\x00", "\\x616263646566"}},
    {"json", "jsonb", {"1", "[1]", "\"a\"", "null", "true", "{\"b\": 1.50, \"a\": 2}"}},
    {"jsonb", "jsonb", {"1", "1.5", "[1]", "[\"abcdefgh\"]", "\"1\"", "\"2024-02-29\"", "null", "true"}},
    {"date", "timestamptz", {"2024-02-29", "0044-03-15 BC", "infinity"}},
    {"timestamp", "timestamptz", {"2024-02-29", "2024-02-29 00:00:00.000001"}},
    {"timestamp(0)", "timestamptz", {"2024-02-29", "2024-02-29 23:59:59"}},
    {"timestamptz", "timestamptz", {"2024-02-29 00:00Z", "2024-02-29 00:00+09", "2024-02-29 00:00:00.5Z"}},
    {"instant", "timestamptz", {"2024-02-29 00:00Z", "2024-02-29 00:00:00.5+09"}},
    {"time", "timetz", {"10:00", "24:00", "10:00:00.5"}},
    {"timetz", "timetz", {"10:00+00", "10:00+02"}},
    {"interval", "interval", {"10:00", "1 mon -1 day", "-00:00:00.5", "25:00"}},
    {"interval(0)", "interval", {"10:00"}},
    {"inet", "inet", {"10.0.0.1", "10.0.0.1/8"}},
    {"cidr", "inet", {"10.0.0.0/8"}},
    {"bit(3)", "varbit", {"100"}},
    {"bit varying(2)", "varbit", {"10"}},
    {"text[]", "text[]", {"{1,NULL}", "{abcdefgh}", "{1.5}", "{\"ab \"}", "[0:0]={1}"}},
    {"varchar(2)[]", "text[]", {"{1}"}},
    {"code5[]", "text[]", {"{1}", "{abcde}"}},
    {"codes", "text[]", {"{1}"}},
    {"integer[]", "numeric[]", {"{1}", "{{1},{2}}", "{100}"}},
    {"numeric[]", "numeric[]", {"{1.0}", "{1.5}"}},
    {"timestamptz[]", "timestamptz[]", {"{2024-02-29T00:00Z}", "{2024-02-29T00:00:01Z}"}},
    {"date[]", "timestamptz[]", {"{2024-02-29}"}}};

/// Whether `stored`, the text of a converted value, says all that `given` does. It shares no SQL with mb's
/// guards.
std::string same_meaning_sql(const Sample& from, const Sample& to, const std::string& given,
                             const std::string& stored) {
  const auto plain = [](const Sample& side, const Sample& other, const std::string& text) {
    std::string value = postgres::server_literal(text);
    if (side.type == "money" && !other.meaning.empty()) return value + "::money::numeric::text";
    if (side.type == "real" && other.type == "double precision") return value + "::real::float8::text";
    if (side.type == "boolean" && (other.meaning == "numeric" || other.meaning == "float8"))
      return value + "::boolean::int::text";
    if (side.type == "bytea" && other.meaning.empty() && other.type != "code5")
      return "convert_from(" + value + "::bytea, 'UTF8')";
    if (side.meaning != "jsonb" || other.meaning == "jsonb" || other.meaning.empty()) return value;
    return other.meaning.ends_with("[]") ? "translate(" + value + ", '[]', '{}')"
                                         : "(" + value + "::jsonb #>> '{}')";
  };
  std::string meaning = !from.meaning.empty() && from.meaning != "jsonb" && from.meaning != "text[]"
                            ? from.meaning
                            : to.meaning;
  if (meaning.empty() || (meaning == "jsonb" && !from.meaning.empty())) meaning = from.meaning;
  if (meaning == "boolean" && (to.meaning == "numeric" || to.meaning == "float8")) meaning = "numeric";
  if (meaning == "float8") meaning = "numeric";
  if (meaning.empty() || meaning == "bytea") meaning = "text";
  const bool text_to_money = from.meaning.empty() && to.type == "money";
  if (from.type == "money" && to.meaning.empty()) meaning = "money";
  if (from.type == "money" && to.meaning == "jsonb")
    return fmt::format("SELECT ({}::jsonb #>> '{{}}') = {}", postgres::server_literal(stored),
                       postgres::server_literal(given));
  if (from.meaning == "jsonb" && to.type == "money")
    return fmt::format("SELECT ({}::jsonb #>> '{{}}') = {}", postgres::server_literal(given),
                       postgres::server_literal(stored));
  return fmt::format("SELECT ({})::{} = ({}{})::{}", plain(from, to, given), meaning, plain(to, from, stored),
                     text_to_money ? "::money::numeric" : "", meaning);
}

TEST(Conversion, EveryValueOfEveryPairOfTypesSurvivesOrAborts) {
  TestDatabase database;
  database.execute(domains_sql);
  const std::string plain =
      "SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = iso; SET LOCAL intervalstyle = postgres; SET LOCAL "
      "extra_float_digits = 1; SET LOCAL bytea_output = hex;";
  database.execute(
      "SET timezone = 'Asia/Tokyo'; SET datestyle = 'German, DMY'; SET intervalstyle = sql_standard; SET "
      "extra_float_digits = -3; "
      "SET bytea_output = escape; SET standard_conforming_strings = off; SET escape_string_warning = off");
  std::map<std::string, int> outcomes;
  for (const Sample& from : samples) {
    for (const Sample& to : samples) {
      if (&from == &to) continue;
      SCOPED_TRACE(from.type + " to " + to.type);
      std::string sql;
      const std::string refusal =
          error_of([&] { sql = sql_between(one_column(from.type), one_column(to.type), true); });
      if (!refusal.empty()) {
        EXPECT_THAT(refusal, Says({"no value of public.t.found can be converted", "mb::convert"}));
        ++outcomes["pairs refused"];
        continue;
      }
      // What keeps other objects has tests of its own, and takes most of the time.
      sql = sql.substr(0, sql.find("-- Sets aside")) +
            sql.substr(sql.find("$;\n", sql.find("-- Sets aside")) + 3);
      sql.erase(sql.find("-- Puts back those"),
                sql.find("$;\n", sql.find("-- Puts back those")) + 3 - sql.find("-- Puts back those"));
      database.execute(fmt::format(
          "ROLLBACK; BEGIN; CREATE TABLE t (found {}); INSERT INTO t VALUES (NULL); SAVEPOINT start",
          from.type));
      ASSERT_EQ(error_of([&] { database.execute(sql); }), "") << sql;
      EXPECT_EQ(database.query("SELECT found FROM t"), "NULL");
      const int kept_before = outcomes["values kept"];
      for (const std::string& value : from.values) {
        const std::string given = database.query(
            fmt::format("ROLLBACK TO start; {} UPDATE t SET found = {}; SELECT found::text FROM t", plain,
                        postgres::server_literal(value)));
        database.execute(
            "SET LOCAL timezone = 'Asia/Tokyo'; SET LOCAL datestyle = German; SET LOCAL intervalstyle = "
            "sql_standard; SET LOCAL extra_float_digits = -3; SET LOCAL bytea_output = escape");
        const std::string failure = error_of([&] { database.execute(sql); });
        ++outcomes[failure.empty() ? "values kept" : "values aborted"];
        if (!failure.empty()) {
          EXPECT_THAT(failure, testing::ContainsRegex(
                                   "would cut or round|invalid|out of range|overflow|too "
                                   "long|malformed|cannot convert|not a valid|does not match|not recognized"))
              << given;
          continue;
        }
        const std::string stored = database.query(plain + "SELECT found::text FROM t");
        std::string same;
        const std::string doubt =
            error_of([&] { same = database.query(same_meaning_sql(from, to, given, stored)); });
        EXPECT_TRUE(same == "t") << given << " became " << stored << " " << doubt;
      }
      // Whether text or JSON reads as a type depends on the value, and only the server knows a domain.
      const auto is_open = [](const Sample& side) {
        return side.meaning.empty() || side.meaning == "text[]" || side.meaning == "jsonb" ||
               is_user_defined(parse_type(side.type, {}));
      };
      if (!is_open(from) && !is_open(to))
        EXPECT_GT(outcomes["values kept"], kept_before) << "it should be refused";
    }
  }
  for (const auto& [outcome, count] : outcomes) fmt::print("{} {}\n", count, outcome);
  EXPECT_GT(outcomes["values kept"], 500);
}

TEST(Conversion, AWideningNeedsNoConsent) {
  const std::vector<Words> chains = {{"smallint", "integer", "bigint", "numeric"},
                                     {"real", "double precision"},
                                     {"varchar(1)", "varchar(9)", "varchar", "text"},
                                     {"numeric(4,2)", "numeric(9,2)", "numeric"},
                                     {"timestamp(0)", "timestamp(3)", "timestamp"}};
  for (const Words& chain : chains) {
    for (std::size_t at = 1; at < chain.size(); ++at) {
      EXPECT_EQ(error_of([&] { sql_between(one_column(chain[0]), one_column(chain[at]), false); }), "");
      EXPECT_THAT(error_of([&] { sql_between(one_column(chain[at]), one_column(chain[at - 1]), false); }),
                  HasSubstr("blocked"));
    }
  }
}

TEST(Conversion, EachWayOfNumberingRowsGoesOnAboveTheLargest) {
  using enum Generation;
  for (const Generation from : {none, identity, identity_always, serial}) {
    for (const Generation to : {identity, identity_always, serial}) {
      const auto numbered = [](const std::string& type, Generation generation) {
        SchemaSpec spec = one_column(type);
        Column& column = spec.schemas["public"].tables["t"].columns[0];
        column.nullable = false;
        column.generation = generation;
        return spec;
      };
      TestDatabase database;
      database.execute(sql_between({}, numbered("integer", from), false) + "INSERT INTO t VALUES (" +
                       (from == none ? "1" : "DEFAULT") + ")");
      database.execute(sql_between(numbered("integer", from), numbered("bigint", to), false));
      EXPECT_EQ(database.query("INSERT INTO t DEFAULT VALUES RETURNING *"), "2");
      EXPECT_EQ(catalog_of(database), catalog_of_fresh(numbered("bigint", to)));
    }
  }
}

}  // namespace
}  // namespace mb::test
