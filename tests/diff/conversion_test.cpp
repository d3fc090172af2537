// With consent and no `convert`, a value arrives whole or the migration aborts.

#include <fmt/format.h>

#include "diff/diff.hpp"
#include "harness/catalog.hpp"
#include "postgres/sql/render.hpp"
#include "postgres/sql/types.hpp"

namespace mb::test {
namespace {

SchemaSpec one_column(const std::string& type) {
  SchemaSpec spec;
  spec.schemas["public"].tables["t"] = {.name = "t",
                                        .columns = {{"found", postgres::parse_type(type, {}), true}}};
  return spec;
}

std::string sql_between(const SchemaSpec& before, const SchemaSpec& after, bool consent) {
  Diagnostics diagnostics;
  return postgres::render(
      plan_changes(before, {after}, {.consent = {.all = consent}}, diagnostics).steps.at(0));
}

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
      {"timestamp", "time", "", "", {"2024-02-29 10:00"}},
      {"interval", "interval(0)", "2 s", "00:00:02", {"2.5 s"}},
      {"bigint", "interval", "", "", {"5"}},
      {"bigint", "uuid", "", "", {"5"}},
      {"text[]", "varchar(2)[]", "{ab}", "{ab}", {"{abc}"}},
      {"numeric[]", "integer[]", "{1,2}", "{1,2}", {"{1.5}"}},
      {"numeric(5,2)[]", "numeric(5,1)[]", "{1.50}", "{1.5}", {"{1.55}"}}};
  TestDatabase database;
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
    EXPECT_EQ(database.query("SET LOCAL extra_float_digits = 1; SELECT coalesce(found::text, '') FROM t"),
              one.result);
  }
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
