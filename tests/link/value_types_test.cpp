// Arrays, wrappers, flattened structs, plain references and the settings for real code, from C++ to a schema.

#include "link/scanned.hpp"

namespace mb::test {
namespace {

SCANNED_TEST(Arrays, HaveTheColumnTypeOfTheirElements, R"model(
  enum class Mood { low, high }; enum class [[mb::name("rank")]] Rank { a }; enum class [[mb::lookup]] Unit { kg };
  using Money [[mb::type("numeric(8,2)")]] = double; struct Point { int x, y; };
  struct [[mb::wrapper]] Tag { string s; };
  struct [[mb::db, mb::array("tags")]] T { Uuid id; std::set<Tag> tags;
    [[mb::array]] optional<std::vector<Time>> times;
    [[mb::array]] std::vector<Money> prices;
    [[mb::array]] Point points[2];
    [[mb::array, mb::type("int")]] std::vector<optional<int>> small;
    [[mb::array, mb::type("int[]")]] std::vector<int> whole;
    [[mb::array]] std::set<Mood> moods;
    [[mb::array]] std::vector<Rank> ranks;
    [[mb::array]] std::vector<Unit> units; };
  struct [[mb::view_sql("SELECT moods FROM t")]] V { [[mb::array]] std::set<Mood> moods; };
)model") {
  const Linking linking = link({.types = {{"Point", {"point"}}}});
  EXPECT_EQ(
      linking.table("t"),
      "id uuid, tags text[], times timestamp with time zone[]?, prices numeric(8,2)[], points point[], small "
      "integer[], whole integer[], moods enum_t_moods[], ranks rank[], units text[] | key(id)");
  EXPECT_EQ(linking.table("v"), "moods enum_t_moods[] |");
}

SCANNED_TEST(Arrays, ThatCannotBeAreErrors, R"model(
  enum class Mood { low }; struct Point { int x, y; };
  struct [[mb::db]] T { Uuid id;
    [[mb::array]] std::vector<Point> points;
    [[mb::array, mb::default_sql("'{low, gone}'")]] std::vector<Mood> moods; };
)model") {
  EXPECT_THAT(link().errors, Says({"3: 'T::points' has type", "help: give its elements a SQL type",
                                   "'gone' is none of its labels"}));
}

SCANNED_TEST(References, PutAForeignKeyOnTheFieldsOwnColumn, R"model(
  namespace auth { struct [[mb::wrapper, mb::references("User")]] UserId { long v; };
                   struct [[mb::db]] User { UserId id; optional<UserId> boss; }; }
  struct [[mb::db, mb::name("customer")]] User { Uuid id; };
  using CustomerId [[mb::references("customer")]] = Uuid;
  struct [[mb::db]] Post { long id; auth::UserId author; CustomerId buyer;
    [[mb::references("auth::User"), mb::on_delete("set_null"), mb::unique]] optional<long> editor_id; };
  struct [[mb::db]] Profile { auth::UserId id; [[mb::array]] std::vector<auth::UserId> seen; };
)model") {
  const Linking linking = link({.index_foreign_keys = false});
  EXPECT_EQ(linking.table("user"), "id bigint, boss bigint? | key(id) fk(boss -> user.id restrict)");
  EXPECT_EQ(
      linking.table("post"),
      "id bigint, author bigint, buyer uuid, editor_id bigint? | key(id) unique(editor_id) fk(author -> "
      "user.id restrict) fk(buyer -> customer.id restrict) fk(editor_id -> user.id set_null)");
  EXPECT_EQ(linking.table("profile"), "id bigint, seen bigint[] | key(id) fk(id -> user.id restrict)");
}

SCANNED_TEST(References, PairWithAListAndCarryAnEnumKey, R"model(
  enum class Code { a, b }; struct Item;
  struct [[mb::db]] Box { Code id; [[mb::on_delete("cascade")]] Refs<Item> items; };
  struct [[mb::db]] Item { Uuid id; [[mb::references("Box")]] Code within; };
  struct [[mb::view("Item")]] V { [[mb::from("within.id")]] Code code; };
)model") {
  EXPECT_EQ(link().table("item"),
            "id uuid, within enum_box_id | key(id) index(within) fk(within -> box.id cascade)");
}

