#include <ranges>
#include <sstream>

#include "blog.hpp"

namespace mb::test {
namespace {

using namespace std::chrono_literals;
using namespace std::string_view_literals;
using testing::ElementsAre;
using testing::FieldsAre;

class Queries : public Blog {};
MB_ON_EACH_ENGINE(Queries);

TEST_P(Queries, CompareWithNumbersOfAnyTypeOnEitherSide) {
  EXPECT_EQ(who(U.karma > 3), "ada");
  EXPECT_EQ(who(3 < U.karma), "ada");
  EXPECT_EQ(who(U.karma >= std::size_t{3}), "ada bob");
  EXPECT_EQ(who(std::int8_t{3} != U.karma), "ada cy");
  EXPECT_EQ(who(U.karma <= 2.5), "cy");
  EXPECT_EQ(who(U.karma == (std::int64_t{1} << 32) + 3), "");
  EXPECT_EQ(who(U.rating > 4), "ada");
  EXPECT_EQ(who(U.karma > U.rating), "ada bob");
  EXPECT_EQ(who(U.balance == Cents{50}), "bob");
  EXPECT_EQ(who(U.balance > 50), "ada");
}

TEST_P(Queries, CompareWithTextLabelsAndTimes) {
  char buffer[16] = "bob";
  EXPECT_EQ(who(U.email == "ada" || U.email == "cy"sv), "ada cy");
  EXPECT_EQ(who(std::string("bob") == U.email && U.email == buffer && U.email == &buffer[0]), "bob");
  EXPECT_EQ(who(U.email.like("%b") || U.bio.like(std::string("c_unts"))), "ada bob");
  EXPECT_EQ(who(U.role == Role::admin && U.plan == "paid-up" && U.plan == ada.plan), "ada");
  EXPECT_THAT([&] { who(U.plan == "gold"); }, Throws<rows::ValueError>({"plan", "gold"}));
  EXPECT_EQ(who(U.seen > std::chrono::sys_days(std::chrono::days(1))), "ada");
  EXPECT_EQ(who(U.seen < std::chrono::system_clock::time_point(1ms)), "bob cy");
  EXPECT_EQ(who(U.idle > 1min), "ada");
  EXPECT_EQ(who(U.active), "ada cy");
  EXPECT_EQ(who(!U.active || U.active == false), "bob");
}

TEST_P(Queries, CompareWithNullsAndOptionals) {
  EXPECT_EQ(who(U.bio.is_null() && U.bio == std::nullopt && nullptr == U.company), "bob cy");
  EXPECT_EQ(who(U.bio.is_not_null() && U.bio != std::nullopt), "ada");
  EXPECT_EQ(who(U.bio == ada.bio && ada.company == U.company), "ada");
  EXPECT_EQ(who(U.bio == bob.bio), "bob cy");
  EXPECT_EQ(who(U.karma < std::optional(1) && U.email == std::optional("cy")), "cy");
}

TEST_P(Queries, CompareAReferenceWithAKeyARefOrARecord) {
  EXPECT_EQ(which(P.author == bob.id && P.author == reply.author && bob == P.author), "reply");
  EXPECT_EQ(which(P.author == &bob && P.author == std::make_shared<User>(bob)), "reply");
  EXPECT_EQ(who(U.id == reply.author), "bob");
  EXPECT_EQ(which(P.author == P.author->id), "notes reply more");
}

TEST_P(Queries, InTakesAnyRange) {
  std::istringstream text("cy bob");
  EXPECT_EQ(who(U.karma.in({0, 9})), "ada cy");
  EXPECT_EQ(who(U.email.in({"bob", "nobody"})), "bob");
  EXPECT_EQ(who(U.id.in({})), "");
  EXPECT_EQ(who(!U.role.in(std::set{Role::admin})), "bob cy");
  EXPECT_EQ(who(U.active.in(std::vector<bool>{false})), "bob");
  EXPECT_EQ(who(U.email.in(std::ranges::subrange(std::istream_iterator<std::string>(text),
                                                 std::istream_iterator<std::string>()))),
            "bob cy");
  EXPECT_EQ(which(P.author.in(std::vector{bob, cy})), "reply");
  EXPECT_EQ(which(P.author.in(std::array{notes.author})), "notes more");
}

TEST_P(Queries, Calculate) {
  EXPECT_EQ(who(U.karma * 2 - 1 == 5 && 10 - U.karma == 7 && U.karma / 2 == 1 && U.karma % 2 == 1), "bob");
  EXPECT_EQ(who(-U.karma < -3), "ada");
  EXPECT_EQ(who(U.seen + U.idle > ada.seen + 1min), "ada");
  const std::tuple<std::int64_t, double, Cents, std::optional<std::string>, bool, std::chrono::microseconds>
      row =
          users.where(U.id == ada.id)
              .select(U.karma + 1, U.karma * 0.5, U.balance + Cents{1}, U.bio + "!", U.karma > 3, U.idle / 4)
              .one();
  EXPECT_THAT(row, FieldsAre(10, 4.5, Cents{251}, "counts!", true, 22500ms));
}

TEST_P(Queries, FollowReferences) {
  EXPECT_EQ(which(P.author->company->name == "Acme"), "notes more");
  EXPECT_EQ(which(P.author->company->name.is_null()), "reply");
  db.table<Passport>().insert({.id = "X1", .holder = bob.id});
  EXPECT_EQ(who(U.passport->id == "X1"), "bob");
  const std::vector<std::tuple<std::string, std::optional<std::string>>> found =
      posts.order_by(P.author->email.desc(), P.id)
          .select(P.author->email, P.author->company->name)
          .limit(2)
          .all();
  EXPECT_THAT(found, ElementsAre(FieldsAre("bob", std::nullopt), FieldsAre("ada", "Acme")));
}

TEST_P(Queries, AreBuiltAtRunTime) {
  rows::Filter<User> all;
  EXPECT_EQ(who(all), "ada bob cy");
  EXPECT_EQ(who(!all), "");
  all = all && U.karma > 0;
  all = all && U.active;
  EXPECT_EQ(who(all), "ada");

  rows::Filter<User> any = false;
  EXPECT_EQ(who(any), "");
  for (const char* email : {"bob", "cy"}) any = any || U.email == email;
  EXPECT_EQ(who(any), "bob cy");
  EXPECT_EQ(who(true && U.karma == 0), "cy");

  auto query = users.where(U.email != std::string(40, 'x'));
  const std::vector<rows::Order<User>> order = {U.active, U.id.desc()};
  query = query.where(U.karma < 100).order_by(order).limit(std::size_t{2}).offset(1);
  EXPECT_EQ(words(query.select(U.email).all()), "cy ada");
  EXPECT_EQ(users.limit(SIZE_MAX).count(), 3U);
  EXPECT_THAT(query.sql(), testing::AllOf(HasPhrases({"SELECT", "ORDER BY"}), Not(HasPhrases({"xxx"}))));
}

TEST_P(Queries, GiveAllTheFirstOrTheOnlyRow) {
  EXPECT_EQ(titles(posts.order_by(P.score).all()), "reply more notes");
  EXPECT_EQ(users.order_by(U.karma.asc()).first()->email, "cy");
  EXPECT_FALSE(users.where(U.karma < 0).first());
  EXPECT_EQ(users.where(U.karma == 3).one().email, "bob");
  EXPECT_THAT([&] { users.where(U.karma < 0).one(); }, Throws<rows::NotFound>({"User"}));
  EXPECT_THAT([&] { users.one(); }, Throws<rows::Error>({"User"}));
  EXPECT_TRUE(users.exists());
  EXPECT_FALSE(users.where(U.karma < 0).exists());
  EXPECT_THAT(users.order_by(U.id).select(U.active).all(), ElementsAre(true, false, true));
  EXPECT_EQ(posts.select(P.author).distinct().count(), 2U);
}

TEST_P(Queries, ForEachPassesARowInTheWayThatTheFunctionTakesIt) {
  std::string seen;
  const auto one = users.where(U.id == bob.id);
  one.for_each([&](const User& user) { seen += user.email; });
  one.for_each([&](auto& user) { seen += user.email; });
  one.for_each([&](User&& user) mutable { seen += user.email; });
  one.select(U.email, U.karma).for_each([&](const auto& row) { seen += std::get<0>(row); });
  one.select(U.email, U.karma).for_each([&](const std::string&, int karma) {
    seen += std::to_string(karma);
  });
  EXPECT_EQ(seen, "bobbobbobbob3");
}

TEST_P(Queries, Aggregate) {
  const auto none = users.where(U.karma < 0);
  EXPECT_EQ(users.sum(U.karma), 12);
  EXPECT_EQ(users.sum(U.rating), 4.5);
  EXPECT_EQ(users.sum(U.balance), Cents{300});
  EXPECT_EQ(users.sum(U.idle), 90s);
  EXPECT_EQ(users.min(U.email), "ada");
  EXPECT_EQ(users.max(U.seen), ada.seen);
  EXPECT_EQ(users.avg(U.karma), 4.0);
  EXPECT_TRUE(none.sum(U.karma) == 0 && none.sum(U.idle) == 0s && none.sum(U.balance) == Cents{0});
  EXPECT_EQ(none.max(U.bio), std::nullopt);
  EXPECT_EQ(none.avg(U.karma), std::nullopt);
  users.where({}).set(U.karma = INT32_MAX);
  EXPECT_EQ(users.sum(U.karma), std::int64_t{3} * INT32_MAX);
}

TEST_P(Queries, Group) {
  EXPECT_THAT(posts.select(P.author, rows::count(), P.score.sum(), rows::max(P.title))
                  .group_by(P.author)
                  .order_by(rows::count().desc())
                  .all(),
              ElementsAre(FieldsAre(notes.author, 2, 7, "notes"), FieldsAre(reply.author, 1, 1, "reply")));
  EXPECT_THAT(posts.group_by(P.author->email)
                  .having(rows::count() > 1 && rows::sum(P.score) > 0)
                  .select(P.author->email, rows::avg(P.score), rows::min(P.score))
                  .all(),
              ElementsAre(FieldsAre("ada", 3.5, 2)));
  EXPECT_EQ(users.select(rows::count(U.bio)).one(), 1);
}

TEST_P(Queries, SetAndRemove) {
  EXPECT_EQ(users.where(U.karma > 0).set(U.karma = U.karma + 1, U.bio = std::nullopt, U.rating = U.karma),
            2U);
  const std::vector<rows::Assignment<User>> changes = {U.bio = "new", U.company = acme, U.balance = {7}};
  EXPECT_EQ(users.where(U.id == cy.id).set(changes), 1U);
  EXPECT_THAT(
      users.order_by(U.id).select(U.karma, U.bio, U.rating).all(),
      ElementsAre(FieldsAre(10, std::nullopt, 9), FieldsAre(4, std::nullopt, 3), FieldsAre(0, "new", 0)));
  EXPECT_EQ(who(U.company == acme && U.balance == 7), "cy");
  EXPECT_EQ(posts.where(P.author->email == "ada").remove_all(), 2U);
  EXPECT_EQ(sql("SELECT title FROM post"), "reply");
}

}  // namespace
}  // namespace mb::test
