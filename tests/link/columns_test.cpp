// Types, defaults, the config and names.

#include "link/plural.hpp"
#include "scanned.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;

SCANNED_TEST(Settings, ApplyToProvisionalEntries, R"model(
  enum class [[mb::name("mood")]] Mood { calm };
  /// Who pays.
  struct [[mb::db]] Company {
    [[mb::generated]] Uuid id;
    /// How many work there.
    int staff = 3;
    optional<int> floors = 1;
    Mood mood;
  };
  struct [[mb::db, mb::schema("hr"), mb::name("person")]] Employee { [[mb::generated]] long id; Ref<Company> company; };
)model") {
  EXPECT_EQ(link().table("company"),
            "id uuid = gen_random_uuid(), staff bigint? = 3, floors bigint? = 1, mood mood | key(id)");
  EXPECT_EQ(link().raw("company").comment, "");
  const Linking result = link({.default_schema = "app",
                               .initializer_implies_nullable = false,
                               .plural_tables = true,
                               .comments = true});
  EXPECT_EQ(result.table("app.companies"),
            "id uuid = gen_random_uuid(), staff bigint = 3, floors bigint? = 1, mood app.mood | key(id)");
  EXPECT_EQ(result.table("hr.person"),
            "id bigint identity, company_id uuid | key(id) index(company_id) fk(company_id -> "
            "app.companies.id restrict)");
  EXPECT_EQ(result.raw("app.companies").comment, "Who pays.");
  EXPECT_EQ(result.raw("app.companies").columns[1].comment, "How many work there.");
}

SCANNED_TEST(Settings, TypesMapsClassesAliasesAndLists, R"model(
  namespace geo { struct Point { double x, y; }; using Path = std::vector<Point>; }
  using Cents = std::uint64_t;
  struct [[mb::db]] Place {
    Uuid id;
    optional<geo::Point> centerId;
    geo::Path outline;
    Cents rent = 5;
    [[mb::type("DECIMAL(12, 2)")]] Cents fee;
    std::uint64_t visits;
  };
)model") {
  const Linking result = link(
      {.types = {
           {"geo::Point", {"geometry(point, 4326)"}}, {"geo::Path", {"PATH"}}, {"Cents", {"numeric(20)"}}}});
  EXPECT_EQ(result.table("place"),
            "id uuid, center_id geometry(Point,4326)?, outline path, rent numeric(20,0)? = 5, fee "
            "numeric(12,2), visits bigint | key(id)");
  EXPECT_THAT(result.warnings, testing::StartsWith("9: 'Place::visits' is an unsigned 64-bit integer"));
  EXPECT_THAT(link({.types = {{"Cents", {"serial", {"config.toml", 42, 1}}}}}).errors,
              Says({"42: 'serial' is not a SQL type", "mb::generated"}));
}

SCANNED_TEST(Defaults, MustFitTheirColumn, R"model(
  struct [[mb::db]] Bad { Uuid id;
    [[mb::type("smallint")]] int small = 32768;
    [[mb::type("integer")]] double whole = 1.5;
    [[mb::type("numeric(4,2)")]] double wide = 100;
    [[mb::type("numeric(4,2)")]] double fine = 0.125;
    [[mb::type("varchar(3)")]] string text = "four";
    [[mb::type("bigint")]] std::uint64_t huge = 9223372036854775808ULL;
    [[mb::type("real")]] double far = 1e300;
    [[mb::type("uuid")]] string token = "none";
    [[mb::type("date")]] int day = 3;
    [[mb::default_sql("'c'")]] mb::OneOf<"a", "b"> pick;
  };
)model") {
  EXPECT_THAT(link().errors,
              Says({"2: 'Bad::small' has the default 32768, which smallint cannot hold: it is out of range",
                    "3: 'Bad::whole'", "it would be rounded", "4: 'Bad::wide'", "5: 'Bad::fine'",
                    "6: 'Bad::text'", "it has 4 characters", "7: 'Bad::huge'", "8: 'Bad::far'",
                    "9: 'Bad::token'", "10: 'Bad::day'", "11: 'Bad::pick'", "none of its labels"}));
}

