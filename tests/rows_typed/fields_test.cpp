#include <mb/rows.hpp>

#include "mb_schema/model/fields.hpp"
#include "rows_harness/rows_fixture.hpp"

// The columns may come before the Converter that they need.
constexpr auto& place = mb::rows::columns<Place>;

template <>
struct mb::rows::Converter<Point> {
  static std::string to_column(const Point& point) { return std::to_string(static_cast<int>(point.x)); }
  static Point from_column(const std::string& text) { return {std::stod(text), 0}; }
};

namespace mb::test {
namespace {

using testing::ElementsAre;
using testing::Field;
using testing::FieldsAre;

constexpr auto& S = rows::columns<Setting>;

class Fields : public OnEngine {
 protected:
  rows::Database db = rows::connect(url());
  Owner ann = db.table<Owner>().insert({1, "ann"});
  Owner ben = db.table<Owner>().insert({2, "ben"});
};
MB_ON_EACH_ENGINE(Fields);

TEST_P(Fields, AnInsertLeavesAZeroToTheDefaultUnlessAsked) {
  const auto settings = db.table<Setting>();
  Setting setting = settings.insert({.retries = 0});
  EXPECT_THAT(setting, FieldsAre(1, 7, "plain", 0, 5));
  EXPECT_THAT(settings.insert({}, rows::store_zero(S.level)), FieldsAre(2, 0, "plain", 3, 5));
  EXPECT_THAT(settings.upsert({}, rows::store_zero(S.id, S.style)), FieldsAre(0, 7, "", 3, 5));
  settings.insert_all({{.id = 8}, {.id = 9, .level = 1}}, rows::store_zero(S.style));
  EXPECT_EQ(sql("SELECT level, style FROM setting WHERE id > 7 ORDER BY id"), "7|; 1|");
  setting.level = 0;
  EXPECT_EQ(settings.update(setting).level, 0);
}

TEST_P(Fields, NullIsTheInitialiserUnlessTheFieldIsOptional) {
  sql(R"(INSERT INTO setting (retries, "limit") VALUES (NULL, NULL))");
  EXPECT_THAT(db.table<Setting>().one(), FieldsAre(1, 7, "plain", 3, std::nullopt));
  EXPECT_THAT(db.table<Setting>().select(S.retries, S.limit).one(), FieldsAre(3, std::nullopt));
  EXPECT_THAT([&] { db.query<Cat>("SELECT 1 AS id, NULL AS name"); },
              Throws<rows::ValueError>({"Cat::name"}));
}

TEST_P(Fields, AnOwnedRecordHasOnlyItsKeyUntilItIsLoaded) {
  constexpr auto& O = rows::columns<Owned>;
  const auto table = db.table<Owned>();
  table.insert({.id = 1, .by_value = ben});
  table.insert({2, ann, std::make_unique<Owner>(ben), std::make_shared<Owner>(ann), ben,
                QSharedPointer<Owner>::create(ann), Ref<Owner, std::int64_t>(2)});
  std::vector<Owned> all = table.order_by(O.id).all();
  const auto names = [&] {
    return all[1].by_value.name + all[1].unique->name + all[1].shared->name + all[1].optional->name +
           all[1].qt->name;
  };
  EXPECT_EQ(names(), "unreadunreadunreadunreadunread");
  table.update(all[1]);
  EXPECT_EQ(sql("SELECT * FROM owned ORDER BY id"), "1|2|NULL|NULL|NULL|NULL|NULL; 2|1|2|1|2|1|2");
  db.load(all, O.by_value);
  db.load(all, O.unique);
  db.load(all, O.shared);
  db.load(all, O.optional);
  db.load(all, O.qt);
  EXPECT_EQ(names(), "annbenannbenann");
  EXPECT_TRUE(all[0].by_value.name == "ben" && !all[0].unique && !all[0].optional && !all[0].qt &&
              !all[0].boost);
  EXPECT_THAT(
      table.where(O.unique == ben && O.qt->name == "ann").select(O.by_value, O.shared, O.boost->name).one(),
      FieldsAre(1, Ref<Owner, std::int64_t>(1), "ben"));
}

TEST_P(Fields, ABorrowedRecordIsReadEmptyAndItsLinkIsKept) {
  constexpr auto& L = rows::columns<Lent>;
  const auto table = db.table<Lent>();
  const auto shared = std::make_shared<Owner>(ben);
  Lent lent = table.insert({.id = 1, .raw = &ann, .weak = shared, .wrapped = ann});
  EXPECT_TRUE(lent.raw == nullptr && lent.weak.expired() && !lent.wrapped);
  lent.note = 5;
  table.upsert(table.update(lent));
  EXPECT_EQ(sql("SELECT * FROM lent"), "1|5|1|2|1");
  EXPECT_EQ(db.parent(lent, L.raw)->name + db.parent(lent, L.weak)->name, "annben");
  lent.raw = &ben;
  EXPECT_EQ(db.parent(lent, L.raw)->name, "ben");
  table.update(lent);
  table.where(L.raw->name == "ben").set(L.weak = nullptr);
  EXPECT_EQ(sql("SELECT * FROM lent"), "1|5|2|NULL|1");
}

TEST_P(Fields, ARecordThatCannotBeMadeOrMovedIsStillWritten) {
  EXPECT_EQ(db.table<Bound>().insert({0, ben}).id, 1);
  EXPECT_EQ(sql("SELECT * FROM bound"), "1|2");

  constexpr auto& C = rows::columns<Counter>;
  const auto counters = db.table<Counter>();
  counters.insert({.id = 1, .hits = 4, .code = "abc", .owner = boost::scoped_ptr<Owner>(new Owner(ann))});
  std::string seen;
  counters.for_each([&](Counter& counter) {
    db.load(counter, C.owner);
    seen = std::to_string(counter.hits) + counter.code + counter.owner->name;
  });
  EXPECT_EQ(seen, "4abcann");
  auto counter = counters.get(1);
  ++counter.hits;
  EXPECT_EQ(counters.update(counter).hits, 5);
  EXPECT_EQ(counters.find(1)->hits, 5);
  EXPECT_FALSE(counters.find(2).has_value());
  EXPECT_THAT(counters.where(C.hits > 3 && C.code == "abc").select(C.hits, C.code).one(),
              FieldsAre(5, "abc"));
}

TEST_P(Fields, ARecordMayReferToItsOwnTable) {
  constexpr auto& N = rows::columns<Node>;
  const auto nodes = db.table<Node>();
  const auto below = [](std::int64_t id) { return std::make_shared<Node>(Node{.id = id}); };
  Node root = nodes.insert({1, "root"});
  nodes.insert({2, "branch", below(1)});
  nodes.insert({3, "leaf", below(2)});
  db.load(root, N.down);
  db.load(root.down, N.down);
  EXPECT_EQ(root.down.at(0)->down.at(0)->name, "leaf");
  EXPECT_EQ(db.children(root, N.up).at(0).name, "branch");
  EXPECT_EQ(nodes.where(N.up->up->name == "root").one().name, "leaf");
}

TEST_P(Fields, ListsOfOtherLibrariesAreLoaded) {
  constexpr auto& H = rows::columns<Shelf>;
  Shelf shelf = db.table<Shelf>().insert({.id = 1, .qt = {ann}});
  EXPECT_EQ(sql("SELECT count(*) FROM shelf_qt"), "0");
  const auto fill = [&](const auto& list) {
    for (const int id : {2, 1}) db.link(shelf, list, id);
  };
  fill(H.qt), fill(H.boost), fill(H.forward), fill(H.raw);
  db.load(shelf, H.qt);
  db.load(shelf, H.boost);
  db.load(shelf, H.forward);
  const auto are_both = ElementsAre(Field(&Owner::name, "ann"), Field(&Owner::name, "ben"));
  EXPECT_THAT(shelf.qt, are_both);
  EXPECT_THAT(shelf.boost, ElementsAre(1, 2));
  EXPECT_THAT(shelf.forward, are_both);
  EXPECT_THAT(db.children(shelf, H.raw), are_both);
}

TEST_P(Fields, ACompositeKeyHasManySpellings) {
  constexpr auto& T = rows::columns<Ticket>;
  const Room room = db.table<Room>().insert({7, Wing::west, "blue"});
  const RoomRef ref({Wing::west, 7});
  const auto seats = db.table<Seat>();
  const Seat seat = seats.insert({ref, "a", 30});
  Ticket ticket = db.table<Ticket>().insert({1, {{Wing::west, 7, "a"}}, std::make_shared<Seat>(seat)});

  EXPECT_EQ(db.table<Room>().get({Wing::west, 7}).name, "blue");
  EXPECT_TRUE(db.table<Room>().find(ref) && db.table<Room>().find(std::pair(Wing::west, 7L)));
  EXPECT_FALSE(db.table<Room>().find({Wing::west, (std::int64_t{1} << 32) + 7}));
  EXPECT_TRUE(seats.find({ref, "a"}) && seats.find({room, "a"}) && seats.find({ref.key, "a"}));
  EXPECT_TRUE(seats.find({Wing::west, 7, "a"}) && seats.find(ticket.seat) && seats.find(ticket.seat.key));

  EXPECT_THAT(*ticket.spare, FieldsAre(ref, "a", 0));
  db.load(ticket, T.spare);
  EXPECT_EQ(ticket.spare->price, 30);
  EXPECT_EQ(db.children(seat, T.seat).size(), 1U);
  EXPECT_THAT(db.table<Ticket>()
                  .where(T.seat == std::tuple(Wing::west, 7, "a") && T.spare == T.seat)
                  .where(T.seat.in({{Wing::east, 1, "b"}, {Wing::west, 7, "a"}}) && T.spare.in({ticket.seat}))
                  .select(T.seat, T.seat->room->name)
                  .one(),
              FieldsAre(ticket.seat, "blue"));
  EXPECT_EQ(db.query<std::string>("SELECT name FROM room WHERE wing = $1 AND number = $2", ref).at(0),
            "blue");
}

TEST_P(Fields, AKeyMayBeAStrongIdAReferenceOrAStruct) {
  constexpr auto& C = rows::columns<Card>;
  const Member member = db.table<Member>().insert({{4}, "mo"});
  const auto cards = db.table<Card>();
  const Card card = cards.insert({member.id, member.id});
  EXPECT_TRUE(cards.find(member.id) && cards.find(card.member) && cards.find(Ref<Card, MemberId>(member.id)));
  EXPECT_EQ(db.parent(card, C.sponsor)->name, "mo");
  EXPECT_EQ(db.children(member, C.sponsor).size(), 1U);
  EXPECT_EQ(cards.where(C.sponsor == card.member).select(C.sponsor->name).one(), "mo");

  const auto phones = db.table<Phone>();
  const Phone phone = phones.insert({{"020", 5}, "desk"});
  EXPECT_TRUE(phones.find({"020", 5}) && phones.find(phone.code));
}

TEST_P(Fields, AFlattenedStructHasAColumnForEachMember) {
  constexpr auto& P = rows::columns<Person>;
  const auto people = db.table<Person>();
  const Address home{"Oslo", {1, std::nullopt}, ann.id};
  const Address office{"Bern"};
  EXPECT_THAT(people.insert({1, home}), FieldsAre(1, home, std::nullopt, std::nullopt));
  const Person second = people.insert({2, office, home, Span{9, 17}});
  EXPECT_THAT(second, FieldsAre(2, office, home, Span{9, 17}));

  EXPECT_EQ(
      people.where(P.home.floors.min == 1 && P.office.is_null() && P.home.landlord->name == "ann").one().id,
      1);
  EXPECT_THAT(
      people.order_by(P.id).select(P.office.city, P.office->floors.min, P.hours).all(),
      ElementsAre(FieldsAre(std::nullopt, std::nullopt, std::nullopt), FieldsAre("Oslo", 1, Span{9, 17})));
  EXPECT_EQ(db.parent(second, P.office.landlord)->name, "ann");
  EXPECT_FALSE(db.parent(people.get(1), P.office.landlord));
  EXPECT_EQ(people.where(P.home == office).set(P.home = home, P.office = std::nullopt, P.hours.max = 12), 1U);
  EXPECT_THAT(people.get(2), FieldsAre(2, home, std::nullopt, Span{9, 12}));
}

TEST_P(Fields, AnOptionalStructThatWouldNotComeBackIsRefused) {
  const auto people = db.table<Person>();
  EXPECT_THAT([&] { people.insert({.id = 1, .home = {"Oslo"}, .hours = Span{}}); },
              Throws<rows::ValueError>({"Person::hours", "every member"}));
  sql("INSERT INTO person (id, home_city, office_floors_min) VALUES (1, 'Oslo', 3)");
  EXPECT_THAT([&] { people.get(1); }, Throws<rows::ValueError>({"Person::office.city"}));
}

TEST_P(Fields, AClassMayBePrivateShareABaseOrHaveTwoTables) {
  const auto vaults = db.table<Vault>();
  EXPECT_EQ(vaults.insert({1, "key"}).secret() + vaults.find(1)->secret() + vaults.all().at(0).secret(),
            "keykeykey");

  db.table<Cat>().insert({{1, "tom"}});
  EXPECT_EQ(db.table<Cat>().where(rows::columns<Cat>.name == "tom").count() + db.table<Dog>().count(), 1U);

  db.table<mb_schema::Evening>().insert({1, 2.5});
  EXPECT_EQ(db.table<mb_schema::Evening>().sum(rows::columns<mb_schema::Evening>.value), 2.5);
  EXPECT_FALSE(db.table<mb_schema::Morning>().exists());
}

TEST_P(Fields, AConvertedTypeIsCompared) {
  db.table<Place>().insert({1, {3, 0}});
  EXPECT_EQ(db.table<Place>().where(place.at == Point{3, 0}).select(place.at).one().x, 3);
}

}  // namespace
}  // namespace mb::test
