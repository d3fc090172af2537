// Comparisons, arithmetic and assignments mean the same on each engine.

#include <cmath>
#include <limits>
#include <numeric>
#include <random>

#include "cases.hpp"

namespace mb::test {
namespace {

using namespace std::chrono;
using rows::ValueError;
using testing::ElementsAre;

constexpr auto& N = rows::columns<Number>;
constexpr auto& T = rows::columns<Text>;
constexpr auto& E = rows::columns<Event>;
constexpr auto& D = rows::columns<Document>;

class Expressions : public Cases {
 protected:
  rows::Table<Number> numbers = db.table<Number>();
  rows::Table<Text> texts = db.table<Text>();
  rows::Table<Event> events = db.table<Event>();
  rows::Table<Document> documents = db.table<Document>();
};

MB_ON_EACH_ENGINE(Expressions);

TEST_P(Expressions, AConstantThatTheColumnCannotHoldIsOnlyUnequal) {
  numbers.insert_all(
      {{.id = 1, .small = 3, .whole = INT64_MAX, .single = 0.1F, .price = 9.99, .big = UINT64_MAX},
       {.id = 2, .small = 4, .whole = -1, .single = 0.5F, .price = 10, .big = 9}});
  EXPECT_EQ(ids(N.small < 100'000), (Ids{1, 2}));
  EXPECT_EQ(ids(N.small > 3.5), Ids{2});
  EXPECT_EQ(ids(3.5 >= N.small), Ids{1});
  EXPECT_EQ(ids(N.small == 3.5), Ids{});
  EXPECT_EQ(ids(N.small.in({3.5, 4.0})), Ids{2});
  EXPECT_EQ(ids(N.whole < std::uint64_t{1} << 63), (Ids{1, 2}));
  EXPECT_EQ(ids(N.whole == UINT64_MAX), Ids{});
  EXPECT_EQ(ids(N.whole < 0x1p63 && N.whole > -HUGE_VAL), (Ids{1, 2}));
  EXPECT_EQ(ids(N.big > UINT64_MAX - 1), Ids{1});
  EXPECT_EQ(ids(N.big > -1), (Ids{1, 2}));
  EXPECT_EQ(ids(N.price > 9.995), Ids{2});
  EXPECT_EQ(ids(N.price < 1e300 && N.price > -0.0 && N.real < std::nan("")), (Ids{1, 2}));
  EXPECT_EQ(ids(N.single == 0.1F && N.single == 0.1 && N.single < 0.10000000001), Ids{1});

  texts.insert({.id = 1, .brief = "abc", .padded = "a"});
  EXPECT_EQ(ids(T.brief < "abcd" && T.brief != "abc " && T.padded == "a" && T.padded != "a "), Ids{1});
  events.insert({.id = 1});
  EXPECT_EQ(ids(E.at < Instant::max() && E.at > sys_days(year(-5) / 1 / 1) && E.day < Instant(1us)), Ids{1});
  EXPECT_EQ(ids(E.local < Instant(1us) && E.opens < 25h && E.opens > -1s), Ids{1});
}

TEST_P(Expressions, AnAssignedConstantHasTheColumnsLimits) {
  numbers.insert({.id = 1});
  EXPECT_THAT([&] { numbers.where({}).set(N.small = 100'000); }, Throws<ValueError>({"Number::small"}));
  EXPECT_THAT([&] { numbers.where({}).set(N.price = 0.125); }, Throws<ValueError>({"Number::price"}));
  EXPECT_THAT([&] { texts.where({}).set(T.brief = "abcd"); }, Throws<ValueError>({"Text::brief"}));
}

TEST_P(Expressions, IntegersComputeIn64Bits) {
  numbers.insert(
      {.id = 1, .small = -32'767, .whole = INT64_MIN, .real = 1e308, .price = 1, .big = UINT64_MAX});
  EXPECT_EQ(value(numbers, N.small * N.small), 32'767 * 32'767);
  EXPECT_EQ(value(numbers, N.small / 2), -16'383);
  EXPECT_EQ(value(numbers, N.small % 10), -7);
  EXPECT_EQ(value(numbers, N.small / 2.0), -16'383.5);
  EXPECT_EQ(value(numbers, N.whole % -1), 0);
  EXPECT_EQ(value(numbers, N.big / 2), UINT64_MAX / 2);
  EXPECT_EQ(value(numbers, N.big % 10), 5U);
  EXPECT_EQ(value(numbers, N.price / 8), 0.125);
  for (const rows::Filter<Number>& filter :
       {N.whole - 1 > 0, -N.whole > 0, N.whole / -1 > 0, N.whole * 2 > 0, N.real * 10 > 0})
    EXPECT_THAT([&] { ids(filter); }, Throws<ValueError>({"Number", "out of range"}));
  for (const rows::Filter<Number>& filter :
       {N.small / 0 > 0, N.small % 0 > 0, N.real / 0 > 0, N.price / 0 > 0, N.big / 0 > 0})
    EXPECT_THAT([&] { ids(filter); }, Throws<ValueError>({"Number", "division by zero"}));
}

TEST_P(Expressions, OnlyTheFinalSumCanOverflow) {
  EXPECT_EQ(numbers.sum(N.whole), 0);
  EXPECT_EQ(numbers.sum(N.price), 0);
  EXPECT_EQ(numbers.avg(N.whole), std::nullopt);
  numbers.insert_all(
      {{.id = 1, .whole = INT64_MAX}, {.id = 2, .whole = INT64_MAX}, {.id = 3, .whole = -INT64_MAX}});
  EXPECT_EQ(numbers.sum(N.whole), INT64_MAX);
  EXPECT_EQ(numbers.where(N.id < 3).avg(N.whole), 0x1p63);
  EXPECT_THAT([&] { numbers.where(N.id < 3).sum(N.whole); }, Throws<ValueError>({"out of range"}));
}

TEST_P(Expressions, NumericsAreExact) {
  numbers.insert_all({{.id = 1, .price = 0.1, .big = UINT64_MAX - 1}, {.id = 2, .price = 0.2, .big = 1}});
  EXPECT_EQ(numbers.sum(N.price), 0.3);
  EXPECT_EQ(numbers.sum(N.big), UINT64_MAX);
  EXPECT_EQ(ids(N.price * 3 == 0.3), Ids{1});
  numbers.where(N.id == 1).set(N.price = N.price * 100, N.big = N.big + 1);
  EXPECT_EQ(sql("SELECT price, big FROM number WHERE id = 1"), "10.00|18446744073709551615");

  // Another program may spell a number in its own way.
  sql("UPDATE number SET price = '1e1' WHERE id = 2");
  EXPECT_EQ(ids(N.price == 10 && N.price.in({10})), (Ids{1, 2}));
  EXPECT_THAT(numbers.select(N.price).distinct().all(), ElementsAre(10));
}

TEST_P(Expressions, AComputedAssignmentIsNeverRoundedOrCut) {
  numbers.insert({.id = 1, .small = 20'000, .real = 0.125, .single = 0.1F, .price = 19.99});
  const auto number = numbers.where({});
  EXPECT_THAT([&] { number.set(N.price = N.price * 1.1); }, Throws<ValueError>({"Number::price", "21.989"}));
  EXPECT_THAT([&] { number.set(N.price = N.real); }, Throws<ValueError>({"Number::price", "0.125"}));
  EXPECT_THAT([&] { number.set(N.price = N.price * 1e9); }, Throws<ValueError>({"Number::price"}));
  EXPECT_THAT([&] { number.set(N.small = N.small * 2); }, Throws<ValueError>({"Number::small"}));
  number.set(N.price = N.real * 2, N.real = N.single, N.single = N.single / 3, N.whole = N.big + 7);
  EXPECT_EQ(number.select(N.price, N.real, N.single, N.whole).one(),
            std::tuple(0.25, 0.1, static_cast<float>(0.1 / 3), 7));

  texts.insert({.id = 1, .brief = "ab", .padded = "c", .wanted = Level::quoted});
  for (const char* more : {"cd", "c "})
    EXPECT_THAT([&] { texts.where({}).set(T.brief = T.brief + more); }, Throws<ValueError>({"Text::brief"}));
  texts.where({}).set(T.brief = T.padded + T.brief, T.level = T.wanted);
  EXPECT_EQ(texts.select(T.brief, T.level).one(), std::tuple("cab", Level::quoted));

  events.insert({.id = 1, .opens = 23h});
  EXPECT_THAT([&] { events.where({}).set(E.day = E.day + 1h); }, Throws<ValueError>({"Event::day"}));
  EXPECT_THAT([&] { events.where({}).set(E.local = E.local + 1ms); }, Throws<ValueError>({"Event::local"}));
  EXPECT_THAT([&] { events.where({}).set(E.opens = E.opens + 2h); }, Throws<ValueError>({"Event::opens"}));
}

TEST_P(Expressions, TimesComputeInUtc) {
  // Clocks in New York go forward on the next day.
  const sys_days start = 2024y / March / 9;
  events.insert({1, start + 12h, start + 13h, start, 7us, 9h});
  if (on_postgres()) sql("UPDATE event SET length = '1 day'");
  if (!on_postgres()) events.where({}).set(E.length = 24h);
  db.transaction([&] {
    if (on_postgres()) db.execute("SET LOCAL TIME ZONE 'America/New_York'");
    EXPECT_EQ(value(events, E.at + E.length), start + 36h);
    EXPECT_EQ(value(events, 48h + E.local), start + 61h);
    EXPECT_EQ(value(events, E.day + E.opens), start + 9h);
    EXPECT_EQ(value(events, E.at - E.day), 12h);
    EXPECT_EQ(value(events, -(E.length + 3us) / 2), -12h - 1us);
    EXPECT_EQ(events.sum(E.opens), 9h);
    EXPECT_EQ(ids(E.local == E.at + 1h && E.day < E.at && E.opens < E.length), Ids{1});
    events.where({}).set(E.at = E.day - 1us, E.local = E.at + 1s, E.day = E.day + days(2),
                         E.opens = E.opens * 2);
  });
  EXPECT_EQ(events.select(E.at, E.local, E.day, E.opens).one(),
            std::tuple(start - 1us, start + 12h + 1s, start + days(2), 18h));
}

TEST_P(Expressions, LikeMindsCaseAndLeavesRawSqlAlone) {
  texts.insert_all({{.id = 1, .body = "Añb", .padded = "a"},
                    {.id = 2, .body = "a%[*"},
                    {.id = 3, .body = std::string(200, 'x')}});
  EXPECT_EQ(ids(T.body.like("a%")), Ids{2});
  EXPECT_EQ(ids(T.body.like("A_b") && T.padded.like("a")), Ids{1});
  EXPECT_EQ(ids(T.body.like("_\\%[*")), Ids{2});
  EXPECT_EQ(ids(T.body.like("%x%x%x%x%x%x%x%x%x%x%x%x%y")), Ids{});
  EXPECT_THAT([&] { ids(T.body.like("a\\")); }, Throws<ValueError>({"Text::body", "backslash"}));
  EXPECT_THAT(db.query<bool>("SELECT 'a' LIKE 'A'"), ElementsAre(!on_postgres()));
}

TEST_P(Expressions, EnumsAndBytesHaveAnOrder) {
  texts.insert_all({{.id = 1, .bytes = {0, 255}, .level = Level::high, .wanted = Level::quoted},
                    {.id = 2, .bytes = {}, .level = Level::quoted, .wanted = Level::quoted}});
  EXPECT_EQ(ids(T.level > T.wanted), Ids{1});
  EXPECT_EQ(ids(T.level == T.wanted && T.level > Level::low), Ids{2});
  EXPECT_EQ(texts.min(T.level), Level::quoted);
  EXPECT_EQ(texts.max(T.bytes), (std::vector<std::uint8_t>{0, 255}));
  EXPECT_EQ(ids(T.bytes.in({{}, {0}})), Ids{2});
  EXPECT_THAT([&] { ids(T.level == static_cast<Level>(9)); }, Throws<ValueError>({"Text::level"}));
}

TEST_P(Expressions, DocumentsAndUnknownTypesCompareByValue) {
  documents.insert_all({{1, {{"a", 1}, {"b", 2}}, R"({"x": 1.0, "y": []})", {"p", "q"}, "(1,2)", "10.0.0.2"},
                        {.id = 2, .raw = R"({"y":[],"x":1})"}});
  sql(R"(UPDATE document SET counts = '{"b": 2, "a": 1}' WHERE id = 1)");
  EXPECT_EQ(ids(D.counts == std::map<std::string, int>{{"a", 1}, {"b", 2}}), Ids{1});
  EXPECT_EQ(ids(D.raw == R"({"x":1,"y":[]})" && D.raw.in({R"({ "x":1,"y":[]})"})), (Ids{1, 2}));
  EXPECT_EQ(documents.select(D.raw).distinct().all().size(), 1U);
  EXPECT_EQ(ids(D.tags.in({{"p", "q"}, {"p"}})), Ids{1});
  EXPECT_EQ(ids(D.place == "(1,2)" && D.place.in({"(1,2)", "(3,4)"})), Ids{1});
  EXPECT_THAT(documents.select(D.place).distinct().order_by(D.place).all(), ElementsAre("(0,0)", "(1,2)"));
  EXPECT_EQ(ids(D.host > "10.0.0.1" && D.host.in({"10.0.0.2"})), Ids{1});
  EXPECT_EQ(documents.max(D.host), "10.0.0.2");
  EXPECT_THAT([&] { documents.order_by(D.raw).all(); }, Throws<rows::Error>({"Document::raw", "no order"}));
}

TEST_P(Expressions, InHasOneStatementForAnyNumberOfValues) {
  numbers.insert_all(
      {{.id = 1, .real = 0.1 + 0.2}, {.id = 99'999, .real = 5e-324}, {.id = 100'000, .real = 0.3}});
  Ids many(100'000);
  std::iota(many.begin(), many.end(), 0);
  EXPECT_EQ(ids(N.id.in(many)), (Ids{1, 99'999}));
  EXPECT_EQ(ids(N.id.in(Ids{})), Ids{});
  EXPECT_EQ(ids(!N.id.in(Ids{})).size(), 3U);
  EXPECT_EQ(numbers.where(N.id.in(many)).sql(), numbers.where(N.id.in(Ids{})).sql());
  EXPECT_EQ(ids(N.real.in({0.1 + 0.2, 5e-324})), (Ids{1, 99'999}));
  EXPECT_THAT([&] { ids(T.body.in({std::string("a\0b", 3)})); }, Throws<ValueError>({"Text::body", "NUL"}));
}

TEST_P(Expressions, LongChainsWorkAndDeepOnesAreRefused) {
  numbers.insert_all({{.id = 1}, {.id = 20'000}});
  rows::Filter<Number> any;
  auto query = numbers.where(true);
  for (int id = 0; id < 10'000; ++id) any = id % 2 == 0 ? any || N.whole == id + 1 : N.id == id || any;
  for (int id = 0; id < 2'000; ++id) query = query.where(N.id != id);
  EXPECT_EQ(ids(any), Ids{1});
  EXPECT_EQ(query.one().id, 20'000);
  auto total = N.id + 0;
  for (int count = 0; count < 50; ++count) total = total + N.id;
  EXPECT_EQ(ids(total == 51), Ids{1});

  for (int id = 0; id < 25'000; ++id) any = any || N.id == id;
  EXPECT_THAT([&] { ids(any); }, Throws<rows::Error>({"32,766", "`in`"}));
  const auto nest = [] {
    for (rows::Filter<Number> filter = N.id > 0;;) filter = (filter || N.id == 1) && N.id == 2;
  };
  EXPECT_THAT(nest, Throws<rows::Error>({"nested more than"}));
}

TEST_P(Expressions, TextStaysTextInValuesAndNames) {
  constexpr auto& O = rows::columns<Odd>;
  const std::string hostile = "'); DROP TABLE text; -- \\ \" $1 ?1 {a,\"b\"} NULL";
  const auto odd = db.table<Odd>();
  odd.insert_all({{1, hostile}, {2, "NULL"}});
  EXPECT_EQ(ids(O.text == hostile && O.text.in({hostile, std::string()})), Ids{1});
  EXPECT_THAT(odd.where(O.text == hostile).sql(), testing::Not(testing::HasSubstr("DROP")));
  EXPECT_EQ(odd.order_by(O.text.desc()).limit(1).set(O.text = O.text + hostile), 1U);
  EXPECT_EQ(odd.order_by(O.id).limit(1).remove_all(), 1U);
  EXPECT_EQ(odd.one().text, "NULL" + hostile);
}

TEST_P(Expressions, AnIndexServesPlainComparisonsAndOrders) {
  constexpr auto& S = rows::columns<Serial>;
  db.table<Serial>().insert_all({{UINT64_MAX}, {9}, {10}});
  EXPECT_THAT(db.table<Serial>().where(S.id.in({9.0, 10.0, 9.5})).order_by(S.id).select(S.id).all(),
              ElementsAre(9, 10));
  // A plan does not depend on the values, and each type reads this one.
  const auto plan = [&](const std::string& statement, const char* argument = "'1'") {
    if (!on_postgres()) return sql("EXPLAIN QUERY PLAN " + statement);
    return sql("SET enable_seqscan = off; DEALLOCATE ALL; PREPARE q AS " + statement +
               "; EXPLAIN EXECUTE q(" + argument + ")");
  };
  const auto searches = testing::HasSubstr(on_postgres() ? "Index Cond" : "SEARCH t0");
  EXPECT_THAT(plan(db.table<Serial>().where(S.id == 9).sql()), searches);
  EXPECT_THAT(plan(numbers.where(N.id > 3.5).sql()), searches);
  EXPECT_THAT(plan(numbers.order_by(N.id.desc()).limit(1).sql(), "1"),
              testing::Not(testing::HasSubstr(on_postgres() ? "Sort" : "TEMP B-TREE")));
}

/// PostgreSQL is the model here, since it alone says how many places a quotient has.
TEST(Numerics, ComputeToTheSameDigitsOnEachEngine) {
  const ModelDatabase postgres("postgres");
  const rows::Database model = rows::connect(postgres.url());
  const rows::Database sqlite = rows::connect("sqlite::memory:");
  // NOLINTNEXTLINE(bugprone-random-generator-seed): a failure must repeat.
  std::mt19937 random(7);
  const auto digits = [&](std::size_t most) {
    std::string text(1 + random() % most, '0');
    for (char& digit : text) digit = "0001234567899"[random() % 13];
    return text;
  };
  const auto number = [&] {
    return (random() % 3 == 0 ? "-" : "") + digits(random() % 2 == 0 ? 2 : 25) +
           (random() % 3 == 0 ? "" : "." + digits(22));
  };
  for (int round = 0; round < 1000 && !HasFailure(); ++round) {
    const std::string sign(1, "+-*//%"[random() % 6]);
    const std::string left = number();
    const std::string right = number() + "7";
    EXPECT_EQ(sqlite.query<std::string>("SELECT mb_compute($1, $2, $3)", left, sign, right),
              model.query<std::string>("SELECT ($1::text::numeric " + sign + " $2::text::numeric)::text",
                                       left, right))
        << left << sign << right;
  }
}

}  // namespace
}  // namespace mb::test
