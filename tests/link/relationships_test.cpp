#include "scanned.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;

SCANNED_TEST(ToOne, RestrictsUnlessToldOtherwise, R"model(
  struct [[mb::db]] Author { Uuid id; };
  struct [[mb::db]] Post {
    Uuid id;
    Ref<Author> author;
    [[mb::on_delete("cascade")]] Author owner;
    [[mb::on_delete("set_null")]] Author* editor;
    [[mb::name("seen_by")]] optional<Ref<Author>> reader;
    Ref<Author> reviewerId;
  };
)model") {
  EXPECT_EQ(
      link().table("post"),
      "id uuid, author_id uuid, owner_id uuid, editor_id uuid?, seen_by uuid?, reviewer_id uuid | key(id) "
      "index(author_id) index(editor_id) index(owner_id) index(reviewer_id) index(seen_by) "
      "fk(author_id -> author.id restrict) fk(editor_id -> author.id set_null) fk(owner_id -> author.id "
      "cascade) "
      "fk(reviewer_id -> author.id restrict) fk(seen_by -> author.id restrict)");
  EXPECT_THAT(link({.index_foreign_keys = false}).table("post"), Not(HasSubstr("index")));
  EXPECT_TRUE(link().raw("post").foreign_keys.contains("fk_post_author_id_to_author"));
}

SCANNED_TEST(ToOne, SetNullNeedsANullableColumn, R"model(
  struct Book;
  struct [[mb::db]] Shelf { Uuid id; [[mb::on_delete("set_null")]] Refs<Book> books; };
  struct [[mb::db]] Owner { Uuid id; };
  struct [[mb::db]] Book { Uuid id; Ref<Shelf> shelf;
    [[mb::on_delete("set_null")]] Ref<Owner> owner; };
)model") {
  EXPECT_THAT(
      link().errors,
      Says({"2: 'Shelf::books' has on_delete set_null, but the column public.book.shelf_id is required",
            "4: note: the column is declared here", "5: 'Book::owner' has on_delete set_null",
            "std::optional"}));
}

SCANNED_TEST(ToOne, UniqueAndInverseMakeOneToOne, R"model(
  struct Passport; struct Desk;
  struct [[mb::db]] Person {
    Uuid id;
    [[mb::inverse("holder"), mb::on_delete("cascade")]] Passport* passport;
    Desk* desk;
  };
  struct [[mb::db]] Passport { Uuid id; Ref<Person> holder; };
  struct [[mb::db]] Desk { Uuid id; [[mb::unique]] Person* owner; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("person"),
            "id uuid, desk_id uuid? | key(id) index(desk_id) fk(desk_id -> desk.id restrict)");
  EXPECT_EQ(result.table("passport"),
            "id uuid, holder_id uuid | key(id) unique(holder_id) fk(holder_id -> person.id cascade)");
  EXPECT_EQ(result.table("desk"),
            "id uuid, owner_id uuid? | key(id) unique(owner_id) fk(owner_id -> person.id restrict)");
}

SCANNED_TEST(ToOne, TakesTheColumnsOfAnyKey, R"model(
  enum class Region { north, south };
  struct [[mb::db]] Zone { [[mb::primary_key]] Region region; };
  struct [[mb::db]] Order { [[mb::generated, mb::type("integer")]] int id; };
  struct [[mb::db, mb::primary_key("order", "number")]] Line { Ref<Order, int> order; long number; };
  struct [[mb::db, mb::schema("ship"), mb::index("zone", "line")]] Parcel {
    Uuid id;
    [[mb::unique]] optional<Ref<Line, std::tuple<int, long>>> line;
    Ref<Zone, Region> zone;
  };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("line"),
            "order_id integer, number bigint | key(order_id, number) fk(order_id -> order.id restrict)");
  EXPECT_EQ(
      result.table("ship.parcel"),
      "id uuid, line_order_id integer?, line_number bigint?, zone_id enum_zone_region | key(id) "
      "unique(line_order_id, line_number) index(zone_id, line_order_id, line_number) "
      "fk(line_order_id, line_number -> line.order_id, number restrict) fk(zone_id -> zone.region restrict)");
  EXPECT_TRUE(result.desired.spec.schemas.at("ship").enums.empty());
}

