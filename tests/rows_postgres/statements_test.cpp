// Values, raw SQL, errors, and statements that outlive a change of the schema.

#include <random>

#include "rows_postgres/fixture.hpp"

namespace mb::test {
namespace {

using namespace std::chrono_literals;
using std::string;
using testing::ElementsAre;

Sample sample(std::int64_t id) {
  const Instant moon = std::chrono::sys_days(1969y / 7 / 20) + 20h + 1us;
  return {id,
          true,
          -32768,
          0.1F,
          0.1 + 0.2,
          "-12345.00600",
          id % 2 == 0 ? std::optional<string>() : "",
          "é",
          {std::byte{0}, std::byte{255}},
          *Uuid::parse("00112233-4455-6677-8899-aabbccddeeff"),
          moon,
          moon,
          std::chrono::sys_days(1600y / 2 / 29),
          23h + 1us,
          -49h,
          0b100'0000'0101,
          Mood::keen,
          {1, 2},
          {Mood::keen, Mood::calm},
          {"", "NULL", "a,\"b\\"},
          {moon}};
}

TEST_F(Postgres, ValuesDoNotDependOnTheSessionsSettings) {
  db.execute(
      "SET TimeZone = 'Asia/Kathmandu'; SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard; SET "
      "extra_float_digits = -10; SET search_path = ''; SET standard_conforming_strings = off");
  const auto samples = db.table<Sample>();
  std::vector<Sample> all;
  for (int id = 0; id < 300; ++id) all.push_back(sample(id));
  EXPECT_EQ(samples.insert(all[0]), all[0]);
  EXPECT_EQ(samples.insert_all(std::span(all).subspan(1, 9)), 9U);
  EXPECT_EQ(samples.insert_all(std::span(all).subspan(10)), 290U);
  EXPECT_TRUE(samples.order_by(rows::columns<Sample>.id).all() == all);
  EXPECT_TRUE(db.query<Sample>("SELECT * FROM public.sample ORDER BY id") == all);
  EXPECT_EQ(
      admin.query("SELECT DISTINCT tiny, ratio, measure, amount, code, blob, seen, local, day, clock, span, "
                  "bits, document, moods, words, times FROM sample"),
      "-32768|0.1|0.30000000000000004|-12345.00600|é   |\\x00ff|1969-07-20 20:00:00.000001+00|1969-07-20 "
      "20:00:00.000001|1600-02-29|23:00:00.000001|-49:00:00|10000000101|[1, 2]|{keen,calm}|"
      R"({"","NULL","a,\"b\\"}|{"1969-07-20 20:00:00.000001+00"})");
}

TEST_F(Postgres, RandomDecimalsAreWhatTheServerPrints) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): a failure must repeat
  const auto digits = [&](std::size_t count) {
    string text;
    while (text.size() < count) text += random() % 2 == 0 ? '0' : static_cast<char>('0' + random() % 10);
    return text;
  };
  std::vector<Sample> all;
  for (const char* special : {"NaN", "Infinity", "-Infinity", "0", "0.000", "10000", "0.00000001"}) {
    all.push_back(sample(std::ssize(all)));
    all.back().amount = special;
  }
  while (all.size() < 300) {
    all.push_back(sample(std::ssize(all)));
    all.back().amount =
        (random() % 2 == 0 ? "-1" + digits(random() % 13) : "0") + "." + digits(1 + random() % 13);
  }
  db.table<Sample>().insert_all(all);
  const auto stored =
      db.query<std::pair<string, string>>("SELECT amount, amount::text FROM sample ORDER BY id");
  ASSERT_EQ(stored.size(), all.size());
  for (std::size_t at = 0; at < all.size(); ++at)
    EXPECT_EQ(stored[at], std::pair(all[at].amount, all[at].amount));
}

TEST_F(Postgres, TypesWithNoBinaryFormatTravelAsText) {
  const auto hosts = db.table<Host>();
  std::vector<Host> all;
  for (int id = 0; id < 700; ++id) {
    all.push_back({id, "10.0.0.1", {}, {"::1", "10.0.0.0/8"}, {"(1,1),(0,0)", "(3,3),(2,2)"}});
  }
  all[0].place = "(1,2)";
  EXPECT_EQ(hosts.insert(all[0]), all[0]);
  hosts.insert_all(std::span(all).subspan(1));
  EXPECT_TRUE(hosts.order_by(rows::columns<Host>.id).all() == all);
  EXPECT_TRUE(db.query<Host>("SELECT * FROM host ORDER BY id") == all);
  all[0].address = "nowhere";
  EXPECT_THAT([&] { hosts.update(all[0]); }, Throws<rows::ValueError>({"Host::address", "nowhere"}));
}

