// How values look in JSON, and that each goes back as it came.

#include <cmath>
#include <limits>

#include "fixture.hpp"

namespace mb::test {
namespace {

class JsonValues : public JsonRows {
 protected:
  /// Updates each row with itself, and checks by plain SQL that nothing changed.
  void expect_unchanged_by_update(const std::string& name, const std::string& dump) const {
    const std::string before = sql(dump);
    const rows::JsonTable rows = table(name);
    for (const Json& row : rows.all()) EXPECT_EQ(rows.update(row), row);
    EXPECT_EQ(sql(dump), before);
  }

  rows::JsonTable samples = table("sample");
};
MB_ON_EACH_ENGINE(JsonValues);

const Json plain_values = Json::parse(R"({
  "flag": [true, false],
  "big": [9223372036854775807, -9223372036854775808],
  "small": [-32768],
  "wide": [0.1, 5e-324, -1.7976931348623157e308, "Infinity", "-Infinity"],
  "narrow": [0.1, 3.4028235e38, 16777216.0],
  "exact": [18446744073709551615, -0.000001, 0.30000000000000004, 100],
  "price": [9999999999.99, 0.1, 3],
  "words": ["", "\\x00", "null", "007", "😀"],
  "code": ["äöü"],
  "mood": ["glad"],
  "blob": ["\\x", "\\x00ff7f"],
  "token": ["0a1b2c3d-0000-4000-8000-00000000000f"],
  "at": ["2024-01-02T03:04:05+00:00", "1969-12-31T23:59:59.00012+00:00"],
  "local": ["2024-01-02T03:04:00"],
  "day": ["0001-01-01"],
  "hour": ["00:00:00", "23:59:59.5"],
  "bits": ["0101"],
  "document": [{"a": [1, null, {"b": "\"\n"}], "big": 18446744073709551615, "small": 1e-7}, "text", "", 7, false, []],
  "moods": [[], ["glad", "sad"]],
  "numbers": [[9223372036854775807, null]]
})");

TEST_P(JsonValues, ComeBackAsTheyWentInAndAsPostgresShowsThem) {
  for (const auto& [column, values] : plain_values.items()) {
    for (const Json& value : values) {
      SCOPED_TRACE(column + " " + value.dump());
      const Json stored = samples.insert({{column, value}});
      EXPECT_EQ(stored[column], value);
      EXPECT_EQ(samples.get(stored["id"]), stored);
      EXPECT_EQ(samples.upsert(stored), stored);
      EXPECT_EQ(samples.where({{column, value}, {"id", stored["id"]}}).select(column).one()[column], value);
      if (!on_postgres()) continue;
      EXPECT_EQ(
          Json::parse(sql("SET timezone = 'UTC'; SELECT to_json(s) FROM sample s ORDER BY id DESC LIMIT 1")),
          stored);
    }
  }
  expect_unchanged_by_update("sample", "SELECT * FROM sample ORDER BY id");
  const std::vector<Json> all = samples.order_by("id").all();
  samples.where({}).remove_all();
  samples.insert_all(all);
  EXPECT_EQ(samples.order_by("id").all(), all);
}

TEST_P(JsonValues, ANumericThatADoubleCannotHoldIsAString) {
  for (const char* digits :
       {"18446744073709551616", "-9223372036854775809", "0.1000000000000000000001", "9007199254740993.5"})
    EXPECT_EQ(samples.insert({{"exact", digits}})["exact"], digits);
  EXPECT_EQ(samples.sum("exact"), "9232379236109516800.6000000000000000000001");
  EXPECT_EQ(samples.insert({{"big", "9007199254740993"}})["big"], 9007199254740993);
  samples.insert_all({{{"price", 0.1}}, {{"price", "0.20"}}});
  EXPECT_EQ(samples.sum(samples["price"] * 2), 0.6);
}

TEST_P(JsonValues, TimesAreInstants) {
  const Json row = samples.insert({{"at", "2024-01-02T05:04:05.5+02:00"}});
  EXPECT_EQ(row["at"], "2024-01-02T03:04:05.5+00:00");
  EXPECT_EQ(samples.where(samples["at"] > "2024-01-02T03:04:05Z").max("at"), row["at"]);
}

TEST_P(JsonValues, WhatAColumnWouldChangeIsAnError) {
  const Json refused = Json::parse(R"([
    ["big", 9223372036854775808], ["big", 1.5], ["big", true], ["big", "x"], ["small", 32768], ["flag", 2], ["flag", "no"],
    ["wide", 9007199254740993], ["narrow", 0.123456789012], ["price", 0.001], ["price", 1e10], ["words", 5],
    ["words", {"a": 1}], ["words", "a\u0000b"], ["code", "four"], ["mood", "angry"], ["blob", "plain"], ["blob", "\\x0"],
    ["token", "0"], ["at", 0], ["at", "2024-02-30T00:00:00Z"], ["roughly_at", "2024-01-01T00:00:00.0001Z"],
    ["bits", "01"], ["numbers", 1], ["moods", ["angry"]]])");
  for (const Json& pair : refused) {
    const std::string column = pair[0];
    EXPECT_THAT([&] { samples.insert({{column, pair[1]}}); }, Throws<rows::ValueError>({"sample." + column}))
        << pair;
  }
  for (const Json& member : {Json(std::nan("")), Json::binary({1})})
    EXPECT_THAT([&] { samples.insert({{"document", {{"a", member}}}}); },
                Throws<rows::ValueError>({"sample.document"}));
  EXPECT_EQ(samples.count(), 0U);
}

