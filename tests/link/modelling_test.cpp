// Checks, indexes, audit columns, lookups, views and renames.

#include "model/naming.hpp"
#include "scanned.hpp"

namespace mb::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsEmpty;

SCANNED_TEST(UserSql, IsStoredWithoutComments, R"model(
  struct [[mb::db, mb::check("low <= high"), mb::index_sql("by_votes", "USING gin (votes)"),
           mb::unique_sql("one_mail", "(lower(mail)) WHERE low > 0 -- live ones")]] Range {
    Uuid id;
    [[mb::check("low >= 0 -- never below"), mb::backfill("(SELECT max(old) FROM other) -- once")]] int low;
    [[mb::convert("old_high::bigint")]] int high;
    string mail;
    [[mb::embed]] std::map<string, int> votes;
  };
)model") {
  const Linking result = link();
  const Table& table = result.raw("range");
  EXPECT_EQ(table.checks.at("ck_range_low").expression, "low >= 0");
  EXPECT_EQ(table.checks.at(table_check_name("range", "low <= high")).expression, "low <= high");
  EXPECT_EQ(table.sql_indexes.at("one_mail"), (SqlIndex{"one_mail", true, "(lower(mail)) WHERE low > 0"}));
  EXPECT_EQ(table.sql_indexes.at("by_votes").definition, "USING gin (votes)");
  const auto& columns = result.desired.notes.tables.at({"public", "range"}).columns;
  EXPECT_EQ(columns.at("low").backfill->text, "(SELECT max(old) FROM other)");
  EXPECT_EQ(columns.at("high").convert->text, "old_high::bigint");
}

SCANNED_TEST(UserSql, IsAnErrorAtItsAttribute, R"model(
  struct [[mb::db,
      mb::check("mail <> ''"),
      mb::index_sql("a", "(price); DROP TABLE item"),
      mb::index_sql("b", "USING gin (tgas)"),
      mb::unique_sql("c", "USING gin (tags)"),
      mb::check("user <> ''")]] Item { Uuid id;
    [[mb::check("price >")]] int price;
    [[mb::check("unitCount > 0")]] int unitCount;
    [[mb::check("true) NOT VALID, ADD CHECK (true")]] int a;
    [[mb::check("b IN (SELECT 1)")]] int b;
    [[mb::default_sql("now")]] Time c;
    [[mb::backfill("1; SELECT 2")]] int d;
    [[mb::convert("$1")]] int e;
    [[mb::renamed_from("mail")]] string email;
    string tags, user;
  };
)model") {
  EXPECT_THAT(link().errors,
              Says({"2: the check \"mail <> ''\" names 'mail'", "'mail' was renamed: write email",
                    "3: the index_sql", "second statement", "4: the index_sql", "did you mean \"tags\"?",
                    "5: the unique_sql", "cannot be unique", "6: the check \"user <> ''\" holds user",
                    "7: the check \"price >\" is not one SQL expression: syntax error at end of input",
                    "write unit_count for the field unitCount", "9: the check", "10: the check", "subquery",
                    "11: the default_sql \"now\"", "now()", "12: the backfill", "13: the convert"}));
}

SCANNED_TEST(Needs, GetAnIndexOnlyWhereNoneServes, R"model(
  struct [[mb::db]] Shop { Uuid id; string city; };
  struct [[mb::db, mb::unique("code", "day"), mb::index_sql("by_total", "(total DESC)"), mb::index_sql("by_note", "(note) WHERE day > 0")]] Sale {
    Uuid id; Ref<Shop> shop; int day, code, total; string note;
    [[mb::query("shop")]] void of_shop();
    [[mb::query("shop", "day")]] void of_day();
    [[mb::query("code")]] void by_code();
    [[mb::query("day", "code")]] void other_order();
    [[mb::query("total")]] void largest();
    [[mb::query("note")]] void noted();
    [[mb::query("id"), mb::join("Shop", "city")]] void in_city();
  };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.table("sale"),
              HasSubstr("unique(code, day) index(day, code) index(note) index(shop_id, day) fk"));
  EXPECT_THAT(result.table("shop"), HasSubstr("index(city)"));
  Words served;
  for (const ServedNeed& need : result.desired.notes.needs) served.push_back(need.index);
  EXPECT_THAT(served, ElementsAre("ix_sale_shop_id_day", "ix_sale_shop_id_day", "uq_sale_code_day",
                                  "ix_sale_day_code", "by_total", "ix_sale_note", "pk_sale", "ix_shop_city"));
}