TEST_F(Postgres, RefusedTextNamesItsColumnAndSparesTheTransaction) {
  db.transaction([&] {
    for (const string& bad : {string("a\0b", 3), string("long enough\0", 12), string("\xff"),
                              string("\xed\xa0\x80"), string("\xc0\x80"), string("cut short \xe2\x82")}) {
      EXPECT_THAT([&] { wallets.insert({0, bad, 0, Mood::calm}); },
                  Throws<rows::ValueError>({"Wallet::name"}));
      EXPECT_THAT([&] { db.execute("SELECT $1::int, $2", 1, bad); },
                  Throws<rows::ValueError>({"argument $2"}));
    }
    wallets.insert({0, "€😀", 0, Mood::calm});
  });
  EXPECT_EQ(admin.query("SELECT name FROM wallet"), "€😀");
}

TEST_F(Postgres, StoredValuesThatNoFieldHoldsAreErrors) {
  const auto samples = db.table<Sample>();
  samples.insert(sample(1));
  admin.execute("UPDATE sample SET span = '2 days 1 hour'");
  EXPECT_EQ(samples.get(1).span, 49h);
  admin.execute("UPDATE sample SET span = '1 month'");
  EXPECT_THAT([&] { samples.get(1); }, Throws<rows::ValueError>({"Sample::span", "months"}));
  admin.execute("UPDATE sample SET span = '0', seen = '294276-01-01'");
  EXPECT_THAT([&] { samples.get(1); }, Throws<rows::ValueError>({"Sample::seen", "future"}));
}