TEST_P(JsonValues, ADocumentIsExactOrAnError) {
  sql(R"(INSERT INTO sample (document) VALUES ('{"a": 0.10000000000000001, "b": 1.50}'), ('null'))");
  expect_unchanged_by_update("sample", "SELECT document FROM sample ORDER BY id");
  EXPECT_EQ(samples.update({{"id", 1}, {"document", nullptr}})["document"], nullptr);
  EXPECT_EQ(sql("SELECT document FROM sample ORDER BY id"), "NULL; null");
  sql(R"(UPDATE sample SET document = '[123456789012345678901234567890]')");
  EXPECT_THAT([&] { samples.get(1); },
              Throws<rows::ValueError>({"sample.document", "123456789012345678901234567890"}));
  EXPECT_EQ(samples.update({{"id", 1}, {"document", 1}})["document"], 1);
}

class PostgresValues : public JsonValues {};
INSTANTIATE_TEST_SUITE_P(, PostgresValues, testing::Values("postgres"));

TEST_P(PostgresValues, OfItsOwnTypesAreAsToJsonShowsThem) {
  sql(R"(CREATE EXTENSION hstore; CREATE DOMAIN year AS int CHECK (VALUE > 1900); CREATE DOMAIN years AS year[];
    CREATE DOMAIN recent AS year NOT NULL DEFAULT 2000;
    CREATE TABLE own (id int PRIMARY KEY, y recent, span interval, net inet, nets cidr[], nan float8, big numeric,
      grid int[], pairs hstore, raw json NOT NULL, docs jsonb[], never timestamptz, old date, range int4range,
      blobs bytea[], spot point);
    INSERT INTO own VALUES (1, DEFAULT, '1 mon 1 day', '10.0.0.1', '{10.0.0.0/8}', 'NaN', 'NaN', '{{1,2},{3,4}}',
      'a=>NULL, "b\"c"=>"d\\, e"', '{"b": 1,  "a": 2}', ARRAY['[1]', '"a"']::jsonb[], '-infinity', '0044-03-15 BC', '[1,3)',
      ARRAY['\x00'::bytea], '(1,2)'))");
  const rows::JsonTable own = table("own");
  Json row = own.get(1);
  EXPECT_EQ(row, Json::parse(sql("SELECT to_json(own) FROM own")));
  EXPECT_EQ(own.catalog().columns[1].type, "integer");
  EXPECT_FALSE(own.catalog().columns[1].nullable);
  expect_unchanged_by_update("own", "SELECT * FROM own");
  row["id"] = 2;
  EXPECT_EQ(own.insert(row), row);
  row["id"] = 3;
  own.insert_all({row});
  EXPECT_EQ(own.get(3), row);
  EXPECT_EQ(own.insert({{"id", 4}, {"raw", nullptr}})["y"], 2000);
  EXPECT_EQ(own.sum("span"), "3 mons 3 days");
  EXPECT_THAT([&] { own.update({{"id", 1}, {"y", 5}}); }, Violates("year_check", {}));
}

