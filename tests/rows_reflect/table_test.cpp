// The calls of a JSON table: rows, queries and navigation.

#include <future>
#include <set>

#include "fixture.hpp"

namespace mb::test {
namespace {

class JsonTables : public JsonRows {
 protected:
  JsonTables() {
    users.insert_all({{{"email", "ann"}, {"karma", 5}},
                      {{"email", "bob"}, {"active", false}},
                      {{"email", "cy"}, {"karma", 9}}});
    posts.insert_all({{{"author_id", 1}, {"title", "one"}},
                      {{"author_id", 1}, {"editor_id", 2}, {"title", "two"}},
                      {{"author_id", 3}, {"title", "three"}}});
  }

  Json emails(const rows::JsonQuery& query) const { return each(query.order_by("id").all(), "email"); }

  rows::JsonTable users = table("user");
  rows::JsonTable posts = table("post");
};
MB_ON_EACH_ENGINE(JsonTables);

TEST_P(JsonTables, WritesAndReadsByKey) {
  Json dee = users.insert({{"email", "dee"}});
  EXPECT_EQ(dee, (Json{{"id", 4}, {"email", "dee"}, {"nick", nullptr}, {"karma", 0}, {"active", true}}));
  EXPECT_EQ(users.get(4), dee);
  dee["karma"] = 2;
  EXPECT_EQ(users.update({{"id", 4}, {"karma", 2}}), dee);
  dee["nick"] = "d";
  EXPECT_EQ(users.upsert({{"email", "dee"}, {"nick", "d"}}, "email"), dee);
  EXPECT_EQ(users.upsert(dee), dee);
  EXPECT_EQ(users.find(dee).value(), dee);
  users.remove(dee["id"]);
  EXPECT_FALSE(users.find(4).has_value());
  EXPECT_THAT([&] { users.get(4); }, Throws<rows::NotFound>({"table user", "id = 4"}));
  EXPECT_THAT([&] { users.update(dee); }, Throws<rows::NotFound>({"id = 4"}));
  EXPECT_THAT([&] { users.update({{"karma", 1}}); }, Throws<rows::ValueError>({"user.id", "key"}));
}

TEST_P(JsonTables, TakesACompositeKeyAsAnArrayOrAnObject) {
  const rows::JsonTable seats = table("seat");
  const Json seat = seats.insert({{"hall", "east"}, {"number", 3}});
  EXPECT_EQ(seats.get({"east", 3}), seat);
  EXPECT_EQ(seats.get(std::tuple("east", 3)), seat);
  EXPECT_EQ(seats.get({{"number", 3}, {"hall", "east"}}), seat);
  EXPECT_THAT([&] { seats.get("east"); }, Throws<rows::ValueError>({"(hall, number)"}));
  EXPECT_THAT([&] { seats.remove({{"hall", "east"}}); }, Throws<rows::ValueError>({"seat.number"}));
  const rows::JsonTable tickets = table("ticket");
  const Json ticket = tickets.insert({{"seat_hall", "east"}, {"seat_number", 3}});
  EXPECT_EQ(tickets.update(ticket)["created_at"], ticket["created_at"]);
  EXPECT_EQ(tickets.parent(ticket, "seat").value(), seat);
  Json loaded = seat;
  seats.load(loaded, "ticket");
  EXPECT_EQ(loaded["ticket"]["id"], ticket["id"]);
}

TEST_P(JsonTables, RefusesWhatIsNoRowOfTheTable) {
  EXPECT_THAT([&] { users.insert({{"emial", "x"}}); },
              Throws<rows::ValueError>({"table user", "'emial'", "Did you mean 'email'?"}));
  EXPECT_THAT([&] { users.insert({"email", "x"}); }, Throws<rows::ValueError>({"must be a JSON object"}));
  EXPECT_THAT([&] { posts.update({{"id", 1}, {"editor", nullptr}}); },
              Throws<rows::ValueError>({"'editor_id'"}));
  EXPECT_THAT([&] { users.where(Json()).remove_all(); },
              Throws<rows::ValueError>({"a filter must be a JSON object"}));
  EXPECT_THAT([&] { users.order_by("id; DROP TABLE tag").all(); }, Throws<rows::ValueError>({"no column"}));
  EXPECT_THAT([&] { users.insert_all(Json::parse(R"([{"email": "x"}, {"mail": "y"}])")); },
              Throws<rows::ValueError>({"'mail'"}));
  EXPECT_EQ(users.count(), 3U);
}

TEST_P(JsonTables, NamesTheConstraint) {
  EXPECT_THAT([&] { users.insert({{"email", "ann"}}); }, Violates("uq_user_email", {"email"}));
  EXPECT_THAT([&] { users.insert({{"id", 1}, {"email", "x"}}); }, Violates("pk_user", {"id"}));
  EXPECT_THAT([&] { users.update({{"id", 1}, {"karma", -1}}); }, Violates("ck_user_karma", {"karma"}));
  EXPECT_THAT([&] { users.insert({{"karma", 1}}); }, Violates("", {"email"}));
  EXPECT_THAT([&] { users.where({}).set({{"nick", "same"}}); },
              Violates("user_one_nick", {"nick", "active"}));
  EXPECT_THAT([&] { posts.insert({{"author_id", 9}, {"title", ""}}); },
              Violates("fk_post_author_id_to_user", {"author_id"}));
  EXPECT_THAT([&] { users.remove(2); }, Violates("fk_post_editor_id_to_user", {"editor_id"}));
}

TEST_P(JsonTables, FiltersOrdersAndPages) {
  EXPECT_EQ(emails(users.where(users["karma"] > 3 && !users["email"].like("c%"))), Json({"ann"}));
  EXPECT_EQ(emails(users.where(10 - users["karma"] * 2 == 0 || !users["active"])), Json({"ann", "bob"}));
  EXPECT_EQ(emails(users.where({{"active", true}, {"nick", nullptr}})), Json({"ann", "cy"}));
  EXPECT_EQ(emails(users.where(users["email"].in({"bob", "cy"}))), Json({"bob", "cy"}));
  EXPECT_EQ(emails(users.where(users["id"].in(std::set{1, 7}))), Json({"ann"}));
  EXPECT_FALSE(users.where(users["id"].in({})).exists());
  rows::JsonExpression filter;
  filter = filter && users["id"] < users["karma"] && users.get(1)["email"] != users["email"];
  EXPECT_EQ(users.where(filter).one()["email"], "cy");
  EXPECT_EQ(users.order_by(users["karma"].desc(), "id").offset(1).limit(1).first().value()["email"], "ann");
  EXPECT_EQ(each(posts.where(posts["author_id"]["karma"] == 9).all(), "title"), Json({"three"}));
  EXPECT_THAT(users.where(users["email"] == "secret").sql(), testing::Not(testing::HasSubstr("secret")));
  EXPECT_THAT([&] { users.where(posts["id"] == 1).all(); }, Throws<rows::Error>({"post"}));
}

TEST_P(JsonTables, SelectsAndAggregates) {
  EXPECT_EQ(users.select("email", (users["karma"] > 5).as("high"), (users["karma"] + 1).as("next"))
                .order_by("id")
                .first()
                .value(),
            (Json{{"email", "ann"}, {"high", false}, {"next", 6}}));
  EXPECT_EQ(Json(posts.select("author_id", rows::count(), posts["id"].max())
                     .group_by("author_id")
                     .having(rows::count() > 1)
                     .all()),
            Json::parse(R"([{"author_id": 1, "count": 2, "max": 2}])"));
  EXPECT_EQ(users.select(std::vector<std::string>{"active"}).distinct().count(), 2U);
  EXPECT_EQ((Json{users.sum("karma"), users.min("active"), users.max("email"), users.avg("id")}),
            (Json{14, false, "cy", 2.0}));
  EXPECT_EQ(users.where({{"id", 0}}).max("karma"), nullptr);
  EXPECT_THAT([&] { posts.select("id", posts["author_id"]["id"]).all(); },
              Throws<rows::Error>({"'id'", ".as("}));
}

TEST_P(JsonTables, SetsAndRemoves) {
  EXPECT_EQ(users.where({{"active", true}})
                .set(users["karma"] = users["karma"] + 1, users["nick"] = users["email"]),
            2U);
  EXPECT_EQ(users.where(users["id"] == 3).set({{"nick", nullptr}, {"active", false}}), 1U);
  EXPECT_EQ(sql(R"(SELECT karma, nick FROM "user" ORDER BY id)"), "6|ann; 0|NULL; 10|NULL");
  EXPECT_EQ(posts.where({{"author_id", 1}}).remove_all(), 2U);
}

TEST_P(JsonTables, KeepsToAScope) {
  const rows::JsonTable mine = posts.scope({{"author_id", 3}});
  EXPECT_EQ(mine.insert({{"title", "four"}})["author_id"], 3);
  EXPECT_EQ(posts.scope(posts["author_id"] == 3).count(), 2U);
  EXPECT_FALSE(mine.find(1).has_value());
  EXPECT_THAT([&] { mine.update({{"id", 3}, {"author_id", 1}}); }, Throws<rows::ValueError>({"scope"}));
  EXPECT_THAT([&] { (void)posts.scope(Json::object()); }, Throws<rows::Error>({"empty"}));
  table("tag").insert({{"name", "c++"}});
  EXPECT_THAT([&] { mine.link(1, "tag", "c++"); }, Throws<rows::NotFound>({"scope"}));
}

TEST_P(JsonTables, ServesViewsAndKeylessTables) {
  const rows::JsonTable bylines = table("byline");
  EXPECT_EQ(bylines.where({{"title", "one"}, {"active", true}}).one(),
            (Json{{"title", "one"}, {"active", true}}));
  EXPECT_THAT([&] { bylines.insert({{"title", "x"}}); },
              Throws<rows::Error>({"view byline", "cannot be written"}));
  EXPECT_THAT([&] { bylines.where({}).remove_all(); }, Throws<rows::Error>({"view byline"}));
  sql("CREATE TABLE log (line text, twice text GENERATED ALWAYS AS (line || line) STORED)");
  const rows::JsonTable log = table("log");
  const Json row = log.insert({{"line", "a"}});
  EXPECT_EQ(log.insert(row), (Json{{"line", "a"}, {"twice", "aa"}}));
  EXPECT_EQ(log.limit(1).set({{"line", "b"}}), 1U);
  EXPECT_THAT([&] { log.update(row); }, Throws<rows::Error>({"no primary key"}));
  EXPECT_THAT([&] { log.get(1); }, Throws<rows::Error>({"no primary key"}));
}

TEST_P(JsonTables, NavigatesByColumnOrTable) {
  const Json two = posts.get(2);
  EXPECT_EQ(posts.parent(two, "editor_id").value()["email"], "bob");
  EXPECT_EQ(posts.parent(two, "author").value()["email"], "ann");
  EXPECT_FALSE(posts.parent(posts.get(1), "editor").has_value());
  EXPECT_EQ(each(users.children(users.get(1), "post.author_id"), "title"), Json({"one", "two"}));
  EXPECT_EQ(each(users.children(2, "editor_id"), "title"), Json({"two"}));
  EXPECT_THAT([&] { posts.parent(two, "user"); },
              Throws<rows::Error>({"more than one", "'author_id' or 'editor_id'"}));
  EXPECT_THAT([&] { users.children(1, "posts"); }, Throws<rows::Error>({"'posts'", "'post.author_id'"}));
  EXPECT_THAT([&] { posts.parent(2, "author"); }, Throws<rows::ValueError>({"must be a JSON object"}));
}

TEST_P(JsonTables, NavigatesAForeignKeyToAUnique) {
  sql(R"(CREATE TABLE mail (sender text REFERENCES "user" (email)); INSERT INTO mail VALUES ('cy'))");
  EXPECT_EQ(table("mail").parent({{"sender", "cy"}}, "user").value()["id"], 3);
  EXPECT_EQ(table("user").children(users.get(3), "mail").size(), 1U);
}

TEST_P(JsonTables, LoadsRowsThatCanStillBeWrittenBack) {
  std::vector<Json> all = posts.order_by("id").all();
  posts.load(all, "author_id");
  posts.load(all, "editor");
  EXPECT_EQ(each(each(all, "author"), "email"), Json({"ann", "ann", "cy"}));
  EXPECT_EQ(all[0].at("editor"), nullptr);
  for (const Json& post : all) EXPECT_EQ(posts.update(post), posts.get(post["id"]));
  Json everyone = users.order_by("id").all();
  users.load(everyone, "post.author", "posts");
  EXPECT_EQ(each(everyone[0]["posts"], "id"), Json({1, 2}));
  EXPECT_EQ(everyone[1]["posts"], Json::array());
}

TEST_P(JsonTables, LinksThroughAJunction) {
  const rows::JsonTable tags = table("tag");
  const Json tag = tags.insert({{"name", "c++"}});
  EXPECT_TRUE(posts.link(posts.get(2), "tag", "c++"));
  EXPECT_FALSE(tags.link(tag, "post_tag", 2));
  EXPECT_EQ(posts.children(2, "tag"), std::vector{tag});
  EXPECT_EQ(each(posts.children(2, "post_tag"), "tag_id"), Json({"c++"}));
  EXPECT_THAT([&] { posts.link(2, "tag", "go"); }, Violates("fk_post_tag_tag_id_to_tag", {"tag_id"}));
  EXPECT_TRUE(posts.unlink(2, "tag", tag));
  EXPECT_THAT([&] { users.link(1, "follow", 2); },
              Throws<rows::Error>({"'user via follow.related_user_id'"}));
  users.link(1, "related_user", 2);
  EXPECT_EQ(sql("SELECT user_id, related_user_id FROM follow"), "1|2");
  EXPECT_EQ(each(users.children(2, "user via follow.user_id"), "id"), Json({1}));
}

TEST_P(JsonTables, LinksOnceThroughAJunctionWithNoKey) {
  sql("CREATE TABLE pin (post_id bigint REFERENCES post, tag_name text REFERENCES tag); INSERT INTO tag "
      "VALUES ('a')");
  const rows::JsonTable pinned = table("post");
  EXPECT_TRUE(pinned.link(1, "pin", "a"));
  EXPECT_FALSE(pinned.link(1, "tag via pin", "a"));
  EXPECT_EQ(sql("SELECT * FROM pin"), "1|a");
}

TEST_P(JsonTables, JoinsTheThreadsTransaction) {
  const auto fail = [&] {
    users.insert({{"email", "dee"}});
    posts.for_each([&](const Json& post) {
      users.update({{"id", posts.parent(post, "author").value()["id"]}, {"karma", 0}});
    });
    EXPECT_EQ(users.sum("karma"), 0);
    throw std::logic_error("undo");
  };
  EXPECT_THROW(db.transaction(fail), std::logic_error);
  EXPECT_EQ(emails(users.where(users["karma"] > 0)), Json({"ann", "cy"}));
  EXPECT_EQ(users.count(), 3U);
}

TEST_P(JsonTables, IsSharedByThreads) {
  std::vector<std::future<Json>> authors;
  for (int task = 0; task < 8; ++task)
    authors.push_back(db.async([&] { return posts.parent(posts.get(3), "author").value(); }));
  for (auto& author : authors) EXPECT_EQ(author.get()["email"], "cy");
}

}  // namespace
}  // namespace mb::test
