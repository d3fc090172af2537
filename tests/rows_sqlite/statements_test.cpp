// Stored forms, raw SQL, bulk inserts and streams.

#include <cmath>
#include <limits>
#include <numeric>

#include "rows_sqlite/fixture.hpp"

namespace mb::test {
namespace {

using namespace std::chrono;
using namespace std::string_literals;

constexpr auto& C = rows::columns<Counter>;
constexpr auto& S = rows::columns<Sample>;
constexpr Instant moment = sys_days(2024y / 1 / 2) + 3h + 4min + 5s;

class Values : public OnSqlite {
 protected:
  auto inserting(const Sample& sample) {
    return [this, sample] { samples.insert(sample); };
  }

  rows::Table<Sample> samples = db.table<Sample>();
};

TEST_F(Values, HaveTheFormsOfTheManual) {
  samples.insert({0, "é", std::vector{std::byte{255}}, 0.5, true,
                  Uuid::parse("0123ABCD-0000-4000-8000-00000000000F"), moment, moment,
                  sys_days(2024y / 1 / 2), 3h + 6us, -2s, "12345678901234567890.1", "abc", Mood::cross});
  EXPECT_EQ(sql("SELECT * FROM sample"),
            "1|é|\\xff|0.5|1|0123abcd-0000-4000-8000-00000000000f|2024-01-02T03:04:05.000000Z|2024-01-02T03:"
            "04:05.000000|"
            "2024-01-02|03:00:00.000006|-2000000|12345678901234567890.10|abc|cross");
}

TEST_F(Values, HaveThoseFormsInArrays) {
  const auto lists = db.table<Lists>();
  lists.insert({1, {"a\"b", ""}, {true, false}, {moment}, {1s}, {"12345678901234567890.125"}, {{1, -2}}});
  EXPECT_EQ(sql("SELECT * FROM lists"),
            R"(1|["a\"b",""]|[true,false]|["2024-01-02T03:04:05.000000Z"]|[1000000]|)"
            R"([12345678901234567890.125]|\x0000803f000000c0)");
  EXPECT_THAT(lists.get(1).amounts, testing::ElementsAre("12345678901234567890.125"));
}

TEST_F(Values, AreNotNullWhenEmpty) {
  const Sample empty{.text = "", .bytes = std::vector<std::byte>()};
  samples.insert(empty);
  samples.insert_all({empty});
  EXPECT_EQ(sql("SELECT DISTINCT typeof(text), typeof(bytes) FROM sample"), "text|blob");
  EXPECT_EQ(samples.get(2).bytes, empty.bytes);
  EXPECT_EQ(db.query<std::string>("SELECT typeof($1)", std::string_view()), std::vector{"text"s});
}

TEST_F(Values, AreExactOrRefused) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  EXPECT_EQ(samples.get(samples.insert({.real = -infinity}).id).real, -infinity);
  EXPECT_THAT(inserting({.real = NAN}), Throws<rows::ValueError>({"Sample::real", "NaN"}));
  EXPECT_THAT([&] { samples.insert_all({{}, {.real = NAN}}); },
              Throws<rows::ValueError>({"Sample::real", "NaN"}));
  EXPECT_THAT([&] { db.query<double>("SELECT $1 + $2", 1, NAN); }, Throws<rows::ValueError>({"$2", "NaN"}));
  EXPECT_THAT(inserting({.text = "a\0b"s}), Throws<rows::ValueError>({"Sample::text", "NUL"}));
  EXPECT_THAT(inserting({.text = "caf\xe9"}), Throws<rows::ValueError>({"Sample::text", "UTF-8"}));
  EXPECT_THAT(inserting({.amount = "NaN"}), Throws<rows::ValueError>({"Sample::amount", "NaN"}));
  EXPECT_THAT(inserting({.moment = sys_days(10000y / 1 / 1)}),
              Throws<rows::ValueError>({"Sample::moment", "9999"}));
  EXPECT_THAT(inserting({.moment = Instant::max()}), Throws<rows::ValueError>({"Sample::moment"}));
  EXPECT_EQ(samples.count(), 1);
}

