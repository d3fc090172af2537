// Edits that need no consent.

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

TEST(SafeEdit, AddsNullableAndDefaultedColumnsAndChangesDefaults) {
  verify(
      {.before = "struct [[mb::db]] Job { Id id; int tries = 1; int gone = 2; std::string name; };",
       .rows = "INSERT INTO job (id, name) VALUES (1, 'a')",
       .after =
           R"(struct [[mb::db]] Job { Id id; int tries = 3; std::optional<int> gone; std::optional<std::string> name;
                        std::optional<bool> done; [[mb::not_null]] int rank = 7; };)",
       .query =
           "INSERT INTO job (id) VALUES (2); SELECT id, tries, gone, name, done, rank FROM job ORDER BY id",
       .expect = "1|1|2|a|NULL|7; 2|3|NULL|NULL|NULL|7"});
}

TEST(SafeEdit, RespellingReorderingAndMovingAreNoChange) {
  verify({.before = R"mb(enum class Size { s, m, l };
              struct [[mb::db]] Box {
              std::int64_t id;
              int width = 16;
              Size size;
              [[mb::type("decimal(12, 2)")]] double price;
              };)mb",
          .after = R"mb(namespace store {
              enum class Size { l, s, m };
              struct [[mb::db]] Box {
              [[mb::type("numeric(12,2)")]] double price;
              Size size;
              int width = 0x10;
              long long id;
              };
              }  // namespace store)mb",
          .files = 0});
}

TEST(SafeEdit, TablesThatReferToEachOtherComeBeforeTheirForeignKeys) {
  verify({.before = "struct [[mb::db]] Other { Id id; };",
          .after = R"(struct [[mb::db]] Other { Id id; }; struct Egg;
                      struct [[mb::db, mb::schema("farm")]] Hen { Id id; Egg* from; mb::OneOf<"red", "white"> colour; };
                      struct [[mb::db]] Egg { Id id; Ref<Hen> hen; };)",
          .sql = {"CREATE SCHEMA", "CREATE TYPE", R"(CREATE TABLE "farm"."hen")",
                  R"(CREATE TABLE "public"."egg")", "CREATE INDEX", "FOREIGN KEY"},
          .query = "INSERT INTO farm.hen VALUES (1, NULL, 'red'); INSERT INTO egg VALUES (2, 1); SELECT "
                   "hen_id FROM egg",
          .expect = "1",
          .sqlite = {.query = "INSERT INTO farm_hen VALUES (1, NULL, 'red'); INSERT INTO egg VALUES (2, 1); "
                              "SELECT hen_id FROM egg"}});
}

TEST(SafeEdit, ReservedWordsAreQuotedAndQualifiedEverywhere) {
  const std::string types = R"(enum class [[mb::name("interval"), mb::schema("table")]] Interval { day, )";
  verify(
      {.before =
           types + R"(week }; struct [[mb::db, mb::schema("table")]] User { Id id; Interval select; };)",
       .rows = R"(INSERT INTO "table"."user" VALUES (1, 'day'))",
       .after =
           types +
           R"(from, week }; struct [[mb::db, mb::schema("table")]] User { Id id; [[mb::index]] Interval select; };
                    struct [[mb::db, mb::schema("group")]] Order { Id id; Ref<User> user; Interval where;
                      [[mb::name("a\"b; --"), mb::unique]] int odd; };)",
       .warns = {"ix_user_select"},
       .query =
           R"(INSERT INTO "group"."order" VALUES (1, 1, 'from', 5); SELECT "where", "a""b; --" FROM "group"."order")",
       .expect = "from|5",
       .sqlite = {
           .rows = "INSERT INTO table_user VALUES (1, 'day')",
           .query =
               R"(INSERT INTO group_order VALUES (1, 1, 'from', 5); SELECT "where", "a""b; --" FROM group_order)"}});
}

TEST(SafeEdit, ADefaultRowReadsBackExactly) {
  verify(
      {.before = "struct [[mb::db]] Row { Id id; };",
       .rows = "INSERT INTO row VALUES (1)",
       .after =
           R"(struct [[mb::db]] Row { Id id; std::string quote = "it's"; std::string slash = "a\\b"; std::string empty = "";
                        bool no = false; double half = -0.5; double big = __builtin_inf(); std::string dollars = "$mb$\n--"; };)",
       .query = "INSERT INTO row (id) VALUES (2); SELECT DISTINCT quote, slash, empty, no, half, big, "
                "dollars FROM row",
       .expect = "it's|a\\b||f|-0.5|Infinity|$mb$\n--",
       .sqlite = {.expect = "it's|a\\b||0|-0.5|Infinity|$mb$\n--"}});
}