SCANNED_TEST(Needs, NameWhatExists, R"model(
  struct [[mb::db]] Shop { Uuid id; string city;
    [[mb::query("ctiy")]] void a();
    [[mb::join("shpo", "city")]] void b();
    [[mb::join("public.shop", "town")]] void c(); };
)model") {
  EXPECT_THAT(link().errors, Says({"2: the query of 'Shop' names 'ctiy'",
                                   "3: 'mb::join' names 'shpo', which is neither a record nor a table",
                                   "4: 'mb::join' names 'town'"}));
}

SCANNED_TEST(AuditColumns, ComeLastUnlessAFieldTakesTheirPlace, R"model(
  struct [[mb::db, mb::audit, mb::index("created_by")]] Plain { Uuid id; };
  struct [[mb::db, mb::audit]] Soft { Uuid id; Time createdAt; optional<Time> deleted_at; };
  struct [[mb::db]] Other { Uuid id; Refs<Plain> plains; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("plain"),
            "id uuid, created_at timestamptz = now(), created_by text?, other_id uuid?, updated_at "
            "timestamptz = now(), updated_by text? | key(id) "
            "index(created_at) index(created_by) index(other_id) index(updated_at) fk(other_id -> other.id "
            "restrict)");
  EXPECT_THAT(result.table("soft"),
              HasSubstr("id uuid, created_at timestamptz = now(), deleted_at timestamptz?, created_by text?, "
                        "deleted_by text?, updated_at"));
  EXPECT_EQ(result.raw("plain").audit, Audit::writes);
  EXPECT_EQ(result.raw("soft").audit, Audit::writes_and_deletes);
  EXPECT_EQ(result.raw("other").audit, Audit::none);
  EXPECT_EQ(link({.audit = true}).raw("other").audit, Audit::writes);
}

SCANNED_TEST(AuditColumns, RefuseAFieldOfAnotherType, R"model(
  struct [[mb::db, mb::audit]] Row { Uuid id; long created_at; };
)model") {
  EXPECT_THAT(
      link().errors,
      HasSubstr(
          "1: public.row.created_at takes the place of an audit column, so it must hold a time, not bigint"));
}

SCANNED_TEST(Lookups, AreTablesThatTextColumnsReferTo, R"model(
  enum class [[mb::lookup]] Nationality { de [[mb::title("German")]], fr };
  enum class Rank { low, high };
  struct [[mb::db, mb::schema("hr")]] Person { Uuid id; Nationality born = Nationality::de; Rank rank; mb::OneOf<"s", "m"> size; };
  struct [[mb::db]] Ship { Uuid id; Nationality flag; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("nationality"), "key text, value text | key(key)");
  EXPECT_THAT(result.raw("nationality").rows, ElementsAre(LookupRow{"de", "German"}, LookupRow{"fr", "fr"}));
  EXPECT_EQ(result.table("ship"),
            "id uuid, flag text | key(id) index(flag) fk(flag -> nationality.key restrict)");
  EXPECT_THAT(result.table("hr.person"), HasSubstr("born text? = 'de', rank hr.enum_person_rank"));
  EXPECT_THAT(link({.enum_style = EnumStyle::lookup}).tables(),
              ElementsAre("hr.person", "hr.person_size", "nationality", "rank", "ship"));
}