TEST_F(Postgres, RawArgumentsHaveTheTypesOfTheirValues) {
  const auto type = [&](const auto& argument) { return value<string>("SELECT pg_typeof($1)", argument); };
  for (int round = 0; round < 3; ++round) {
    EXPECT_EQ(type(1), "integer");
    EXPECT_EQ(type(4'000'000'000U), "bigint");
    EXPECT_EQ(type(1.0), "double precision");
    EXPECT_EQ(type(~0ULL), "numeric");
    EXPECT_EQ(type(Instant()), "timestamp with time zone");
    EXPECT_EQ(type(std::vector<unsigned>{1, 4'000'000'000U}), "bigint[]");
  }
  db.execute("INSERT INTO tick VALUES ($1, $2)", 1.0, 2);
  EXPECT_EQ(admin.query("SELECT * FROM tick"), "1|2");
  wallets.insert({0, "ann", 1, Mood::keen});
  EXPECT_EQ(value<int>("SELECT count(*) FROM wallet WHERE mood = $1 AND mood = ANY($2) AND NOT id = ANY($3)",
                       "keen", std::vector<string>{"keen"}, std::vector<int>()),
            1);
  const std::vector<string> odd = {"", "NULL", "{\"\\,} "};
  EXPECT_EQ(db.query<string>("SELECT unnest($1::text[])", odd), odd);
  EXPECT_THAT([&] { db.execute("SELECT $1 IS NULL", "a"); }, Throws<rows::Error>({"$1::text"}));
  EXPECT_THAT([&] { db.execute("SELECT $1::uuid", "a"); }, Throws<rows::ValueError>({"argument $1", "uuid"}));
}

TEST_F(Postgres, RawResultsOfAnyTypeArrive) {
  admin.execute("CREATE DOMAIN small AS int; CREATE DOMAIN pair AS int[]");
  for (const char* expression :
       {"'wallet'::regclass", "'x'::\"char\"", "'ab'::name", "int4range(1, 5)", "'a:1'::tsvector",
        "'<a/>'::xml", "'12:00+02'::timetz", "ROW(1, 'a b', NULL, ROW(true))", "(1, 7)::tick", "'keen'::mood",
        "'1 2'::int2vector"}) {
    EXPECT_EQ(value<string>(string("SELECT ") + expression), admin.query(string("SELECT ") + expression));
  }
  EXPECT_EQ(value<std::int64_t>("SELECT 4000000000::oid"), 4'000'000'000);
  EXPECT_EQ(value<std::optional<string>>("SELECT pg_sleep(0)"), std::nullopt);
  EXPECT_THAT(value<std::vector<int>>("SELECT ARRAY[1, 2]::small[]"), ElementsAre(1, 2));
  EXPECT_THAT(value<std::vector<int>>("SELECT '{}'::pair"), ElementsAre());
  EXPECT_THAT(value<std::vector<std::vector<int>>>("SELECT '{{1,2},{3,4}}'::int[]"),
              ElementsAre(ElementsAre(1, 2), ElementsAre(3, 4)));
  EXPECT_THAT([&] { value<string>("SELECT 'postgres=r/postgres'::aclitem"); },
              Throws<rows::Error>({"cast", "text"}));
}

TEST_F(Postgres, RawSqlIsCheckedBeforeItIsSent) {
  db.transaction([&] {
    EXPECT_THAT([&] { db.execute("SELECT $1", 1, 2); }, Throws<rows::Error>({"takes 1 argument,", "has 2"}));
    EXPECT_THAT([&] { db.execute("SELECT $1, $2"); }, Throws<rows::Error>({"takes 2 arguments", "has 0"}));
    for (const char* copy : {"COPY tick FROM STDIN", "SELECT 1; copy (SELECT 1) to /* out */ stdout"}) {
      EXPECT_THAT([&] { db.execute(copy); }, Throws<rows::Error>({"insert_all"}));
    }
    EXPECT_EQ(
        value<string>("SELECT '$2''$3' || E'\\'$4' || $a$ $5 $a$ || $1 AS a$6 /* /* $7 */ $8 */ -- $9", "!"),
        "$2'$3'$4 $5 !");
    db.execute("CREATE FUNCTION twice(int) RETURNS int RETURN 2 * $1");
  });
  EXPECT_EQ(db.execute("INSERT INTO tick DEFAULT VALUES; SELECT 1; UPDATE tick SET weight = twice(2);"), 2U);
  EXPECT_EQ(db.execute("-- nothing"), 0U);
  EXPECT_THAT([&] { db.execute("SELECT $1; SELECT 2", 1); }, Throws<rows::Error>({"several statements"}));
}

TEST_F(Postgres, TheEncodingStaysUtf8AndNoticesAreSilent) {
  const auto latin = rows::connect(admin.url() + "&client_encoding=LATIN1");
  EXPECT_THAT(latin.query<int>("SELECT length($1)", "é"), ElementsAre(1));
  EXPECT_THAT([&] { db.execute("SET client_encoding = LATIN1"); }, Throws<rows::Error>({"must stay UTF8"}));
  EXPECT_EQ(value<int>("SELECT length($1)", "é"), 1);
  testing::internal::CaptureStderr();
  db.execute("DO $$ BEGIN RAISE WARNING 'loud'; END $$");
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST_F(Postgres, ErrorsFollowTheSqlstate) {
  const Wallet ann = wallets.insert({0, "ann", 2'000'000'000, Mood::calm});
  EXPECT_THAT([&] { wallets.insert({0, "ann", 0, Mood::calm}); }, Violates("uq_wallet_name", {"name"}));
  EXPECT_THAT([&] { db.execute("UPDATE wallet SET name = NULL"); }, Violates("", {"name"}));
  const auto orphan = [&] { db.table<Note>().insert({0, {99}, ""}); };
  EXPECT_THAT(orphan, Violates("fk_note_owner_id_to_wallet", {"owner"}));
  EXPECT_THAT([&] { db.transaction(orphan); }, Violates("fk_note_owner_id_to_wallet", {"owner"}));
  EXPECT_THAT([&] { wallets.where({}).set(W.balance = W.balance * 2); },
              Throws<rows::ValueError>({"Wallet"}));

  admin.execute("CREATE UNIQUE INDEX by_hand ON wallet (balance, mood)");
  EXPECT_THAT([&] { wallets.insert({0, "bob", ann.balance, ann.mood}); },
              Violates("by_hand", {"balance", "mood"}));

  const auto update_after_another = [&] {
    wallets.get(ann.id);
    admin.execute("UPDATE wallet SET balance = 1");
    wallets.update(ann);
  };
  EXPECT_THAT([&] { db.transaction(update_after_another, rows::Isolation::serializable); },
              Throws<rows::Conflict>({"serialize"}));
  admin.execute("BEGIN; LOCK wallet");
  db.execute("SET lock_timeout = 1");
  EXPECT_THAT([&] { db.transaction([&] { wallets.get(ann.id); }); },
              Throws<rows::Conflict>({"lock timeout"}));
  admin.execute("COMMIT; ALTER TABLE wallet DROP mood; DROP TABLE tick");
  db.execute("RESET lock_timeout");
  EXPECT_THAT([&] { wallets.get(ann.id); }, Throws<rows::Error>({"Wallet", "mood", "mb db push"}));
  EXPECT_THAT([&] { db.table<Tick>().count(); }, Throws<rows::Error>({"Tick", "mb db push"}));
}

TEST_F(Postgres, ACaughtErrorDoesNotPassForACommit) {
  const auto swallow = [&] {
    wallets.insert({0, "ann", 0, Mood::calm});
    EXPECT_THROW(db.execute("SELECT 1 / 0"), rows::ValueError);
  };
  EXPECT_THAT([&] { db.transaction(swallow); }, Throws<rows::Error>({"rolled back"}));
  EXPECT_EQ(wallets.count(), 0U);
}

/// A change of the schema, which the parameter makes, falls between two uses of the same statements.
struct Stale : Postgres, testing::WithParamInterface<const char*> {
  void use_statements() {
    for (int round = 0; round < 3; ++round) {
      const Wallet stored = wallets.insert({0, "ann", 5, Mood::keen});
      EXPECT_EQ(wallets.get(stored.id), stored);
      EXPECT_EQ(wallets.where(W.mood == Mood::keen).set(W.mood = Mood::calm), 1U);
      EXPECT_THAT(db.query<Wallet>("SELECT * FROM wallet WHERE mood = $1", "calm"), testing::SizeIs(1));
      rows::Batch batch;
      batch.upsert(wallets, stored);
      batch.execute("UPDATE wallet SET balance = $1 RETURNING *", 1);
      batch.remove(wallets, stored.id);
      EXPECT_THAT(db.run(batch), ElementsAre(1, 1, 1));
    }
  }
  void in_transaction(const std::function<void()>& body) {
    db.transaction([&] {
      db.execute("INSERT INTO tick DEFAULT VALUES");
      body();
    });
    EXPECT_EQ(admin.query("DELETE FROM tick RETURNING weight"), "7");
  }
};

INSTANTIATE_TEST_SUITE_P(
    , Stale,
    testing::Values(
        "ALTER TABLE wallet ALTER balance TYPE bigint, ADD extra int",
        "ALTER TYPE mood RENAME TO old; CREATE TYPE mood AS ENUM ('keen', 'calm'); ALTER TABLE wallet "
        "ALTER mood TYPE mood USING mood::text::mood; DROP TYPE old CASCADE",
        "DEALLOCATE ALL", "DO $$ BEGIN EXECUTE 'DEALLOCATE ALL'; END $$"));

TEST_P(Stale, OutsideATransaction) {
  use_statements();
  EXPECT_GT(value<int>("SELECT count(*) FROM pg_prepared_statements"), 3);
  db.execute(GetParam());
  use_statements();
}

TEST_P(Stale, BetweenTransactions) {
  in_transaction([&] { use_statements(); });
  db.execute(GetParam());
  in_transaction([&] { use_statements(); });
}

TEST_P(Stale, WithinATransaction) {
  in_transaction([&] {
    use_statements();
    db.execute(GetParam());
    use_statements();
  });
}

TEST_F(Postgres, AStatementThatGoesUnseenIsAConflictThatARetryClears) {
  admin.execute(
      "CREATE FUNCTION wipe() RETURNS int AS $$ BEGIN DEALLOCATE ALL; RETURN 0; END $$ LANGUAGE plpgsql");
  bool wipes = true;
  const auto body = [&] {
    for (int round = 0; round < 3; ++round) wallets.find(1);
    if (std::exchange(wipes, false)) db.execute("SELECT wipe()");
    wallets.find(1);
  };
  EXPECT_THAT([&] { db.transaction(body); }, Throws<rows::Conflict>({"stale"}));
  EXPECT_NO_THROW(db.transaction(body));
}

TEST_F(Postgres, StatementsThatAreNoLongerUsedLeaveTheServer) {
  db.transaction([&] {
    for (int use = 0; use < 3000; ++use) value<int>("SELECT " + std::to_string(use / 2));
    EXPECT_LT(value<int>("SELECT count(*) FROM pg_prepared_statements"), 600);
  });
}

}  // namespace
}  // namespace mb::test
