#include "engines/postgres/driver/driver.hpp"
#include "migrate/folder.hpp"
#include "server/deployment.hpp"

namespace mb::test {
namespace {

struct Push : testing::Test, Site {};

TEST_F(Push, AppliesEachFileOnceAndInOrderWithItsHistory) {
  add("1_tables", "-- The first.\nCREATE TABLE a (id int);\nINSERT INTO a VALUES (1);\n");
  add("2_more", "UPDATE a SET id = id + 1");
  const ProcessResult first = push();
  EXPECT_THAT(first, Succeeds());
  EXPECT_THAT(first.out, Says({"Applied 1_tables.sql", "Applied 2_more.sql"}));
  EXPECT_EQ(push().out, "The database is up to date.\n");
  EXPECT_EQ(db.query("TABLE a"), "2");
  EXPECT_EQ(
      db.query("SELECT version, name, statements[1] FROM supabase_migrations.schema_migrations ORDER BY 1"),
      "1|tables|CREATE TABLE a (id int); 2|more|UPDATE a SET id = id + 1");
  EXPECT_EQ(db.query("SELECT version, outcome, length(checksum), duration_ms >= 0, started_at <= now() "
                     "FROM mb.history ORDER BY id"),
            "1|applied|64|t|t; 2|applied|64|t|t");
}

TEST_F(Push, IsAStageThatNeedsNoProcess) {
  add("1_a", "CREATE TABLE a ()");
  EXPECT_EQ(mb::push(*postgres::make_driver(db.connection()), project.project()), 1);
  EXPECT_EQ(mb::push(*postgres::make_driver(db.connection()), project.project()), 0);
  EXPECT_EQ(relations(), "a");
  if (const char* major = std::getenv("MB_TEST_POSTGRES")) {
    EXPECT_THAT(db.query("SHOW server_version"), testing::StartsWith(major));
  }
}

TEST_F(Push, AFailureIsRolledBackPlacedRecordedAndResumed) {
  add("1_rows", "CREATE TABLE a (mail text); INSERT INTO a VALUES ('x'), ('x');");
  add("2_unique", "CREATE TABLE b ();\n\n  ALTER TABLE a ADD CONSTRAINT uq UNIQUE (mail);\n");
  add("3_later", "CREATE TABLE c ()");
  const ProcessResult failed = push();
  EXPECT_THAT(failed, Exits(1, {"2_unique.sql:3:3: error: could not create unique index",
                                "Key (mail)=(x) is duplicated",
                                "STATEMENT: ALTER TABLE a ADD CONSTRAINT uq UNIQUE (mail)", "rolled back"}));
  EXPECT_THAT(failed.out, HasSubstr("Applied 1_rows.sql"));
  EXPECT_EQ(relations(), "a");
  EXPECT_EQ(states(), "applied failed pending");
  EXPECT_THAT(db.query("SELECT error FROM mb.history WHERE outcome = 'failed'"), HasSubstr("is duplicated"));
  db.execute("DELETE FROM a");
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(states(), "applied applied applied");
}

TEST_F(Push, ShowsWhereInAStatementAndWhatABlockRaised) {
  add("1_a", "SELECT 'é';\nSELECT 'é',\n       'ü', nope;");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql:3:14: error: column \"nope\" does not exist"}));
  add("1_a",
      "DO $$ BEGIN RAISE NOTICE 'on my way'; RAISE 'rows would be lost' USING DETAIL = '3 rows', HINT = "
      "'mend them'; END $$");
  EXPECT_THAT(push(),
              Exits(1, {"NOTICE: on my way", "rows would be lost", "DETAIL: 3 rows", "HINT: mend them"}));
}

TEST_F(Push, AFailedStatementsPasswordIsNotShown) {
  add("1_a", "SELECT 1;\nALTER ROLE nobody_at_all PASSWORD 'hunter';");
  const ProcessResult result = push({"-v"});
  EXPECT_THAT(result, Exits(1, {"1_a.sql", "line 2", "ALTER ROLE nobody_at_all PASSWORD..."}));
  EXPECT_THAT(result.err + db.query("SELECT error FROM mb.history"), Not(HasSubstr("hunter")));
}

TEST_F(Push, ADeferredViolationIsNoSuccess) {
  add("1_a", "CREATE TABLE a (id int UNIQUE DEFERRABLE INITIALLY DEFERRED); INSERT INTO a VALUES (1), (1);");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql", "duplicate key"}));
  EXPECT_EQ(applied() + relations(), "");
}

