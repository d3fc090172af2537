// Pushing to databases, roles and sessions that are set up in unusual ways.

#include <fmt/format.h>

#include "harness/entries.hpp"
#include "server/deployment.hpp"

namespace mb::test {
namespace {

std::string generate(const Site& site, const std::string& entries) {
  EXPECT_THAT(mb_with(site.project, entries, {"generate"}), Succeeds());
  return site.project.migrations().back().substr(0, 14);
}

void remove_generated(const Site& site, const std::string& version) {
  site.remove(version + "_schema");
  fs::remove(site.project.root() / ".mb/supabase/changes" / (version + "_schema.json"));
}

TEST(RollbackOnly, UndoesARevertedMigrationThatIsNotTheNewest) {
  Site site;
  const std::string first = generate(site, entry_line("a"));
  const std::string reverted = generate(site, entry_line("a", {"x"}));
  const std::string last = generate(site, entry_line("a", {"x"}) + entry_line("b"));
  ASSERT_THAT(site.push(), Succeeds());
  remove_generated(site, reverted);

  const std::string advice = "mb db rollback --only " + reverted;
  EXPECT_THAT(site.push(), Exits(1, {advice}));
  EXPECT_THAT(site.mb_db({"rollback", "--allow-destructive"}), Exits(1, {advice}));
  EXPECT_THAT(site.mb_db({"rollback", "--only", reverted}), Exits(4, {"--allow public.a.x"}));
  EXPECT_THAT(site.mb_db({"rollback", "--only", reverted, "--allow", "public.a.x"}), Succeeds());
  EXPECT_EQ(site.applied(), first + "; " + last);
  EXPECT_THAT(site.project.mb({"merge"}), Succeeds());
  EXPECT_THAT(site.mb_db({"drift"}), Succeeds());
  EXPECT_THAT(site.push(), Succeeds());
}

TEST(RollbackOnly, NamesTheLaterMigrationThatBuildsOnIt) {
  Site site;
  generate(site, entry_line("a"));
  const std::string added = generate(site, entry_line("a", {"x:integer"}));
  generate(site, entry_line("a", {"x:integer"}) + entry_line("b"));
  const std::string widened = generate(site, entry_line("a", {"x:bigint"}) + entry_line("b"));
  ASSERT_THAT(site.push(), Succeeds());
  EXPECT_THAT(site.mb_db({"rollback", "--only", added, "--allow-destructive"}),
              Exits(1, {widened + "_schema.sql builds on it"}));
  EXPECT_THAT(site.mb_db({"rollback", "--only", "7"}), Exits(1, {"no applied migration"}));
  EXPECT_THAT(site.mb_db({"rollback", "--only", added, "--to", added}), Exits(2));
  EXPECT_EQ(site.states(), "applied applied applied applied");
}

TEST(Surroundings, TakesADumpOfADatabaseThatHasAHistory) {
  Site source;
  source.add("1_a", "CREATE TABLE a (n int); INSERT INTO a VALUES (5)");
  ASSERT_THAT(source.push(), Succeeds());
  for (const Words& flags : std::vector<Words>{
           {"--schema-only"}, {"--inserts"}, {"--clean", "--if-exists"}, {"--quote-all-identifiers"}}) {
    Words command = {shared_server().bindir() / "pg_dump", source.db.url()};
    command.insert(command.end(), flags.begin(), flags.end());
    const ProcessResult dump = source.project.run(command);
    ASSERT_THAT(dump.out, HasSubstr("history"));
    Site site;
    site.add("2_remote_schema", dump.out);
    site.add("3_b", "CREATE TABLE b ()");
    EXPECT_THAT(site.push({"--dry-run"}), Succeeds()) << flags[0];
    EXPECT_THAT(site.push(), Succeeds()) << flags[0];
    EXPECT_EQ(site.states(), "applied applied");
    EXPECT_EQ(site.relations(), "a; b");
  }
}

TEST(Surroundings, ARoleNamedMbMakesItsObjectsInPublic) {
  Site site;
  site.db.execute(fmt::format("CREATE ROLE mb LOGIN; ALTER DATABASE {} OWNER TO mb", site.db.name()));
  site.project.environment["DATABASE_URL"] = site.db.url("mb");
  site.add("1_a", "CREATE TABLE a (n int)");
  site.add("2_b", "CREATE TABLE b (n int); CREATE INDEX CONCURRENTLY by_n ON b (n)");
  site.project.write(".mb/policy/prod.sql", "CREATE TABLE IF NOT EXISTS c ()");
  ASSERT_THAT(site.push({"--env", "prod"}), Succeeds());
  EXPECT_EQ(site.relations(), "a; b; by_n; c");
}

TEST(Surroundings, ReadsStringsTheSameOutsideATransaction) {
  Site site;
  site.db.execute(fmt::format("ALTER DATABASE {} SET standard_conforming_strings = off", site.db.name()));
  site.add("1_a", R"(CREATE TABLE a (v text); CREATE INDEX CONCURRENTLY i ON a (v) WHERE v ~ '^\d+$')");
  ASSERT_THAT(site.push(), Succeeds());
  EXPECT_THAT(site.db.query("SELECT pg_get_indexdef('i'::regclass)"), HasSubstr(R"('^\d+$')"));
}

TEST(Surroundings, TheAdviceForAStatementTimeoutWorksOnAConcurrentBuild) {
  for (const bool by_variable : {true, false}) {
    Site site;
    site.db.execute(fmt::format(R"(CREATE TABLE a AS SELECT 1 AS n;
        CREATE FUNCTION slow(int) RETURNS int IMMUTABLE LANGUAGE sql AS 'SELECT 1 FROM pg_sleep(1.5)';
        ALTER DATABASE {} SET statement_timeout = '1s')",
                                site.db.name()));
    const std::string build = "CREATE INDEX CONCURRENTLY i ON a (slow(n));";
    site.add("1_i", build);
    const ProcessResult failed = site.push();
    EXPECT_THAT(failed, Exits(1, {"PGOPTIONS='-c statement_timeout=0'", "SET statement_timeout = 0;"}));
    EXPECT_THAT(failed.err, Not(HasSubstr("SET LOCAL")));
    if (by_variable) site.project.environment["PGOPTIONS"] = "-c statement_timeout=0";
    if (!by_variable) site.add("1_i", "SET statement_timeout = 0;\n" + build);
    EXPECT_THAT(site.push(), Succeeds());
    EXPECT_EQ(site.relations(), "a; i");
  }
}

TEST(Surroundings, DetachingAPartitionGivesUpOnAReaderAndIsFinishedLater) {
  Site site;
  site.db.execute(
      "CREATE TABLE a (n int) PARTITION BY LIST (n); CREATE TABLE a1 PARTITION OF a FOR VALUES IN (1)");
  site.add("1_detach", "ALTER TABLE a DETACH PARTITION a1 CONCURRENTLY");
  {
    const postgres::Connection reader = site.session("BEGIN; SELECT FROM a");
    EXPECT_THAT(site.push({"--lock-retries", "0"}), Exits(1, {"lock timeout"}));
  }
  EXPECT_EQ(site.db.query("SELECT inhdetachpending FROM pg_inherits"), "t");
  EXPECT_THAT(site.push(), Succeeds());
  EXPECT_EQ(site.db.query("SELECT count(*) FROM pg_inherits"), "0");
}

TEST(Surroundings, SaysThatASessionIsReadOnly) {
  Site site;
  for (const char* name : {"1_a", "2_b"}) {
    site.add(name, "SELECT 1");
    site.project.environment["PGOPTIONS"] = "-c default_transaction_read_only=on";
    const ProcessResult refused = site.push();
    EXPECT_THAT(refused, Exits(1, {"is read-only", "default_transaction_read_only=off"}));
    EXPECT_THAT(refused.err, Not(HasSubstr("mend")));
    site.project.environment["PGOPTIONS"] = "-c default_transaction_read_only=off";
    EXPECT_THAT(site.push(), Succeeds());
  }
}

TEST(Surroundings, SaysThatAServerIsAStandby) {
  const postgres::Sandbox server({.bindir = shared_server().bindir()});
  write_atomically(server.folder() / "data/standby.signal", "");
  restart(server);
  Site site;
  site.add("1_a", "SELECT 1");
  EXPECT_THAT(site.push({"--db-url", server.url()}), Exits(1, {"is a standby", "connect to the primary"}));
}

/// Makes the site's commands use a new database in that encoding.
postgres::Connection use_encoding(Site& site, const std::string& encoding) {
  const std::string name = site.db.name() + "_encoded";
  site.db.execute(fmt::format("CREATE DATABASE {} ENCODING {} TEMPLATE template0", name, encoding));
  site.project.environment["DATABASE_URL"] = shared_server().url(name);
  return postgres::Connection(shared_server().target(name));
}

TEST(Surroundings, ACommentMayHoldWhatTheDatabasesEncodingLacks) {
  Site site;
  postgres::Connection connection = use_encoding(site, "LATIN1");
  site.add("1_größe_→", "CREATE TABLE a ( -- a → b\n  v text DEFAULT 'é')");
  const std::string down = ".mb/supabase/changes/1_größe_→.down.sql";
  site.project.write(down, "-- Undo — all of it.\nALTER TABLE a /* — */ RENAME TO é;");
  ASSERT_THAT(site.push(), Succeeds());
  EXPECT_THAT(site.mb_db({"drift"}), Succeeds());
  EXPECT_THAT(site.mb_db({"pull"}).out, HasSubstr("é"));
  fs::remove(site.project.root() / down);
  EXPECT_THAT(site.mb_db({"rollback"}), Succeeds());
  EXPECT_EQ(connection.query("SELECT FROM é").size(), 0);
}

TEST(Surroundings, DriftAndPullReadTheLatin1CommentsOfASqlAsciiDatabase) {
  Site site;
  postgres::Connection connection = use_encoding(site, "SQL_ASCII");
  generate(site, entry_line("a"));
  ASSERT_THAT(site.push(), Succeeds());
  connection.query(R"(COMMENT ON TABLE a IS E'caf\351'; ALTER TABLE a ALTER id SET STATISTICS 5)");
  generate(site, entry_line("a", {"x"}));
  EXPECT_THAT(site.push(), Succeeds());
  EXPECT_THAT(site.mb_db({"drift"}), Succeeds());
  site.project.write(".mb/config.toml", "comments = true");
  EXPECT_THAT(site.mb_db({"pull"}).out, HasSubstr("café"));
}

TEST(Verify, StandsInForWhatEverySupabaseProjectHas) {
  for (const char* sql : {"CREATE TABLE a (id uuid DEFAULT extensions.uuid_generate_v4())",
                          "CREATE TABLE a (token bytea DEFAULT gen_random_bytes(16))",
                          "CREATE EXTENSION IF NOT EXISTS \"pg_graphql\" WITH SCHEMA graphql; "
                          "SELECT storage.extension('a.png'), last_sign_in_at FROM auth.users"}) {
    const Site site;
    site.add("1_a", sql);
    EXPECT_THAT(site.mb_db({"verify"}), Succeeds({"stand-in for Supabase"})) << sql;
  }
}

TEST(InitSupabase, SaysWhatTheCliWouldLeaveBehindOrSkip) {
  const Workspace project;
  for (const char* file : {"seed.sql", "roles.sql", "config.toml", "migrations/20210101000000_init.sql"})
    project.write(fs::path("supabase") / file, "");
  EXPECT_THAT(project.mb({"init", "--supabase"}),
              Succeeds({"--workdir .mb", "mv supabase/seed.sql .mb/supabase/", "mv supabase/roles.sql",
                        "mv supabase/config.toml", "20210101000000_initial.sql"}));

  for (const auto& [time, warns] : {std::pair("1600000000", true), {"1700000000", false}}) {
    Workspace fresh;
    fresh.environment["SOURCE_DATE_EPOCH"] = time;
    EXPECT_EQ(
        mb_with(fresh, entry_line("a"), {"generate", "init"}).err.find("CLI skips") != std::string::npos,
        warns);
  }
}

}  // namespace
}  // namespace mb::test