SCANNED_TEST(References, ThatCannotHoldAreErrors, R"model(
  struct [[mb::db]] User { Uuid id; }; struct UserId { int v; };
  struct [[mb::db, mb::primary_key("a", "b")]] Seat { int a; int b; };
  struct [[mb::db]] T { Uuid id;
    [[mb::references("Usr")]] Uuid a;
    [[mb::references("User")]] long b;
    [[mb::references("Seat")]] long c;
    [[mb::references("User"), mb::on_delete("set_null")]] Uuid d;
    [[mb::references("User")]] UserId e; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"4: 'mb::references' names 'Usr'", "did you mean \"User\"?",
                    "5: public.t.b has type bigint", "6: 'T::c' is one column, and the key of 'Seat' has 2",
                    "7: 'T::d' has on_delete set_null", "help: store it as its one member"}));
}

SCANNED_TEST(Flatten, GivesAColumnForEachMember, R"model(
  struct [[mb::db]] Country { Uuid id; }; struct Point { int x = 1; [[mb::name("up")]] int y; };
  struct Address { string cityName; Ref<Country> country; [[mb::ignore]] void* cache; [[mb::flatten]] Point at; };
  struct Code { int hall; int seat; };
  struct [[mb::db, mb::flatten("id"), mb::index("home.cityName", "far_x")]] T { Code id;
    [[mb::flatten]] Address home;
    [[mb::flatten, mb::name("far"), mb::unique]] optional<Point> away;
    [[mb::flatten, mb::not_null]] Point start{2, 3}; };
  struct [[mb::db, mb::ignore("a.country", "a.at.y"), mb::embed("a.cityName")]] U { Uuid id; T* t;
    [[mb::flatten]] Address a; };
)model") {
  const Linking linking = link({.index_foreign_keys = false});
  EXPECT_EQ(
      linking.table("t"),
      "id_hall bigint, id_seat bigint, home_city_name text, home_country_id uuid, home_at_x bigint? = 1, "
      "home_at_up bigint, far_x bigint?, far_up bigint?, start_x bigint, start_up bigint | key(id_hall, "
      "id_seat) "
      "unique(far_x, far_up) index(home_city_name, far_x) fk(home_country_id -> country.id restrict)");
  EXPECT_THAT(linking.table("u"),
              HasSubstr("t_id_hall bigint?, t_id_seat bigint?, a_city_name jsonb, a_at_x bigint? = 1 |"));
}

SCANNED_TEST(Prefixes, AreLeftOutOfColumns, R"model(
  enum class Mood { low }; struct Point { int mX; };
  struct [[mb::db, mb::unique("mName", "size")]] T { [[mb::generated]] long mId = 0; string mName; int _size; int mode;
    Mood mMood; [[mb::name("m_kept")]] int mKept; [[mb::flatten]] Point mAt;
    [[mb::renamed_from("mBoss")]] T* mParent; [[mb::references("T")]] long _root; };
  struct [[mb::db]] U { string _id = "x"; Ref<T, long> _t; };
)model") {
  const Linking linking = link({.index_foreign_keys = false, .field_prefixes = {"_", "m"}});
  EXPECT_THAT(
      linking.table("t"),
      Says({"name text, size bigint, mode bigint, mood enum_t_mood, m_kept bigint, at_x bigint, parent_id "
            "bigint?, root bigint | key(id) unique(name, size) fk(parent_id -> t.id restrict) fk(root -> "
            "t.id"}));
  EXPECT_EQ(linking.raw("t").columns.front(),
            (Column{"id", {DomainKind::primitive, "bigint"}, false, {}, Generation::identity}));
  EXPECT_THAT(linking.former_names("t:parent_id"), testing::IsSupersetOf({"boss_id", "m_boss_id"}));
  EXPECT_EQ(linking.table("u"), "id text, t_id bigint | key(id) fk(t_id -> t.id restrict)");
  EXPECT_THAT(link().errors,
              Says({"if 'mId' is its key", "field_prefixes = [\"m\"]", "field_prefixes = [\"_\"]"}));
}