TEST_F(Push, RefusesAnEditAMissingFileAndALateOneAllAtOnce) {
  add("1_a", "CREATE TABLE a ();\n");
  add("3_c", "CREATE TABLE c ();\n");
  add("4_d", "CREATE TABLE d ();\n");
  ASSERT_THAT(push(), Succeeds());
  add("1_a", "CREATE TABLE a ();\n-- a remark\n");
  add("2_b", "CREATE TABLE b ();\n");
  remove("3_c");
  add("5_e", "CREATE TABLE e ();\n");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql was edited", "mb db repair 1 --status applied",
                                "2_b.sql is pending, but older", "--include-all", "3_c.sql is applied",
                                "mb db repair 3 --status reverted"}));
  EXPECT_EQ(states(), "edited pending missing applied pending");
  EXPECT_EQ(relations(), "a; c; d");

  EXPECT_THAT(mb_db({"repair", "1", "--status", "applied"}), Succeeds());
  EXPECT_THAT(mb_db({"repair", "3_c.sql", "--status", "reverted"}), Succeeds());
  EXPECT_THAT(push(), Exits(1, {"--include-all"}));
  EXPECT_THAT(push({"--include-all"}), Succeeds());
  EXPECT_EQ(applied(), "1; 2; 4; 5");
  EXPECT_EQ(relations(), "a; b; c; d; e");
}

TEST_F(Push, LineEndsAndByteOrderMarksAreNoEdit) {
  add("1_a",
      "\xEF\xBB\xBF"
      "CREATE TABLE a AS\r\nSELECT 'x\r\ny' AS t;\r\n");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE a"), "x\ny");
  add("1_a", "CREATE TABLE a AS\nSELECT 'x\ny' AS t;");
  EXPECT_THAT(push(), Succeeds());
  add("1_a", "CREATE TABLE a AS\nSELECT 'x\n y' AS t;");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql was edited"}));
}

TEST_F(Push, NamesTheCharactersThatCannotBeSeen) {
  add("1_a", "SELECT 1;\r\nSELECT 'a\r\nb';\n");
  EXPECT_THAT(push(), Succeeds({"1_a.sql:2:1: warning", "mixes line ends"}));
  add("2_b", "CREATE\u00A0TABLE a ();");
  EXPECT_THAT(push(), Exits(1, {"2_b.sql:1:1", "no-break space"}));
}

TEST_F(Push, NothingRunsWhenAnyPendingFileIsRefused) {
  add("1_good", "CREATE TABLE a ()");
  add("2_open", "SELECT 1;\nBEGIN;\nCREATE TABLE b ();");
  add("3_psql", "\\i other.sql\n");
  EXPECT_THAT(push(), Exits(1, {"2_open.sql:2:1", "never closed", "3_psql.sql:1:1"}));
  add("2_open", "SELECT 1");
  add("3_psql", "SELECT 1");
  add("3_twin", "SELECT 1");
  EXPECT_THAT(push(), Exits(1, {"3_psql.sql", "3_twin.sql"}));
  EXPECT_EQ(db.query("SELECT count(*) FROM pg_namespace WHERE nspname IN ('mb', 'supabase_migrations')") +
                relations(),
            "0");
}

TEST_F(Push, AManualFileMustBeFilledIn) {
  add("1_manual", "-- Write the SQL here.\n");
  project.write(".mb/supabase/changes/1_manual.json", R"({"version": 1, "manual": true, "changes": []})");
  EXPECT_THAT(push(), Exits(1, {"1_manual.sql", "--manual"}));
  add("1_manual", "CREATE TABLE a ();");
  add("2_empty", "");
  EXPECT_THAT(push(), Succeeds({"2_empty.sql: warning", "no statement"}));
}

TEST_F(Push, BaselineMarksWithoutRunning) {
  for (const char* name : {"1_a", "2_b", "3_c"}) add(name, std::string("CREATE TABLE ") + name[2] + " ()");
  EXPECT_THAT(mb_db({"baseline", "9"}), Exits(1, {"no migration has the version 9"}));
  EXPECT_THAT(mb_db({"repair", "9", "--status", "reverted"}), Exits(1, {"no migration has the version 9"}));
  EXPECT_THAT(mb_db({"repair", "1", "--status", "done"}), Exits(2));
  EXPECT_THAT(mb_db({"baseline", "2"}), Succeeds());
  EXPECT_THAT(mb_db({"baseline", "2"}).out, HasSubstr("already"));
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(relations(), "c");
  add("2_b", "SELECT 2");
  EXPECT_EQ(states(), "applied edited applied");
}

