// Poolers, restarts, lost connections and bad URLs.

#include <sys/socket.h>
#include <sys/un.h>

#include <future>

#include "rows_postgres/fixture.hpp"

namespace mb::test {
namespace {

using std::string;

/// Makes every kind of call, on rows of its own.
void work_as_client(const rows::Database& db, int client) {
  const auto wallets = db.table<Wallet>();
  const string prefix = "c" + std::to_string(client) + "_";
  const auto mine = wallets.where(W.name.like(prefix + "%"));
  const auto calls = [&] {
    Wallet own = wallets.insert({0, prefix, client, Mood::keen});
    EXPECT_EQ(wallets.get(own.id), own);
    own.mood = Mood::calm;
    EXPECT_EQ(wallets.update(own), own);
    EXPECT_EQ(wallets.upsert(own), own);
    EXPECT_THAT([&] { db.transaction([&] { wallets.insert({0, prefix, 0, Mood::calm}); }); },
                Violates("uq_wallet_name", {"name"}));
    EXPECT_EQ(db.query<int>("SELECT $1 + " + std::to_string(client), 1).at(0), client + 1);
    EXPECT_EQ(db.query<string>("SELECT $1::inet", "10.0.0.1").at(0), "10.0.0.1");
    EXPECT_EQ(wallets.insert_all(many_wallets(150, prefix)), 150U);
    int streamed = 0;
    mine.for_each([&](const Wallet&) { ++streamed; });
    EXPECT_EQ(streamed, 151);
    rows::Batch batch;
    for (int at = 0; at < 3; ++at) batch.update(wallets, own);
    batch.remove_all(mine);
    EXPECT_THAT(db.run(batch), testing::ElementsAre(1, 1, 1, 151));
  };
  for (int round = 0; round < 3; ++round) {
    calls();
    db.transaction(calls);
  }
}

TEST_F(Postgres, ClientsShareServersThroughPgBouncer) {
  const Pooler pooler(2);
  const auto pooled = rows::connect(pooler.url(admin));
  std::vector<std::future<void>> clients;
  for (int client = 0; client < 6; ++client) {
    clients.push_back(std::async(std::launch::async, work_as_client, pooled, client));
  }
  for (std::future<void>& client : clients) client.get();
  EXPECT_EQ(wallets.count(), 0U);
  for (int server = 0; server < 2; ++server) {
    EXPECT_EQ(pooled
                  .query<int>("SELECT (SELECT count(*) FROM pg_prepared_statements) + "
                              "(SELECT count(*) FROM pg_settings WHERE source = 'session' AND name <> "
                              "'client_encoding' AND name <> 'application_name')")
                  .at(0),
              0);
  }
}

TEST(Restart, ThePoolReconnectsBeforeItWrites) {
  const postgres::Sandbox server(
      {.bindir = shared_server().bindir(), .settings = {"synchronous_commit = on"}});
  postgres::Connection(server.target()).query(model_sql("postgres"));
  const auto db = rows::connect(server.url());
  const auto ticks = db.table<Tick>();
  for (const char* mode : {"fast", "immediate"}) {
    for (int at = 0; at < 3; ++at) ticks.insert({});
    restart(server, mode);
  }
  ticks.insert({});
  const auto interrupted = [&] {
    ticks.insert({});
    restart(server);
    ticks.insert({});
  };
  EXPECT_THAT([&] { db.transaction(interrupted); },
              testing::ThrowsMessage<rows::ConnectionError>(Not(HasSubstr("may have happened"))));
  EXPECT_EQ(ticks.count(), 7U);
}

TEST_F(Postgres, AWriteInDoubtIsNeverRepeated) {
  // The trigger runs at the commit. A sequence counts the attempts, as no rollback undoes that.
  admin.execute(
      "CREATE SEQUENCE attempts; CREATE FUNCTION quit() RETURNS trigger AS $$ BEGIN PERFORM "
      "nextval('attempts'), "
      "pg_terminate_backend(pg_backend_pid()), pg_sleep(30); RETURN NULL; END $$ LANGUAGE plpgsql; CREATE "
      "CONSTRAINT "
      "TRIGGER quit AFTER INSERT ON tick INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION quit()");
  const auto ticks = db.table<Tick>();
  const auto in_doubt = Throws<rows::ConnectionError>({"may have happened"});
  EXPECT_THAT([&] { ticks.insert({}); }, in_doubt);
  EXPECT_THAT([&] { db.query<int>("INSERT INTO tick DEFAULT VALUES RETURNING id"); }, in_doubt);
  EXPECT_THAT([&] { db.transaction([&] { ticks.insert({}); }); }, in_doubt);
  EXPECT_THAT([&] { ticks.insert_all(std::vector<Tick>(300, {0, 1})); }, in_doubt);
  EXPECT_EQ(value<int>("SELECT last_value FROM attempts"), 4);
}

TEST_F(Postgres, AConnectionThatIsLostMidwayThrowsAndIsReplaced) {
  admin.execute(
      "ALTER TABLE wallet ADD CHECK (CASE WHEN balance = 200 THEN pg_terminate_backend(pg_backend_pid()) "
      "END)");
  const auto lost = Throws<rows::ConnectionError>({"was lost"});
  const auto all = many_wallets(20'000);
  EXPECT_THAT([&] { wallets.insert_all(all); }, lost);
  rows::Batch batch;
  for (const Wallet& wallet : std::span(all).first(3000)) batch.insert(wallets, wallet);
  EXPECT_THAT([&] { db.run(batch); }, lost);
  EXPECT_EQ(wallets.insert_all(std::span(all).first(199)), 199U);

  const string quit =
      "SELECT pg_terminate_backend(" + value<string>("SELECT pg_backend_pid()::text") + ", 30000)";
  const auto quit_at_first = [&](const Wallet& wallet) {
    if (wallet.balance == 0) admin.execute(quit);
  };
  EXPECT_THAT([&] { wallets.for_each(quit_at_first); }, lost);
  EXPECT_EQ(wallets.count(), 199U);
}

TEST(Connect, ShowsNoPasswordAndGivesUpOnASilentServer) {
  const TemporaryFolder folder("mb-silent", "/tmp");
  const string host = "host=" + folder.path().string();
  const auto connect = [](const string& url) {
    return [url] { rows::connect(url, {.wait_seconds = 0}).execute(""); };
  };
  const auto hides = [](const string& phrase) {
    return testing::ThrowsMessage<rows::ConnectionError>(
        testing::AllOf(HasSubstr(phrase), Not(HasSubstr("sesame"))));
  };
  EXPECT_THAT(connect("postgresql://ann:sesame@/db?" + host), hides("cannot connect"));
  for (const char* start :
       {"ann:open@sesame@/db?", "ann:sesame%zz@/db?", "/db?user=ann%20password%3Dsesame&"}) {
    EXPECT_THAT(connect("postgresql://" + (start + host)), hides("malformed"));
  }

  const Descriptor listener(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  (folder.path() / ".s.PGSQL.5432").string().copy(address.sun_path, sizeof address.sun_path - 1);
  ASSERT_EQ(::bind(listener.get(), reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
  ASSERT_EQ(::listen(listener.get(), 4), 0);
  EXPECT_THAT(connect("postgresql://ann:sesame@/db?port=5432&" + host), hides("timeout"));
}

}  // namespace
}  // namespace mb::test
