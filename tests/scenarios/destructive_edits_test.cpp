// Edits that are blocked until the user consents, in the source or on the command line.

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

TEST(Drop, ARecordGoesWithItsReferencesInOrder) {
  verify({.before = R"(struct [[mb::db]] Team { Id id; mb::OneOf<"a"> kind; Team* parent; };
                       struct [[mb::db]] User { Id id; [[mb::unique]] Ref<Team> team; std::string name; };)",
          .rows = "INSERT INTO team VALUES (1, 'a', 1); INSERT INTO \"user\" VALUES (1, 1, 'Ann')",
          .after = "struct [[mb::db]] User { Id id; std::string name; };",
          .blocked = {"drops the table public.team, and all its rows", "drops the column public.user.team_id",
                      "mb generate --allow public.user.team_id --allow public.team"},
          .flags = {"--allow", "public.team", "--allow", "public.user.team_id"},
          .sql = {"DROP CONSTRAINT \"fk_user_team_id_to_team\"", "DROP COLUMN", "DROP TABLE", "DROP TYPE"},
          .query = "SELECT * FROM \"user\"",
          .expect = "1|Ann",
          .undone_query = "SELECT name, team_id FROM \"user\"",
          .undone_expect = "Ann|NULL"});
}

TEST(Drop, AUniqueAForeignKeyAndANullEachNeedConsent) {
  verify(
      {.before = "struct [[mb::db]] P { Id id; }; struct [[mb::db]] C { Id id; Ref<P> p; [[mb::unique]] int "
                 "n; std::optional<int> m; };",
       .rows = "INSERT INTO p VALUES (1); INSERT INTO c VALUES (1, 1, 2, NULL)",
       .after = "struct [[mb::db]] P { Id id; }; struct [[mb::db]] C { Id id; Id p_id; int n; int m; };",
       .blocked = {"--allow public.c.uq_c_n", "--allow public.c.fk_c_p_id_to_p", "--allow public.c.m",
                   "backfill", "3 destructive changes"},
       .flags = {"--allow", "public.c.uq_c_n", "--allow", "public.c.fk_c_p_id_to_p", "--allow", "public.c.m"},
       .aborts = "contains null values",
       .mend = "UPDATE c SET m = 3",
       .query = "SELECT * FROM c",
       .expect = "1|1|2|3"});
}

TEST(Drop, ANewObjectCanTakeTheNameOfOneThatGoes) {
  verify(
      {.before = "struct [[mb::db]] Colour { Id id; }; struct [[mb::db]] AB { Id id; [[mb::index]] int c; };",
       .after =
           R"(enum class [[mb::name("colour")]] Colour { red }; struct [[mb::db, mb::name("pk_colour")]] A { Id id; Colour c; };)",
       .blocked = {"public.colour"},
       .flags = {"--allow-destructive"}});
}

TEST(Drop, ABackfillCanReadTheColumnsThatItReplaces) {
  verify({.before = "struct [[mb::db]] U { Id id; std::string first; std::string last; };",
          .rows = "INSERT INTO u VALUES (1, 'Ada', 'L')",
          .after =
              R"(struct [[mb::db]] U { Id id; [[mb::backfill("first || ' ' || last")]] std::string name; };)",
          .blocked = {"public.u.first", "public.u.last"},
          .flags = {"--allow-destructive"},
          .query = "SELECT * FROM u",
          .expect = "1|Ada L"});
}

std::string two_tables(const std::string& enumeration, const std::string& fallback) {
  return "enum class " + enumeration + "; struct [[mb::db]] A { Id id; Plan plan = Plan::" + fallback +
         "; }; struct [[mb::db]] B { Id id; [[mb::index]] Plan plan; };";
}
constexpr const char* plan_rows =
    "INSERT INTO a VALUES (1, 'trial'), (2, 'pro'), (3, NULL); INSERT INTO b VALUES (1, 'trial')";
constexpr const char* plan_query =
    "SELECT CAST(plan AS text) FROM (SELECT * FROM a ORDER BY id) a UNION ALL SELECT CAST(plan AS text) FROM "
    "b";

TEST(Label, RemovalIsBlockedAndWithConsentAloneARowThatHoldsItAborts) {
  verify({.before = two_tables(R"([[mb::name("plan")]] Plan { trial, free, pro })", "trial"),
          .rows = plan_rows,
          .after = two_tables(R"([[mb::name("plan")]] Plan { free, pro })", "free"),
          .blocked = {"public.plan.trial", R"([[mb::replaces("trial")]])", "--allow public.plan.trial",
                      "1 destructive change "},
          .flags = {"--allow", "public.plan.trial"},
          .aborts = "trial",
          .mend = "UPDATE a SET plan = 'pro' WHERE id = 1; UPDATE b SET plan = 'free'",
          .query = plan_query,
          .expect = "pro; pro; NULL; free"});
}

