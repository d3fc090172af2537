// Opening a file, and sharing it among threads and processes.

#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <fstream>
#include <future>
#include <thread>

#include "harness/paths.hpp"
#include "harness/workspace.hpp"
#include "rows_sqlite/fixture.hpp"

namespace mb::test {
namespace {

using namespace std::chrono_literals;

constexpr auto& C = rows::columns<Counter>;

auto connecting(const std::string& url) {
  return [url] { rows::connect(url); };
}

TEST(Opening, CreatesAFileButNoFolder) {
  const TemporaryFolder folder("mb-rows");
  rows::connect("sqlite://" + (folder.path() / "new.db").string()).execute("CREATE TABLE t (a)");
  EXPECT_TRUE(fs::exists(folder.path() / "new.db"));
  EXPECT_THAT(connecting("sqlite:" + (folder.path() / "no/new.db").string()),
              Throws<rows::ConnectionError>({"folder", "/no does not exist"}));
  EXPECT_THAT(connecting("sqlite:" + folder.path().string()), Throws<rows::ConnectionError>({"cannot open"}));
  std::ofstream(folder.path() / "notes") << std::string(200, 'x');
  EXPECT_THAT(connecting("sqlite:" + (folder.path() / "notes").string()),
              Throws<rows::ConnectionError>({"notes", "not a database"}));
}

TEST(Opening, RefusesWhatIsNoPath) {
  for (const char* url : {"sqlite:", "sqlite:app.db?mode=ro", "sqlite:file:app.db"})
    EXPECT_THAT(connecting(url), Throws<rows::ConnectionError>({"malformed", "sqlite:app.db"})) << url;
}

TEST(Opening, KeepsTheFileWhenTheCurrentFolderChanges) {
  const TemporaryFolder folder("mb-rows");
  const fs::path before = fs::current_path();
  fs::current_path(folder.path());
  const rows::Database db = rows::connect("sqlite:app.db");
  fs::current_path(before);
  db.execute("CREATE TABLE t AS SELECT 5");
  const auto on_second_connection = [&] {
    return db.async([&] { return db.query<int>("SELECT * FROM t"); }).get();
  };
  EXPECT_EQ(db.transaction(on_second_connection), std::vector{5});
}

TEST(Opening, SharesADatabaseInMemoryWithinOnePool) {
  const rows::Database db = rows::connect("sqlite::memory:");
  db.execute(model_sql("sqlite"));
  std::vector<std::future<Counter>> inserts(8);
  for (auto& insert : inserts) insert = db.async([&] { return db.table<Counter>().insert({}); });
  for (auto& insert : inserts) insert.get();
  EXPECT_EQ(db.table<Counter>().count(), 8);
  EXPECT_THAT([] { rows::connect("sqlite::memory:").table<Counter>().count(); },
              Throws<rows::Error>({"Counter", "no such table", "mb db push"}));
}

TEST(Opening, UsesTheProgramsOwnSqlite) {
  const ProcessResult result = run_process({{(build_folder() / "tests/rows_own_sqlite").string()}});
  EXPECT_EQ(result.out, "42\n") << result.err;
}

class Locks : public OnSqlite, public testing::WithParamInterface<std::string> {
 protected:
  Locks() {
    sql("PRAGMA journal_mode = " + GetParam());
    counters.insert({});
  }

