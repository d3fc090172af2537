#include <ranges>

#include "blog.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;

constexpr auto& G = rows::columns<Tag>;

class Calls : public Blog {};
MB_ON_EACH_ENGINE(Calls);

template <class Record>
concept Inserts = requires(rows::Table<Record> table, Record record) { table.insert(record); };
template <class Record>
concept Updates = requires(rows::Table<Record> table, Record record) { table.update(record); };
template <class Record>
concept RemovesAll = requires(rows::Table<Record> table) { table.where({}).remove_all(); };
template <class Record>
concept Gets = requires(rows::Table<Record> table) { table.get(1); };

static_assert(Inserts<User> && Updates<User> && RemovesAll<User> && Gets<User>);
static_assert(Inserts<Visit> && !Updates<Visit> && RemovesAll<Visit> && !Gets<Visit>);
static_assert(!Inserts<Headline> && !Updates<Headline> && !RemovesAll<Headline> && !Gets<Headline>);

TEST_P(Calls, ReadAndWriteByKey) {
  EXPECT_EQ(users.get(bob.id).email, "bob");
  EXPECT_EQ(users.get(reply.author).email, "bob");
  EXPECT_EQ(users.find(bob)->email, "bob");
  EXPECT_TRUE(users.find({bob.id}) && users.find(std::tuple(bob.id)));
  EXPECT_FALSE(users.find(99));
  EXPECT_THAT([&] { users.get(99); }, Throws<rows::NotFound>({"User", "99"}));
  cy.karma = 4;
  EXPECT_EQ(users.update(cy).karma, 4);
  users.remove(cy.id);
  EXPECT_THAT([&] { users.remove(cy); }, Throws<rows::NotFound>({"User"}));
}

TEST_P(Calls, UpsertByTheKeyOrByUniqueColumns) {
  EXPECT_EQ(users.upsert({.id = bob.id, .email = "rob"}).email, "rob");
  EXPECT_EQ(users.upsert({.email = "ada", .karma = 1}, U.email).id, ada.id);
  EXPECT_EQ(who(U.karma == 1), "ada");
  const auto visits = db.table<Visit>();
  for (const int hits : {1, 2}) visits.upsert({"home", hits}, rows::columns<Visit>.page);
  EXPECT_EQ(sql("SELECT page, hits FROM visit"), "home|2");
}

TEST_P(Calls, InsertAllTakesAnyRange) {
  const auto companies = db.table<Company>();
  const auto named = [](int number) {
    return Company{.name = std::string(30, static_cast<char>('0' + number))};
  };
  Company buffer;
  const auto reused = [&](int number) -> const Company& { return buffer = named(number); };
  const Company array[] = {named(6)};
  EXPECT_EQ(companies.insert_all({{.name = "a"}, {.name = "b"}}), 2U);
  EXPECT_EQ(companies.insert_all(std::views::iota(1, 4) | std::views::transform(named)), 3U);
  EXPECT_EQ(companies.insert_all(std::views::iota(4, 6) | std::views::transform(reused)), 2U);
  EXPECT_EQ(companies.insert_all(array), 1U);
  EXPECT_EQ(companies.insert_all(std::deque{std::make_shared<Company>(named(7))}), 1U);
  EXPECT_EQ(companies.insert_all({}), 0U);
  EXPECT_THAT([&] { companies.insert_all(std::vector<const Company*>{array, nullptr}); },
              Throws<rows::ValueError>({"empty pointer"}));
  EXPECT_EQ(sql("SELECT substr(name, 1, 2) FROM company ORDER BY id"),
            "Ac; a; b; 11; 22; 33; 44; 55; 66; 77");
}

TEST_P(Calls, AScopeConfinesATable) {
  const rows::Table<Post> bobs = posts.scope(P.author == bob.id);
  EXPECT_EQ(bobs.insert({.author = {}, .title = "again"}).author, reply.author);
  EXPECT_FALSE(bobs.find(notes.id));
  EXPECT_EQ(bobs.remove_all(), 2U);
  EXPECT_EQ(which({}), "notes more");
}

TEST_P(Calls, AViewIsQueried) {
  constexpr auto& H = rows::columns<Headline>;
  EXPECT_EQ(db.table<Headline>().where(H.email == "bob").one().title, "reply");
}

TEST_P(Calls, ParentAndChildren) {
  EXPECT_EQ(db.parent(reply, P.author)->email, "bob");
  EXPECT_EQ(db.parent(ada, U.company)->name, "Acme");
  EXPECT_FALSE(db.parent(bob, U.company));
  EXPECT_FALSE(db.parent(bob, U.passport));
  EXPECT_EQ(titles(db.children(ada, P.author)), "notes more");
  EXPECT_EQ(titles(db.children(ada, U.posts)), "notes more");
  EXPECT_EQ(titles(db.children(cy, P.author)), "");
}