SCANNED_TEST(Views, FollowPathsWithLeftJoins, R"model(
  enum class [[mb::lookup]] Land { de };
  struct Badge;
  struct [[mb::db]] Company { Uuid id; string name; Land land; };
  struct [[mb::db]] Employee {
    Uuid id; string fullName; mb::OneOf<"a", "b"> grade; Ref<Company> company; Employee* boss;
    [[mb::inverse("holder")]] Badge* badge;
  };
  struct [[mb::db]] Badge { long id; Ref<Employee> holder; };
  struct [[mb::view("Employee")]] Card {
    string fullName;
    mb::OneOf<"a", "b"> grade;
    Ref<Company> company;
    [[mb::from("company.land.value")]] string land;
    [[mb::from("boss.company.name")]] optional<string> bossCompany;
    [[mb::from("badge.id")]] optional<long> badge;
  };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.table("card"),
            "full_name text, grade enum_employee_grade, company_id uuid, land text, boss_company text?, "
            "badge bigint? |");
  EXPECT_THAT(
      result.raw("card").query,
      Says(
          {R"("employee.boss.company"."name" AS "boss_company")", R"(FROM "public"."employee" AS "employee")",
           R"(LEFT JOIN "public"."badge" AS "employee.badge" ON "employee.badge"."holder_id" = "employee"."id")",
           R"(LEFT JOIN "public"."employee" AS "employee.boss" ON "employee.boss"."id" = "employee"."boss_id")"}));
  EXPECT_EQ(result.raw("card").reads.size(), 4U);
  EXPECT_EQ(result.desired.spec.schemas.at("public").enums.size(), 1U);
}

SCANNED_TEST(Views, OfSqlAreQualifiedAndMatchedToTheirFields, R"model(
  enum class Stage { draft, live };
  struct [[mb::db, mb::schema("blog")]] Post { Uuid id; Stage stage; };
  struct [[mb::view_sql("SELECT stage, count(*) AS n FROM post GROUP BY stage; -- totals")]] Totals { long n; Stage stage; };
  struct [[mb::view_sql("WITH post AS (SELECT * FROM post) SELECT * FROM post, totals")]] Both { Uuid id; long n; };
  struct [[mb::view_sql("SELECT count(*) FROM elsewhere")]] Count { long total; };
)model") {
  const Linking result = link();
  EXPECT_EQ(result.raw("totals").query, R"(SELECT stage, count(*) AS n FROM "blog".post GROUP BY stage)");
  EXPECT_EQ(result.table("totals"), "stage blog.enum_post_stage, n bigint |");
  EXPECT_THAT(
      result.raw("both").query,
      Says({R"(SELECT "id", "n")", R"((SELECT * FROM "blog".post) SELECT * FROM post, "public".totals)"}));
  EXPECT_THAT(result.raw("both").reads,
              ElementsAre(QualifiedName{"blog", "post"}, QualifiedName{"public", "totals"}));
  EXPECT_THAT(result.raw("count").query, HasSubstr(R"(AS "count" ("total"))"));
  EXPECT_THAT(result.warnings, HasSubstr("5: the view 'Count' reads 'elsewhere', which no record declares"));
}

SCANNED_TEST(Views, ReportWhatTheyCannotRead, R"model(
  struct [[mb::db, mb::renamed_from("Entry")]] Post { Uuid id; [[mb::renamed_from("head")]] string title; Refs<Post> replies; };
  struct [[mb::view("Psot")]] A { Uuid id; };
  struct [[mb::view("post")]] B { string titel;
    [[mb::from("replies.title")]] string reply;
    [[mb::from("title.size")]] int size; };
  struct [[mb::view_sql("SELECT 1 AS n; DELETE FROM post")]] C { int n; };
  struct [[mb::view_sql("WITH gone AS (DELETE FROM post RETURNING id) SELECT id FROM gone")]] D { Uuid id; };
  struct [[mb::view_sql("SELECT head AS t FROM post")]] E { string t; };
  struct [[mb::view_sql("SELECT id FROM entry")]] F { Uuid id; };
  struct [[mb::view_sql("SELECT id FROM post")]] G { Uuid id; string title; };
  struct [[mb::view_sql("SELECT id FROM i")]] H { Uuid id; };
  struct [[mb::view_sql("SELECT id FROM h")]] I { Uuid id; };
  struct [[mb::db]] J { Uuid id; G* view; };
)model") {
  EXPECT_THAT(link().errors,
              Says({"2: 'mb::view' names 'Psot'", "did you mean \"Post\"?", "3: 'B::titel' reads 'titel'",
                    "4: the path goes through the list 'Post::replies'", "5: the path goes through 'title'",
                    "6: the view_sql of 'C' is not one query", "7: the view_sql of 'D'", "cannot change data",
                    "'head' was renamed: write title", "9: the view 'F' reads 'entry', which was renamed",
                    "10: 'G::title' is not one column of the view's query", "reads itself",
                    "13: 'J::view' refers to the view"}));
}