TEST(SafeEdit, LongNamesStayDistinctAndFollowARename) {
  const std::string fields = R"({ [[mb::generated]] Id id;
      [[mb::unique]] int größe_größe_größe_größe_größe_größe_größe_größe_größe_größe_one;
      [[mb::unique]] mb::OneOf<"x"> größe_größe_größe_größe_größe_größe_größe_größe_größe_größe_two; };)";
  const std::string name = "AVeryLongRecordNameThatGoesOnAndOnAndOnAndOnAndOnAndOnAndOn";
  verify({.before = "struct [[mb::db]] " + name + "A" + fields,
          .after = "struct [[mb::db, mb::renamed_from(\"" + name + "A\")]] " + name + "B" + fields,
          .query = "SELECT count(*) FROM pg_constraint WHERE conname LIKE 'uq_a_very%'",
          .expect = "2",
          .sqlite = {.query = "SELECT count(*) FROM sqlite_schema WHERE name LIKE 'uq_a_very%'"}});
}

TEST(SafeEdit, ALongerLimitIsSafe) {
  verify({.before = R"mb(struct [[mb::db]] P {
              Id id;
              [[mb::type("varchar(5)")]] std::string a = "x";
              [[mb::type("varchar(5)")]] std::string b;
              [[mb::type("numeric(5,2)")]] double c;
              };)mb",
          .rows = "INSERT INTO p VALUES (1, 'abcde', 'fghij', 123.45)",
          .after = R"mb(struct [[mb::db]] P {
              Id id;
              [[mb::type("varchar(9)")]] std::string a = "x";
              std::string b;
              [[mb::type("numeric(9,2)")]] double c;
              };)mb",
          .query = "SELECT * FROM p",
          .expect = "1|abcde|fghij|123.45"});
}

TEST(HazardEdit, AWideningThatRewritesWarnsAndReferencesFollow) {
  const auto model = [](const std::string& key, const std::string& rest) {
    return "struct [[mb::db]] P { [[mb::generated, mb::type(\"" + key + "\")]] Id id; " + rest +
           " }; struct [[mb::db]] C { Id id; Ref<P> p; };";
  };
  verify({.before = model("integer", R"([[mb::type("real")]] float r; Id n; mb::OneOf<"a", "b"> e = "b";)"),
          .rows = "INSERT INTO p (r, n) VALUES (0.5, 9007199254740993); INSERT INTO c VALUES (1, 1)",
          .after = model("bigint", R"(double r; [[mb::type("numeric")]] Id n; std::string e = "b";)"),
          .warns = {"public.p.id from integer to bigint", "public.c.p_id", "rewrites the table"},
          .query = "INSERT INTO p (r, n) VALUES (1, 1); SELECT p.*, c.id FROM p LEFT JOIN c ON p_id = p.id "
                   "ORDER BY 1",
          .expect = "1|0.5|9007199254740993|b|1; 2|1|1|b|NULL"});
}

TEST(HazardEdit, ANewRequiredFieldOffersTheWaysAndAFailedPushChangesNothing) {
  verify({.before = "struct [[mb::db]] Team { Id id; }; struct [[mb::db]] User { Id id; };",
          .rows = "INSERT INTO \"user\" VALUES (1)",
          .after = "struct [[mb::db]] Team { Id id; std::optional<int> size; }; struct [[mb::db]] User { Id "
                   "id; std::string email; Ref<Team> team; };",
          .warns = {"model.hpp:2:", "public.user.email", "public.user.team_id", "initialiser", "optional",
                    "backfill"},
          .sql = {"-- Hazard: adds the required column public.user.email"},
          .aborts = "contains null values",
          .mend = "DELETE FROM \"user\""});
}

TEST(HazardEdit, ANewUniqueOverDuplicatesFailsAndCanBePushedAgain) {
  verify({.before = "struct [[mb::db]] User { Id id; std::string email; };",
          .rows = "INSERT INTO \"user\" VALUES (1, 'a'), (2, 'a')",
          .after = "struct [[mb::db]] User { Id id; [[mb::unique]] std::string email; };",
          .warns = {"uq_user_email", "duplicates", "--online"},
          .aborts = "is duplicated",
          .mend = "DELETE FROM \"user\" WHERE id = 2",
          .query = "SELECT * FROM \"user\"",
          .expect = "1|a",
          .sqlite = {.warns = Words{"uq_user_email", "duplicates"},
                     .aborts = "UNIQUE constraint failed: user.email"}});
}

TEST(HazardEdit, AChangedOnDeleteAndADroppedIndexAreWritten) {
  verify(
      {.before =
           "struct [[mb::db]] P { Id id; [[mb::index]] int n; }; struct [[mb::db]] C { Id id; Ref<P> p; };",
       .rows = "INSERT INTO p VALUES (1, 1); INSERT INTO c VALUES (1, 1)",
       .after =
           R"(struct [[mb::db]] P { Id id; int n; }; struct [[mb::db]] C { Id id; [[mb::on_delete("cascade")]] Ref<P> p; };)",
       .warns = {"from restrict to cascade", "drops the index public.p.ix_p_n"},
       .query = "DELETE FROM p; SELECT count(*) FROM c",
       .expect = "0"});
}