SCANNED_TEST(ToOne, AWrongRefKeyIsGivenTheRightSpelling, R"model(
  struct [[mb::db]] Order { std::int64_t id; };
  struct [[mb::db, mb::primary_key("order", "sku")]] Line { Ref<Order, std::int64_t> order; string sku; };
  struct [[mb::db]] Note { Uuid id;
    Ref<Order> order;
    Refs<Line> lines;
    Ref<Note, int> next; };
)model") {
  EXPECT_THAT(
      link().errors,
      Says({"4: 'Note::order' holds a key of type mb::Uuid", "write mb::Ref<Order, std::int64_t>\n",
            "write mb::Ref<Line, std::tuple<std::int64_t, std::string>>\n", "write mb::Ref<Note>\n"}));
}

SCANNED_TEST(ToOne, NeedsATargetWithOneTableAndASoundKey, R"model(
  struct Plain { int x; };
  struct Vendor { Uuid id; };
  using First [[mb::db]] = Vendor;
  using Second [[mb::db]] = Vendor;
  struct [[mb::db]] Keyless { string text; };
  struct [[mb::db]] Loop { [[mb::primary_key]] Ref<Loop> self; };
  struct [[mb::db]] User { Uuid id;
    Plain plain;
    std::vector<Plain> plains;
    Vendor* vendor;
    Keyless* keyless;
    std::map<string, int> votes; };
)model") {
  const std::string errors = link().errors;
  EXPECT_THAT(errors, Says({"5: 'Keyless' has no key", "6: the key of 'Loop' is made of itself",
                            "8: 'User::plain' has type 'Plain', which is not a record", "9: 'User::plains'",
                            "[[mb::embed]]", "mb::type(", "[[mb::ignore]]", "[types]",
                            "10: 'User::vendor' refers to 'Vendor', which has 2 tables",
                            "3: note: this gives the table public.first",
                            "4: note: this gives the table public.second", "12: 'User::votes' has type"}));
  EXPECT_THAT(errors, Not(HasSubstr("11: ")));
}

SCANNED_TEST(OneToMany, FindsOrImpliesTheChildsColumn, R"model(
  struct Player; struct Coach; struct Fan;
  struct [[mb::db]] Team { long id; Refs<Player> players; std::set<Coach*> coaches; Refs<Fan> fans; };
  struct [[mb::db]] Club { Uuid id; Refs<Fan> fans; };
  struct [[mb::db]] Player { Uuid id; Ref<Team, long> side; };
  struct [[mb::db]] Coach { Uuid id; long teamId; };
  struct [[mb::db, mb::index("team_id", "name")]] Fan { Uuid id; string name; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("team"), "id bigint | key(id)");
  EXPECT_EQ(result.table("player"),
            "id uuid, side_id bigint | key(id) index(side_id) fk(side_id -> team.id restrict)");
  EXPECT_EQ(result.table("coach"),
            "id uuid, team_id bigint | key(id) index(team_id) fk(team_id -> team.id restrict)");
  EXPECT_EQ(
      result.table("fan"),
      "id uuid, name text, club_id uuid?, team_id bigint? | key(id) index(club_id) index(team_id, name) "
      "fk(club_id -> club.id restrict) fk(team_id -> team.id restrict)");
  EXPECT_TRUE(result.desired.notes.tables.at({"public", "fan"}).columns.at("team_id").implied);
}

SCANNED_TEST(OneToMany, ChildBeatsParentBeatsDefault, R"model(
  struct A; struct B; struct C; struct D;
  struct [[mb::db]] Parent {
    Uuid id;
    [[mb::on_delete("cascade")]] Refs<A> as;
    [[mb::on_delete("cascade")]] Refs<B> bs;
    [[mb::on_delete("set_null")]] Refs<C> cs;
    [[mb::on_delete("set_null")]] Refs<D> ds;
  };
  struct [[mb::db]] A { Uuid id; Ref<Parent> parent; };
  struct [[mb::db]] B { Uuid id; [[mb::on_delete("restrict")]] Ref<Parent> parent; };
  struct [[mb::db]] C { Uuid id; [[mb::on_delete("cascade")]] Ref<Parent> parent; };
  struct [[mb::db]] D { Uuid id; };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.table("a"), HasSubstr("parent.id cascade"));
  EXPECT_THAT(result.table("b"), HasSubstr("parent.id restrict"));
  EXPECT_THAT(result.table("c"), HasSubstr("parent.id cascade"));
  EXPECT_THAT(result.table("d"), HasSubstr("parent.id set_null"));
}