TEST(Label, ReplacesMapsRowsInSharedAndPerColumnTypes) {
  for (const std::string name : {R"([[mb::name("plan")]])", ""}) {
    verify({.before = two_tables(name + " Plan { trial, free, pro }", "trial"),
            .rows = plan_rows,
            .after = two_tables(
                name + R"( Plan { free [[mb::replaces("trial")]], paid [[mb::renamed_from("pro")]], team })",
                "team"),
            .warns = {"rewrites the table"},
            .query = plan_query,
            .expect = "free; paid; NULL; free",
            .undone_query = plan_query,
            .undone_expect = "free; pro; NULL; free"});
  }
}

TEST(Label, ARenameWithNoAttributeIsBlockedWithTheOneToPaste) {
  verify({.before = "enum class S { open, closed }; struct [[mb::db]] T { Id id; S s; };",
          .after = "enum class S { open,\n done }; struct [[mb::db]] T { Id id; S s; };",
          .blocked = {"public.enum_t_s.closed",
                      R"(model.hpp:3:2: note: if done is its new name, put [[mb::renamed_from("closed")]])"},
          .flags = {"--allow", "public.enum_t_s.closed"}});
}

TEST(Label, PerColumnTypesBecomeOneSharedTypeWithNoConsent) {
  verify({.before = two_tables("Plan { trial, pro }", "trial"),
          .rows = plan_rows,
          .after = two_tables(R"([[mb::name("plan")]] Plan { trial, pro })", "trial"),
          .warns = {"public.a.plan", "public.b.plan"},
          .query = plan_query,
          .expect = "trial; pro; NULL; trial"});
}

TEST(Label, AnEnumKeyIsRebuiltWithItsReferences) {
  const std::string records =
      "; struct [[mb::db]] Rate { [[mb::primary_key]] Unit unit; }; struct [[mb::db]] Sale { Id id; Rate* "
      "rate; };";
  verify({.before = "enum class Unit { dm, eur, usd }" + records,
          .rows = "INSERT INTO rate VALUES ('dm'), ('usd'); INSERT INTO sale VALUES (1, 'dm')",
          .after = R"(enum class Unit { eur [[mb::replaces("dm")]], usd })" + records,
          .warns = {"public.sale.rate_id"},
          .query = "SELECT unit FROM sale JOIN rate ON rate_id = unit",
          .expect = "eur"});
}

TEST(Type, TextBecomesAnEnumWithItsDefaultAndABadRowAborts) {
  verify(
      {.before = R"(struct [[mb::db]] T { Id id; std::string state = "open"; };)",
       .rows = "INSERT INTO t VALUES (1, 'open'), (2, 'shut'), (3, 'huh')",
       .after =
           R"(enum class S { open, closed [[mb::replaces("shut")]] }; struct [[mb::db]] T { Id id; S state = S::open; };)",
       .blocked = {"public.t.state", "convert", "--allow public.t.state"},
       .flags = {"--allow", "public.t.state"},
       .sql = {"DROP DEFAULT", "TYPE", "SET DEFAULT 'open'"},
       .aborts = "huh",
       .mend = "DELETE FROM t WHERE id = 3",
       .query = "INSERT INTO t (id) VALUES (4); SELECT state FROM t ORDER BY id",
       .expect = "open; closed; open",
       .sqlite = {.aborts = "public.t.state"}});
}

TEST(Type, ANarrowingAbortsRatherThanCutAValue) {
  verify({.before = R"mb(struct [[mb::db]] T {
              Id id;
              [[mb::type("varchar(200)")]] std::string s;
              double n;
              };)mb",
          .rows = "INSERT INTO t VALUES (1, 'short', 2), (2, 'x', 2.5)",
          .after = R"mb(struct [[mb::db]] T {
              Id id;
              [[mb::type("varchar(20)")]] std::string s;
              int n;
              };)mb",
          .blocked = {"public.t.s", "public.t.n"},
          .flags = {"--allow-destructive"},
          .aborts = "public.t.n holds a value that bigint would cut or round",
          .mend = "DELETE FROM t WHERE id = 2",
          .query = "SELECT * FROM t",
          .expect = "1|short|2"});
}