TEST(HazardEdit, AnIdentityStartsAboveTheLargestKey) {
  verify(
      {.before = "struct [[mb::db]] A { Id id; }; struct [[mb::db]] B { Id id; }; struct [[mb::db]] U { "
                 "mb::Uuid id; };",
       .rows = "INSERT INTO a VALUES (7), (41); INSERT INTO b VALUES (-3)",
       .after =
           R"(struct [[mb::db]] A { [[mb::generated]] Id id; }; struct [[mb::db]] B { [[mb::generated]] Id id; };
                      struct [[mb::db]] U { [[mb::generated]] mb::Uuid id; };)",
       .query = R"(INSERT INTO a DEFAULT VALUES; INSERT INTO b DEFAULT VALUES; INSERT INTO u DEFAULT VALUES;
                      SELECT (SELECT max(id) FROM a), (SELECT max(id) FROM b), (SELECT count(id) FROM u))",
       .expect = "42|1|1"});
}

TEST(HazardEdit, BackfillFillsNewAndNewlyRequiredColumnsWithNoFlag) {
  verify({.before = "struct [[mb::db]] T { Id id; }; struct [[mb::db]] U { Id id; std::string name; "
                    "std::optional<int> age; };",
          .rows = "INSERT INTO t VALUES (9); INSERT INTO u VALUES (1, 'Ann', NULL), (2, 'Bo', 30)",
          .after = R"mb(struct [[mb::db]] T {
              Id id;
              };
              struct [[mb::db]] U {
              Id id;
              std::string name;
              [[mb::backfill("0")]] int age;
              [[mb::backfill("lower(name)"), mb::unique]] std::string slug;
              [[mb::backfill("(SELECT min(id) FROM t)")]] Ref<T> team;
              [[mb::backfill("CASE WHEN id = 1 THEN 'old' ELSE 'new' END")]] mb::OneOf<"old",
              "n"
              "e"
              "w"> era =
              "new";
              [[mb::backfill("'x'")]] std::string mark = "y";
              [[mb::backfill("1 + 1")]] int two;
              [[mb::default_sql("gen_random_uuid()")]] mb::Uuid token;
              };)mb",
          .warns = {"public.u.age", "public.u.slug", "public.u.token"},
          .query = "SELECT id, age, slug, team_id, era, mark, two, (SELECT count(DISTINCT token) FROM u) "
                   "FROM u ORDER BY id",
          .expect = "1|0|ann|9|old|x|2|2; 2|30|bo|9|new|x|2|2"});
}

TEST(EnumEdit, LabelsAreAddedInPlaceAtEachPosition) {
  verify({.before = "enum class Level { low, high }; struct [[mb::db]] Task { Id id; Level level; };",
          .rows = "INSERT INTO task VALUES (1, 'high')",
          .after = "enum class Level { none, tiny, low, mid, high, top }; struct [[mb::db]] Task { Id id; "
                   "Level level; };",
          .sql = {"ADD VALUE 'none' BEFORE 'low'", "ADD VALUE 'tiny' AFTER 'none'",
                  "ADD VALUE 'mid' AFTER 'low'", "ADD VALUE 'top' AFTER 'high'"},
          .query = "SELECT level, enum_range(level) FROM task",
          .expect = "high|{none,tiny,low,mid,high,top}",
          .undone_query = "SELECT level, enum_range(level) FROM task",
          .undone_expect = "high|{low,high}",
          .sqlite = {
              .query = "INSERT INTO task VALUES (2, 'none'), (3, 'top'); SELECT level FROM task ORDER BY id",
              .expect = "high; none; top",
              .undone_query = "SELECT level FROM task",
              .undone_expect = "high"}});
}

TEST(EnumEdit, ALabelIsCommittedBeforeItBecomesTheDefault) {
  verify(
      {.before = "enum class Plan { free }; struct [[mb::db]] Account { Id id; Plan plan = Plan::free; };",
       .rows = "INSERT INTO account (id) VALUES (1)",
       .after = "enum class Plan { free, pro }; struct [[mb::db]] Account { Id id; Plan plan = Plan::pro; };",
       .sql = {"ADD VALUE 'pro'", "Generated by mb", "SET DEFAULT 'pro'"},
       .files = 2,
       .query = "INSERT INTO account (id) VALUES (2); SELECT * FROM account ORDER BY id",
       .expect = "1|free; 2|pro"});
}

TEST(EnumEdit, ALabelIsCommittedBeforeAnyOtherUseOfIt) {
  const std::string before =
      R"(enum class [[mb::name("plan")]] Plan { free }; struct [[mb::db]] A { Id id; Plan plan; };)";
  const std::string type = R"(enum class [[mb::name("plan")]] Plan { free, pro };)";
  verify({.before = before,
          .after = type + "struct [[mb::db]] A { Id id; Plan plan; }; struct [[mb::db]] B { Id id; Plan plan "
                          "= Plan::pro; };",
          .files = 2});
  verify({.before = before,
          .rows = "INSERT INTO a VALUES (1, 'free')",
          .after =
              type + R"(struct [[mb::db]] A { Id id; [[mb::check("plan <> 'pro' OR id > 5")]] Plan plan; };)",
          .warns = {"ck_a_plan"},
          .files = 2});
}

}  // namespace
}  // namespace mb::test
