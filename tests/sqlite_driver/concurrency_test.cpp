#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <deque>
#include <set>
#include <thread>

#include "sqlite_driver/site.hpp"

namespace mb::test {
namespace {

using namespace std::chrono_literals;

struct SqliteConcurrency : testing::Test, SqliteSite {
  /// A push has changed something, and has not committed.
  void wait_for_journal() const {
    wait_until([&] { return project.has("app.db-journal"); });
  }

  void reset(bool wal) const {
    for (const char* name : {"app.db", "app.db-journal", "app.db-wal", "app.db-shm"})
      fs::remove(project.root() / name);
    if (wal) session("PRAGMA journal_mode = WAL");
  }

  /// The catalog, and a digest of the rows.
  std::string contents() const {
    const bool has_items = objects().find("item") != std::string::npos;
    return catalog() +
           (has_items ? query("SELECT count(*), total(score), max(typeof(score)) FROM item") : "");
  }
};

TEST_F(SqliteConcurrency, EightPushesAtOnceApplyEachFileOnce) {
  add("10_start", "CREATE TABLE runs (version);");
  for (int version = 11; version < 30; ++version)
    add(fmt::format("{}_step", version),
        fmt::format("INSERT INTO runs SELECT {} FROM {} WHERE i = 1;", version, numbers_up_to(20000)));
  for (const bool wal : {false, true}) {
    reset(wal);
    std::deque<Process> pushes;
    for (int count = 0; count < 8; ++count) pushes.emplace_back(spec({"push"}));
    std::string said;
    for (Process& process : pushes) {
      const ProcessResult result = process.wait();
      EXPECT_THAT(result, Succeeds());
      said += result.out;
    }
    EXPECT_EQ(std::ranges::count_if(split(said, '\n'),
                                    [](const std::string& line) { return line.starts_with("Applied"); }),
              20);
    EXPECT_EQ(query("SELECT count(*), count(DISTINCT version), (SELECT count(*) FROM mb_history) FROM runs"),
              "19|19|20");
  }
}

TEST_F(SqliteConcurrency, TwoHundredKillsLeaveHistoryAndCatalogAgreeing) {
  std::vector<std::string> expected = {""};
  const auto note_step = [&] {
    ASSERT_THAT(push(), Succeeds());
    expected.push_back(contents());
  };
  project.environment["SOURCE_DATE_EPOCH"] = "1600000000";
  generate("struct [[mb::db]] Item { long id; std::string score; };");
  note_step();
  add("20210101000000_fill", "PRAGMA cache_size = 5; INSERT INTO item SELECT i, i FROM " +
                                 numbers_up_to(5000) + "; CREATE INDEX own ON item (score);");
  note_step();
  generate("struct [[mb::db]] Item { long id; long score; }; struct [[mb::db]] Tag { long id; Item item; };");
  note_step();
  add("20220101000000_more", "UPDATE item SET score = score + 1; CREATE TABLE extra AS SELECT * FROM item;");
  note_step();

  std::set<std::size_t> seen;
  int journals = 0;
  std::chrono::steady_clock::duration whole{};
  for (int kill = 0; kill < 200; ++kill) {
    // The time of a whole push is taken again and again, as the machine's load changes.
    if (kill % 20 == 0) {
      reset(false);
      const auto start = std::chrono::steady_clock::now();
      ASSERT_THAT(push(), Succeeds());
      whole = std::chrono::steady_clock::now() - start;
    }
    reset(kill % 2 == 1);
    Process process(spec({"push"}));
    std::this_thread::sleep_for(whole * (kill * 37 % 200) / 180);
    process.send(SIGKILL);
    process.wait();
    journals += project.has("app.db-journal") ? 1 : 0;
    const auto applied = static_cast<std::size_t>(std::ranges::count(split(states(), ' '), "applied"));
    seen.insert(applied);
    ASSERT_EQ(contents(), expected.at(applied)) << "kill " << kill;
    ASSERT_THAT(push(), Succeeds());
    ASSERT_EQ(contents(), expected.back());
    ASSERT_EQ(query("SELECT count(*), (SELECT * FROM pragma_integrity_check) FROM mb_history"), "4|ok");
  }
  EXPECT_EQ(seen.size(), expected.size());
  EXPECT_GT(journals, 0);
}

TEST_F(SqliteConcurrency, AWriterOrAReaderIsWaitedForWithinTheLimits) {
  session("CREATE TABLE held (x)");
  add("1_a", "CREATE TABLE a (x);");
  for (const char* sql : {"BEGIN EXCLUSIVE", "BEGIN IMMEDIATE", "BEGIN; SELECT * FROM held"}) {
    const sqlite::Connection other = session(sql);
    EXPECT_THAT(push({"--lock-timeout", "0.05", "--lock-retries", "1"}),
                Exits(1, {"trying again (1 of 1)", "app.db is locked", "gave up after 2 attempts",
                          "--lock-timeout"}));
  }
  EXPECT_EQ(objects(), "held");
  const sqlite::Connection reader = session("BEGIN; SELECT * FROM held");
  Process process(spec({"push", "--lock-timeout", "0"}));
  wait_for_journal();
  reader.execute("COMMIT");
  EXPECT_THAT(process.wait(), Succeeds());
  const sqlite::Connection writer = session("BEGIN EXCLUSIVE");
  EXPECT_THAT(mb_db({"status", "--connect-timeout", "1"}), Exits(1, {"is locked", "--connect-timeout"}));
}

TEST_F(SqliteConcurrency, AReaderNeitherBlocksAPushInWalModeNorMakesOneGrow) {
  add("1_a", "CREATE TABLE a AS SELECT randomblob(1000) FROM " + numbers_up_to(300'000));
  session("CREATE TABLE held (x)");
  {
    const sqlite::Connection reader = session("BEGIN; SELECT * FROM held");
    const ProcessResult blocked = push({"--lock-timeout", "0.05", "--lock-retries", "0"});
    EXPECT_THAT(blocked, Exits(1, {"is locked"}));
    EXPECT_LT(blocked.peak_kib, 100 * 1024);
  }
  add("1_a", "CREATE TABLE a (x);");
  const sqlite::Connection reader = session("PRAGMA journal_mode = WAL; BEGIN; SELECT * FROM held");
  EXPECT_THAT(push({"--lock-timeout", "0.05", "--lock-retries", "0"}), Succeeds());
}

TEST_F(SqliteConcurrency, AnotherPushIsWaitedForUntilCtrlCEndsIt) {
  add("1_a", fmt::format("CREATE TABLE a (x);\n{}", endless_sql));
  Process first(spec({"push"}));
  wait_for_journal();
  const ProcessResult second = push({"--wait", "0.3", "--lock-timeout", "0.01", "--lock-retries", "0"});
  EXPECT_THAT(second, Exits(1, {"gave up waiting for another push", "--wait"}));
  first.send(SIGINT);
  EXPECT_THAT(first.wait(), Exits(1, {"interrupted", "this file was rolled back"}));
  EXPECT_FALSE(project.has("app.db-journal"));
  EXPECT_EQ(objects(), "");
  EXPECT_EQ(states(), "pending");
}

}  // namespace
}  // namespace mb::test