SCANNED_TEST(Defaults, MayReachTheEdgeOfTheirColumn, R"model(
  struct [[mb::db]] Good { Uuid id;
    [[mb::type("smallint")]] int small = -32768;
    [[mb::type("integer")]] double whole = 1e9;
    [[mb::type("numeric(4,2)")]] double wide = 99.99;
    [[mb::type("varchar(3)")]] string text = "é'ß";
    long least = -9223372036854775807 - 1;
    double endless = __builtin_inf();
    double tiny = 5e-324;
    [[mb::default_sql("true AND false -- why")]] bool both;
    [[mb::default_sql("NULL")]] optional<int> none;
  };
)model") {
  EXPECT_THAT(link().table("good"), Says({"= -32768", "= 99.99", "= 'é''ß'", "= 'Infinity'",
                                          "both boolean = (true AND false), none bigint? |"}));
}

SCANNED_TEST(Generated, NeedsAUuidOrAnInteger, R"model(
  struct [[mb::db]] A { [[mb::generated]] string id; };
  struct [[mb::db]] B { [[mb::type("bigserial")]] long id; };
  template <class T> struct [[mb::db]] Unbound { Uuid id; T value; };
)model") {
  EXPECT_THAT(link().errors, Says({"1: 'A::id' is marked generated, but its type is text",
                                   "2: 'bigserial' is not a SQL type", "[[mb::generated]]",
                                   "3: nothing binds the marked template 'Unbound'"}));
}

SCANNED_TEST(Enums, AreOnePerColumnUnlessNamed, R"model(
  enum class Stage { draft, live };
  enum class [[mb::name("interval"), mb::schema("time")]] Span { day, week };
  struct [[mb::db, mb::schema("blog")]] Post { Uuid id; Stage now = Stage::live; Stage next; Span span; };
  struct [[mb::db]] Plan { Uuid id; Span span; };
)model") {
  const Linking result = link();
  EXPECT_EQ(
      result.table("blog.post"),
      "id uuid, now blog.enum_post_now? = 'live', next blog.enum_post_next, span time.interval | key(id)");
  EXPECT_THAT(result.desired.spec.schemas.at("time").enums.at("interval").values, ElementsAre("day", "week"));
  EXPECT_TRUE(result.desired.spec.schemas.at("public").enums.empty());
}

SCANNED_TEST(Enums, HaveShortDistinctLabels, R"model(
  enum class Odd {
    a123456789b123456789c123456789d123456789e123456789f123456789g123,
    one,
    two [[mb::name("one")]],
    three [[mb::replaces("one")]] };
  struct [[mb::db]] Row { Uuid id; Odd first; Odd second; };
)model") {
  const std::string errors = link().errors;
  EXPECT_THAT(errors, Says({"2: the label 'a123", "64 bytes", "mb::name",
                            "4: the label 'one' is given twice\n3: note",
                            "5: 'three' replaces 'one', which is still a label"}));
  EXPECT_EQ(errors.find("64 bytes"), errors.rfind("64 bytes"));
}

SCANNED_TEST(Collisions, OfTablesShowBothPlaces, R"model(
  namespace a { struct [[mb::db]] User { Uuid id; }; }
  namespace b { struct [[mb::db]] User { Uuid id; }; }
  struct Tag;
  struct [[mb::db]] Post { Uuid id; Refs<Tag> tags; b::User* author; };
  struct [[mb::db]] Tag { Uuid id; Refs<Post> posts; };
  struct [[mb::db]] PostTag { Uuid id; };
  enum class [[mb::name("tag")]] Label { x };
  struct [[mb::db]] Item { Uuid id; Label label; };
  enum class [[mb::lookup]] Note { y };
  struct [[mb::db, mb::name("note")]] Memo { Uuid id; Note note; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"2: 'b::User' and 'a::User' both give the table public.user\n1: note",
                    "4: the junction of 'Post::tags' and the table of 'PostTag' are both named "
                    "public.post_tag\n6: note",
                    "7: the enum type of 'Label' and the table of 'Tag' are both named public.tag\n5: note",
                    "9: the lookup table of 'Note' and the table of 'Memo'"}));
}

SCANNED_TEST(Collisions, OfColumnsShowBothPlaces, R"model(
  struct [[mb::db]] Row { Uuid id;
    int userId;
    int user_id;
    Ref<Row> next;
    Uuid next_id;
    int xmin; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"3: 'Row::user_id' and 'Row::userId' both give the column public.row.user_id\n2: note",
                    "5: 'Row::next_id' and 'Row::next'", "6: 'Row::xmin' is named xmin", "mb::name"}));
}