TEST_P(Calls, LoadReplacesAListInEachRecord) {
  std::vector<User> all = {ada, bob, cy};
  all[2].posts = {notes};
  db.load(all, U.posts);
  EXPECT_EQ(titles(all[0].posts) + "|" + titles(all[1].posts) + "|" + titles(all[2].posts),
            "notes more|reply|");
  db.load(std::array<User*, 3>{&bob, nullptr, &bob}, U.posts);
  EXPECT_EQ(titles(bob.posts), "reply");
  db.load(ada, U.posts);
  EXPECT_EQ(titles(ada.posts), "notes more");
}

TEST_P(Calls, LoadFillsTheFarEndOfAOneToOne) {
  db.table<Passport>().insert({.id = "X1", .holder = ada.id});
  std::list<User> all = {ada, bob};
  all.back().passport = std::make_shared<Passport>();
  db.load(all, U.passport);
  EXPECT_EQ(all.front().passport->id, "X1");
  EXPECT_EQ(all.back().passport, nullptr);
}

TEST_P(Calls, LinkAndUnlink) {
  Tag cpp = db.table<Tag>().insert({"cpp"});
  db.table<Tag>().insert({"sql"});
  EXPECT_TRUE(db.link(notes, P.tags, "sql"));
  EXPECT_TRUE(db.link(notes, P.tags, cpp));
  EXPECT_FALSE(db.link(cpp, G.posts, notes.id));
  EXPECT_TRUE(db.link(reply.id, P.tags, Ref<Tag, std::string>("cpp")));
  db.load(cpp, G.posts);
  EXPECT_THAT(cpp.posts, ElementsAre(notes.id, reply.id));
  EXPECT_TRUE(db.unlink(notes, P.tags, cpp.id));
  EXPECT_FALSE(db.unlink(notes, P.tags, cpp.id));
  db.load(notes, P.tags);
  EXPECT_THAT(notes.tags, ElementsAre(testing::Pointee(testing::Field(&Tag::id, "sql"))));
}

TEST_P(Calls, ATransactionGivesItsFunctionsResult) {
  const rows::Database shared = db;
  int number = 0;
  EXPECT_EQ(*shared.transaction([&] { return std::make_unique<std::size_t>(users.count()); }), 3U);
  EXPECT_EQ(&shared.transaction([&]() -> int& { return number; }), &number);
  shared.transaction([&](rows::Database& inner) { inner.table<User>().remove(cy.id); },
                     rows::Isolation::serializable);
  const auto fails = [&] {
    posts.remove_all();
    throw std::logic_error("stop");
  };
  EXPECT_THAT([&] { shared.transaction(fails); }, Throws<std::logic_error>({"stop"}));
  EXPECT_EQ(who({}) + " " + which({}), "ada bob notes reply more");
}

TEST_P(Calls, RawSqlGivesRecordsTuplesAndValues) {
  EXPECT_EQ(titles(db.query<Post>("SELECT * FROM post WHERE author_id = $1 ORDER BY id", notes.author)),
            "notes more");
  using Pair = std::pair<Role, std::optional<Ref<Company, std::int64_t>>>;
  EXPECT_THAT(db.query<Pair>(R"(SELECT role, company_id FROM "user" WHERE email = $1)", "bob"),
              ElementsAre(Pair(Role::reader, std::nullopt)));
  EXPECT_THAT((db.query<std::tuple<std::string, Cents>>(
                  R"(SELECT email, balance FROM "user" WHERE role = $1)", Role::admin)),
              ElementsAre(FieldsAre("ada", Cents{250})));
  EXPECT_EQ(db.execute(R"(UPDATE "user" SET bio = $1 WHERE karma > $2)", std::nullopt, 1), 2U);
  EXPECT_THAT(db.query<int>(R"(SELECT count(bio) FROM "user")"), ElementsAre(0));
  EXPECT_EQ(db.engine(), GetParam());
}

TEST_P(Calls, AsyncGivesAResultOrAnError) {
  std::future<std::string> email =
      db.async([id = std::make_unique<std::int64_t>(bob.id)](rows::Database& own) {
        return own.table<User>().get(*id).email;
      });
  std::future<void> removal = db.async([this] { users.remove(99); });
  EXPECT_EQ(email.get(), "bob");
  EXPECT_THROW(removal.get(), rows::NotFound);
}

TEST_P(Calls, ABatchRunsEachKindOfWrite) {
  bob.karma = 4;
  rows::Batch batch;
  batch.insert(users, {.email = "dee"})
      .update(users, bob)
      .upsert(users, {.email = "ada", .karma = 4}, U.email);
  batch.remove(users, cy.id)
      .set(posts.where(P.author == ada), P.score = 0)
      .remove_all(posts.where(P.score > 0));
  batch.execute("UPDATE post SET title = $1 WHERE id = $2", "less", more.id);
  EXPECT_THAT(db.run(batch), ElementsAre(1, 1, 1, 1, 2, 1, 1));
  EXPECT_EQ(who({}) + "|" + who(U.karma == 4) + "|" + which(P.score == 0), "ada bob dee|ada bob|notes less");
}

}  // namespace
}  // namespace mb::test
