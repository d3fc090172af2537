#include "rows/forum_fixture.hpp"

namespace forum {
namespace {

using Writes = Forum;
MB_ON_EACH_ENGINE(Writes);

TEST_P(Writes, AnUpsertNeverReplacesTheRow) {
  User ann = add("ann");
  posts.insert({.author = ann.id, .title = "kept"});
  ann.karma = 5;
  EXPECT_EQ(users.upsert(ann), ann);
  EXPECT_EQ(users.upsert({.email = "ann", .karma = 6}, U.email), (User{ann.id, "ann", 6}));
  EXPECT_EQ(users.upsert({.id = 9, .email = "bob"}).id, 9);
  EXPECT_THAT([&] { users.upsert({.id = 10, .email = "ann"}); }, Violates("uq_user_email", {"email"}));
  EXPECT_EQ(emails(), "ann; bob");
  EXPECT_EQ(titles(), "1|kept");
}

TEST_P(Writes, AnUpsertLeavesADefaultedColumnAlone) {
  EXPECT_EQ(counters.upsert({.owner = 1, .name = "a"}).value, 7);
  EXPECT_EQ(counters.upsert({.owner = 1, .name = "a", .value = 8}).value, 8);
  EXPECT_EQ(counters.upsert({.owner = 1, .name = "a"}).value, 8);
  EXPECT_EQ(counters.update({.owner = 1, .name = "a"}).value, 0);
}

TEST_P(Writes, ATableOfOnlyAKeyTakesEveryCall) {
  const auto tickets = db.table<Ticket>();
  const Ticket first = tickets.insert({});
  EXPECT_EQ(tickets.update(first).id, 1);
  EXPECT_EQ(tickets.upsert(first).id, 1);
  EXPECT_EQ(tickets.upsert({}).id, 2);
  EXPECT_EQ(tickets.insert_all(std::vector<Ticket>(3)), 3);
  EXPECT_EQ(tickets.count(), 5);
}

TEST_P(Writes, AMissingRowIsNamedByItsKey) {
  EXPECT_THAT([&] { users.get(4); }, Throws<rows::NotFound>({"forum::User", "id = 4"}));
  EXPECT_THAT([&] { users.update({.id = 4}); }, Throws<rows::NotFound>({"id = 4"}));
  EXPECT_THAT([&] { counters.remove({2, "x"}); },
              Throws<rows::NotFound>({"stats.counter", "owner = 2 and name = 'x'"}));
}

TEST_P(Writes, TheResultShowsWhatATriggerDid) {
  sql(on_postgres()
          ? "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.karma := NEW.karma + 40; "
            "RETURN NEW; END'; CREATE TRIGGER t BEFORE INSERT ON \"user\" FOR EACH ROW EXECUTE FUNCTION f()"
          : "CREATE TRIGGER t AFTER INSERT ON user BEGIN UPDATE user SET karma = karma + 40 WHERE id = "
            "NEW.id; END");
  EXPECT_EQ(users.insert({.email = "ann", .karma = 2}).karma, 42);
  EXPECT_EQ(users.upsert({.id = 5, .email = "bob"}).karma, 40);
}

TEST_P(Writes, AnUpdateKeepsTheAuditColumnsAndShowsThem) {
  const Page first = pages.insert({.text = "a"});
  EXPECT_FALSE(first.id.is_nil());
  EXPECT_GT(first.created_at, Time());
  const Page second = pages.update({.id = first.id, .text = "b"});
  EXPECT_EQ(second.created_at, first.created_at);
  EXPECT_GT(second.updated_at, first.updated_at);
  EXPECT_EQ(pages.get(first.id).updated_at, second.updated_at);
  const Page third = pages.upsert(second);
  EXPECT_GT(third.updated_at, second.updated_at);
}

TEST_P(Writes, AStaleVersionIsAConflict) {
  const Page first = pages.insert({.text = "a"});
  Page second = pages.update(first);
  EXPECT_EQ(second.version, 1);
  EXPECT_THAT([&] { pages.update(first); }, Throws<rows::Conflict>({"forum::Page::version", "has changed"}));
  EXPECT_THAT([&] { pages.upsert(first); }, Throws<rows::Conflict>({"has changed"}));
  second.text = "b";
  EXPECT_EQ(pages.upsert(second).version, 2);
  EXPECT_EQ(sql("SELECT text, version FROM page"), "b|2");
  pages.remove(first.id);
  EXPECT_THAT([&] { pages.update(second); }, Throws<rows::NotFound>({"no row"}));
}

TEST_P(Writes, ARowWithNoVersionGetsOne) {
  const mb::Uuid id = pages.insert({}).id;
  sql("UPDATE page SET version = NULL");
  const Page read = pages.get(id);
  EXPECT_EQ(pages.update(read).version, 1);
  EXPECT_THAT([&] { pages.update(read); }, Throws<rows::Conflict>({"has changed"}));
}

TEST_P(Writes, AConstraintHasMbsNameAndTheFields) {
  const User ann = add("ann");
  posts.insert({.author = ann.id});
  counters.insert({.owner = 1, .name = "a"});
  EXPECT_THAT([&] { users.insert({.id = ann.id, .email = "bob"}); }, Violates("pk_user", {"id"}));
  EXPECT_THAT([&] { users.insert({.email = "bob", .karma = -1}); }, Violates("ck_user_karma", {"karma"}));
  EXPECT_THAT([&] { posts.insert({.author = 9}); }, Violates("fk_post_author_id_to_user", {"author"}));
  EXPECT_THAT([&] { users.remove(ann.id); }, Violates("fk_post_author_id_to_user", {"author"}));
  EXPECT_THAT([&] { counters.insert({.owner = 1, .name = "a"}); }, Violates("pk_counter", {"owner", "name"}));
  EXPECT_THAT([&] { users.remove(ann.id); },
              Throws<rows::Error>({"forum::User", "field author, in table post"}));
  EXPECT_THAT([&] { counters.insert({.value = 1000}); }, Violates("ck_counter_value", {"value"}));
  EXPECT_THAT([&] { db.execute("UPDATE post SET author_id = 9"); },
              Violates("fk_post_author_id_to_user", {"author"}));
}

TEST_P(Writes, ABulkInsertIsAllOrNothingEvenWithinATransaction) {
  std::vector<User> many;
  for (int n = 0; n < 500; ++n) many.push_back({.email = std::to_string(n)});
  many.back().email = std::string(31, 'x');
  db.transaction([&] {
    add("ann");
    EXPECT_THAT([&] { users.insert_all(many); }, Throws<rows::ValueError>({"forum::User::email"}));
    many.back().email = "ann";
    EXPECT_THAT([&] { users.insert_all(many); }, Violates("uq_user_email", {"email"}));
    add("bob");
  });
  EXPECT_EQ(emails(), "ann; bob");
}

TEST_P(Writes, AScopeGivesAnInsertItsValue) {
  const auto mine = posts.scope(P.author == add("ann").id);
  const User bob = add("bob");
  EXPECT_EQ(mine.insert({.title = "a"}).author.key, 1);
  mine.insert_all({Post{.author = bob.id, .title = "b"}});
  mine.upsert({.id = 7, .author = bob.id, .title = "c"});
  EXPECT_EQ(titles(), "1|a; 1|b; 1|c");
}

TEST_P(Writes, NoCallReachesOutsideAScope) {
  const auto mine = posts.scope(P.author == add("ann").id);
  const Post other = posts.insert({.author = add("bob").id, .title = "bob's"});
  const Post forged{.id = other.id, .author = 1, .title = "taken"};
  EXPECT_FALSE(mine.find(other.id));
  for (const Post& post : {other, forged}) {
    EXPECT_THAT([&] { mine.update(post); }, Throws<rows::NotFound>({"no row in the scope"}));
    EXPECT_THAT([&] { mine.upsert(post); }, Violates("pk_post", {"id"}));
  }
  EXPECT_THAT([&] { mine.remove(other.id); }, Throws<rows::NotFound>({"scope"}));
  EXPECT_FALSE(mine.scope(P.author == 2).find(other.id));
  EXPECT_THAT([&] { mine.scope(P.author == 2).insert({}); }, Throws<rows::ValueError>({"two values"}));
  EXPECT_THAT([&] { (void)posts.scope(rows::Filter<Post>()); }, Throws<rows::Error>({"empty"}));
  EXPECT_EQ(titles(), "2|bob's");
}

TEST_P(Writes, NoUpdateLeavesAScope) {
  const auto live = posts.scope(P.author == add("ann").id && P.removed_at.is_null());
  const Post post = live.insert({.title = "a"});
  EXPECT_THAT([&] { live.update({.id = post.id, .author = add("bob").id}); },
              Throws<rows::ValueError>({"forum::Post::author", "out of its scope"}));
  EXPECT_THAT([&] { live.update({.id = post.id, .author = 1, .removed_at = Time()}); },
              Throws<rows::ValueError>({"removed_at", "out of its scope"}));
  live.update({.id = post.id, .author = 1, .title = "b"});
  EXPECT_EQ(titles(), "1|b");
}

TEST_P(Writes, ABatchRunsInOrderAndCounts) {
  const User ann = add("ann");
  rows::Batch batch;
  batch.insert(users, {.id = 5, .email = std::string(20, 'b')});
  batch.insert(posts, {.author = 5, .title = "a"});
  batch.update(users, {.id = ann.id, .email = "anne"});
  batch.upsert(users, {.email = "anne", .karma = 1}, U.email);
  batch.set(users.where(U.karma < 9), U.karma = U.karma + 1);
  batch.execute("UPDATE post SET title = $1", std::string(20, 't'));
  batch.remove(users, ann.id);
  batch.remove_all(posts.where(P.title == "none"));
  EXPECT_THAT(db.run(batch), ElementsAre(1, 1, 1, 1, 2, 1, 1, 0));
  EXPECT_EQ(sql("SELECT email, karma, title FROM \"user\", post"),
            "bbbbbbbbbbbbbbbbbbbb|1|tttttttttttttttttttt");
  EXPECT_THAT(db.run(rows::Batch()), ElementsAre());
}

TEST_P(Writes, ABatchIsAllOrNothing) {
  const auto run_after_an_insert = [&](const auto& add_write) {
    return [&, add_write] {
      rows::Batch batch;
      batch.insert(users, {.email = "ann"});
      add_write(batch);
      db.run(batch);
    };
  };
  const Page page = pages.insert({});
  pages.update(page);
  EXPECT_THAT(run_after_an_insert([&](auto& batch) { batch.remove(users, 99); }),
              Throws<rows::NotFound>({"id = 99"}));
  EXPECT_THAT(run_after_an_insert([&](auto& batch) { batch.update(pages, page); }),
              Throws<rows::Conflict>({"changed"}));
  EXPECT_THAT(run_after_an_insert([&](auto& batch) { batch.insert(users, {.email = "ann"}); }),
              Violates("uq_user_email", {"email"}));
  const rows::Database other = rows::connect(url());
  EXPECT_THAT(run_after_an_insert([&](auto& batch) { batch.insert(other.table<User>(), {}); }),
              Throws<rows::Error>({"one database"}));
  EXPECT_EQ(emails(), "");
}

TEST_P(Writes, ABatchMayHaveMoreStatementsThanAConnectionKeeps) {
  add("ann");
  rows::Batch batch;
  for (int n = 1; n <= 600; ++n) batch.execute("UPDATE \"user\" SET karma = karma + " + std::to_string(n));
  db.run(batch);
  EXPECT_EQ(users.get(1).karma, 600 * 601 / 2);
}

TEST_P(Writes, RawSqlMatchesARecordsColumnsByName) {
  const User ann = users.insert({.email = "ann", .karma = 3});
  EXPECT_THAT(
      db.query<User>("SELECT karma, 1 AS extra, email, id FROM \"user\" WHERE karma < $2 AND email = $1",
                     "ann", 4),
      ElementsAre(ann));
  EXPECT_THAT([&] { db.query<User>("SELECT id, email FROM \"user\" WHERE false"); },
              Throws<rows::Error>({"forum::User::karma", "no column"}));
  EXPECT_THAT([&] { db.query<User>("SELECT * FROM \"user\", post"); },
              Throws<rows::Error>({"several columns named id"}));
  EXPECT_THAT([&] { db.query<int>("SELECT 1, 2"); }, Throws<rows::Error>({"2 columns"}));
  EXPECT_THAT([&] { db.query<int>("SELECT email FROM \"user\""); }, Throws<rows::ValueError>({"(email)"}));
  EXPECT_THAT([&] { db.execute(std::string_view("DELETE FROM \"user\"\0 WHERE false", 31)); },
              Throws<rows::Error>({"NUL"}));
}

}  // namespace
}  // namespace forum
