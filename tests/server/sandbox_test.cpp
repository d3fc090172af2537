#include <csignal>

#include "server/deployment.hpp"

namespace mb::test {
namespace {

struct SandboxCommand : testing::Test, Site {
  /// Starts a sandbox whose command waits, sends mb the signal, and checks that server and folder go.
  ProcessResult end_with(int signal) {
    Process mb(
        spec({"sandbox", "--", "sh", "-c", "echo \"$PGHOST\" > next && mv next folder && exec sleep 600"}));
    await_true([&] { return project.has("folder"); }, "the sandbox's start");
    const fs::path folder = trim(project.read("folder"));
    fs::remove(project.root() / "folder");
    EXPECT_EQ(fs::status(folder).permissions(), fs::perms::owner_all);
    EXPECT_EQ(fs::status(folder / ".s.PGSQL.5432").permissions(), fs::perms::owner_all);
    const fs::path server = "/proc/" + split(read_bytes(folder / "data/postmaster.pid"), '\n').at(0) + "/cwd";
    mb.send(signal);
    ProcessResult result = mb.wait();
    if (signal != SIGKILL) {
      EXPECT_FALSE(fs::exists(folder));
    }
    std::error_code gone;
    await_true([&] { return !fs::exists(folder) && fs::read_symlink(server, gone).empty(); },
               "the sandbox's end");
    return result;
  }
};

TEST_F(SandboxCommand, RunsPsqlOnAllMigrationsAndNeverOnTheRealDatabase) {
  add("1_a", "CREATE TABLE a AS SELECT 41 + 1 AS n");
  project.environment["PGDATABASE"] = "elsewhere";
  project.environment["PGOPTIONS"] = "-c default_transaction_read_only=on";
  project.environment["TMPDIR"] = project.root();
  const ProcessResult result =
      project.mb({"db", "sandbox"}, "SELECT n, current_setting('listen_addresses') = '' FROM a;");
  EXPECT_THAT(result, Succeeds());
  EXPECT_THAT(result.out, HasSubstr("42 | t"));
  EXPECT_EQ(relations(), "");
}

TEST_F(SandboxCommand, GivesTheCommandsExitCodeAndStandsInForSupabase) {
  add("1_a", "CREATE TABLE a (owner uuid REFERENCES auth.users)");
  project.write(".mb/policy/dev.sql", "CREATE POLICY mine ON a TO authenticated USING (owner = auth.uid())");
  const ProcessResult result =
      mb_db({"sandbox", "--env", "dev", "--", "sh", "-c",
             "psql -XAt \"$DATABASE_URL\" -c 'SELECT policyname FROM pg_policies'; exit 7"});
  EXPECT_THAT(result, Exits(7, {"stand-in for Supabase"}));
  EXPECT_EQ(result.out, "mine\n");
}

TEST_F(SandboxCommand, SaysWhyItCannotStart) {
  EXPECT_THAT(mb_db({"sandbox", "--", "no-such-program"}), Exits(1, {"no-such-program"}));
  add("1_a", "SELECT 1/0");
  EXPECT_THAT(mb_db({"sandbox", "--", "touch", "ran"}), Exits(1, {"1_a.sql:1:1", "division by zero"}));
  EXPECT_FALSE(project.has("ran"));
  project.environment["MB_PG_BINDIR"] = project.root();
  EXPECT_THAT(mb_db({"sandbox"}), Exits(1, {"no initdb"}));
}

TEST_F(SandboxCommand, LeavesNothingHoweverItEnds) {
  EXPECT_EQ(end_with(SIGINT).exit_code, 128 + SIGINT);
  EXPECT_EQ(end_with(SIGTERM).exit_code, 128 + SIGTERM);
  EXPECT_EQ(end_with(SIGKILL).signal, SIGKILL);
}

}  // namespace
}  // namespace mb::test
