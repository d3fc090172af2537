// The columns that `mb generate` makes on SQLite: their types, what they refuse, and their defaults.

#include <fmt/format.h>

#include "sqlite_values/sqlite_project.hpp"

namespace mb::test {
namespace {

using Types = SqliteProject;
using testing::MatchesRegex;

constexpr const char* mood = "enum class Mood { sad, ok };";

TEST_F(Types, EachKeepsItsLimit) {
  struct Case {
    std::string field, declared;
    Words accepted, refused;
  };
  const auto typed = [](const char* type) { return fmt::format("[[mb::type(\"{}\")]] Text", type); };
  const std::vector<Case> cases = {
      {"Number", "INTEGER", {"1", "'2'"}, {"'x'", "1.5"}},
      {"std::optional<double>", "REAL", {"1", "9e999"}, {"'x'"}},
      {"std::optional<bool>", "INTEGER", {"0", "true"}, {"2", "'true'"}},
      {"std::optional<Mood>", "TEXT", {"'ok'"}, {"'OK'", "0"}},
      {"std::optional<mb::Uuid>",
       "TEXT",
       {"'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'"},
       {"'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'", "'a0eebc999c0b4ef8bb6d6bb9bd380a11'",
        "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a1-'"}},
      {"std::optional<std::chrono::system_clock::time_point>",
       "TEXT",
       {"'2024-02-29T03:04:05.123456Z'", "'2024-02-29 03:04:05'", "'2024-02-29T03:04:05+00:00'",
        "'2024-02-29'", "current_timestamp"},
       {"'2023-02-29T03:04:05Z'", "'2023-13-01T03:04:05Z'", "'2024-02-29T03:04:05+02:00'", "'soon'",
        "1700000000", "''"}},
      {"std::optional<std::chrono::sys_days>",
       "TEXT",
       {"'2024-02-29'"},
       {"'2023-02-29'", "'2024-02-29 03:04'", "'x'"}},
      {"std::optional<std::chrono::seconds>", "INTEGER", {"1000000"}, {"'1 day'"}},
      {"std::optional<mb::Vector<2>>", "BLOB", {"zeroblob(8)"}, {"zeroblob(12)", "'12345678'"}},
      {"std::optional<std::bitset<3>>", "TEXT", {"'101'"}, {"'10'", "'102'"}},
      {"[[mb::embed]] std::optional<std::vector<int>>", "TEXT", {"'[1]'", "'null'"}, {"'[1'"}},
      {"[[mb::array]] std::optional<std::vector<int>>", "TEXT", {"'[1, 2]'", "'[]'"}, {"'{1,2}'", "'{}'"}},
      {"[[mb::array]] std::optional<std::vector<Mood>>",
       "TEXT",
       {R"('["ok", "sad", "ok"]')", "'[]'"},
       {R"('["ok", "glad"]')", "'[0]'"}},
      {typed("varchar(3)"), "TEXT", {"'héé'"}, {"'abcd'"}},
      {typed("char(2)"), "TEXT", {"'de'"}, {"'deu'"}},
      {typed("smallint"), "INTEGER", {"-32768"}, {"32768"}},
      {typed("integer"), "INTEGER", {"2147483647"}, {"2147483648"}},
      {typed("real"), "REAL", {"0.1", "9e999"}, {"1e39"}},
      {typed("numeric"),
       "TEXT",
       {"19.99", "'5'", "1e-7", "'-123456789012345678901234567890.5'"},
       {"'abc'", "''", "'1.2.3'", "'true'"}},
      {typed("numeric(4,2)"),
       "TEXT",
       {"19.99", "'5'", "-0.5", "'99.990'", "'1e1'"},
       {"100", "'1.234'", "1e-7", "'1e2'"}},
      {typed("numeric(20,0)"), "TEXT", {"'99999999999999999999'", "5.0"}, {"'100000000000000000000'", "0.5"}},
      {typed("timestamp(0)"), "TEXT", {"'2024-01-02T03:04:05.000000'"}, {"'2024-01-02T03:04:05.5'"}},
      {typed("time"), "TEXT", {"'03:04'", "'03:04:05.000001'"}, {"'25:00'", "'noon'"}},
      {typed("json"), "TEXT", {"'{}'"}, {"'{a}'"}},
      {typed("bytea"), "BLOB", {"x'00'"}, {"'a'"}},
  };
  std::string fields;
  for (std::size_t at = 0; at < cases.size(); ++at) fields += fmt::format("{} c{};\n", cases[at].field, at);
  migrate(fmt::format("{} struct [[mb::db]] T {{ [[mb::generated]] long id; {} }};", mood, fields));
  EXPECT_EQ(query("SELECT strict FROM pragma_table_list('t')"), "1");
  for (std::size_t at = 0; at < cases.size(); ++at) {
    SCOPED_TRACE(cases[at].field);
    EXPECT_EQ(query(fmt::format("SELECT type FROM pragma_table_info('t') WHERE name = 'c{}'", at)),
              cases[at].declared);
    const auto takes = [&](const std::string& value) {
      return accepts(fmt::format("INSERT INTO t (c{}) VALUES ({})", at, value));
    };
    for (const std::string& value : cases[at].accepted) EXPECT_TRUE(takes(value)) << value;
    for (const std::string& value : cases[at].refused) EXPECT_FALSE(takes(value)) << value;
  }
}

TEST_F(Types, DefaultsAreTranslated) {
  struct Case {
    std::string field, initialiser, pattern;
  };
  const auto with = [](const char* type, const char* sql) {
    return fmt::format("[[mb::type(\"{}\"), mb::default_sql(R\"~({})~\")]] Text", type, sql);
  };
  const std::string day = "20[0-9]{2}-[0-9]{2}-[0-9]{2}";
  const std::string moment = day + "T[0-9:]{8}\\.[0-9]{6}";
  const std::vector<Case> cases = {
      {"long", "= -5", "-5"},
      {"bool", "= true", "1"},
      {"double", "= 0.25", "0\\.25"},
      {"double", "= -__builtin_inf()", "-(Inf|9\\.0e\\+999)"},
      {"std::string", "= \"it's\"", "'it''s'"},
      {"Mood", "= Mood::ok", "'ok'"},
      {"[[mb::type(\"numeric(6,2)\")]] double", "= 1.5", "'1\\.50'"},
      {with("numeric", "12345678901234567890.1"), "", "'12345678901234567890\\.1'"},
      {with("boolean", "'f'"), "", "0"},
      {with("timestamptz", "now()"), "", "'" + moment + "Z'"},
      {with("timestamptz", "CURRENT_TIMESTAMP"), "", "'" + moment + "Z'"},
      {with("timestamp(0)", "now()"), "", "'" + day + "T[0-9:]{8}\\.000000'"},
      {with("date", "current_date"), "", "'" + day + "'"},
      {with("timestamptz", "'2024-01-02 03:04+01'"), "", "'2024-01-02T02:04:00\\.000000Z'"},
      {with("interval", "'30 minutes'"), "", "1800000000"},
      {with("interval", "30"), "", "30"},
      {with("uuid", "gen_random_uuid()"), "",
       "'[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}'"},
      {with("text[]", "'{}'"), "", "'\\[]'"},
      {with("text[]", "ARRAY[]::text[]"), "", "'\\[]'"},
      {with("text[]", R"('{a,"b c"}')"), "", R"('\["a","b c"]')"},
      {with("bigint[]", "'{1,2}'::bigint[]"), "", "'\\[1,2]'"},
      {with("jsonb", R"('{"a": 1}'::jsonb)"), "", R"('\{"a": 1}')"},
      {with("bytea", "'\\x01ff'"), "", "X'01FF'"},
      {with("vector(2)", "'[1, -2]'"), "", "X'0000803F000000C0'"},
      {with("text", "upper('a') || 'b'"), "", "'Ab'"},
  };
  std::string fields;
  for (std::size_t at = 0; at < cases.size(); ++at)
    fields += fmt::format("{} c{} {};\n", cases[at].field, at, cases[at].initialiser);
  migrate(fmt::format("{} struct [[mb::db]] T {{ [[mb::generated]] long id; {} }};", mood, fields));
  database_.execute("INSERT INTO t DEFAULT VALUES");
  for (std::size_t at = 0; at < cases.size(); ++at)
    EXPECT_THAT(query(fmt::format("SELECT quote(c{}) FROM t", at)), MatchesRegex(cases[at].pattern))
        << cases[at].field;
}

TEST_F(Types, SqlitesOwnStayAsTheyAreThroughARebuild) {
  const auto record = [](const char* more) {
    return fmt::format(R"~(
      struct [[mb::db]] Any {{ long id; [[mb::on_engine("sqlite"), mb::type("ANY")]] Text a; {0} }};
      struct [[mb::db]] T {{
        [[mb::on_engine("sqlite"), mb::type("NVARCHAR(2)")]] std::string id;
        [[mb::on_engine("sqlite"), mb::type("NUMERIC(10,2)")]] Text a;
        [[mb::on_engine("sqlite"), mb::type("BLOB SUB_TYPE TEXT")]] Text b;
        [[mb::on_engine("sqlite"), mb::type("")]] Text c;
        [[mb::on_engine("sqlite"), mb::type("ANY")]] Text d;
        [[mb::on_engine("sqlite"), mb::type("INTEGER")]] Text e;
        [[mb::on_engine("sqlite"), mb::type("varchar(2)")]] Text f;
        {0} }};)~",
                       more);
  };
  migrate(record("Number n;"));
  EXPECT_EQ(query("SELECT type FROM pragma_table_info('t')"),
            "NVARCHAR(2); NUMERIC(10,2); BLOB SUB_TYPE TEXT; ; ; INTEGER; TEXT; INTEGER");
  EXPECT_FALSE(accepts("INSERT INTO t (id, f) VALUES ('a', 'long')"));
  database_.execute(
      "INSERT INTO t VALUES ('long', 1.999, x'00', '007', '007', 5000000000, NULL, 1); INSERT INTO any "
      "VALUES (1, '007', 1)");
  migrate(record("[[mb::check(\"n > 0\")]] long n;"));
  EXPECT_EQ(query("SELECT id, quote(a), quote(b), quote(c), quote(d), e FROM t"),
            "long|1.999|X'00'|'007'|'007'|5000000000");
  EXPECT_EQ(query("SELECT quote(a), (SELECT strict FROM pragma_table_list('any')) FROM any"), "'007'|1");
}

TEST_F(Types, SqlitesOwnConvertByWhatEachRowHolds) {
  const auto record = [](const char* price, const char* at, const char* count) {
    return fmt::format(R"~(struct [[mb::db]] T {{ long id;
      [[mb::on_engine("sqlite"), mb::type("{}")]] Text price;
      [[mb::on_engine("sqlite"), mb::type("{}")]] Text at;
      [[mb::on_engine("sqlite"), mb::type("{}")]] Text count; }};)~",
                       price, at, count);
  };
  migrate(record("NUMERIC(10,2)", "DATETIME", "TEXT"));
  database_.execute(
      "INSERT INTO t VALUES (1, 0.99, '2009-01-01 00:00:00', '9007199254740993'), (2, 5, NULL, 'many')");
  migrate(record("numeric(10,2)", "timestamptz", "BIGINT"));
  EXPECT_EQ(query("SELECT quote(price), at, quote(count) FROM t"),
            "'0.99'|2009-01-01T00:00:00.000000Z|9007199254740993; '5.00'|NULL|'many'");
  EXPECT_THAT(error_of([&] { migrate(record("numeric(10,2)", "timestamptz", "DOUBLE")); }),
              HasSubstr("public.t.count holds a value"));
}

}  // namespace
}  // namespace mb::test