TEST_P(PostgresValues, AreFoundInPartitionsAndArraysOfDomains) {
  sql(R"(CREATE DOMAIN year AS int; CREATE TYPE pair AS (a int, b text);
    CREATE TABLE part (id int PRIMARY KEY, years year[], p pair) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF part DEFAULT; CREATE TABLE child (part_id int REFERENCES part))");
  const Json row = {{"id", 1}, {"years", {1999, 2000}}, {"p", "(1,a)"}};
  EXPECT_EQ(table("part").insert(row), row);
  EXPECT_EQ(table("child").catalog().foreign_keys.size(), 1U);
  EXPECT_EQ(table("child").parent({{"part_id", 1}}, "part").value(), row);
}

class SqliteValues : public JsonValues {};
INSTANTIATE_TEST_SUITE_P(, SqliteValues, testing::Values("sqlite"));

TEST_P(SqliteValues, FollowTheDeclaredType) {
  sql("CREATE TABLE old (id NVARCHAR(9) PRIMARY KEY, flag BOOLEAN, total DECIMAL(10,2), at DATETIME, doc "
      "JSON, free)"
      " WITHOUT ROWID");
  const rows::JsonTable old = table("old");
  const Json row = {{"id", "007"},       {"flag", true},
                    {"total", 1.98},     {"at", "2009-01-01 00:00:00"},
                    {"doc", {{"a", 1}}}, {"free", Json::binary({0, 1})}};
  EXPECT_EQ(old.insert(row), row);
  EXPECT_EQ(old.where(old["at"] < "2010-01-01" && old["at"].like("2009%")).sum(old["total"] * 2), 3.96);
  EXPECT_EQ(old.max("at"), row["at"]);
  EXPECT_THAT([&] { old.update({{"id", "007"}, {"at", "007"}}); },
              Throws<rows::ValueError>({"old.at", "number"}));
  EXPECT_THAT([&] { old.update({{"id", "007"}, {"total", "0.12345678901234567890"}}); },
              Throws<rows::ValueError>({"old.total"}));
}

TEST_P(SqliteValues, AVectorIsTheStringThatPostgresShows) {
  sql(R"(CREATE TABLE near (v BLOB CHECK (length("v") = 8)) STRICT)");
  EXPECT_EQ(table("near").catalog().columns[0].type, "vector(2)");
  EXPECT_EQ(table("near").insert({{"v", "[0.1,-2]"}})["v"], "[0.1,-2]");
  EXPECT_EQ(table("near").one()["v"], "[0.1,-2]");
}

TEST_P(SqliteValues, OfAnotherTypeAreShownAsStoredAndKept) {
  sql(R"(CREATE TABLE dirty (id INTEGER PRIMARY KEY, n INTEGER, flag BOOLEAN, words TEXT, bytes BLOB, doc JSON);
         INSERT INTO dirty VALUES (1, '', 2, x'00', 'plain', '{oops'), (2, 1.5, 't', 'a' || char(0), 5, 5);
         INSERT INTO sample (at, exact) VALUES ('2024-01-02 03:04:05', '1e-7'))");
  EXPECT_EQ(table("dirty").get(1), (Json{{"id", 1},
                                         {"n", ""},
                                         {"flag", 2},
                                         {"words", Json::binary({0})},
                                         {"bytes", "plain"},
                                         {"doc", "{oops"}}));
  expect_unchanged_by_update("dirty",
                             "SELECT quote(n), quote(flag), hex(words), quote(bytes), quote(doc) FROM dirty");
  EXPECT_EQ(samples.select("at", "exact").one(),
            (Json{{"at", "2024-01-02T03:04:05+00:00"}, {"exact", 1e-7}}));
  expect_unchanged_by_update("sample", "SELECT at, exact FROM sample");
}

}  // namespace
}  // namespace mb::test
