#include <fmt/format.h>

#include <csignal>
#include <cstdlib>
#include <list>
#include <random>
#include <thread>

#include "server/deployment.hpp"

namespace mb::test {
namespace {

using namespace std::chrono_literals;

/// Every kind of file. Each leaves a trace that a second run would double, or fail on.
void add_workload(const Site& site) {
  site.add("1_table",
           "CREATE TABLE runs (file int); CREATE TABLE t AS SELECT n FROM generate_series(1, 5000) n;"
           "INSERT INTO runs VALUES (1); SELECT pg_sleep(0.02);");
  site.add("2_index", "CREATE UNIQUE INDEX CONCURRENTLY i2 ON t (n);");
  site.add(
      "3_rows",
      "BEGIN; INSERT INTO runs VALUES (3); SELECT pg_sleep(0.02); COMMIT;\nCOPY runs FROM stdin;\n33\n\\.\n");
  site.add("4_index", "CREATE INDEX CONCURRENTLY IF NOT EXISTS i4 ON t (md5(n::text));");
  site.add("5_mixed",
           "SET work_mem = '5MB'; INSERT INTO runs VALUES (5); CREATE INDEX CONCURRENTLY i5 ON t ((-n));"
           "INSERT INTO runs VALUES (55); SELECT pg_sleep(0.02); VACUUM runs;");
  site.add("6_drop", "DROP INDEX CONCURRENTLY i2;");
  site.add("7_last", "CREATE TABLE z (); INSERT INTO runs VALUES (7);");
}

void expect_workload_done(Site& site) {
  EXPECT_EQ(site.applied(), "1; 2; 3; 4; 5; 6; 7");
  EXPECT_EQ(site.relations(), "i4; i5; runs; t; z");
  EXPECT_EQ(site.db.query("SELECT file FROM runs ORDER BY 1"), "1; 3; 5; 7; 33; 55");
  EXPECT_EQ(site.db.query("SELECT count(*) FROM mb.history WHERE outcome = 'applied'"), "7");
}

/// Directly, and through PgBouncer in transaction mode.
struct Contention : testing::TestWithParam<bool>, Site {
  Contention() {
    if (GetParam()) project.environment["DATABASE_URL"] = pooler.emplace(3).url(db);
  }
  std::optional<Pooler> pooler;
};
INSTANTIATE_TEST_SUITE_P(Route, Contention, testing::Bool(),
                         [](const auto& route) { return route.param ? "Pooled" : "Direct"; });

TEST_P(Contention, EightPushesApplyEachFileOnce) {
  add_workload(*this);
  project.write(".mb/policy/prod.sql", "GRANT SELECT ON runs, t TO PUBLIC");
  std::list<Process> pushes;
  for (int i = 0; i < 8; ++i) pushes.emplace_back(spec({"push", "--env", "prod"}));
  std::string said;
  for (Process& push : pushes) {
    const ProcessResult result = push.wait();
    EXPECT_THAT(result, Succeeds());
    EXPECT_THAT(result.err, Not(HasSubstr("deadlock")));
    said += result.out;
  }
  expect_workload_done(*this);
  for (int file = 1; file <= 7; ++file) {
    const std::string line = fmt::format("Applied {}_", file);
    EXPECT_EQ(said.size() - replace_all(said, line, "").size(), line.size()) << said;
  }
  EXPECT_EQ(db.query("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'"), "0");
}

TEST_P(Contention, ALockTimeoutIsBoundedAndNamesTheBlocker) {
  db.execute("CREATE TABLE a (t text)");
  add("1_a", "ALTER TABLE a ADD n int");
  postgres::Connection blocker = session("BEGIN; SELECT FROM a WHERE t = 'hunter'");
  const ProcessResult result = push({"--lock-timeout", "0.6", "--lock-retries", "1"});
  EXPECT_THAT(result, Exits(1, {"1_a.sql:1:1", "lock timeout", "after 2 attempts", "application bystander",
                                fmt::format("blocked by pid {}", blocker.announced_pid()), "SELECT FROM a"}));
  EXPECT_THAT(result.err, Not(HasSubstr("hunter")));

  Process patient(spec({"push", "--lock-timeout", "0.3", "--lock-retries", "50"}));
  await_statement("ALTER TABLE a");
  await("NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted)");
  blocker.query("COMMIT");
  EXPECT_THAT(patient.wait(), Succeeds({"trying again"}));
}

TEST_P(Contention, CtrlCCancelsOnTheServerAndAWaiterNamesThePushInItsWay) {
  add("1_slow", "CREATE TABLE a ();\nSELECT pg_sleep(600);");
  Process slow(spec({"push"}));
  await_statement("pg_sleep(600)");
  EXPECT_THAT(push({"--wait", "0.1"}), Exits(1, {"gave up waiting for another push, pid", "pg_sleep"}));
  slow.send(SIGINT);
  EXPECT_THAT(slow.wait(), Exits(1, {"1_slow.sql:2:1", "interrupted", "rolled back"}));
  EXPECT_EQ(db.query("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"), "0");
  EXPECT_EQ(relations() + states(), "failed");
}

TEST_P(Contention, AConcurrentBuildOutlivesItsKilledPush) {
  db.execute("CREATE TABLE a (n int)");
  add("1_index", "CREATE INDEX CONCURRENTLY i ON a (n)");
  postgres::Connection writer = session("BEGIN; INSERT INTO a VALUES (1)");
  {
    const Process killed(spec({"push"}));
    await_statement("CREATE INDEX");
  }
  EXPECT_EQ(relations() + " " + states(), "a; i! failed");
  EXPECT_THAT(push({"--wait", "0.2"}), Exits(1, {"gave up waiting", "CREATE INDEX"}));
  Process next(spec({"push"}));
  writer.query("COMMIT");
  EXPECT_THAT(next.wait(), Succeeds());
  EXPECT_EQ(relations() + " " + states(), "a; i applied");
}

TEST_P(Contention, AConcurrentBuildThatIsStoppedIsRedone) {
  db.execute("CREATE TABLE a (n int)");
  add("1_index", "CREATE INDEX CONCURRENTLY IF NOT EXISTS i ON a (n)");
  postgres::Connection writer = session("BEGIN; INSERT INTO a VALUES (1)");
  Process stopped(spec({"push"}));
  await_statement("CREATE INDEX");
  stopped.send(SIGINT);
  EXPECT_THAT(stopped.wait(), Exits(1, {"interrupted", "invalid index may be left"}));
  EXPECT_THAT(push({"--lock-timeout", "0.5", "--lock-retries", "0"}),
              Exits(1, {"lock timeout", "bystander"}));
  writer.query("COMMIT");
  EXPECT_THAT(push(), Succeeds({"dropping the invalid index"}));
  EXPECT_EQ(relations(), "a; i");
}

TEST_P(Contention, AConcurrentDropThatFinishedUnseenIsNotRunAgain) {
  db.execute("CREATE TABLE a (n int); CREATE INDEX i ON a (n)");
  add("1_drop", "DROP INDEX CONCURRENTLY i");
  postgres::Connection reader = session("BEGIN; TABLE a");
  {
    const Process killed(spec({"push"}));
    await_statement("DROP INDEX");
  }
  reader.query("COMMIT");
  EXPECT_THAT(push(), Succeeds({"going on from"}));
  EXPECT_EQ(relations() + " " + states(), "a applied");
}

TEST_P(Contention, AStatementWhoseFateIsUnknownIsLeftToTheUser) {
  db.execute("CREATE TABLE a (n int)");
  add("1_batch", "DO $$ BEGIN INSERT INTO a VALUES (1); COMMIT; PERFORM pg_sleep(600); END $$");
  Process cut(spec({"push"}));
  await_statement("pg_sleep(600)");
  db.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE wait_event = 'PgSleep'");
  EXPECT_THAT(cut.wait(), Exits(1, {"terminating connection"}));
  EXPECT_THAT(push(), Exits(1, {"cannot tell whether it took effect", "mb db repair 1 --status applied"}));
  EXPECT_THAT(mb_db({"repair", "1", "--status", "applied"}), Succeeds());
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE a"), "1");
}

TEST(Pooling, LeavesNothingInTheSessionThatTheNextClientGets) {
  Site site;
  const Pooler pooler(2);
  site.project.environment["DATABASE_URL"] = pooler.url(site.db);
  const std::string settings = "SET search_path = ''; SET work_mem = '7MB'; SET ROLE pg_database_owner;";
  site.add("1_a", settings + "CREATE TABLE public.a AS VALUES (1), (1); PREPARE p AS SELECT 1");
  site.add("2_b", settings + "CREATE INDEX CONCURRENTLY ON public.a (column1); VACUUM public.a");
  site.add("3_c", settings + "CREATE UNIQUE INDEX CONCURRENTLY u ON public.a (column1)");
  EXPECT_THAT(site.push(), Exits(1, {"3_c.sql", "is duplicated"}));
  std::list<postgres::Connection> clients;
  for (int i = 0; i < 2; ++i) {
    EXPECT_EQ(clients.emplace_back(pooler.url(site.db))
                  .query("BEGIN; SELECT concat(current_user, current_schema, current_setting('work_mem'), "
                         "current_setting('lock_timeout'), (SELECT count(*) FROM pg_prepared_statements))")
                  .text(0, 0),
              "postgrespublic4MB00");
  }
}

TEST(Pooling, APoolOfOneServesTransactionsAndRefusesTheRestAloud) {
  Site site;
  const Pooler pooler(1);
  site.project.environment["DATABASE_URL"] = pooler.url(site.db);
  site.add("1_a", "CREATE TABLE a (n int)");
  site.add("2_index", "CREATE INDEX CONCURRENTLY i ON a (n)");
  EXPECT_THAT(site.push({"--wait", "1"}), Exits(1, {"no second connection", "pool's size"}));
  EXPECT_EQ(site.states(), "applied pending");
}

TEST(Progress, ALongStatementIsReportedWithItsLine) {
  Site site;
  site.add("1_slow", "SELECT 1;\nSELECT pg_sleep(4);\nSELECT 2;");
  EXPECT_THAT(site.push(), Succeeds({"1_slow.sql:2: still running"}));
}

/// What the history says is applied is there, and what it does not is not, or is owned up to as partly run.
void expect_history_to_agree(Site& site) {
  const std::string applied = site.applied();
  const auto has = [&](char version) { return applied.find(version) != std::string::npos; };
  const auto is_true = [&](const std::string& condition) {
    return site.db.query("SELECT " + condition) == "t";
  };
  ASSERT_TRUE(std::string("1; 2; 3; 4; 5; 6; 7").starts_with(applied));
  ASSERT_EQ(has('1'), is_true("to_regclass('runs') IS NOT NULL"));
  EXPECT_EQ(has('7'), is_true("to_regclass('z') IS NOT NULL"));
  if (!has('1')) return;
  EXPECT_EQ(applied, site.db.query("SELECT version FROM mb.history WHERE outcome = 'applied' ORDER BY 1"));
  EXPECT_EQ(site.db.query("SELECT count(*) FROM runs WHERE file IN (3, 33)"), has('3') ? "2" : "0");
  EXPECT_TRUE(!has('4') || is_true("indisvalid FROM pg_index WHERE indexrelid = 'i4'::regclass"));
  EXPECT_EQ(is_true("EXISTS (SELECT FROM runs WHERE file = 5)"),
            is_true("EXISTS (SELECT FROM mb.history WHERE version = '5' AND statements_done > 0)"));
}

/// MB_TEST_KILLS=200 makes it the long run.
TEST(RandomKills, TheNextPushAlwaysFinishesTheJob) {
  const char* asked = std::getenv("MB_TEST_KILLS");
  const int rounds = asked != nullptr ? std::stoi(asked) : 8;
  const postgres::Sandbox server(
      {.bindir = shared_server().bindir(), .settings = {"synchronous_commit = on", "autovacuum = off"}});
  std::mt19937 random(rounds);
  postgres::Clock::duration whole{};
  std::map<std::string, int> stopped_after;
  for (int round = -1; round < rounds; ++round) {
    SCOPED_TRACE(fmt::format("round {}", round));
    Site site(server);
    std::optional<Pooler> pooler;
    if (round / 4 % 2 == 1) site.project.environment["DATABASE_URL"] = pooler.emplace(3, server).url(site.db);
    add_workload(site);
    site.db.execute("SELECT 1");
    const auto start = postgres::Clock::now();
    Process push(site.spec({"push"}));
    if (round < 0) {  // Undisturbed, to learn how long it takes.
      ASSERT_THAT(push.wait(), Succeeds());
      whole = postgres::Clock::now() - start;
      continue;
    }
    std::this_thread::sleep_for(whole * (random() % 1000) / 1000);
    const std::string others =
        "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()";
    if (round % 4 < 2) push.send(round % 4 == 0 ? SIGKILL : SIGINT);
    if (round % 4 == 2) site.db.execute("SELECT pg_terminate_backend(pid) " + others);
    if (round % 4 == 3) {
      restart(server, "immediate");
      EXPECT_NE(error_of([&] { site.db.execute("SELECT 1"); }), "");
    }
    const ProcessResult first = push.wait();
    EXPECT_THAT(first.err, Not(HasSubstr("internal error")));
    EXPECT_TRUE(first.exit_code <= 1 || first.signal == SIGKILL || first.signal == SIGINT) << first.err;
    site.await("NOT EXISTS (SELECT " + others + " AND state <> 'idle')");
    expect_history_to_agree(site);
    if (first.exit_code == 0) expect_workload_done(site);
    ++stopped_after[site.applied()];
    // PgBouncer shuns a server for a while after a failed login, so the next push gets a fresh one.
    if (pooler) site.project.environment["DATABASE_URL"] = pooler.emplace(3, server).url(site.db);
    EXPECT_THAT(site.push(), Succeeds()) << first.err;
    expect_workload_done(site);
  }
  for (const auto& [applied, count] : stopped_after) {
    if (asked != nullptr) fmt::print("{:>4} stopped with these applied: {}\n", count, applied);
  }
}

}  // namespace
}  // namespace mb::test