TEST(Type, ConvertIsNoConsentAndEachExpressionSeesTheOldRow) {
  verify(
      {.before =
           R"(struct [[mb::db]] T { Id id; [[mb::check("price >= 0")]] double price; Id tax; std::string kind; };)",
       .rows = "INSERT INTO t VALUES (1, 2.5, 10, 'BIG')",
       .after = R"mb(struct [[mb::db]] T {
              Id id;
              [[mb::renamed_from("price"), mb::convert("round(price * 100)"), mb::check("cents >= 0")]] Id cents;
              [[mb::convert("tax * cents / 100"), mb::type("numeric")]] double tax;
              [[mb::convert("lower(kind)")]] mb::OneOf<"big"> kind;
              };)mb",
       .blocked = {"public.t.cents", "round(cents * 100)", "public.t.tax", "public.t.kind"},
       .flags = {"--allow-destructive"},
       .query = "SELECT * FROM t",
       .expect = "1|250|0.25|big",
       .undo_aborts = "public.t.tax holds a value that bigint would cut"});
}

TEST(Type, AConvertThatIsLeftInTheSourceDoesNotRunWhenLabelsChange) {
  const std::string record = R"mb(;
              struct [[mb::db]] T {
              Id id;
              [[mb::convert("'a'")]] S s;
              };)mb";
  verify({.before = "enum class S { a, b, c }" + record,
          .rows = "INSERT INTO t VALUES (1, 'b'), (2, 'c')",
          .after = R"(enum class S { a, b [[mb::replaces("c")]] })" + record,
          .warns = {"public.t.s"},
          .query = "SELECT s FROM t",
          .expect = "b; b"});
}

std::string people(const std::string& key) {
  return "struct Tag; struct [[mb::db]] User { " + key +
         R"( std::string name; User* boss; std::vector<Tag*> tags; };
      struct [[mb::db]] Tag { Id id; std::vector<User*> users; };
      struct [[mb::db]] Profile { [[mb::primary_key]] User user; }; struct [[mb::db]] Photo { Id id; Profile* profile; };)";
}
constexpr const char* people_rows =
    R"(INSERT INTO "user" (id, name, boss_id) VALUES (1, 'Ann', NULL), (2, 'Bo', 1);
    INSERT INTO tag VALUES (8); INSERT INTO tag_user (tag_id, user_id) VALUES (8, 2);
    INSERT INTO profile VALUES (1), (2); INSERT INTO photo VALUES (5, 2), (6, NULL))";

std::string people_query(const std::string& key) {
  return replace_all(
      R"(SELECT u.name, boss.name, tag_id, photo.id FROM "user" u JOIN "user" boss ON u.boss_id = boss.KEY
      JOIN tag_user j ON j.user_id = u.KEY JOIN profile p ON p.user_id = u.KEY JOIN photo ON profile_id = p.user_id)",
      "KEY", key);
}

TEST(Key, ReferencesFollowAKeyThatChangesType) {
  for (const std::string key :
       {"std::string id;", R"mb([[mb::generated, mb::convert("gen_random_uuid()")]] mb::Uuid id;)mb",
        R"([[mb::convert("name || id")]] std::string id;)"}) {
    verify({.before = people("[[mb::generated]] Id id;"),
            .rows = people_rows,
            .after = people(key),
            .blocked = {"--allow public.user.id", "1 destructive change "},
            .flags = {"--allow", "public.user.id"},
            .query = people_query("id"),
            .expect = "Bo|Ann|8|5",
            .undo_aborts = key.starts_with("std::") ? "" : "invalid input syntax for type bigint",
            .sqlite = {.undo_aborts = key.starts_with("std::") ? "" : "holds a value that bigint"}});
  }
}

TEST(Key, EveryLinkSurvivesAKeyThatIsReplaced) {
  // Here the old values would pass for keys of other rows.
  verify({.before = people("Id id;"),
          .rows = people_rows,
          .after = people(R"(Id id; [[mb::primary_key, mb::backfill("3 - id")]] Id code;)"),
          .blocked = {"changes the key of public.user from (id) to (code)", "1 destructive change "},
          .flags = {"--allow", "public.user.pk_user"},
          .query = people_query("code"),
          .expect = "Bo|Ann|8|5",
          .undone_query = people_query("id"),
          .undone_expect = "Bo|Ann|8|5"});
  verify({.before = people("Id id;"),
          .rows = people_rows,
          .after = people("[[mb::primary_key, mb::generated]] mb::Uuid uid;"),
          .blocked = {"drops the column public.user.id"},
          .flags = {"--allow", "public.user.id"},
          .query = people_query("uid"),
          .expect = "Bo|Ann|8|5",
          .undo_aborts = "holds a value that no converted key"});
}

