// SQL that suits both engines means the same on SQLite.

#include <fmt/format.h>

#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "sqlite_values/sqlite_project.hpp"

namespace mb::test {
namespace {

using UserSql = SqliteProject;
using testing::ElementsAre;

TEST_F(UserSql, ChecksCompareValuesAndNotTheirText) {
  struct Case {
    std::string type, check, accepted, refused;
  };
  const std::vector<Case> cases = {
      {"numeric", "@ > 9", "10", "8.5"},
      {"numeric", "@ >= 0", "'0.00'", "-1"},
      {"numeric", "t.@ BETWEEN '2' AND 10", "'10.0'", "11"},
      {"numeric", "@ IN (1, 2)", "'1.0'", "3"},
      {"numeric", "@ / 2 > 2", "5", "4"},
      {"numeric", "coalesce(@, 1) < 9", "8", "10"},
      {"numeric(20,0)", "@ <> 9007199254740993", "9007199254740992", "9007199254740993"},
      {"timestamptz", "@ >= '2024-01-02 03:00+01'", "'2024-01-02T02:00:00.000000Z'",
       "'2024-01-02T01:59:59.999999Z'"},
      {"timestamptz", "'2024-01-02' >= @", "'2024-01-02T00:00:00.000000Z'", "'2024-01-02T00:00:00.000001Z'"},
      {"interval", "@ BETWEEN '1 second' AND '1 hour'", "3600000000", "3600000001"},
      {"uuid", "@ NOT IN ('A0EEBC999C0B4EF8BB6D6BB9BD380A11')", "NULL",
       "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'"},
      {"boolean", "@ = 't' AND @ <> false", "1", "0"},
      {"text[]", "@ <> '{}'", R"('["a"]')", "'[]'"},
      {"text", "@ <> '--' -- a comment", "'a'", "'--'"},
  };
  std::string fields;
  for (std::size_t at = 0; at < cases.size(); ++at) {
    fields += fmt::format("[[mb::type(\"{}\"), mb::check(\"{}\")]] Text c{};\n", cases[at].type,
                          replace_all(cases[at].check, "@", fmt::format("C{}", at)), at);
  }
  migrate(fmt::format("struct [[mb::db]] T {{ [[mb::generated]] long id; {} }};", fields));
  for (std::size_t at = 0; at < cases.size(); ++at) {
    EXPECT_TRUE(accepts(fmt::format("INSERT INTO t (c{}) VALUES ({})", at, cases[at].accepted)))
        << cases[at].check;
    EXPECT_FALSE(accepts(fmt::format("INSERT INTO t (c{}) VALUES ({})", at, cases[at].refused)))
        << cases[at].check;
  }
}

TEST_F(UserSql, ViewsReadStoredNamesAndCompareNumbers) {
  migrate(R"~(
    struct [[mb::db, mb::schema("billing")]] Invoice { long id; [[mb::type("numeric")]] Text total; };
    struct [[mb::db]] Post { long id; };
    struct [[mb::db, mb::view_sql("SELECT billing.invoice.id, total FROM billing.invoice WHERE invoice.total > 9 ORDER BY total;")]]
    Large { long id; [[mb::type("numeric")]] Text total; };
    struct [[mb::db, mb::view_sql("SELECT count(*), max(i.total) FROM Invoice i JOIN public.post USING (id)")]]
    Summary { long n; double most; };
    struct [[mb::db, mb::view_sql("WITH post AS (SELECT * FROM billing_invoice) SELECT ID FROM post WHERE total < 10")]]
    Small { long id; };
    struct [[mb::db, mb::schema("api"), mb::name("post"), mb::view_sql("SELECT id + 1 FROM post")]] Next { long next; };)~");
  database_.execute(
      "INSERT INTO billing_invoice VALUES (1, '100.10'), (2, '8'), (3, '20'); INSERT INTO post VALUES (2), "
      "(3)");
  EXPECT_EQ(query("SELECT id, total FROM large"), "3|20; 1|100.10");
  EXPECT_EQ(query("SELECT n, most FROM summary"), "2|20");
  EXPECT_EQ(query("SELECT id FROM small"), "2");
  EXPECT_EQ(query("SELECT next FROM api_post"), "3; 4");
  EXPECT_EQ(Json::parse(workspace_.read(".mb/sqlite/schema.json")).dump().find("billing.invoice.id"),
            std::string::npos);
}

TEST_F(UserSql, ABackfillSeesItsRowAndOtherTables) {
  const auto records = [](const char* more) {
    return fmt::format(R"~(
      struct [[mb::db, mb::schema("s")]] Line {{ long id; long owner; [[mb::type("numeric")]] Text price; }};
      struct [[mb::db, mb::schema("s")]] Cart {{ long id; {} }};)~",
                       more);
  };
  migrate(records(""));
  database_.execute(
      "INSERT INTO s_cart VALUES (1), (2); INSERT INTO s_line VALUES (1, 1, '9'), (2, 1, '10.5'), (3, 2, "
      "'3')");
  migrate(records(R"~(
    [[mb::type("numeric(6,2)"), mb::backfill("(SELECT max(price) FROM s.line WHERE line.owner = cart.id)")]] std::string most;
    [[mb::backfill("gen_random_uuid()")]] mb::Uuid token;
    [[mb::backfill("hex(randomblob(8))")]] std::string code;
    [[mb::backfill("false")]] bool paid;)~"));
  EXPECT_EQ(query("SELECT most, paid FROM s_cart"), "10.50|0; 3.00|0");
  EXPECT_EQ(query("SELECT count(DISTINCT token), count(DISTINCT code) FROM s_cart"), "2|2");
}

TEST_F(UserSql, ArithmeticOnANumericOfOverFifteenDigitsAborts) {
  migrate(R"~(struct [[mb::db]] T { long id; [[mb::type("numeric")]] Text a; };)~");
  database_.execute("INSERT INTO t VALUES (1, '0.1234567890123456789')");
  EXPECT_THAT(
      error_of([&] {
        migrate(
            R"~(struct [[mb::db]] T { long id; [[mb::type("numeric")]] Text a; [[mb::type("numeric"), mb::backfill("a * 2")]] Text b; };)~");
      }),
      HasSubstr("over 15 digits"));
}

TEST_F(UserSql, AStructMovesBetweenJsonAndColumns) {
  const auto records = [](const char* attribute) {
    return fmt::format(R"~(struct Inner {{ bool on; }};
      struct Spot {{ std::string name; double size; Number n; {} Inner in; }};
      struct [[mb::db]] T {{ long id; [[mb::{}]] std::optional<Spot> spot;
                            [[mb::type("numeric")]] Text value; }};)~",
                       attribute == std::string("flatten") ? "[[mb::flatten]]" : "", attribute);
  };
  const std::string json =
      R"({"in":{"on":true},"n":9007199254740993,"name":"[\"é\"]","size":0.30000000000000004})";
  migrate(records("embed"));
  database_.execute("INSERT INTO t (id, spot) VALUES (1, '" + json + "'), (2, NULL)");
  migrate(records("flatten"));
  EXPECT_EQ(query("SELECT spot_name, spot_size = 0.1 + 0.2, spot_n, spot_in_on FROM t"),
            R"(["é"]|1|9007199254740993|1; NULL|NULL|NULL|NULL)");
  migrate(records("embed"));
  EXPECT_EQ(query("SELECT spot FROM t"), json + "; NULL");
}