TEST_F(Push, ThePolicyRunsLastAtomicallyAndEveryTime) {
  add("1_a", "CREATE TABLE a (n int)");
  project.write(".mb/policy/prod.sql", "BEGIN; INSERT INTO a VALUES (1); COMMIT;");
  EXPECT_THAT(push({"--env", "prd"}), Exits(1, {".mb/policy/prd.sql", "choose one of: prod"}));
  EXPECT_THAT(push({"--env", "../prod"}), Exits(2));
  EXPECT_THAT(push({"--env", ""}), Exits(2));
  EXPECT_EQ(relations(), "");
  EXPECT_THAT(push({"--env", "prod"}), Succeeds());
  EXPECT_THAT(push({"--env", "prod"}), Succeeds());
  project.write(".mb/policy/prod.sql", "INSERT INTO a VALUES (2);\nGRANT ALL ON a TO nobody_at_all;");
  EXPECT_THAT(push({"--env", "prod"}), Exits(1, {"prod.sql:2:1", "nobody_at_all"}));
  project.write(".mb/policy/prod.sql", "INSERT INTO a VALUES (3);\nVACUUM a;");
  EXPECT_THAT(push({"--env", "prod"}), Exits(1, {"prod.sql:2:1", "one transaction"}));
  EXPECT_EQ(db.query("TABLE a"), "1; 1");
}

TEST_F(Push, OneFilesSessionDoesNotReachTheNext) {
  db.execute("CREATE ROLE weak_" + db.name() + "; ALTER DATABASE " + db.name() +
             " SET standard_conforming_strings = off");
  add("1_dump",
      "SELECT pg_catalog.set_config('search_path', '', false); SET default_transaction_read_only = on;\n"
      "SET client_encoding = 'LATIN1'; CREATE TABLE public.a AS SELECT 'caf\xE9 \\' AS t;\n"
      "CREATE TEMP TABLE a (); PREPARE p AS SELECT 1; SET ROLE weak_" +
          db.name());
  add("2_next", "PREPARE p AS SELECT 2; INSERT INTO a VALUES (current_user || ' é \\n')");
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE a"), "café \\; postgres é \\n");
}

TEST_F(Push, RunsWhatPgDumpWrites) {
  TestDatabase source;
  source.execute(R"(
    CREATE TYPE mood AS ENUM ('it''s', 'a;b');
    CREATE TABLE a (id serial PRIMARY KEY, t text, m mood);
    INSERT INTO a (t, m) VALUES (E'it''s; \\. /* $$ "\n\\connect x', 'a;b'), (NULL, 'it''s');
    CREATE TABLE empty (n int);
    CREATE FUNCTION f(n int) RETURNS int BEGIN ATOMIC SELECT 1; SELECT CASE WHEN n > 0 THEN 1 END; END;
    CREATE FUNCTION g() RETURNS void LANGUAGE plpgsql AS $$ BEGIN COMMIT; END; $$;
    CREATE RULE r AS ON DELETE TO a DO ALSO (NOTIFY x; NOTIFY y);
    SELECT lo_from_bytea(0, 'large');)");
  const ProcessResult dump = project.run({shared_server().bindir() / "pg_dump", source.url()});
  ASSERT_THAT(dump, Succeeds());
  add("1_dump", "SET transaction_timeout = 0;\n" + dump.out);  // As pg_dump 17 starts.
  add("2_next", "INSERT INTO a (t) VALUES (f(1))");
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE a"), source.query("TABLE a") + "; 3|1|NULL");
}

TEST_F(Push, BadCopyDataNamesItsStatement) {
  add("1_a", "CREATE TABLE a (n int);\nCOPY a FROM stdin;\n1\nx\n" + std::string(300000, '\n') + "\\.\n");
  EXPECT_THAT(push(), Exits(1, {"1_a.sql:2:1", "COPY a, line 2"}));
  EXPECT_EQ(relations(), "");
}

