// What queries read and write as a whole, and how relations are followed and linked.

#include <future>

#include "cases.hpp"

namespace mb::test {
namespace {

using rows::Error;
using testing::ElementsAre;

constexpr auto& S = rows::columns<Seat>;
constexpr auto& K = rows::columns<Ticket>;
constexpr auto& A = rows::columns<Album>;
constexpr auto& R = rows::columns<Track>;
constexpr auto& P = rows::columns<Play>;

template <class Records>
Ids ids_of(const Records& records) {
  Ids ids;
  for (const auto& record : records) {
    if constexpr (requires { record.key; }) {
      ids.push_back(record.key);
    } else {
      ids.push_back(static_cast<std::int64_t>(record.id));
    }
  }
  return ids;
}

class Statements : public Cases {
 protected:
  Statements() {
    seats.insert_all({{"a", 1, 10}, {"a", 2, 10}, {"b", 1, 20}});
    tickets.insert_all({{4, seat("a", 1)}, {1, seat("a", 1)}, {2, seat("b", 1)}, {3, std::nullopt}});
  }

  static Ref<Seat, SeatKey> seat(const char* hall, std::int64_t number) { return {{hall, number}}; }

  rows::Table<Seat> seats = db.table<Seat>();
  rows::Table<Ticket> tickets = db.table<Ticket>();
  rows::Table<Album> albums = db.table<Album>();
  Album first = albums.insert({.id = 0, .title = "first"});
  Album second = albums.insert({.id = 0, .title = "second"});
};

MB_ON_EACH_ENGINE(Statements);

TEST_P(Statements, FirstAndOneKeepTheQuerysLimit) {
  EXPECT_FALSE(tickets.limit(0).first());
  EXPECT_FALSE(tickets.limit(0).exists());
  EXPECT_EQ(tickets.order_by(K.id).offset(1).limit(1).one().id, 2);
  EXPECT_THAT([&] { tickets.one(); }, Throws<Error>({"Ticket", "several rows"}));
  EXPECT_THAT([&] { tickets.where(false).one(); }, Throws<rows::NotFound>({"Ticket"}));
  EXPECT_THAT([&] { (void)tickets.limit(-1); }, Throws<rows::ValueError>({"limit", "negative"}));
  EXPECT_EQ(tickets.limit(SIZE_MAX).offset(1).count(), 3U);
}

TEST_P(Statements, CompositeValuesCompareAsOne) {
  EXPECT_EQ(ids(K.seat == seat("a", 1)), (Ids{1, 4}));
  EXPECT_EQ(ids(K.seat != seat("a", 1)), Ids{2});
  EXPECT_EQ(ids(K.seat > seat("a", 2)), Ids{2});
  EXPECT_EQ(ids(K.seat == std::nullopt), Ids{3});
  EXPECT_EQ(ids(K.seat.in(std::vector{seat("b", 1), seat("a", 2)})), Ids{2});
  EXPECT_EQ(ids(!K.seat.in(std::vector{seat("b", 1)})), (Ids{1, 4}));
  EXPECT_EQ(ids(K.seat.in(std::vector<std::optional<Ref<Seat, SeatKey>>>{seat("b", 1), {}})), (Ids{2, 3}));
  tickets.where(K.id == 3).set(K.seat = seat("a", 2));
  EXPECT_EQ(ids(K.seat->row == 10), (Ids{1, 3, 4}));
}

TEST_P(Statements, APathIsJoinedOnce) {
  const std::string text = tickets.where(K.seat->row > 1).order_by(K.seat->hall).select(K.seat->row).sql();
  EXPECT_EQ(text.find("LEFT JOIN"), text.rfind("LEFT JOIN")) << text;
  EXPECT_NE(text.find("LEFT JOIN"), std::string::npos) << text;
}

TEST_P(Statements, GroupsTakeOnlyWhatTheyDetermine) {
  const auto by_seat = tickets.group_by(K.seat);
  EXPECT_THAT(by_seat.select(K.seat->row, rows::count()).order_by(K.seat->row).all(),
              ElementsAre(std::tuple(10, 2), std::tuple(20, 1), std::tuple(std::nullopt, 1)));
  EXPECT_EQ(by_seat.count(), 3U);
  EXPECT_EQ(by_seat.max(rows::count()), 2);
  EXPECT_THAT(by_seat.select(rows::count()).distinct().order_by(rows::count().desc()).all(),
              ElementsAre(2, 1));
  EXPECT_EQ(by_seat.select(rows::count()).distinct().count(), 2U);
  EXPECT_THAT(tickets.select(K.id / 2, rows::count()).group_by(K.id / 2).having(K.id / 2 > 1).all(),
              ElementsAre(std::tuple(2, 1)));
  EXPECT_EQ(seats.select(S.row).distinct().sum(S.row), 30);
  EXPECT_EQ(tickets.where(false).select(rows::count()).count(), 1U);

  EXPECT_THAT([&] { by_seat.all(); }, Throws<Error>({"Ticket::id", "group_by"}));
  EXPECT_THAT([&] { tickets.select(K.id, rows::count()).all(); }, Throws<Error>({"Ticket::id", "group_by"}));
  EXPECT_THAT([&] { seats.select(S.row).distinct().order_by(S.hall).all(); },
              Throws<Error>({"Seat::hall", "distinct"}));
  EXPECT_THAT([&] { tickets.where(rows::count() > 1).all(); }, Throws<Error>({"having"}));
  EXPECT_THAT([&] { by_seat.remove_all(); }, Throws<Error>({"remove_all", "groups"}));
}

TEST_P(Statements, SetRefusesWhatItCannotDo) {
  EXPECT_THAT([&] { albums.where({}).set(A.id = 7); }, Throws<Error>({"Album::id", "database sets"}));
  EXPECT_THAT([&] { albums.where({}).set(A.title = "a", A.title = "b"); },
              Throws<Error>({"Album::title", "twice"}));
}

TEST_P(Statements, ATableWithNoKeyTakesJoinsAndLimitsInWrites) {
  const auto plays = db.table<Play>();
  const Ref<Album, std::int64_t> album{first.id};
  plays.insert_all({{album, 1}, {album, 1}, {album, 1}, {std::nullopt, 1}});
  EXPECT_EQ(plays.distinct().count(), 2U);
  EXPECT_EQ(plays.where(P.album->title == "first").limit(2).set(P.rowid = P.rowid + P.album->id), 2U);
  EXPECT_EQ(plays.order_by(P.rowid.desc()).offset(1).limit(1).remove_all(), 1U);
  EXPECT_EQ(plays.where(P.album->title.is_null()).remove_all(), 1U);
  EXPECT_THAT(plays.select(P.rowid).order_by(P.rowid).all(), ElementsAre(1, 2));
}

TEST_P(Statements, TwoWritersNeverClaimOneRow) {
  const auto claim = [&] {
    return tickets.where(K.version == 0).order_by(K.id).limit(1).set(K.seat = std::nullopt);
  };
  std::future<std::size_t> other;
  db.transaction([&] {
    EXPECT_EQ(claim(), 1U);
    other = db.async(claim);
    while (on_postgres() && sql("SELECT count(*) FROM pg_locks WHERE NOT granted") == "0")
      other.wait_for(std::chrono::milliseconds(5));
  });
  EXPECT_EQ(other.get(), 1U);
  EXPECT_EQ(ids(K.version == 1), (Ids{1, 2}));
}

TEST_P(Statements, AScopeConfinesEveryQuery) {
  const auto scoped = tickets.scope(K.seat == seat("a", 1));
  EXPECT_EQ(scoped.where(K.id == 2 || K.id == 1).count(), 1U);
  EXPECT_EQ(scoped.sum(K.id), 5);
  EXPECT_EQ(scoped.where({}).set(K.seat = seat("a", 1)), 2U);
  EXPECT_THAT([&] { scoped.where({}).set(K.seat = seat("a", 2)); },
              Throws<rows::ValueError>({"Ticket::seat", "scope"}));
  EXPECT_THAT([&] { seats.scope(S.row == 10).where({}).set(S.row = S.row + 1); },
              Throws<rows::ValueError>({"Seat::row", "scope"}));
  EXPECT_THAT([&] { (void)tickets.scope(K.id > 1); }, Throws<Error>({"a scope must be"}));
  EXPECT_EQ(scoped.order_by(K.id).offset(1).remove_all(), 1U);
  EXPECT_EQ(scoped.where({}).remove_all(), 1U);
  EXPECT_EQ(ids_of(tickets.order_by(K.id).all()), (Ids{2, 3}));
}

TEST_P(Statements, LoadFillsEachOwnerInTheOrderOfTheKey) {
  std::vector<Seat> owners = {{"b", 1}, {"a", 1}, {"a", 2}, {"a", 1}};
  db.load(owners, S.tickets);
  EXPECT_EQ(ids_of(owners[0].tickets), Ids{2});
  EXPECT_EQ(ids_of(owners[1].tickets), (Ids{1, 4}));
  EXPECT_EQ(ids_of(owners[2].tickets), Ids{});
  EXPECT_EQ(ids_of(owners[3].tickets), (Ids{1, 4}));
  EXPECT_EQ(db.parent(tickets.get(2), K.seat)->row, 20);
  EXPECT_FALSE(db.parent(tickets.get(3), K.seat));

  std::vector<Track> tracks(50'000);
  for (std::size_t at = 1; at < tracks.size(); ++at)
    tracks[at].album = std::make_shared<Album>(Album{static_cast<std::int64_t>(at % 40'000), ""});
  db.load(tracks, R.album);
  EXPECT_EQ(tracks[0].album, nullptr);
  EXPECT_EQ(tracks[1].album->title, "first");
  EXPECT_EQ(tracks[40'002].album->title, "second");

  sql("DROP TABLE ticket");
  owners.clear();
  EXPECT_NO_THROW(db.load(owners, S.tickets));
}

TEST_P(Statements, AOneToOneIsFollowedFromBothEnds) {
  db.table<Cover>().insert({7, &second});
  EXPECT_EQ(ids(A.cover->id == 7), Ids{second.id});
  EXPECT_EQ(albums.count(), albums.order_by(A.cover->album->title).all().size());
  EXPECT_EQ(db.parent(second, A.cover)->id, 7);
  EXPECT_EQ(db.parent(Cover{7, nullptr}, rows::columns<Cover>.album)->title, "second");
}

TEST_P(Statements, AJunctionLinksOnce) {
  db.table<Tag>().insert_all({{Level::high}, {Level::low}});
  std::vector<Seat> owners = {{"a", 1}, {"b", 1}};
  EXPECT_TRUE(db.link(owners[0], S.tags, Level::high));
  EXPECT_FALSE(db.link(owners[0], S.tags, Level::high));
  EXPECT_TRUE(db.link(owners[0], S.tags, Level::low));
  EXPECT_TRUE(db.link(owners[1], S.tags, Level::low));
  EXPECT_THROW(db.link(owners[0], S.tags, Level::quoted), rows::ConstraintError);
  EXPECT_TRUE(db.unlink(owners[1], S.tags, Level::low));
  EXPECT_FALSE(db.unlink(owners[1], S.tags, Level::low));
  db.load(owners, S.tags);
  EXPECT_EQ(ids_of(owners[0].tags), (Ids{0, 2}));
  EXPECT_EQ(ids_of(owners[1].tags), Ids{});
}

TEST_P(Statements, AListLinksByItsChildsColumn) {
  db.table<Review>().insert_all({{2}, {1}});
  EXPECT_TRUE(db.link(first, A.reviews, 2));
  EXPECT_TRUE(db.link(first, A.reviews, 1));
  EXPECT_FALSE(db.link(first, A.reviews, 1));
  EXPECT_FALSE(db.unlink(second, A.reviews, 1));
  EXPECT_EQ(ids_of(db.children(first, A.reviews)), (Ids{1, 2}));
  EXPECT_TRUE(db.unlink(first, A.reviews, 1));
  db.load(first, A.reviews);
  EXPECT_EQ(ids_of(first.reviews), Ids{2});
  EXPECT_THAT([&] { db.link(first, A.reviews, 9); }, Throws<rows::NotFound>({"Review", "9"}));
  EXPECT_THROW(db.link(Album{9, ""}, A.reviews, 1), rows::ConstraintError);

  EXPECT_TRUE(db.link(Seat{"a", 2}, S.tickets, 1));
  EXPECT_EQ(ids(K.seat == seat("a", 2) && K.version == 1), Ids{1});
  db.table<Track>().insert({1, std::make_shared<Album>(first)});
  EXPECT_THAT([&] { db.unlink(first, A.tracks, 1); }, Violates("", {"album"}));
}

}  // namespace
}  // namespace mb::test