  /// It reads before it writes, which a deferred transaction could not do beside another.
  static void count_up(const rows::Database& pool, int times) {
    const auto table = pool.table<Counter>();
    for (int done = 0; done < times; ++done) {
      pool.transaction([&] { table.update({1, table.get(1).value + 1}); });
      table.where(C.id == 1).set(C.value = C.value + 1);
    }
  }
};
INSTANTIATE_TEST_SUITE_P(, Locks, testing::Values<std::string>("delete", "wal"),
                         [](const auto& mode) { return mode.param; });

TEST_P(Locks, LeaveTheJournalMode) {
  EXPECT_EQ(connect().query<std::string>("PRAGMA journal_mode"), std::vector{GetParam()});
}

TEST_P(Locks, LetANewConnectionReadBesideATransaction) {
  const rows::Database pool = rows::connect(
      url(),
      {.wait_seconds = 1, .setup = {"PRAGMA journal_mode = " + GetParam(), "CREATE TEMP TABLE own (a)"}});
  const auto count = [&] { return pool.table<Counter>().count(); };
  EXPECT_EQ(pool.transaction([&] { return pool.async(count).get(); }), 1);
}

TEST_P(Locks, LetEightThreadsWrite) {
  std::vector<std::future<void>> threads(8);
  for (auto& thread : threads) thread = std::async(std::launch::async, count_up, db, 40);
  for (auto& thread : threads) thread.get();
  EXPECT_EQ(counters.get(1).value, 8 * 40 * 2);
}

TEST_P(Locks, LetSeveralProcessesWrite) {
  // A child would inherit SQLite's record of an open file, though not its locks, so the file is a copy.
  const TemporaryFolder folder("mb-rows");
  const std::string path = (folder.path() / "copy.db").string();
  db.execute("VACUUM INTO $1", path);
  const rows::Options options{.setup = {"PRAGMA journal_mode = " + GetParam(), "PRAGMA synchronous = OFF"}};
  std::vector<pid_t> children(4);
  for (pid_t& child : children) {
    child = ::fork();
    if (child != 0) continue;
    [&]() noexcept { count_up(rows::connect("sqlite:" + path, options), 50); }();
    ::_exit(0);
  }
  for (const pid_t child : children) {
    int status = -1;
    ::waitpid(child, &status, 0);
    EXPECT_EQ(status, 0);
  }
  EXPECT_EQ(rows::connect("sqlite:" + path).table<Counter>().get(1).value, 4 * 50 * 2);
}

TEST_P(Locks, GiveATurnBesideAWriterThatNeverRests) {
  std::atomic<bool> is_done = false;
  auto busy = std::async(std::launch::async, [&] {
    while (!is_done) db.transaction([] { std::this_thread::sleep_for(20ms); });
  });
  EXPECT_NO_THROW(count_up(db, 2));
  EXPECT_NO_THROW(count_up(connect(), 2));
  is_done = true;
  busy.get();
  EXPECT_EQ(counters.get(1).value, 8);
}

TEST_P(Locks, EndAWaitThatRunsOutWithAConflict) {
  const rows::Database impatient = connect(0.05);
  const auto insert = [&] { impatient.table<Counter>().insert({}); };
  const auto is_conflict = Throws<rows::Conflict>({"locked", "wait_seconds"});
  db.transaction([&] {
    EXPECT_THAT(insert, is_conflict);
    EXPECT_THAT([&] { impatient.transaction([] {}); }, is_conflict);
  });
  impatient.transaction([&] { EXPECT_THAT([&] { impatient.async(insert).get(); }, is_conflict); });
  insert();
  EXPECT_EQ(counters.count(), 2);
}

TEST_P(Locks, LetAStreamWriteAfterAnotherConnectionHas) {
  counters.insert_all(std::vector<Counter>(3));
  std::future<void> other;
  counters.for_each([&](const Counter& counter) {
    if (!other.valid()) {
      other = std::async(std::launch::async, [&] { connect().table<Counter>().insert({.value = 100}); });
      other.wait_for(100ms);
    }
    counters.update({counter.id, 1});
  });
  other.get();
  EXPECT_EQ(counters.sum(C.value), 104);
}

using Commits = OnSqlite;

TEST_F(Commits, WaitForAReader) {
  counters.insert({});
  std::future<void> writer;
  connect().table<Counter>().for_each([&](const Counter&) {
    writer = std::async(std::launch::async, [&] { db.transaction([&] { counters.insert({}); }); });
    EXPECT_EQ(writer.wait_for(100ms), std::future_status::timeout);
  });
  writer.get();
  EXPECT_EQ(counters.count(), 2);
}

TEST_F(Commits, KeepNothingIfAReaderStays) {
  counters.insert({});
  const rows::Database impatient = connect(0.05);
  const auto insert = [&] { impatient.table<Counter>().insert({}); };
  counters.for_each([&](const Counter&) {
    EXPECT_THAT([&] { impatient.transaction(insert); }, Throws<rows::Conflict>({"WAL"}));
    EXPECT_THAT(insert, Throws<rows::Conflict>({"Counter", "locked"}));
  });
  insert();
  EXPECT_EQ(counters.count(), 2);
}

TEST_F(Commits, FailAfterSqlitesOwnRollback) {
  const auto go_on = [&] {
    counters.insert({.id = 1});
    EXPECT_THAT([&] { db.transaction(executing("INSERT OR ROLLBACK INTO counter VALUES (1, 1)")); },
                Violates("pk_counter", {"id"}));
    EXPECT_THAT([&] { counters.insert({.id = 2}); }, Throws<rows::Error>({"rolled back"}));
  };
  EXPECT_THAT([&] { db.transaction(go_on); }, Throws<rows::Error>({"rolled back"}));
  EXPECT_EQ(connect(0).table<Counter>().insert({}).id, 1);
}

TEST_F(Commits, KeepNothingOnAFullDisk) {
  const auto fill = [&] {
    db.execute("PRAGMA max_page_count = 1");
    counters.insert_all(std::vector<Counter>(5000));
  };
  EXPECT_THAT([&] { db.transaction(fill); }, Throws<rows::Error>({"Counter", "test.db", "full"}));
  EXPECT_EQ(counters.count(), 0);
}

}  // namespace
}  // namespace mb::test