SCANNED_TEST(OneToMany, AReusedFieldTakesAnEnumKeysType, R"model(
  enum class Code { a, b };
  struct Town; struct Road;
  struct [[mb::db]] Land { Code id; Refs<Town> towns; Refs<Road> roads; };
  struct [[mb::db]] Town { Uuid id; Code land_id; };
  struct [[mb::db]] Road { Uuid id; };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.table("town"), HasSubstr("land_id enum_land_id |"));
  EXPECT_THAT(result.table("road"), HasSubstr("land_id enum_land_id? |"));
  EXPECT_EQ(result.desired.spec.schemas.at("public").enums.size(), 1U);
  EXPECT_EQ(link({.enum_style = EnumStyle::lookup}).table("town"),
            "id uuid, land_id text | key(id) index(land_id) fk(land_id -> land.id restrict)");
}

SCANNED_TEST(OneToMany, RefusesAColumnThatIsNotItsToTake, R"model(
  struct Coach; struct Fan;
  struct [[mb::db]] Other { Uuid id; };
  struct [[mb::db]] Team { Uuid id; Refs<Coach> coaches;
    [[mb::unique]] Refs<Fan> fans; };
  struct [[mb::db]] Coach { Uuid id; string team_id; };
  struct [[mb::db]] Fan { Uuid id; Ref<Other> team; };
)model") {
  EXPECT_THAT(
      link().errors,
      Says({"5: public.coach.team_id has type text, but it refers to public.team.id, which has type uuid",
            "4: 'Team::fans' needs the column public.fan.team_id, which belongs to 'Fan::team'",
            "4: 'mb::unique' needs a column"}));
}

SCANNED_TEST(Pairing, InverseSettlesWhichFieldsMirrorEachOther, R"model(
  struct Mail;
  struct [[mb::db]] User {
    Uuid id;
    [[mb::inverse("sender"), mb::on_delete("cascade")]] Refs<Mail> sent;
    [[mb::on_delete("set_null")]] Refs<Mail> received;
  };
  struct [[mb::db]] Mail { Uuid id; User* receiver; Ref<User> sender; };
)model") {
  EXPECT_THAT(link().table("mail"),
              Says({"receiver_id uuid?, sender_id uuid |",
                    "fk(receiver_id -> user.id set_null) fk(sender_id -> user.id cascade)"}));
}

SCANNED_TEST(Pairing, NeverGuesses, R"model(
  struct Mail; struct Task; struct File;
  struct [[mb::db]] User { Uuid id;
    Refs<Mail> mails;
    Refs<Task> open; Refs<Task> done;
    Refs<File> owned; Refs<File> shared; };
  struct [[mb::db]] Mail { Uuid id; Ref<User> sender; Ref<User> receiver; };
  struct [[mb::db]] Task { Uuid id; };
  struct [[mb::db]] File { Uuid id; Ref<User> user; };
)model") {
  EXPECT_THAT(link().errors, Says({"3: 'User::mails' could mirror 'Mail::sender' or 'Mail::receiver'",
                                   "[[mb::inverse(\"sender\")]] on 'User::mails'",
                                   "4: 'User::open' and 'User::done' both list 'Task'",
                                   "8: 'File::user' could mirror 'User::owned' or 'User::shared'"}));
}