SCANNED_TEST(Collisions, OfDerivedNamesShowBothPlaces, R"model(
  struct [[mb::db]] Order { [[mb::generated]] long id; [[mb::index]] int line_no; mb::OneOf<"a"> line_kind; };
  struct [[mb::db]] OrderLine { Uuid id; [[mb::index]] int no; mb::OneOf<"a"> kind; };
  struct [[mb::db]] OrderIdSeq { Uuid id; };
  struct [[mb::db]] PkOrder { Uuid id; };
  struct [[mb::db, mb::unique("a", "b")]] Pair { Uuid id; int a, b;
    [[mb::unique]] int a_b; };
  struct [[mb::db, mb::index_sql("pair", "(id)")]] Other { Uuid id; };
  enum class [[mb::name("kind")]] One { a };
  enum class [[mb::name("kind")]] Two { b };
  struct [[mb::db]] Both { Uuid id; One one; Two two; };
)model") {
  EXPECT_THAT(
      link().errors,
      Says({"both named public.ix_order_line_no\n1: note", "both named public.enum_order_line_kind\n1: note",
            "both named public.order_id_seq\n3: note", "both named public.pk_order\n4: note",
            "both named public.uq_pair_a_b\n6: note", "7: the index_sql of 'other' and the table of 'Pair'",
            "9: the enum type of 'Two' and the enum type of 'One' are both named public.kind\n8: note"}));
}

SCANNED_TEST(Collisions, WithWhatTheServerKeeps, R"model(
  struct [[mb::db, mb::schema("pg_mine")]] A { Uuid id; };
  struct [[mb::db, mb::schema("mb")]] History { Uuid id; };
  struct [[mb::db, mb::external, mb::schema("pg_catalog")]] PgClass { long id; };
)model") {
  const std::string errors = link().errors;
  EXPECT_THAT(errors, Says({"1: the table of 'A' cannot be in the schema 'pg_mine'",
                            "2: the table of 'History' cannot be named mb.history"}));
  EXPECT_THAT(errors, Not(HasSubstr("3: ")));
}

SCANNED_TEST(LongNames, StayDistinctAndWithinTheLimit, R"model(
  struct [[mb::db]] ARecordWhoseNameGoesOnAndOnWellPastWhatPostgresWouldKeepOfItOne { Uuid id; [[mb::index]] mb::OneOf<"a"> größe; };
  struct [[mb::db]] ARecordWhoseNameGoesOnAndOnWellPastWhatPostgresWouldKeepOfItTwo {
    Uuid id;
    [[mb::junction]] Refs<ARecordWhoseNameGoesOnAndOnWellPastWhatPostgresWouldKeepOfItOne> ones;
  };
)model") {
  const Linking result = link();
  ASSERT_EQ(result.tables().size(), 3U) << result.errors;
  for (const auto& [name, notes] : result.desired.notes.tables) {
    EXPECT_LE(name.name.size(), 63U);
    for (const auto& column : notes.columns) EXPECT_LE(column.first.size(), 63U);
    for (const auto& constraint : notes.constraints) EXPECT_LE(constraint.first.size(), 63U);
  }
}

SCANNED_TEST(ColumnLists, NameFieldsOrColumns, R"model(
  struct [[mb::db, mb::index("titel")]] A { Uuid id; string title; };
  struct [[mb::db, mb::unique("firstName", "first_name")]] B { Uuid id; string firstName; };
  struct [[mb::db, mb::index("as")]] C { Uuid id; Refs<A> as; };
  struct [[mb::db]] D { Uuid id; [[mb::index, mb::type("json")]] string raw; };
)model") {
  EXPECT_THAT(link().errors, Says({"1: the index of 'A' names 'titel'", "did you mean \"title\"?",
                                   "2: the unique of 'B' names 'first_name' twice",
                                   "3: the index of 'C' names 'as', which has no column here",
                                   "4: public.d.raw cannot be in a key or a plain index"}));
}

TEST(Plural, FollowsEnglishOnTheLastWord) {
  for (const auto& [one, many] : std::map<std::string, std::string>{{"company", "companies"},
                                                                    {"day", "days"},
                                                                    {"address", "addresses"},
                                                                    {"order_status", "order_statuses"},
                                                                    {"box", "boxes"},
                                                                    {"batch", "batches"},
                                                                    {"sales_person", "sales_people"},
                                                                    {"human", "humans"},
                                                                    {"analysis", "analyses"},
                                                                    {"item10", "item10s"},
                                                                    {"shelf", "shelves"}}) {
    EXPECT_EQ(link::plural(one), many);
    EXPECT_THAT(link::singulars(many), testing::Contains(one));
  }
  for (const char* same : {"settings", "news", "staff", "people"}) EXPECT_EQ(link::plural(same), same);
}

}  // namespace
}  // namespace mb::test
