#include <latch>
#include <thread>

#include "rows/forum_fixture.hpp"

namespace forum {
namespace {

using Transactions = Forum;
MB_ON_EACH_ENGINE(Transactions);

struct Abandoned {};

TEST_P(Transactions, CommitOnReturnAndRollBackOnAThrow) {
  const User ann = db.transaction([&] {
    User added = add("ann");
    EXPECT_EQ(users.count(), 1);
    EXPECT_EQ(emails(), "");
    return added;
  });
  EXPECT_THROW(db.transaction([&] { add("bob"), users.remove(ann.id), throw Abandoned(); }), Abandoned);
  EXPECT_EQ(emails(), "ann");
}

TEST_P(Transactions, ANestedOneIsASavepoint) {
  db.transaction([&] {
    add("ann");
    EXPECT_THAT([&] { db.transaction([&] { add("bob"), add("ann"); }); },
                Violates("uq_user_email", {"email"}));
    EXPECT_THROW(db.transaction([&] { db.transaction([&] { add("cy"); }), throw Abandoned(); }), Abandoned);
    db.transaction([&] { add("di"); });
  });
  EXPECT_EQ(emails(), "ann; di");
}

TEST_P(Transactions, ACaughtErrorNeverLosesRowsInSilence) {
  const auto catching = [&] {
    db.transaction([&] {
      add("ann");
      EXPECT_THROW(add("ann"), rows::ConstraintError);
    });
  };
  if (on_postgres()) {
    EXPECT_THAT(catching, Throws<rows::Error>({"rolled back", "nested db.transaction"}));
  } else {
    catching();
  }
  EXPECT_EQ(emails(), on_postgres() ? "" : "ann");
}

TEST_P(Transactions, ADeferredConstraintFailsTheCommit) {
  EXPECT_THAT([&] { db.transaction([&] { add("ann"), counters.insert({.watcher = 9}); }); },
              Violates("fk_counter_watcher_id_to_user", {"watcher"}));
  EXPECT_THAT([&] { counters.insert({.watcher = 9}); },
              Violates("fk_counter_watcher_id_to_user", {"watcher"}));
  add("bob");
  EXPECT_EQ(emails(), "bob");
}

TEST_P(Transactions, RawSqlCannotBeginOrEndOne) {
  EXPECT_THAT([&] { db.execute("BEGIN"); }, Throws<rows::Error>({"db.transaction"}));
  add("ann");
  const auto ended = [&] {
    db.transaction([&] {
      EXPECT_THAT([&] { db.execute("ROLLBACK"); }, Throws<rows::Error>({"has ended"}));
      add("bob");
    });
  };
  EXPECT_THAT(ended, Throws<rows::Error>({"has ended"}));
  EXPECT_EQ(emails(), "ann");
}

TEST_P(Transactions, ANestedOneCannotBeStricter) {
  const auto nested = [&] { db.transaction([&] { add("ann"); }, rows::Isolation::serializable); };
  EXPECT_THAT([&] { db.transaction(nested); }, Throws<rows::Error>({"stricter isolation"}));
  db.transaction(nested, rows::Isolation::serializable);
  EXPECT_EQ(emails(), "ann");
}

TEST_P(Transactions, OtherThreadsAndOtherDatabasesDoNotJoin) {
  const rows::Database other = rows::connect(url());
  db.transaction([&] {
    add("ann");
    EXPECT_EQ(other.table<User>().count(), 0);
    EXPECT_EQ(db.async([&] { return users.count(); }).get(), 0);
  });
}

using Pool = Forum;
MB_ON_EACH_ENGINE(Pool);

template <class Function>
void on_threads(int count, const Function& function) {
  std::vector<std::future<void>> threads;
  for (int n = 0; n < count; ++n) threads.push_back(std::async(std::launch::async, function));
  for (auto& thread : threads) thread.get();
}

TEST_P(Pool, MoreThreadsThanConnectionsLoseNoUpdate) {
  const auto shared = rows::connect(url(), {.connections = 3}).table<Page>();
  const mb::Uuid id = shared.insert({}).id;
  on_threads(8, [&] {
    for (int done = 0; done < 10;) {
      Page page = shared.get(id);
      page.text += "x";
      try {
        shared.update(page);
        ++done;
      } catch (const rows::Conflict&) {
        std::this_thread::yield();
      }
    }
  });
  EXPECT_EQ(sql("SELECT length(text), version FROM page"), "80|80");
}

TEST_P(Pool, AWaitForAConnectionEnds) {
  const rows::Database small = rows::connect(url(), {.connections = 1, .wait_seconds = 0.05});
  const auto count = [&] { return small.async([&] { return small.table<User>().count(); }).get(); };
  small.transaction([&] { EXPECT_THAT(count, Throws<rows::ConnectionError>({"came free", "connections"})); });
  EXPECT_EQ(count(), 0);
}

TEST_P(Pool, StreamsThatFillItCanStillCallTheDatabase) {
  users.insert_all({User{.email = "ann"}, User{.email = "bob"}});
  const auto shared = rows::connect(url(), {.connections = 2}).table<User>();
  std::latch both(2);
  on_threads(2, [&] {
    shared.order_by(U.id).for_each([&](const User& user) {
      if (user.id == 1) both.arrive_and_wait();
      EXPECT_EQ(shared.get(user.id), user);
    });
  });
}

TEST_P(Pool, AStreamsFunctionMayWrite) {
  users.insert_all({User{.email = "ann"}, User{.email = "bob"}});
  const auto post_for_each = [&] {
    users.order_by(U.id).for_each([&](const User& user) {
      db.transaction([&] { posts.insert({.author = user.id, .title = user.email}); });
    });
  };
  post_for_each();
  db.transaction(post_for_each);
  EXPECT_EQ(titles(), "1|ann; 2|bob; 1|ann; 2|bob");
}

TEST_P(Pool, SetupRunsOnEachConnection) {
  const rows::Options postgres{.setup = {"SET lock_timeout = 4321"}};
  const rows::Options sqlite{.setup = {"PRAGMA journal_mode = WAL", "PRAGMA cache_size = 4321"}};
  const rows::Database set_up = rows::connect(url(), on_postgres() ? postgres : sqlite);
  const auto read = [&] {
    return set_up.query<std::string>(on_postgres() ? "SHOW lock_timeout"
                                                   : "SELECT cache_size || 'ms' FROM pragma_cache_size");
  };
  set_up.transaction([&] { EXPECT_THAT(set_up.async(read).get(), ElementsAre("4321ms")); });
}

TEST_P(Pool, AsyncPassesOnResultsAndErrors) {
  std::future<User> added =
      db.async([](rows::Database& own) { return own.table<User>().insert({.email = "ann"}); });
  EXPECT_EQ(added.get().id, 1);
  EXPECT_THAT([&] { db.async([&] { add("ann"); }).get(); }, Violates("uq_user_email", {"email"}));
}

TEST_P(Pool, TheLastHandleWaitsForItsTasks) {
  {
    const rows::Database brief = rows::connect(url(), {.connections = 2});
    for (int n = 0; n < 20; ++n) {
      (void)brief.async([n](rows::Database& own) {
        (void)own.async(
            [n](rows::Database& inner) { inner.table<User>().insert({.email = std::to_string(n)}); });
      });
    }
  }
  EXPECT_EQ(users.count(), 20);
}

TEST_P(Pool, ATaskMayHoldTheLastHandle) {
  std::promise<void> released;
  std::future<User> added;
  {
    const rows::Database brief = rows::connect(url());
    added = brief.async([brief, &released] {
      released.get_future().wait();
      return brief.table<User>().insert({.email = "ann"});
    });
  }
  released.set_value();
  EXPECT_EQ(added.get().id, 1);
}

TEST(Connect, ADatabaseInMemoryIsOneForAllThreads) {
  const rows::Database db = rows::connect("sqlite::memory:");
  db.execute("CREATE TABLE t (n)");
  on_threads(4, [&] { db.transaction([&] { db.execute("INSERT INTO t SELECT count(*) FROM t"); }); });
  EXPECT_THAT(db.query<int>("SELECT n FROM t"), ElementsAre(0, 1, 2, 3));
}

TEST(Connect, ABadUrlIsRefusedAndNotShown) {
  for (const char* url : {"", "app.db", "oracle://ann:secret@db/shop?a=b"}) {
    EXPECT_THAT([&] { rows::connect(url); },
                testing::ThrowsMessage<rows::ConnectionError>(
                    AllOf(testing::HasSubstr("sqlite:PATH"), Not(testing::HasSubstr("secret")))));
  }
  EXPECT_THAT([] { rows::connect("sqlite::memory:", {.connections = 0}); },
              Throws<rows::Error>({"connections"}));
}

}  // namespace
}  // namespace forum