TEST(Key, AKeyBecomesCompositeWithItsLinks) {
  const std::string child = " struct [[mb::db]] Seat { Id id; Room room; };";
  verify({.before = "struct [[mb::db]] Room { Id id; int floor; };" + child,
          .rows = "INSERT INTO room VALUES (1, 4); INSERT INTO seat VALUES (7, 1)",
          .after = R"(struct [[mb::db, mb::primary_key("floor", "id")]] Room { Id id; int floor; };)" + child,
          .blocked = {"public.room.pk_room"},
          .flags = {"--allow", "public.room"},
          .query = "SELECT room_floor, room_id FROM seat",
          .expect = "4|1"});
}

TEST(Key, AKeyThatNothingRefersToIsSwapped) {
  verify({.before = "struct [[mb::db]] T { Id id; std::string code; };",
          .rows = "INSERT INTO t VALUES (1, 'a')",
          .after = "struct [[mb::db]] T { Id id; [[mb::primary_key]] std::string code; };",
          .blocked = {"--allow public.t.pk_t"},
          .flags = {"--allow", "public.t.pk_t"}});
}

TEST(Key, ReplacingAKeyWhileConvertingTheOldOneIsRefused) {
  const std::string child = " struct [[mb::db]] C { Id id; P* p; };";
  verify_refused("struct [[mb::db]] P { Id id; Id code; };" + child,
                 "struct [[mb::db]] P { std::string id; [[mb::primary_key]] Id code; };" + child, 4,
                 {"public.p", "two migrations", "--manual"});
}

constexpr const char* one_to_many =
    "struct [[mb::db]] Tag { Id id; }; struct [[mb::db]] Post { Id id; std::vector<Tag*> tags; };";
constexpr const char* many_to_many =
    "struct Post; struct [[mb::db]] Tag { Id id; std::vector<Post*> posts; }; struct [[mb::db]] Post { Id "
    "id; std::vector<Tag*> tags; };";

TEST(Relationship, OneToManyBecomesManyToManyWithItsLinks) {
  verify({.before = one_to_many,
          .rows = "INSERT INTO post VALUES (1), (2); INSERT INTO tag VALUES (10, 1), (11, 1), (12, NULL)",
          .after = many_to_many,
          .blocked = {"once its links are copied to public.post_tag", "--allow public.tag.post_id"},
          .flags = {"--allow", "public.tag.post_id"},
          .query = "SELECT post_id, tag_id FROM post_tag ORDER BY 2",
          .expect = "1|10; 1|11",
          .undone_query = "SELECT * FROM tag ORDER BY 1",
          .undone_expect = "10|1; 11|1; 12|NULL"});
}

TEST(Relationship, TheWayBackAbortsWhereARowHasTwoLinks) {
  verify({.before = many_to_many,
          .rows = "INSERT INTO post VALUES (1), (2); INSERT INTO tag VALUES (10), (11); INSERT INTO post_tag "
                  "VALUES (1, 10), (2, 10), (2, 11)",
          .after = "struct Post; struct [[mb::db]] Tag { Id id; Ref<Post> owner; }; struct [[mb::db]] Post { "
                   "Id id; std::vector<Tag*> tags; };",
          .blocked = {"--allow public.post_tag"},
          .flags = {"--allow", "public.post_tag"},
          .aborts = "linked to more than one row",
          .mend = "DELETE FROM post_tag WHERE (post_id, tag_id) = (2, 10)",
          .query = "SELECT * FROM tag ORDER BY 1",
          .expect = "10|1; 11|2"});
}

TEST(Relationship, ASelfListBecomesAJunctionWithItsDirection) {
  verify({.before = "struct [[mb::db]] User { Id id; std::vector<User*> follows; };",
          .rows = "INSERT INTO \"user\" VALUES (1, NULL), (2, 1)",
          .after = "struct [[mb::db]] User { Id id; [[mb::junction]] std::vector<User*> follows; };",
          .blocked = {"public.user.user_id"},
          .flags = {"--allow-destructive"},
          .query = "SELECT user_id, related_user_id FROM user_user",
          .expect = "1|2"});
}

TEST(Relationship, AMoveThatCouldMeanEitherOfTwoReferencesIsRefused) {
  verify_refused(
      "struct [[mb::db]] Post { Id id; }; struct [[mb::db]] Tag { Id id; Post* first; Post* last; };",
      many_to_many, 4, {"cannot tell which reference", "--manual"});
}

}  // namespace
}  // namespace mb::test