TEST_F(Push, AFileWithTransactionsOfItsOwnIsStillAllOrNothing) {
  add("1_a",
      "BEGIN ISOLATION LEVEL SERIALIZABLE; CREATE TABLE a AS SELECT "
      "current_setting('transaction_isolation'); COMMIT;");
  add("2_b", "BEGIN; CREATE TABLE b (); COMMIT;\nBEGIN; SELECT 1/0; COMMIT;");
  EXPECT_THAT(push(), Exits(1, {"2_b.sql:2:8", "division by zero", "COMMIT is put off"}));
  EXPECT_EQ(relations(), "a");
  EXPECT_EQ(db.query("TABLE a"), "serializable");
}

TEST_F(Push, ALabelIsCommittedWhereTheFileSaysSo) {
  add("1_a", "CREATE TYPE e AS ENUM ('a'); CREATE TABLE t (e e)");
  add("2_b", "ALTER TYPE e ADD VALUE 'b';\nINSERT INTO t VALUES ('b');");
  EXPECT_THAT(push(), Exits(1, {"2_b.sql:2:", "add it in an earlier file"}));
  add("2_b", "BEGIN; ALTER TYPE e ADD VALUE 'b'; COMMIT;\nINSERT INTO t VALUES ('b');");
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE t"), "b");
}

TEST_F(Push, AFailedConcurrentBuildLeavesNothingAndCanBePushedAgain) {
  add("1_a", "CREATE TABLE a (n int); INSERT INTO a VALUES (1), (1)");
  add("2_index", "CREATE UNIQUE INDEX CONCURRENTLY IF NOT EXISTS \"Uq\" ON public.a (n);");
  EXPECT_THAT(push(), Exits(1, {"2_index.sql:1:1", "is duplicated"}));
  EXPECT_EQ(relations(), "a");
  // As another tool's failure leaves it.
  EXPECT_NE(error_of([&] { db.execute("CREATE UNIQUE INDEX CONCURRENTLY \"Uq\" ON a (n)"); }), "");
  db.execute("DELETE FROM a");
  EXPECT_EQ(relations(), "Uq!; a");
  EXPECT_THAT(push(), Succeeds({"dropping the invalid index"}));
  EXPECT_EQ(relations(), "Uq; a");
}

TEST_F(Push, AFileInPartsGoesOnWhereItStoppedWithItsSettings) {
  const std::string start =
      "CREATE SCHEMA s; SET search_path = s;\nCREATE TABLE a (n int); INSERT INTO a VALUES (1), (1);\n";
  const std::string rest = "CREATE UNIQUE INDEX CONCURRENTLY ON a (n);\nINSERT INTO a VALUES (2); VACUUM a;";
  add("1_mixed", start + rest + "\nCREATE TABEL c ();");
  EXPECT_THAT(push(), Exits(1, {"1_mixed.sql:5:8", "syntax error"}));
  EXPECT_EQ(db.query("SELECT to_regnamespace('s')"), "NULL");
  add("1_mixed", start + rest);
  EXPECT_THAT(push(), Exits(1, {"1_mixed.sql:3:1", "up to line 2 are committed"}));
  EXPECT_EQ(states(), "failed");
  db.execute("DELETE FROM s.a");
  add("1_mixed", "SELECT 1;" + start + rest);
  EXPECT_THAT(push(), Exits(1, {"edited since", "mb db repair 1 --status reverted"}));
  remove("1_mixed");
  EXPECT_THAT(push(), Exits(1, {"1_mixed.sql is partly applied"}));
  add("1_mixed", start + rest);
  add("2_next", "CREATE TABLE b ()");
  EXPECT_THAT(push(), Succeeds({"going on from"}));
  EXPECT_EQ(db.query("TABLE s.a"), "2");
  EXPECT_EQ(
      db.query("SELECT indexrelid::regclass, indisvalid FROM pg_index WHERE indrelid = 's.a'::regclass"),
      "s.a_n_idx|t");
  EXPECT_EQ(relations(), "b");
}

TEST_F(Push, ABlockThatCommitsRunsWhenItStandsAlone) {
  const std::string batches =
      "DO $$ BEGIN FOR i IN 1..2 LOOP INSERT INTO a VALUES (i); COMMIT; END LOOP; END $$;";
  add("1_a", "CREATE TABLE a (n int);\n" + batches);
  EXPECT_THAT(push(), Exits(1, {"1_a.sql:2:1", "a file of its own"}));
  add("1_a", "CREATE TABLE a (n int);");
  add("2_batches", batches);
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE a"), "1; 2");
}