TEST_F(Values, AreNotChangedByAColumnOfSqlitesOwnType) {
  const auto table = db.table<Legacy>();
  const Legacy stored = table.insert({1, "10115", "19.90", 0.1 + 0.2, 1LL << 52});
  EXPECT_EQ(std::tie(stored.zip, stored.price, stored.ratio, stored.total),
            std::tuple("10115"s, "19.9"s, 0.1 + 0.2, 1LL << 52));
  EXPECT_THAT([&] { table.update({1, "01067"}); },
              Throws<rows::ValueError>({"Legacy::zip", "'01067' into 1067"}));
  EXPECT_THAT([&] { table.insert_all({{2, "1e3"}}); },
              Throws<rows::ValueError>({"Legacy::zip", "into 1000"}));
  EXPECT_THAT([&] { table.insert({2, "", "12345678901234567.89"}); },
              Throws<rows::ValueError>({"Legacy::price"}));
  EXPECT_THAT([&] { table.insert({2, "", "", 0, (1LL << 53) + 1}); },
              Throws<rows::ValueError>({"Legacy::total"}));
}

TEST_F(Values, CompareWithTheInfinities) {
  samples.insert({.moment = moment});
  EXPECT_EQ(samples.where(S.moment > Instant::min() && S.moment < Instant::max()).count(), 1);
}

using RawSql = OnSqlite;

TEST_F(RawSql, BindsParametersByTheirNumbers) {
  EXPECT_EQ(db.query<std::string>("SELECT $3 || $1 || '$2' || $3 || $2 -- $4", "a", "b", "c"),
            std::vector{"ca$2cb"s});
  EXPECT_EQ(db.query<int>("SELECT ? - ?", 5, 3), std::vector{2});
  EXPECT_THAT([&] { db.query<int>("SELECT $2", 1); },
              Throws<rows::Error>({"takes 2 arguments", "has 1 argument"}));
  EXPECT_THAT([&] { db.query<int>("SELECT $1", 1, 2); }, Throws<rows::Error>({"takes 1 argument", "has 2"}));
  EXPECT_THAT([&] { db.query<int>("SELECT :one", 1); }, Throws<rows::Error>({":one", "$1, $2"}));
  EXPECT_THAT([&] { db.query<int>("SELECT $1::int", 1); }, Throws<rows::Error>({"CAST"}));
}

TEST_F(RawSql, CountsOnlyItsOwnRows) {
  sql("CREATE TRIGGER copy AFTER INSERT ON counter BEGIN INSERT INTO folder (id) VALUES (NEW.id); END");
  EXPECT_EQ(db.execute("INSERT INTO counter (value) VALUES (1), (2) RETURNING id; -- done"), 2);
  EXPECT_EQ(db.execute("CREATE TABLE other (a)"), 0);
  EXPECT_EQ(db.execute("SELECT * FROM counter"), 0);
  EXPECT_EQ(db.execute(" ; -- nothing"), 0);
}

TEST_F(RawSql, RunsAllOfSeveralStatementsOrNone) {
  EXPECT_EQ(db.execute("CREATE TABLE t (a); CREATE TRIGGER g AFTER DELETE ON t BEGIN SELECT 1; END;; INSERT "
                       "INTO t VALUES (';'), (2)"),
            2);
  EXPECT_THAT(executing("DELETE FROM t; SELECT nothing_such"), Throws<rows::Error>({"nothing_such"}));
  EXPECT_THAT(executing("BEGIN; DELETE FROM t; SELECT nothing_such; COMMIT"),
              Throws<rows::Error>({"nothing_such"}));
  EXPECT_THAT(executing("DELETE FROM t; SELECT $1"), Throws<rows::Error>({"takes 1 argument"}));
  EXPECT_THAT([&] { db.execute("SELECT $1; DELETE FROM t", 1); }, Throws<rows::Error>({"one statement"}));
  EXPECT_THAT([&] { db.query<int>("SELECT 1; DELETE FROM t"); }, Throws<rows::Error>({"one statement"}));
  EXPECT_EQ(sql("SELECT count(*) FROM t"), "2");
  EXPECT_EQ(db.execute("DELETE FROM t; VACUUM"), 2);
}

TEST_F(RawSql, ReportsAnErrorAfterTheFirstRow) {
  EXPECT_THAT(executing("SELECT abs(column1) FROM (VALUES (1), (-9223372036854775807 - 1))"),
              Throws<rows::ValueError>({"overflow"}));
}

TEST_F(RawSql, SeesTheColumnsOfAChangedTable) {
  const auto read = [&] { db.query<std::tuple<int, int>>("SELECT * FROM counter"); };
  read();
  sql("ALTER TABLE counter ADD COLUMN more INT");
  EXPECT_THAT(read, Throws<rows::Error>({"3 columns"}));
}

using Names = OnSqlite;

