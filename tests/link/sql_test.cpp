// Reading the types, expressions and queries that users write.

#include "engines/postgres/dialect/expression.hpp"
#include "engines/postgres/dialect/query.hpp"
#include "harness/database.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"

namespace mb::test {
namespace {

using postgres::mentioned_columns;
using postgres::parse_fragment;
using postgres::rename_columns;

using testing::ElementsAre;

TEST(SqlTypes, AreSpelledAsTheServerSpellsThem) {
  TestDatabase db;
  db.execute(
      R"(CREATE SCHEMA "My Types"; CREATE TYPE "My Types"."Mood" AS ENUM (); CREATE TYPE "user" AS ENUM ())");
  const Words types = split(
      R"sql(INT|int2|INT8|serial_ok|float|float(10)|float8|decimal(12, 2)|dec|numeric(5)|numeric(3,-2)|bool|varchar|VarChar (20)|char|nchar(3)|bpchar|)sql"
      R"sql("char"|name|national character varying(7)|bit|bit(3)|varbit|bit varying(9)|time|time(0)|timetz(3)|timestamp|timestamptz|)sql"
      R"sql(timestamp(3) with time zone|interval|interval(2)|interval year|interval year to month|interval day to second(3)|)sql"
      R"sql(interval hour to minute|int[]|int[3][4]|text ARRAY|_int4|varchar(5)[]|timestamptz[]|jsonb[]|pg_catalog.int4|"text"|)sql"
      R"sql(json|jsonb|tstzrange|"My Types"."Mood"[]|"user"|uuid /* why */|date -- why)sql",
      '|');
  db.execute("CREATE DOMAIN serial_ok AS int");
  for (const std::string& type : types) {
    db.execute("DROP TABLE IF EXISTS t; CREATE TABLE t (c " + type + "\n)");
    const std::string spelled = db.query(
        "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum "
        "= 1");
    const Domain domain = parse_type(type, {});
    EXPECT_EQ(domain == primitive_domain("timestamptz") ? "timestamp with time zone" : type_sql(domain),
              spelled)
        << type;
    EXPECT_EQ(parse_type(spelled, {}), domain) << type;
  }
}

TEST(SqlTypes, HaveOneDomainEach) {
  EXPECT_EQ(parse_type("int8", {}), primitive_domain("bigint"));
  EXPECT_EQ(parse_type(" Double Precision ", {}), primitive_domain("double"));
  EXPECT_EQ(parse_type("JSONB", {}).kind, DomainKind::embed);
  EXPECT_EQ(parse_type("Extensions.Vector( 3 )", {}).name, "extensions.vector(3)");
  EXPECT_EQ(parse_type("geography(multipolygonz)", {}).name, "geography(MultiPolygonZ,4326)");
}

TEST(SqlTypes, AreNothingButAType) {
  for (const char* text :
       {"", "int; DROP TABLE t", "int) , CAST(NULL AS int", "int)::text --", "text COLLATE \"C\"",
        "int DEFAULT 1", "int NOT NULL", "int, b int", "int /*", "setof int", "text(3)", "varchar(0)",
        "numeric(1001)", "numeric(1,2,3)", "time(9)", "vector((SELECT 1))", "a.b.c", "void", "double"}) {
    EXPECT_THAT(error_of([&] { parse_type(text, {"a.hpp", 3, 4}); }),
                Says({"a.hpp:3:4", "is not a SQL type"}))
        << text;
  }
  EXPECT_THAT(error_of([] { parse_type("SmallSerial", {}); }), Says({"mb::generated", "smallint"}));
}

TEST(Fragments, AreExactlyOne) {
  for (const char* text : {"", "-- nothing", "1, 2", "1;", "1) + (2", "a b", "1 AS x", "1 FROM t", "SELECT 1",
                           "'open", "(1", "$1", "DEFAULT", "1 NOT NULL"}) {
    EXPECT_NE(parse_fragment(Fragment::expression, text).problem, "") << text;
  }
  for (const char* text : {"a", ".other (a)", "(a); SELECT 1", "USING gin", "(a) WHERE"}) {
    EXPECT_NE(parse_fragment(Fragment::index_definition, text).problem, "") << text;
  }
  EXPECT_EQ(parse_fragment(Fragment::expression, " a/* x */>'--;' -- y").value.text, "a >'--;'");
}

TEST(Fragments, PastALimitAreRefusedBeforeTheParserSeesThem) {
  std::string chain = "1";
  std::string list = "a IN (0";
  std::string choices = "a = 0";
  for (int n = 0; n < 5000; ++n) {
    chain += "+1";
    list += ",1";
    choices += " OR a = 1";
  }
  EXPECT_THAT(parse_fragment(Fragment::expression, chain).problem, HasSubstr("nested deeper than the limit"));
  EXPECT_THAT(parse_fragment(Fragment::expression, std::string(70000, 'a')).problem,
              HasSubstr("over the limit"));
  EXPECT_EQ(parse_fragment(Fragment::expression, list + ")").problem, "");
  EXPECT_EQ(parse_fragment(Fragment::expression, choices).problem, "");
}

TEST(Fragments, AsADefaultGetBracketsOnlyWhereNeeded) {
  for (const char* text : {"now()", "1 + 2", "'{}'::jsonb", "CURRENT_DATE"})
    EXPECT_EQ(postgres::as_default(text), text);
  for (const std::string text :
       {"true AND false", "now() AT TIME ZONE 'utc'", "'a' COLLATE \"C\"", "1 IS NULL"})
    EXPECT_EQ(postgres::as_default(text), "(" + text + ")");
}

TEST(Fragments, MentionAndRenameOnlyColumns) {
  const std::string check = R"(lower(Mail) <> 'mail' AND t."mail"::mail IS NOT NULL AND mail(größe) > 0)";
  EXPECT_THAT(mentioned_columns(Fragment::expression, check), ElementsAre("größe", "mail"));
  EXPECT_EQ(rename_columns(Fragment::expression, check, {{"mail", "order"}, {"größe", "size"}}),
            R"(lower("order") <> 'mail' AND t."order"::mail IS NOT NULL AND mail(size) > 0)");
  const std::string index = "USING btree (a a DESC, lower(b), (c)) INCLUDE (d, a) WITH (a = 1) WHERE b > a";
  EXPECT_THAT(mentioned_columns(Fragment::index_definition, index), ElementsAre("a", "b", "c", "d"));
  EXPECT_EQ(rename_columns(Fragment::index_definition, index, {{"a", "b"}, {"b", "a"}}),
            "USING btree (b a DESC, lower(a), (c)) INCLUDE (d, b) WITH (a = 1) WHERE a > b");
}

TEST(Fragments, AreTheSameWhateverTheirSpacingAndQuotes) {
  EXPECT_TRUE(postgres::same_sql("\"a\">0 and B", "a > 0 AND b -- why"));
  EXPECT_FALSE(postgres::same_sql("a = 'X'", "a = 'x'"));
  EXPECT_FALSE(postgres::same_sql("\"A\"", "A"));
  EXPECT_FALSE(postgres::same_sql("\"user\"", "user"));
  EXPECT_FALSE(postgres::same_sql("a = U&'x' AND b", "a = U&'y' AND b"));
}

TEST(Queries, AreTheSameInAnyOrderOfColumns) {
  EXPECT_TRUE(postgres::same_query("SELECT a, f(b, c) AS d FROM t", "SELECT f(b, c) AS d, a FROM t"));
  EXPECT_FALSE(postgres::same_query("SELECT a, b FROM t ORDER BY 1", "SELECT b, a FROM t ORDER BY 1"));
  EXPECT_FALSE(postgres::same_query("SELECT a, b FROM t", "SELECT b, a FROM u"));
}

}  // namespace
}  // namespace mb::test