SCANNED_TEST(Pairing, AnInverseMustMirrorTheField, R"model(
  struct A; struct B; struct C; struct D; struct E;
  struct [[mb::db]] Hub { Uuid id;
    [[mb::inverse("hbu")]] Refs<A> as;
    [[mb::inverse("title")]] Refs<B> bs;
    [[mb::inverse("other")]] Refs<C> cs;
    [[mb::inverse("hub")]] D* d;
    [[mb::inverse("hub")]] Refs<E> first; [[mb::inverse("hub")]] Refs<E> second;
    [[mb::inverse("peers")]] Refs<Hub> peers; };
  struct [[mb::db]] A { Uuid id; Ref<Hub> hub; };
  struct [[mb::db]] B { Uuid id; string title; };
  struct [[mb::db]] C { Uuid id; Ref<A> other; };
  struct [[mb::db]] D { Uuid id; [[mb::inverse("d")]] Hub* hub; };
  struct [[mb::db]] E { Uuid id; Hub* hub; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"3: 'A' has no field 'hbu'", "did you mean \"hub\"?", "4: 'B::title' is no reference",
                    "5: 'C::other' is no inverse of 'Hub::cs': it refers to 'A'",
                    "both have inverse, so neither has a column",
                    "7: 'E::hub' cannot mirror both 'Hub::first' and 'Hub::second'",
                    "8: 'Hub::peers' names itself"}));
}

SCANNED_TEST(ManyToMany, ListsOnBothSidesGiveAJunction, R"model(
  struct Article;
  struct [[mb::db]] Tag { long id; [[mb::on_delete("restrict")]] Refs<Article> articles; };
  struct [[mb::db, mb::schema("blog")]] Article { Uuid id; [[mb::many_to_many]] Refs<Tag, long> tags; };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.tables(), ElementsAre("blog.article", "blog.article_tag", "tag"));
  EXPECT_EQ(result.table("blog.article_tag"),
            "article_id uuid, tag_id bigint | key(tag_id, article_id) unique(article_id, tag_id) "
            "fk(article_id -> blog.article.id cascade) fk(tag_id -> tag.id restrict)");
  EXPECT_THAT(link({.plural_tables = true}).table("blog.articles_tags"),
              Says({"article_id uuid, tag_id bigint |", "tags.id"}));
}

SCANNED_TEST(ManyToMany, JunctionWorksFromOneSide, R"model(
  struct Player;
  struct [[mb::db, mb::primary_key("x", "y")]] Cell { int x; int y; };
  struct [[mb::db]] Team {
    Uuid id;
    [[mb::junction]] Refs<Player> players;
    [[mb::junction("Scouted")]] Refs<Player> watched;
    [[mb::junction]] std::vector<Cell*> cells;
  };
  struct [[mb::db]] Player { Uuid id; [[mb::inverse("players")]] Team* team; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("player"), "id uuid | key(id)");
  EXPECT_EQ(
      result.table("player_team"),
      "player_id uuid, team_id uuid | key(team_id, player_id) unique(player_id) unique(player_id, team_id) "
      "fk(player_id -> player.id cascade) fk(team_id -> team.id cascade)");
  EXPECT_THAT(result.table("scouted"), HasSubstr("key(team_id, player_id) unique(player_id, team_id) fk"));
  EXPECT_THAT(result.table("cell_team"),
              HasSubstr("cell_x bigint, cell_y bigint, team_id uuid | key(team_id, cell_x, cell_y)"));
}

SCANNED_TEST(ManyToMany, RefusesOneSideAndSetNull, R"model(
  struct Post;
  struct [[mb::db]] Tag { Uuid id; Post* first; };
  struct [[mb::db]] Topic { Uuid id; [[mb::junction("one"), mb::inverse("topics")]] Refs<Post> posts; };
  struct [[mb::db]] User { Uuid id; Refs<Post> posts; };
  struct [[mb::db]] Post { Uuid id;
    [[mb::many_to_many]] Refs<Tag> tags;
    [[mb::junction("two")]] Refs<Topic> topics;
    [[mb::on_delete("set_null")]] Refs<User> users; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"6: 'Post::tags' is many_to_many on one side only", "[[mb::junction]]",
                    "7: 'Post::topics' names its junction 'two', and its inverse names it 'one'",
                    "8: 'Post::users' has on_delete set_null, but the columns of a junction are required"}));
}

