// Bulk inserts, batches and streams.

#include <ranges>

#include "rows_postgres/fixture.hpp"

namespace mb::test {
namespace {

using std::string;

struct Bulk : Postgres {
  /// Notes the first word of each statement that inserts into the table.
  void log_statements(const string& table) {
    admin.execute(
        "CREATE TABLE log (at serial, word text); CREATE FUNCTION note() RETURNS trigger SECURITY DEFINER AS "
        "$$ BEGIN "
        "INSERT INTO log (word) VALUES (split_part(current_query(), ' ', 1)); RETURN NULL; END $$ LANGUAGE "
        "plpgsql; "
        "CREATE TRIGGER note AFTER INSERT ON " +
        table + " EXECUTE FUNCTION note()");
  }
  string statements() { return admin.query("SELECT word FROM log ORDER BY at"); }
};

TEST_F(Bulk, ManyRowsAreOneCopy) {
  log_statements("wallet");
  EXPECT_EQ(wallets.insert_all(many_wallets(5000)), 5000U);
  EXPECT_EQ(wallets.insert_all(many_wallets(0)), 0U);
  EXPECT_EQ(statements(), "COPY");
  EXPECT_EQ(admin.query("SELECT count(*) FROM wallet WHERE id = balance + 1 AND name = 'n' || balance"),
            "5000");
}

TEST_F(Bulk, RowsMayOmitDifferentColumnsOrAll) {
  log_statements("tick");
  std::vector<Tick> ticks(1000);
  for (int at = 0; at < 1000; ++at)
    ticks[at].weight = at < 300 || (at >= 500 && at < 700 && at % 2 == 0) ? at + 1 : 0;
  EXPECT_EQ(db.table<Tick>().insert_all(ticks), 1000U);
  const auto stored = db.table<Tick>().order_by(rows::columns<Tick>.id).all();
  ASSERT_EQ(stored.size(), 1000U);
  for (int at = 0; at < 1000; ++at) ASSERT_EQ(stored[at].weight, ticks[at].weight != 0 ? at + 1 : 7) << at;
  EXPECT_EQ(admin.query("SELECT count(*) < 10 FROM log"), "t");
}

TEST_F(Bulk, AChangedColumnGetsValuesAndNotBits) {
  admin.execute("ALTER TABLE tick ALTER weight TYPE float8; ALTER TABLE wallet ALTER balance TYPE bigint");
  db.table<Tick>().insert_all(std::vector<Tick>(300, {0, 3}));
  wallets.insert_all(many_wallets(300));
  EXPECT_EQ(admin.query("SELECT sum(weight), (SELECT max(balance) FROM wallet) FROM tick"), "900|299");
}

TEST_F(Bulk, RulesViewsAndIdentitiesActAsForAnInsert) {
  const auto ticks = db.table<Tick>();
  admin.execute("ALTER TABLE tick ALTER id SET GENERATED ALWAYS");
  std::vector<Tick> numbered;
  for (int id = 1; id <= 300; ++id) numbered.push_back({id, 1});
  EXPECT_THAT([&] { ticks.insert_all(numbered); }, Throws<rows::Error>({"GENERATED ALWAYS"}));
  admin.execute(
      "CREATE TABLE seen (n int); CREATE RULE also AS ON INSERT TO tick DO INSERT INTO seen VALUES "
      "(new.weight)");
  EXPECT_EQ(ticks.insert_all(std::vector<Tick>(300, {0, 2})), 300U);
  EXPECT_EQ(admin.query("SELECT sum(n) FROM seen"), "600");
  admin.execute("ALTER TABLE wallet RENAME TO kept; CREATE VIEW wallet AS SELECT * FROM kept");
  EXPECT_EQ(wallets.insert_all(many_wallets(300)), 300U);
  EXPECT_EQ(admin.query("SELECT count(*) FROM kept"), "300");
}

TEST_F(Bulk, RowLevelSecurityHoldsForAnOrdinaryRole) {
  const string role = "clerk_" + admin.name();
  admin.execute(
      "CREATE ROLE " + role +
      " LOGIN; GRANT ALL ON wallet TO PUBLIC; GRANT INSERT (weight) ON tick TO PUBLIC;"
      "ALTER TABLE wallet ENABLE ROW LEVEL SECURITY; CREATE POLICY small ON wallet USING (balance < 500)");
  const Wallet hidden = wallets.insert({0, "rich", 900, Mood::calm});
  const auto clerk = rows::connect(admin.url(role));
  const auto visible = clerk.table<Wallet>();
  EXPECT_THAT([&] { visible.insert_all(many_wallets(501)); },
              Throws<rows::Error>({"Wallet", "row-level security"}));
  EXPECT_EQ(visible.insert_all(many_wallets(500)), 500U);
  EXPECT_EQ(visible.count(), 500U);
  EXPECT_EQ(visible.find(hidden.id), std::nullopt);
  EXPECT_THROW(visible.update(hidden), rows::NotFound);
  EXPECT_THROW(visible.remove(hidden.id), rows::NotFound);
  EXPECT_THAT([&] { visible.upsert(hidden); }, Throws<rows::Error>({"row-level security"}));
  EXPECT_EQ(visible.where({}).remove_all(), 500U);
  EXPECT_EQ(wallets.one(), hidden);
  EXPECT_EQ(clerk.table<Tick>().insert_all(std::vector<Tick>(300, {0, 1})), 300U);
}

TEST_F(Bulk, AFailureLeavesNoRowAndACleanConnection) {
  const int process = value<int>("SELECT pg_backend_pid()");
  auto all = many_wallets(3000);
  const auto breaking = all | std::views::transform([](const Wallet& wallet) {
                          return wallet.balance < 2500 ? wallet : throw std::logic_error("broken");
                        });
  db.transaction([&] {
    EXPECT_THROW(wallets.insert_all(breaking), std::logic_error);
    all[2000].name = "n1";
    EXPECT_THAT([&] { wallets.insert_all(all); }, Violates("uq_wallet_name", {"name"}));
    all[2000].name = "\xff";
    EXPECT_THAT([&] { wallets.insert_all(all); }, Throws<rows::ValueError>({"Wallet::name"}));
    wallets.insert(all[0]);
  });
  admin.execute("ALTER TYPE mood RENAME VALUE 'keen' TO 'eager'");
  EXPECT_THAT([&] { wallets.insert_all(many_wallets(300, "m")); },
              Throws<rows::ValueError>({"Wallet::mood", "keen"}));
  EXPECT_EQ(wallets.count(), 1U);
  EXPECT_EQ(value<int>("SELECT pg_backend_pid()"), process);
}

TEST_F(Bulk, TheSourceMayCallTheDatabase) {
  const auto all = many_wallets(1000);
  const auto querying = all | std::views::transform([&](const Wallet& wallet) {
                          if (wallet.balance % 400 == 399) db.table<Tick>().insert({});
                          return wallet;
                        });
  EXPECT_EQ(wallets.insert_all(querying), 1000U);
  EXPECT_EQ(admin.query("SELECT count(*), (SELECT count(*) FROM tick) FROM wallet WHERE id = balance + 1"),
            "1000|2");
}

TEST_F(Postgres, ABatchOfLargeCallsAndAnswersDoesNotDeadlock) {
  rows::Batch batch;
  for (int at = 0; at < 5000; ++at) {
    batch.execute("INSERT INTO tick (weight) VALUES (length($1)) RETURNING $1", string(2000, 'x'));
    if (at == 4500) batch.execute("DELETE FROM tick WHERE id = 1; DELETE FROM tick WHERE id = 2");
  }
  const auto counts = db.run(batch);
  ASSERT_EQ(counts.size(), 5001U);
  EXPECT_EQ(std::ranges::count(counts, 1U), 5000);
  EXPECT_EQ(counts[4501], 2U);
}

TEST_F(Postgres, ABatchFailsWholeAndBlamesItsCall) {
  const auto run_with = [&](const string& name) {
    rows::Batch batch;
    for (const string& each : {string("ann"), name, string("cy")})
      batch.insert(wallets, Wallet{0, each, 0, Mood::calm});
    for (int at = 0; at < 3; ++at) batch.insert(db.table<Tick>(), Tick{});
    db.run(batch);
  };
  EXPECT_THAT([&] { run_with("ann"); }, Violates("uq_wallet_name", {"name"}));
  EXPECT_THAT([&] { run_with("\xff"); }, Throws<rows::ValueError>({"Wallet::name"}));
  run_with("bob");
  EXPECT_EQ(admin.query("SELECT count(*), (SELECT count(*) FROM tick) FROM wallet"), "3|3");
}

TEST_F(Postgres, AnAbandonedStreamReadsNoFurther) {
  admin.execute(
      "DROP TABLE tick; CREATE VIEW tick AS SELECT generate_series(1, 1e15::bigint) AS id, 1 AS weight");
  const auto stop = [&] {
    db.table<Tick>().for_each([](const Tick& tick) {
      if (tick.id == 20'000) throw std::logic_error("enough");
    });
  };
  EXPECT_THROW(stop(), std::logic_error);
  db.transaction([&] {
    EXPECT_THROW(stop(), std::logic_error);
    EXPECT_EQ(value<int>("SELECT count(*) FROM pg_cursors WHERE name <> ''"), 0);
  });
}

TEST_F(Postgres, AStreamInATransactionSharesItsConnection) {
  wallets.insert_all(many_wallets(200));
  int inner = 0;
  db.transaction([&] {
    wallets.where(W.mood == Mood::keen).for_each([&](const Wallet& wallet) {
      wallets.insert({0, wallet.name + "!", -1, Mood::keen});
      if (wallet.balance == 51) wallets.where(W.mood == Mood::calm).for_each([&](const Wallet&) { ++inner; });
    });
  });
  EXPECT_EQ(inner, 100);
  EXPECT_EQ(wallets.count(), 300U);
}

TEST_F(Postgres, AStreamThatFailsMidwayThrows) {
  admin.execute(
      "DROP TABLE tick; CREATE VIEW tick AS SELECT n AS id, 1 / (n - 500) AS weight FROM generate_series(1, "
      "999) n");
  EXPECT_THAT([&] { db.table<Tick>().for_each([](const Tick&) {}); },
              Throws<rows::ValueError>({"division by zero"}));
  EXPECT_EQ(wallets.count(), 0U);
}

}  // namespace
}  // namespace mb::test