TEST_F(Names, OfMissingColumnsAreNeverText) {
  const auto authors = db.table<Author>();
  authors.insert({1, "Ann"});
  authors.get(1);
  sql("ALTER TABLE author RENAME COLUMN mail TO post");
  const auto says_to_push = Throws<rows::Error>({"Author", "mail", "mb db push"});
  EXPECT_THAT([&] { authors.get(1); }, says_to_push);
  EXPECT_THAT([&] { authors.all(); }, says_to_push);
  EXPECT_THAT([&] { authors.insert({2, "Bob"}); }, says_to_push);
}

TEST_F(Names, InAnOldTriggerMayStillBeText) {
  sql(R"(CREATE TABLE log (what); CREATE TRIGGER note AFTER INSERT ON counter BEGIN INSERT INTO log VALUES ("added"); END)");
  counters.insert({});
  EXPECT_THAT(executing(R"(SELECT "nothing_such" FROM counter)"), Throws<rows::Error>({"no such column"}));
  counters.insert({});
  EXPECT_EQ(sql("SELECT what FROM log"), "added; added");
}

using Bulk = OnSqlite;

TEST_F(Bulk, KeepsTheOrderOfRowsThatOmitDifferentColumns) {
  std::vector<Ticket> tickets;
  for (int at = 0; at < 1000; ++at)
    tickets.push_back({0, at < 300 || at % 3 == 0 ? 0 : at, at % 250 < 2 ? "" : std::to_string(at)});
  EXPECT_EQ(db.table<Ticket>().insert_all(tickets), tickets.size());
  const std::vector<Ticket> stored = db.table<Ticket>().order_by(rows::columns<Ticket>.id).all();
  ASSERT_EQ(stored.size(), tickets.size());
  for (std::size_t at = 0; at < stored.size(); ++at) {
    EXPECT_EQ(stored[at].priority, tickets[at].priority == 0 ? 7 : tickets[at].priority);
    EXPECT_EQ(stored[at].state, tickets[at].state.empty() ? "new" : tickets[at].state);
  }
}

TEST_F(Bulk, LetsARowReferToALaterOne) {
  const auto folders = db.table<Folder>();
  std::vector<Folder> ring;
  for (std::int64_t id = 1; id <= 250; ++id) ring.push_back({id, id % 250 + 1});
  EXPECT_EQ(folders.insert_all(ring), 250);
  EXPECT_THAT([&] { folders.insert_all({{300, 1}, {301, 302}}); },
              Violates("fk_folder_parent_id_to_folder", {"parent"}));
  EXPECT_EQ(sql("SELECT count(*), sum(parent_id = id + 1) FROM folder"), "250|249");
}

TEST_F(Bulk, TakesLargeRows) {
  const std::vector<Sample> samples(7, {.text = std::string(400'000, 'x')});
  EXPECT_EQ(db.table<Sample>().insert_all(samples), 7);
  EXPECT_EQ(sql("SELECT sum(length(text)) FROM sample"), "2800000");
}

class Streams : public OnSqlite {
 protected:
  Streams() { counters.insert_all(std::vector<Counter>(3)); }
};

TEST_F(Streams, NestWithTheSameStatement) {
  std::string pairs;
  const auto from = [&](std::int64_t id) { return counters.where(C.id >= id).order_by(C.id); };
  from(1).for_each([&](const Counter& outer) {
    from(outer.id).for_each(
        [&](const Counter& inner) { pairs += std::to_string(outer.id * 10 + inner.id) + " "; });
    EXPECT_EQ(from(3).all().size(), 1);
  });
  EXPECT_EQ(pairs, "11 12 13 22 23 33 ");
}

TEST_F(Streams, DoNotSeeTheirOwnWrites) {
  std::string seen;
  counters.limit(20).for_each([&](const Counter& counter) {
    seen += std::to_string(counter.id) + "=" + std::to_string(counter.value) + " ";
    db.transaction([&] { counters.insert({}); });
    counters.where(C.id == 2).remove_all();
    counters.where(C.id == 3).set(C.value = 5);
  });
  EXPECT_EQ(seen, "1=0 2=0 3=0 ");
}

TEST_F(Streams, LetGoOfTheirLockWhenTheFunctionThrows) {
  EXPECT_THROW(counters.for_each([](const Counter&) { throw std::range_error("enough"); }), std::range_error);
  connect(0).table<Counter>().insert({});
  EXPECT_EQ(counters.all().size(), 4);
}

}  // namespace
}  // namespace mb::test