SCANNED_TEST(FormerNames, AreEveryNameThatRenamedFromCouldMean, R"model(
  enum class [[mb::lookup, mb::renamed_from("Land")]] Country { de [[mb::renamed_from("germany")]] };
  struct [[mb::db, mb::renamed_from("SalesCompany")]] Firm { Uuid id; Country country; };
  struct [[mb::db, mb::renamed_from("old.staff")]] Person {
    Uuid id;
    [[mb::renamed_from("eMail")]] string address;
    [[mb::renamed_from("company")]] Ref<Firm> firm;
  };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.former_names("firm"), ElementsAre("sales_company", "salescompany", "SalesCompany"));
  EXPECT_THAT(result.former_names("person"), ElementsAre("old.staff"));
  EXPECT_THAT(result.former_names("person:address"), ElementsAre("e_mail", "email", "eMail", "e_mail_id"));
  EXPECT_THAT(result.former_names("person:firm_id"), ElementsAre("company_id", "company"));
  EXPECT_THAT(result.former_names("country"), Contains("land"));
  EXPECT_EQ(
      result.desired.notes.tables.at({"public", "country"}).labels.at("de").former_names.at(0).name.name,
      "germany");
  EXPECT_THAT(link({.plural_tables = true}).former_names("firms"),
              testing::IsSupersetOf({"sales_companies", "sales_company"}));
}

SCANNED_TEST(FormerNames, AreDerivedForWhatIsNamedAfterThem, R"model(
  struct Tag; struct Note;
  struct [[mb::db, mb::renamed_from("zines")]] Article { Uuid id; Refs<Tag> tags; Refs<Note> notes; [[mb::junction]] Refs<Article> cites; };
  struct [[mb::db]] Tag { Uuid id; Refs<Article> articles; };
  struct [[mb::db, mb::primary_key("x", "row")]] Cell { int x; [[mb::renamed_from("y")]] int row; };
  struct [[mb::db]] Mark { [[mb::primary_key, mb::renamed_from("spot")]] Ref<Cell, std::tuple<int, int>> cell; };
  struct [[mb::db]] Note { Uuid id; Mark* mark; };
)model") {
  const Linking result = link();
  EXPECT_THAT(result.former_names("article_tag"), ElementsAre("~tag_zines"));
  EXPECT_THAT(result.former_names("article_tag:article_id"), ElementsAre("~zines_id"));
  EXPECT_THAT(result.former_names("article_tag:tag_id"), IsEmpty());
  EXPECT_THAT(result.former_names("article_article"), ElementsAre("~zines_zines"));
  EXPECT_THAT(result.former_names("article_article:related_article_id"), ElementsAre("~related_zines_id"));
  EXPECT_THAT(result.former_names("note:article_id"), ElementsAre("~zines_id"));
  EXPECT_THAT(result.former_names("mark:cell_row"),
              testing::IsSupersetOf({"spot_row", "~cell_y", "~spot_y"}));
  EXPECT_THAT(result.former_names("note:mark_cell_row"), Contains("~mark_spot_y"));
  const Linking plural = link({.plural_tables = true});
  EXPECT_THAT(plural.former_names("notes:article_id"), Contains("~zine_id"));
  EXPECT_THAT(plural.former_names("tags"), IsEmpty());
}

}  // namespace
}  // namespace mb::test