SCANNED_TEST(Containers, OfValuesAreEmbeddedByTheSetting, R"model(
  struct Point { int x; }; struct [[mb::db]] Child { Uuid id; };
  struct [[mb::db]] T { Uuid id; std::vector<Point> points; optional<std::map<string, std::set<int>>> sets;
    std::multimap<int, string> pairs; std::vector<Child> children; [[mb::array]] std::set<int> listed;
    std::vector<string> named; };
)model") {
  const Linking linking =
      link({.embed_containers = true, .types = {{"std::vector<std::string>", {"text[]"}}}});
  EXPECT_EQ(linking.table("t"),
            "id uuid, points jsonb, sets jsonb?, pairs jsonb, listed bigint[], named text[] | key(id)");
  EXPECT_EQ(linking.raw("t").columns[1].shape->children.at(0).children.at(0).name, "x");
  EXPECT_THAT(linking.table("child"), HasSubstr("t_id"));
}

SCANNED_TEST(Containers, OfPointersOrRecordsAreNot, R"model(
  struct Service; struct [[mb::db]] User { Uuid id; };
  struct [[mb::db]] T { Uuid id;
    std::vector<Service*> a;
    std::map<string, Ref<User>> b;
    std::map<string, User> c; };
)model") {
  EXPECT_THAT(link({.embed_containers = true}).errors, Says({"3: 'T::a'", "4: 'T::b'", "5: 'T::c'"}));
}

SCANNED_TEST(Help, BeginsWithTheLikeliestAttribute, R"model(
  struct Service; struct Count { int n; }; struct Point { int x, y; }; struct Other { int id; };
  struct [[mb::db]] T { Uuid id;
    std::vector<string> a;
    std::map<string, int> b;
    Service* c;
    mutable std::map<int, int> d;
    std::set<int> idCache;
    Count f;
    Point g;
    timespec h;
    Other i;
    Ref<Service> j;
    std::vector<timespec> k; };
)model") {
  const Words lines = split(link().errors, '\n');
  Words first;
  for (const std::string& line : lines) {
    const std::size_t start = line.find("[[mb::") + 6;
    if (line.starts_with("help: ")) first.push_back(line.substr(start, line.find(']', start) - start));
  }
  EXPECT_EQ(join(first, " "), "array embed ignore ignore ignore wrapper flatten flatten db db embed");
}

SCANNED_TEST(Help, NamesTheLikelyKey, R"model(
  struct [[mb::db]] FeedItem { string title; long owner_id; long item_id; };
  struct [[mb::db]] Session { long user_id; Uuid guid; };
  struct Vendor { double x; string code; }; using Part [[mb::db]] = Vendor;
)model") {
  EXPECT_THAT(link().errors,
              Says({"if 'item_id' is its key, mark that field [[mb::primary_key]]", "if 'guid' is",
                    "mark 'Part' [[mb::primary_key(\"code\")]]", "mark 'Session' [[mb::no_key]]"}));
}

SCANNED_TEST(Flags, InAnEnumColumnAreAWarning, R"model(
  enum Perm { Read = 1, Write = 2, Unset [[mb::ignore]] = 0 };
  struct [[mb::db]] T { Uuid id;
    Perm both = Perm(Read | Write);
    [[mb::type("integer")]] Perm number = Perm(Read | Write); Perm one = Read; Perm none = Unset; };
)model") {
  const std::string warnings = link().warnings;
  EXPECT_THAT(warnings, Says({"3: 'T::both' starts as 3", "[[mb::type(\"integer\")]]"}));
  EXPECT_THAT(warnings, Not(HasSubstr("4: ")));
}

}  // namespace
}  // namespace mb::test
