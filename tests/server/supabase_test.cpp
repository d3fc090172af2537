#include <fmt/format.h>

#include "harness/programs.hpp"
#include "server/deployment.hpp"

namespace mb::test {
namespace {

/// The CLI needs TCP.
const postgres::Sandbox& loopback_server() {
  static const postgres::Sandbox server({.bindir = shared_server().bindir(),
                                         .settings = {"listen_addresses = '127.0.0.1'"},
                                         .port = free_port()});
  return server;
}

/// As on hosted Supabase: the role is no superuser, and does not own the database.
struct Supabase : testing::Test, Site {
  Supabase() : Site(loopback_server()) {
    db.execute(fmt::format(
        "CREATE ROLE {0} LOGIN; GRANT CREATE ON DATABASE {0} TO {0}; GRANT CREATE ON SCHEMA public TO {0}",
        db.name()));
    url = fmt::format("postgresql://{0}:none@127.0.0.1:{1}/{0}?sslmode=disable", db.name(),
                      loopback_server().port());
    project.environment["DATABASE_URL"] = url;
    project.environment["HOME"] = project.root();
    for (const char* name : {"DO_NOT_TRACK", "SUPABASE_TELEMETRY_DISABLED", "SUPABASE_NO_UPDATE_NOTIFIER",
                             "SUPABASE_NO_KEYRING"}) {
      project.environment[name] = "1";
    }
  }

  ProcessResult cli(Words words, const std::string& folder = ".mb") const {
    words.insert(words.begin(), npm_modules("server") / ".bin/supabase");
    words.insert(words.end(), {"--workdir", folder, "--db-url", url, "--yes"});
    return project.run(words);
  }

  std::string url;
};

const std::string awkward_sql =
    "-- A remark; with a semicolon.\r\nCREATE TABLE b (\r\n  t text DEFAULT 'a;b' -- why\r\n);\r\n"
    "CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN 1; END; $$;\r\n"
    "CREATE FUNCTION g() RETURNS int BEGIN ATOMIC SELECT 1; END;\r\n-- The end.\r\n";

TEST_F(Supabase, TakesTurnsWithTheCliAfterGoingFirst) {
  add("1_a", "CREATE TABLE a (n int);");
  ASSERT_THAT(push(), Succeeds());
  add("2_b", awkward_sql);
  add("3_index", "CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON a (n);");
  ASSERT_THAT(cli({"db", "push"}), Succeeds());
  EXPECT_EQ(states(), "applied applied applied");
  add("2_b", awkward_sql + "DROP TABLE a;");
  EXPECT_THAT(push(), Exits(1, {"2_b.sql was edited"}));
  add("2_b", awkward_sql);
  add("4_c", "CREATE TABLE c ();");
  EXPECT_EQ(push().out.find("Applied 4_c.sql"), 0);
  EXPECT_EQ(db.query("SELECT version, action FROM mb.history ORDER BY id"),
            "1|push; 2|adopt; 3|adopt; 4|push");

  // The CLI forgets a version and applies it anew, edited: mb's checksum is of a file that no longer counts.
  ASSERT_THAT(cli({"migration", "repair", "4", "--status", "reverted"}), Succeeds());
  EXPECT_EQ(states(), "applied applied applied pending");
  add("4_c", "CREATE TABLE d ();");
  ASSERT_THAT(cli({"db", "push"}), Succeeds());
  EXPECT_EQ(push().out, "The database is up to date.\n");
  EXPECT_EQ(relations(), "a; b; c; d; i");
}

TEST_F(Supabase, InitAdoptsAProjectThatTheCliHasDeployed) {
  project.write("supabase/migrations/20200101000000_first.sql", awkward_sql);
  project.write("supabase/migrations/README.md", "Notes");
  ASSERT_THAT(cli({"db", "push"}, "."), Succeeds());
  EXPECT_THAT(project.mb({"init", "--supabase"}), Succeeds({"README.md"}));
  EXPECT_EQ(states(), "applied");
  project.set_model("struct [[mb::db]] Note { mb::Uuid id; };");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  db.execute("CREATE ROLE service_role");
  EXPECT_THAT(push({"--env", "production"}), Succeeds());
  EXPECT_EQ(db.query("SELECT relrowsecurity, has_table_privilege('service_role', oid, 'INSERT') FROM "
                     "pg_class WHERE relname = 'note'"),
            "t|t");
  EXPECT_THAT(mb_db({"drift"}), Succeeds());
  EXPECT_THAT(mb_db({"rollback", "--allow-destructive"}), Succeeds());
  ASSERT_THAT(cli({"db", "push"}), Succeeds());
  EXPECT_THAT(mb_db({"rollback", "--allow", "public.note"}), Succeeds());
  EXPECT_EQ(relations(), "b");

  project.write("supabase/migrations/20200101000000_first.sql", "SELECT 1;");
  EXPECT_THAT(project.mb({"init", "--supabase"}), Exits(1, {"two different migrations"}));
}

TEST_F(Supabase, TheCliKeepsAndGuardsWhatAPushDoes) {
  project.set_model(R"x(struct [[mb::db]] A {
    long id; long old; [[mb::type("varchar(30)")]] const char* at; [[mb::type("varchar(9)")]] const char* who; };
    struct [[mb::view("A")]] V { const char* who; };)x");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  ASSERT_THAT(push(), Succeeds());
  db.execute(fmt::format(R"(INSERT INTO a VALUES (1, 7, '2024-01-01 12:00:00', 'ann');
    ALTER TABLE a ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY own ON a USING (who = 'bob');
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
    CREATE TRIGGER refuse BEFORE UPDATE ON a FOR EACH ROW EXECUTE FUNCTION refuse();
    CREATE INDEX mine ON a (id) INCLUDE (old); COMMENT ON VIEW v IS 'kept';
    ALTER ROLE {0} SET timezone = 'Asia/Tokyo'; ALTER ROLE {0} SET standard_conforming_strings = off)",
                         db.name()));
  project.set_model(R"x(struct [[mb::db]] A {
    long id; [[mb::backfill("old")]] const char* fresh; [[mb::type("varchar(30)")]] const char* who;
    [[mb::type("timestamptz"), mb::convert("at::timestamptz")]] const char* at; };
    struct [[mb::view("A")]] V { const char* who; };)x");
  ASSERT_THAT(project.mb({"generate", "--allow-destructive"}), Succeeds());
  EXPECT_THAT(cli({"db", "push"}), Exits(1, {"index mine (a.old)"}));
  db.execute("DROP INDEX mine");
  ASSERT_THAT(cli({"db", "push"}), Succeeds());
  EXPECT_EQ(db.query("SELECT fresh, at = '2024-01-01 12:00Z', obj_description('v'::regclass) FROM a"),
            "7|t|kept");
  EXPECT_EQ(
      db.query(
          "SELECT relforcerowsecurity, polname, tgenabled FROM pg_class c JOIN pg_policy ON polrelid = c.oid "
          "JOIN pg_trigger ON tgrelid = c.oid"),
      "t|own|O");
}