SCANNED_TEST(SelfReference, NeverPairsAFieldWithItself, R"model(
  struct [[mb::db]] Folder { Uuid id; Refs<Folder> children; };
  struct [[mb::db]] Node { Uuid id; Node* parent; [[mb::on_delete("cascade")]] Refs<Node> children; };
  struct [[mb::db]] Word { Uuid id; [[mb::junction, mb::on_delete("restrict")]] Refs<Word> synonyms; };
  struct [[mb::db]] User { Uuid id; [[mb::inverse("follows")]] Refs<User> fans; [[mb::on_delete("restrict")]] Refs<User> follows; };
  struct [[mb::db]] Page { Uuid id; [[mb::junction("cites")]] Refs<Page> cites; [[mb::junction("links")]] Refs<Page> links; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("folder"),
            "id uuid, folder_id uuid? | key(id) index(folder_id) fk(folder_id -> folder.id restrict)");
  EXPECT_EQ(result.table("node"),
            "id uuid, parent_id uuid? | key(id) index(parent_id) fk(parent_id -> node.id cascade)");
  EXPECT_EQ(
      result.table("word_word"),
      "word_id uuid, related_word_id uuid | key(related_word_id, word_id) unique(word_id, related_word_id) "
      "fk(related_word_id -> word.id cascade) fk(word_id -> word.id restrict)");
  EXPECT_THAT(result.table("user_user"),
              HasSubstr("fk(related_user_id -> user.id cascade) fk(user_id -> user.id restrict)"));
  EXPECT_THAT(result.tables(), testing::IsSupersetOf({"cites", "links"}));
}

SCANNED_TEST(SelfReference, TwoUnmarkedListsPairWithAWarning, R"model(
  struct [[mb::db]] User { Uuid id; Refs<User> follows; Refs<User> fans; };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.tables(), ElementsAre("user", "user_user"));
  EXPECT_THAT(result.warnings, Says({"1: 'User::fans' and 'User::follows' are taken as the two ends",
                                     "[[mb::inverse(\"fans\")]]"}));
}

SCANNED_TEST(SelfReference, AJunctionKeepsItsDirectionWhenItGainsAMirror, R"model(
  struct [[mb::db]] User {
    Uuid id;
    Refs<User> fans;
    [[mb::junction, mb::inverse("fans"), mb::on_delete("restrict")]] Refs<User> follows;
  };
)model") {
  EXPECT_THAT(link().table("user_user"), HasSubstr("fk(user_id -> user.id restrict)"));
}

SCANNED_TEST(Embedding, IsJsonbAndNoRelationship, R"model(
  struct [[mb::db]] Address { Uuid id; string street; };
  struct [[mb::db]] Order { Uuid id; [[mb::embed]] Address to; [[mb::embed]] std::vector<Address> tried; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("order"), "id uuid, to jsonb, tried jsonb | key(id)");
  EXPECT_EQ(result.table("address"), "id uuid, street text | key(id)");
}

SCANNED_TEST(External, IsReferredToAndNeverChanged, R"model(
  struct Team;
  struct [[mb::db, mb::external, mb::schema("auth"), mb::name("users")]] User {
    Uuid id; [[mb::unique]] string email; mb::OneOf<"a", "b"> role; Team* team;
  };
  struct [[mb::db]] Team { Uuid id; };
  struct [[mb::db]] Widget { Uuid id; Ref<User> owner; [[mb::junction]] Refs<User> watchers; };
)model") {
  const Linking result = link({.audit = true, .row_level_security = true});
  EXPECT_THAT(result.tables(), ElementsAre("auth.users", "team", "users_widget", "widget"));
  EXPECT_EQ(result.table("auth.users"), "id uuid, email text, role text, team_id uuid? | key(id)");
  EXPECT_THAT(result.table("widget"), HasSubstr("fk(owner_id -> auth.users.id restrict)"));
  EXPECT_FALSE(result.raw("auth.users").row_level_security);
  EXPECT_TRUE(result.raw("users_widget").row_level_security);
}

SCANNED_TEST(External, TakesNoImpliedColumn, R"model(
  struct [[mb::db, mb::external]] User { Uuid id; };
  struct [[mb::db]] Team { Uuid id; Refs<User> members; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"2: 'Team::members' needs a foreign key on the external table", "[[mb::junction]]"}));
}

}  // namespace
}  // namespace mb::test
