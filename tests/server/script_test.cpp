#include "engines/postgres/dialect/script.hpp"

#include <random>

#include "harness/workspace.hpp"

namespace mb::test {
namespace {

using postgres::read_script;

Words statements(std::string_view text) {
  Words all;
  for (const postgres::Statement& statement : read_script(text, "f.sql").statements)
    all.push_back(statement.sql);
  return all;
}

/// The number of statements in each transaction, and `alone` for one outside any.
std::string parts(std::string_view text) {
  Words all;
  for (const postgres::Part& part : read_script(text, "f.sql").parts) {
    all.push_back(part.alone ? "alone" : std::to_string(part.end - part.first));
  }
  return join(all, " ");
}

std::string refusal(std::string_view text) {
  return error_of([&] { read_script(text, "f.sql"); });
}

const Words whole_statements = {
    "SELECT 'a;b', \"c;d\", $$e;f$$, $x$ $$; $x$, E'\\';', U&'\\0041;', U&\"a;\"",
    "SELECT 1 /* ; /* ; */ ; */ + -- ;\n2",
    "SELECT 'one'\n  ';two'",
    "CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)",
    "create or replace function f() returns int begin atomic select case 1 when 1 then 1 end as end; end",
    "CREATE PROCEDURE p() BEGIN ATOMIC END",
    "CREATE FUNCTION f(begin int) RETURNS int RETURN 1",
    "CREATE FUNCTION f() RETURNS json BEGIN ATOMIC SELECT JSON_OBJECT('a' VALUE 1_000); SELECT 0xFF_FF; END",
    "SELECT 0b10, 1_0.5e1_0, '1' IS JSON, E'\\xff\\u12', $a1$ $a2$; $a1$",
    "DO $$ BEGIN COMMIT; CREATE INDEX CONCURRENTLY; END $$",
    "SELECT 'é€', é$é, 'COPY t FROM stdin;\n\\i x\n'",
    "SELECT " + std::string(100, 'n'),
    "SELECT '" + std::string(40000, ';') + "'",
};

TEST(Script, NeverCutsInsideAStatement) {
  for (const std::string& sql : whole_statements) {
    EXPECT_EQ(statements("-- lead\n" + sql + " ;;\n" + sql + " -- trail"), (Words{sql, sql}))
        << sql.substr(0, 200);
  }
}

TEST(Script, GivesTheSameWhereverTheScannersWindowEnds) {
  std::mt19937 random(5);  // NOLINT(bugprone-random-generator-seed): a failure must repeat
  std::string text;
  Words expected;
  for (int i = 0; i < 1500; ++i) {
    const bool copies = random() % 20 == 0;
    expected.push_back(copies ? "COPY t FROM stdin"
                              : whole_statements[random() % (whole_statements.size() - 1)]);
    text += std::string(random() % 7, ' ') + expected.back() + (copies ? ";\nit's \"/* $$\n\\.\n" : ";\n");
    if (random() % 50 == 0) text += "\\echo it's\n";
  }
  EXPECT_EQ(statements(text), expected);
}

TEST(Script, IsOneTransactionUnlessItCannotBe) {
  EXPECT_EQ(parts(""), "0");
  EXPECT_EQ(parts("BEGIN; SELECT 1; SAVEPOINT s; ROLLBACK TO s; COMMIT;"), "3");
  EXPECT_EQ(parts("SET a.b = 1; START TRANSACTION; SELECT 1; END; BEGIN WORK; SELECT 2; COMMIT AND CHAIN; "
                  "SELECT 3; COMMIT"),
            "4");
  EXPECT_EQ(parts("BEGIN; SET LOCAL ROLE r; SELECT 1; COMMIT; SELECT 2"), "2 1");
  EXPECT_EQ(parts("ALTER TABLE t ADD CHECK (true) NOT VALID; COMMIT; ALTER TABLE t VALIDATE CONSTRAINT c"),
            "1 1");
  EXPECT_EQ(parts("REFRESH MATERIALIZED VIEW CONCURRENTLY v; REINDEX TABLE t; CLUSTER t; SELECT 'VACUUM'"),
            "4");
  EXPECT_EQ(parts("SET lock_timeout = 0; COMMIT; create index concurrently on t (a); RESET ALL"), "alone");
  EXPECT_EQ(parts("SELECT 1; DROP INDEX CONCURRENTLY i; SELECT 2; SELECT 3"), "1 alone 2");
  for (const char* sql :
       {"VACUUM", "REINDEX (CONCURRENTLY) TABLE t", "REINDEX (VERBOSE) SCHEMA s", "CLUSTER",
        "CREATE DATABASE d", "ALTER SYSTEM SET a = 1", "ALTER TABLE t DETACH PARTITION p CONCURRENTLY"}) {
    EXPECT_EQ(parts(sql), "alone") << sql;
  }
}

TEST(Script, RefusesWithTheLineWhatCouldNotRunAsMeant) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"BEGIN; SELECT 1;", "never closed"},
      {"BEGIN; BEGIN; COMMIT;", "inside another transaction"},
      {"BEGIN CREATE TABLE t (); COMMIT;", "syntax error after BEGIN"},
      {"COMMIT DROP TABLE t;", "syntax error after COMMIT"},
      {"BEGIN; SELECT 1; ROLLBACK;", "ROLLBACK would undo"},
      {"BEGIN; PREPARE TRANSACTION 'x';", "two-phase"},
      {"BEGIN; CREATE INDEX CONCURRENTLY ON t (a); COMMIT;", "cannot run inside a transaction"},
      {"SELECT 'open;", "unterminated quoted string"},
      {"SELECT $$open;", "unterminated dollar-quoted"},
      {"/* open", "unterminated /* comment"},
      {"SELECT (1; SELECT 2;", "bracket"},
      {"CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1;", "no END"},
      {"COPY t FROM stdin;\n1\n", "never ends"},
      {"COPY t FROM stdin; SELECT 1;\n\\.", "more text follows"},
      {"COPY t TO stdout;", "nowhere to write"},
      {"\\connect other", "without --create"},
      {"\\set name 1", "only psql"},
      {"\\echo x \\\\ DROP TABLE t;", "only psql"},
      {"SELECT 'DROP TABLE t' \\gexec", "psql command"},
      {"DISCARD ALL", "give up the lock"},
      {"SELECT 'caf\xE9'", "not valid UTF-8"},
      {"SET client_encoding = 'LATIN1'; SELECT 'café'", "saved as Unicode"},
      {"SET standard_conforming_strings = off; SELECT 'a\\'; DROP TABLE t; --'",
       "standard_conforming_strings"},
      {std::string("SELECT \0", 8), "zero byte"},
  };
  for (const auto& [text, words] : cases)
    EXPECT_THAT(refusal("SELECT 0;\n" + text), Says({"f.sql:2:", words})) << text;
}

TEST(Script, ReadsTextAsPeopleSaveIt) {
  EXPECT_EQ(statements("-- caf\xE9\nSELECT /* caf\xE9 */ 1"), Words{"SELECT /* caf? */ 1"});
  EXPECT_EQ(statements("SET NAMES 'WIN1252'; SELECT '\x80'"), Words{"SELECT '€'"});
  EXPECT_EQ(statements("SET client_encoding TO SJIS; SELECT E'\x95\x5C'"), Words{"SELECT E'表'"});
  EXPECT_EQ(statements("\\restrict k\r\n\\set ON_ERROR_STOP on\r\nSELECT 'a\r\nb';\r\n"),
            Words{"SELECT 'a\nb'"});
  EXPECT_EQ(statements("-- old\rSELECT\r1;\r"), Words{"SELECT\n1"});
  // Among plain line feeds, a carriage return is somebody's data.
  EXPECT_EQ(statements("SELECT 'a\r\nb';\n"), Words{"SELECT 'a\r\nb'"});
}

}  // namespace
}  // namespace mb::test