TEST_F(Push, GivesProgramsWhatWasAppliedEvenAfterAFailure) {
  add("1_a", "CREATE TABLE a ()");
  add("2_b", "SELECT 1/0");
  const Json document = Json::parse(push({"--format", "json"}).out);
  EXPECT_EQ(document["exit_code"], 1);
  EXPECT_EQ(document["result"]["migrations"].size(), 1);
  EXPECT_EQ(document["result"]["migrations"][0]["outcome"], "applied");
  EXPECT_EQ(document["diagnostics"][0]["file"], ".mb/supabase/migrations/2_b.sql");
}

struct DryRun : Push {};

TEST_F(DryRun, FindsTheDuplicateAndChangesNothing) {
  db.execute("CREATE TABLE a (id serial, n int); INSERT INTO a (n) VALUES (1), (1)");
  add("1_b", "CREATE TABLE b (); INSERT INTO a (n) VALUES (5); SELECT setval('a_id_seq', 1)");
  project.write(".mb/policy/prod.sql", "GRANT SELECT ON b TO PUBLIC");
  EXPECT_THAT(push({"--dry-run", "--env", "prod"}).out,
              Says({"Tried 1_b.sql", "Tried .mb/policy/prod.sql", "nothing was changed"}));
  add("2_unique", "ALTER TABLE b ADD x int;\nALTER TABLE a ADD UNIQUE (n)");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"2_unique.sql:2:1", "is duplicated"}));
  add("2_unique", "CREATE UNIQUE INDEX CONCURRENTLY uq ON a (n)");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"2_unique.sql:1:1", "Key (n)=(1) is duplicated"}));
  EXPECT_EQ(relations(), "a");
  EXPECT_EQ(
      db.query("SELECT nextval('a_id_seq'), to_regnamespace('mb'), to_regnamespace('supabase_migrations')"),
      "3|NULL|NULL");
}

TEST_F(DryRun, SaysWhatItCouldNotTryAndStillFindsRealFaults) {
  db.execute("CREATE TYPE e AS ENUM ('a'); CREATE TABLE t (e e, n int); INSERT INTO t VALUES ('a', NULL)");
  add("1_index", "CREATE UNIQUE INDEX CONCURRENTLY uq ON t (n)");
  add("2_attach", "ALTER TABLE t ADD CONSTRAINT uq UNIQUE USING INDEX uq");
  add("3_label", "ALTER TYPE e ADD VALUE 'b'");
  add("4_use", "ALTER TABLE t ALTER e SET DEFAULT 'b', ADD m int");
  add("5_after", "UPDATE t SET m = 1");
  const ProcessResult result = push({"--dry-run"});
  EXPECT_THAT(result, Succeeds({"cannot run inside a transaction", "may need 1_index.sql",
                                "must be committed first", "may need 4_use.sql"}));
  EXPECT_THAT(result.out,
              Says({"Could not try 1_index.sql", "Could not try 2_attach.sql", "Tried 3_label.sql",
                    "Could not try 4_use.sql", "Could not try 5_after.sql", "4 files not tried"}));
  add("6_typo", "SELEC 1");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"6_typo.sql:1:1", "syntax error"}));
  remove("5_after");
  add("6_typo", "ALTER TABLE t ALTER n SET NOT NULL");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"6_typo.sql:1:1", "contains null values"}));
  remove("6_typo");
  EXPECT_THAT(push(), Succeeds());
}

TEST_F(DryRun, ChecksDeferredConstraintsFileByFile) {
  add("1_a",
      "CREATE TABLE a (id int PRIMARY KEY, up int REFERENCES a DEFERRABLE INITIALLY DEFERRED); INSERT INTO a "
      "VALUES (1, 1)");
  add("2_b", "ALTER TABLE a ADD x int; INSERT INTO a VALUES (2, 3); INSERT INTO a VALUES (3, 2)");
  EXPECT_THAT(push({"--dry-run"}), Succeeds());
  add("3_c", "INSERT INTO a VALUES (4, 5)");
  EXPECT_THAT(push({"--dry-run"}), Exits(1, {"3_c.sql", "violates foreign key"}));
}

}  // namespace
}  // namespace mb::test