TEST_F(Supabase, TheCliAppliesAnOnlineChangeEvenAfterAFailedBuild) {
  project.set_model("struct [[mb::db]] A { long id; long code; };");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  ASSERT_THAT(push(), Succeeds());
  db.execute("INSERT INTO a VALUES (1, 5), (2, 5)");
  project.set_model(R"(struct [[mb::db]] A {
    long id; [[mb::unique]] long code; [[mb::backfill("id * 10")]] long rank; A* parent; };)");
  ASSERT_THAT(project.mb({"generate", "--online"}), Succeeds());
  EXPECT_THAT(cli({"db", "push"}), Exits(1, {"uq_a_code"}));
  EXPECT_THAT(relations(), HasSubstr("uq_a_code!"));
  db.execute("UPDATE a SET code = id");
  EXPECT_THAT(cli({"db", "push"}), Succeeds());
  EXPECT_EQ(relations(), "a; ix_a_parent_id; pk_a; uq_a_code");
  EXPECT_EQ(db.query("SELECT id, code, rank, parent_id FROM a ORDER BY id"), "1|1|10|NULL; 2|2|20|NULL");
  EXPECT_EQ(mb_db({"drift"}).out, "No drift.\n");
}

TEST_F(Supabase, CopesWithAnOldHistoryTableAndSaysWhatARoleLacks) {
  add("1_a", "CREATE TABLE a ();");
  add("2_b", "CREATE TABLE b ();");
  db.execute(fmt::format(
      "SET ROLE {0}; CREATE SCHEMA supabase_migrations; CREATE TABLE supabase_migrations.schema_migrations "
      "(version text PRIMARY KEY); INSERT INTO supabase_migrations.schema_migrations VALUES ('1');"
      "RESET ROLE; REVOKE CREATE ON DATABASE {0} FROM {0}",
      db.name()));
  EXPECT_EQ(states(), "applied pending");
  EXPECT_THAT(push(), Exits(1, {"permission denied", "CREATE on the database"}));
  db.execute("CREATE SCHEMA mb AUTHORIZATION " + db.name());
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(relations(), "b");
}

}  // namespace
}  // namespace mb::test