TEST(SqliteParser, TellsColumnsFromKeywordsAndFunctions) {
  const SqlParser& parser = sqlite::dialect().parser();
  const std::string sql =
      "CASE key WHEN [a b] THEN date(date) END NOT LIKE end COLLATE nocase AND CAST(`c` AS big int) IS NOT "
      "DISTINCT FROM t.like OR true";
  EXPECT_THAT(parser.mentioned_columns(Fragment::expression, sql),
              ElementsAre("a b", "c", "date", "end", "key", "like"));
  EXPECT_EQ(parser.rename_columns(Fragment::expression, "date(Date) > 'date'", {{"date", "order"}}),
            "date(\"order\") > 'date'");
  EXPECT_THAT(
      parser.parse_fragment(Fragment::index_definition, "(a DESC, b, lower(c), d)").value.leading_columns,
      ElementsAre("a", "b"));
  const auto query = parser.parse_query(
      "SELECT a x, t.b, sum(c) FILTER (WHERE d) OVER (PARTITION BY e ROWS UNBOUNDED PRECEDING), u.* FROM t "
      "LEFT JOIN (s.u, v) ON f, w ORDER BY g NULLS LAST",
      {[](const std::string&) { return "public"; }, "public"});
  EXPECT_EQ(query.problem, "");
  EXPECT_THAT(query.value.outputs, ElementsAre("x", "b", "", "*"));
  EXPECT_THAT(query.value.mentions, ElementsAre("a", "b", "c", "d", "e", "f", "g"));
  EXPECT_EQ(query.value.reads,
            (std::set<QualifiedName>{{"public", "t"}, {"public", "v"}, {"public", "w"}, {"s", "u"}}));
}

TEST(SqliteParser, FindsTheConstantsThatAColumnIsComparedWith) {
  const ColumnUse use = sqlite::dialect().parser().find_column_use(
      Fragment::expression,
      "m IN ('a', 'b') AND x = 'c' OR CASE m WHEN 'd' THEN 'e' END = x OR m ->> '$.f' > 1", "m");
  EXPECT_THAT(use.strings, testing::IsSupersetOf({"a", "b", "d", "f"}));
  EXPECT_THAT(use.strings, Not(testing::Contains(testing::AnyOf("c", "e"))));
}

TEST(SqliteTokens, FollowSqlitesQuoting) {
  Words texts;
  for (const sqlite::Token& token : sqlite::tokenize("a.\"b\"\"c\"/* ; */[d\"]->>'e'';' -- f\n1.5e-3-x'0A'"))
    texts.push_back(token.value());
  EXPECT_THAT(texts, ElementsAre("a", ".", "b\"c", "d\"", "->>", "e';", "1.5e-3", "-", "x'0A'"));
  EXPECT_TRUE(sqlite::same_sql("A>[b] and 1", "\"a\" > b AND 1"));
  EXPECT_FALSE(sqlite::same_sql("a = 'b'", "a = 'B'"));
}

}  // namespace
}  // namespace mb::test
