// Checks, SQL indexes, audit columns, lookups, views and the like, each created, changed, renamed and
// removed.

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

TEST(Check, IsAddedChangedAndDropped) {
  verify(
      {.before =
           R"(struct [[mb::db, mb::check("a < b")]] T { Id id; [[mb::check("a > 0")]] int a; int b; };)",
       .rows = "INSERT INTO t VALUES (1, 1, 500)",
       .after =
           R"(struct [[mb::db]] T { Id id; [[mb::check("a >= 0")]] int a; [[mb::check("b < 100")]] int b; };)",
       .warns = {"drops the check", "adds the check public.t.ck_t_b"},
       .aborts = "ck_t_b",
       .mend = "UPDATE t SET b = 50",
       .query = "INSERT INTO t VALUES (2, 0, 0); SELECT count(*) FROM t",
       .expect = "2"});
}

TEST(Check, ChecksAndSqlIndexesFollowARenameWithNoRebuild) {
  verify({.before = R"mb(struct [[mb::db, mb::check("length(mail) > id"),
              mb::unique_sql("one_mail", "(lower(mail)) WHERE id > 0")]] T {
              Id id;
              [[mb::check("mail <> 'mail'")]] std::string mail;
              };)mb",
          .rows = "INSERT INTO t VALUES (1, 'abc')",
          .after = R"mb(struct [[mb::db, mb::renamed_from("T"), mb::check("length(email) > id"),
              mb::unique_sql("one_email", "(lower(email)) WHERE id > 0")]] U {
              Id id;
              [[mb::renamed_from("mail"), mb::check("email <> 'mail'")]] std::string email;
              };)mb",
          .sql = {"RENAME COLUMN", "ALTER INDEX", "RENAME CONSTRAINT"}});
}

TEST(SqlIndex, AChangedUniqueNeedsConsentAndAPlainOneDoesNot) {
  const std::string fields =
      "]] T { Id id; std::string s; [[mb::embed]] std::map<std::string, int> votes; };";
  verify(
      {.before =
           R"mb(struct [[mb::db, mb::unique_sql("u", "(s)"), mb::index_sql("g", "USING gin (votes)"))mb" +
           fields,
       .rows = "INSERT INTO t VALUES (1, 'a', '{}')",
       .after =
           R"mb(struct [[mb::db, mb::unique_sql("u", "(lower(s))"), mb::index_sql("g", "USING gin (votes jsonb_path_ops)"))mb" +
           fields,
       .blocked = {"--allow public.t.u", "1 destructive change "},
       .flags = {"--allow", "public.t.u"},
       .sqlite = {.lacks = Missing::index_methods}});
}

TEST(QueryIndex, ComesAndGoesWithTheNeed) {
  verify({.before = R"(struct [[mb::db]] T { Id id; int a; int b; [[mb::query("a")]] static T by_a(int); };)",
          .rows = "INSERT INTO t VALUES (1, 2, 3)",
          .after =
              R"(struct [[mb::db]] T { Id id; int a; int b; [[mb::query("b", "a")]] static T by_b(int); };)",
          .warns = {"drops the index public.t.ix_t_a", "adds the index public.t.ix_t_b_a"}});
}

TEST(Audit, IsAddedToAFilledTableAndKeptByItsTrigger) {
  verify(
      {.before = "struct [[mb::db]] Doc { Id id; };",
       .rows = "INSERT INTO doc VALUES (1)",
       .after =
           R"(struct [[mb::db, mb::audit]] Doc { Id id; [[mb::type("timestamptz")]] std::optional<int> deleted_at; };)",
       .warns = {"ix_doc_created_at"},
       .query =
           R"(SET LOCAL mb.actor = 'ann'; INSERT INTO doc (id, updated_at) VALUES (2, '2001-01-01'), (3, '2001-01-01');
                      SET LOCAL mb.actor = ''; SET LOCAL request.jwt.claims = '{"sub": "bo"}';
                      UPDATE doc SET deleted_at = now(), created_by = 'forged' WHERE id = 2;
                      SELECT id, created_by, updated_by, deleted_by, updated_at > '2002-01-01' FROM doc ORDER BY id)",
       .expect = "1|NULL|NULL|NULL|t; 2|ann|bo|bo|t; 3|ann|ann|NULL|f",
       .sqlite = {
           .query =
               R"(INSERT INTO doc (id, updated_at, created_by) VALUES (2, '2001-01-01', 'ann'), (3, '2001-01-01', 'ann');
  UPDATE doc SET deleted_at = date(), deleted_by = 'bo', updated_by = 'bo', created_by = 'forged' WHERE id = 2;
  SELECT id, created_by, updated_by, deleted_by, updated_at > '2002-01-01' FROM doc ORDER BY id)",
           .expect = "1|NULL|NULL|NULL|1; 2|ann|bo|bo|1; 3|ann|NULL|NULL|0"}});
}

TEST(Audit, FollowsAMoveAndIsNotTouchedByAConversion) {
  verify(
      {.before = "struct [[mb::db, mb::audit]] Doc { Id id; };",
       .rows = "INSERT INTO doc (id, updated_at) VALUES (1, '2001-01-01')",
       .after =
           R"(struct [[mb::db, mb::audit, mb::schema("files"), mb::renamed_from("public.doc")]] Paper { std::string id; };)",
       .blocked = {"files.paper.id"},
       .flags = {"--allow-destructive"},
       .query = "SET LOCAL mb.actor = 'ann'; INSERT INTO files.paper VALUES ('2'); SELECT updated_at < "
                "'2002-01-01', created_by FROM files.paper ORDER BY id",
       .expect = "t|NULL; f|ann",
       .sqlite = {
           .query =
               "INSERT INTO files_paper (id, updated_at) VALUES ('2', '2001-01-01'); UPDATE files_paper SET "
               "id = '3' WHERE id = '2'; SELECT updated_at < '2002-01-01' FROM files_paper ORDER BY id",
           .expect = "1; 0"}});
}

TEST(Audit, IsNotTouchedByABackfill) {
  verify({.before = "struct [[mb::db, mb::audit]] Doc { Id id; };",
          .rows = "BEGIN; SET LOCAL mb.actor = 'ann'; INSERT INTO doc (id, updated_at) VALUES (1, "
                  "'2001-01-01'); COMMIT",
          .after = R"mb(struct [[mb::db, mb::audit]] Doc {
            Id id; [[mb::backfill("id * 2")]] int twice; [[mb::default_sql("random()")]] double lot; };)mb",
          .warns = {"public.doc.twice"},
          .query = "SELECT twice, updated_by, updated_at < '2002-01-01' FROM doc",
          .expect = "2|ann|t",
          .sqlite = {.rows = "INSERT INTO doc (id, updated_at, updated_by) VALUES (1, '2001-01-01', 'ann')",
                     .expect = "2|ann|1"}});
}

TEST(Audit, OnlyTheOwnerCanPassAnUpdateOffAsAFill) {
  verify({.before = "struct [[mb::db]] Doc { Id id; };",
          .rows = "INSERT INTO doc VALUES (1)",
          .after = "struct [[mb::db, mb::audit]] Doc { Id id; };",
          .warns = {"ix_doc_created_at"},
          .query = R"(CREATE ROLE writer; GRANT ALL ON doc TO writer; SET LOCAL ROLE writer;
                      SET LOCAL mb.filling = 'on'; SET LOCAL mb.actor = 'bo'; UPDATE doc SET id = 2 RETURNING updated_by)",
          .expect = "bo",
          .sqlite = {
              .query = "UPDATE doc SET updated_at = '2001-01-01'; SELECT updated_at > '2002-01-01' FROM doc",
              .expect = "1"}});
}

TEST(Audit, RemovingItDropsColumnsAndSoNeedsConsent) {
  verify({.before = "struct [[mb::db, mb::audit]] Doc { Id id; };",
          .rows = "INSERT INTO doc (id) VALUES (1)",
          .after = "struct [[mb::db]] Doc { Id id; };",
          .blocked = {"public.doc.created_at", "bring back [[mb::audit]]"},
          .flags = {"--allow-destructive"},
          .query = "UPDATE doc SET id = 2 RETURNING *",
          .expect = "2"});
}

std::string citizens(const std::string& enumeration) {
  return "enum class " + enumeration + "; struct [[mb::db]] Person { Id id; Land land = Land::fr; };";
}
constexpr const char* citizen_rows = "INSERT INTO person VALUES (1, 'de'), (2, 'dd'), (3, 'fr')";

TEST(Lookup, LabelsAreAddedRenamedRetitledAndReplaced) {
  verify(
      {.before = citizens("[[mb::lookup]] Land { de, dd, fr }"),
       .rows = citizen_rows,
       .after = citizens(
           R"([[mb::lookup]] Land { ger [[mb::renamed_from("de"), mb::replaces("dd")]], fr [[mb::title("It's France")]], it })"),
       .warns = {"public.person.land"},
       .query = "SELECT id, value FROM land LEFT JOIN person ON land = key ORDER BY id NULLS LAST",
       .expect = "1|ger; 2|ger; 3|It's France; NULL|it",
       .undone_query = "SELECT land FROM person ORDER BY id",
       .undone_expect = "de; de; fr"});
}

TEST(Lookup, ARemovedLabelIsBlockedAndARowThatHoldsItAborts) {
  verify({.before = citizens("[[mb::lookup]] Land { de, dd, fr }"),
          .rows = citizen_rows,
          .after = citizens("[[mb::lookup]] Land { de, fr }"),
          .blocked = {"--allow public.land.dd", "replaces"},
          .flags = {"--allow", "public.land.dd"},
          .aborts = "(dd)",
          .mend = "DELETE FROM person WHERE id = 2",
          .sqlite = {.aborts = "person.land refers to no row of land"}});
}

TEST(Lookup, TheTableFollowsARenameOfItsEnum) {
  verify({.before = citizens("[[mb::lookup]] Land { de, dd, fr }"),
          .rows = citizen_rows,
          .after = replace_all(citizens(R"([[mb::lookup, mb::renamed_from("land")]] Land { de, dd, fr })"),
                               "Land", "Country"),
          .sql = {"RENAME TO \"country\""}});
}

TEST(Lookup, ARenameWithoutTheAttributeWarnsAndOffersIt) {
  const std::string model = citizens("[[mb::lookup]] Land { de, dd, fr }");
  verify({.before = model,
          .rows = citizen_rows,
          .after = replace_all(model, "Land", "Country"),
          .warns = {"drops the lookup table public.land, with its grants", R"([[mb::renamed_from("land")]])"},
          .query = "SELECT land FROM person ORDER BY id",
          .expect = "de; dd; fr"});
}

TEST(Lookup, ANewLabelThatReplacesOneOtherIsUndone) {
  for (const std::string style : {"", "[[mb::lookup]]"}) {
    verify({.before = citizens(style + " Land { de, dd, fr }"),
            .rows = citizen_rows,
            .after = citizens(style + R"( Land { de, east [[mb::replaces("dd")]], fr })"),
            .warns = {"public.person.land"},
            .undone_query = "SELECT land FROM person ORDER BY id",
            .undone_expect = "de; dd; fr"});
  }
}

TEST(Lookup, RowsSurviveTheMoveFromNativeAndBack) {
  const std::string model = citizens("Land { de, dd, fr }");
  const std::string lookup = "enum_style = \"lookup\"";
  for (const bool to_lookup : {true, false}) {
    verify({.before = model,
            .rows = citizen_rows,
            .after = model,
            .warns = {"public.person.land"},
            .query = "INSERT INTO person (id) VALUES (4); SELECT land FROM person ORDER BY id",
            .expect = "de; dd; fr; fr",
            .config_before = to_lookup ? "" : lookup,
            .config_after = to_lookup ? lookup : ""});
  }
}

std::string staff(const std::string& company_name, const std::string& path) {
  return "struct [[mb::db]] Company { Id id; " + company_name +
         R"( }; struct [[mb::db]] Person { Id id; Company* company; };
      struct [[mb::view("Person")]] Badge { Id id; [[mb::from("company.)" +
         path + R"mb(")]] std::optional<std::string> employer; };
              struct [[mb::view_sql("SELECT count(employer) AS n FROM badge")]] Tally {
              Id n;
              };)mb";
}

TEST(View, IsMadeAgainAroundAChangeOfWhatItReads) {
  verify({.before = staff(R"mb([[mb::type("varchar(5)")]] std::string name;)mb", "name"),
          .rows = "INSERT INTO company VALUES (1, 'Acme'); INSERT INTO person VALUES (1, 1), (2, NULL)",
          .after = staff(R"([[mb::renamed_from("name")]] std::string title;)", "title"),
          .warns = {"makes the view public.badge anew"},
          .sql = {R"(DROP VIEW "public"."tally")", R"(DROP VIEW "public"."badge")", "RENAME COLUMN",
                  "TYPE text", R"(CREATE VIEW "public"."badge")", "security_invoker = true",
                  R"(CREATE VIEW "public"."tally")"},
          .query = "SELECT * FROM badge, tally ORDER BY id",
          .expect = "1|Acme|1; 2|NULL|1"});
}

TEST(View, ARenameWarnsOfItsGrants) {
  const std::string view = R"(struct [[mb::db]] T { Id id; }; struct [[mb::view("T"))";
  verify({.before = view + "]] Old { Id id; };",
          .after = view + R"(, mb::renamed_from("Old")]] Fresh { Id id; };)",
          .warns = {"makes the view public.old anew as public.fresh"}});
}

TEST(View, AColumnItDoesNotReadCanBeConvertedUnderANameThatItHolds) {
  const std::string view = R"( struct [[mb::view("Item")]] V { Id id; };)";
  verify(
      {.before =
           R"(struct [[mb::db]] Item { Id id; [[mb::type("integer")]] int a; [[mb::type("integer")]] int b; };)" +
           view,
       .rows = "INSERT INTO item VALUES (1, 2, 3)",
       .after =
           R"(struct [[mb::db]] Item { Id id; [[mb::renamed_from("a")]] int item; [[mb::renamed_from("b")]] int te; };)" +
           view,
       .warns = {"public.item.item"},
       .query = "SELECT * FROM item JOIN v USING (id)",
       .expect = "1|2|3"});
}

TEST(View, StaysThroughAnUnrelatedChangeAndNeedsNoConsentToComeOrGo) {
  const std::string view = R"( struct [[mb::view("T")]] V { Id id; int kept; };)";
  verify(
      {.before = R"mb(struct [[mb::db]] T {
              Id id;
              int kept;
              [[mb::type("varchar(5)")]] std::string other;
              };
              struct [[mb::view("T")]] Old {
              Id id;
              };)mb" +
                 view,
       .rows = "INSERT INTO t VALUES (1, 2, 'x'); GRANT SELECT ON v TO PUBLIC",
       .after =
           R"(struct [[mb::db]] T { Id id; int kept; std::string other; }; struct [[mb::view("T")]] New { int kept; };)" +
           view,
       .query = "SELECT kept, relacl IS NOT NULL FROM new, pg_class WHERE relname = 'v'",
       .expect = "2|t",
       .sqlite = {
           .rows = "INSERT INTO t VALUES (1, 2, 'x')", .query = "SELECT * FROM new, v", .expect = "2|1|2"}});
}

TEST(Settings, RowSecurityAndCommentsAreSetChangedAndRemoved) {
  const std::string on = "row_level_security = true\ncomments = true";
  const std::string model = "\n/// It's a doc.\nstruct [[mb::db]] Doc {\n/// The key.\nId id; };";
  const std::string query =
      "SELECT relrowsecurity, obj_description(oid), col_description(oid, 1) FROM pg_class WHERE relname = "
      "'doc'";
  verify({.before = model,
          .after = model,
          .warns = {"enables row-level security"},
          .query = query,
          .expect = "t|It's a doc.|The key.",
          .config_after = on,
          .sqlite = {.warns = Words{"SQLite has no row-level security", "SQLite stores no comments"},
                     .query = "SELECT count(*) FROM doc",
                     .expect = "0"}});
  verify(
      {.before = model,
       .after = replace_all(model, "/// The key.", ""),
       .warns = {"disables row-level security"},
       .query = query,
       .expect = "f|It's a doc.|NULL",
       .config_before = on,
       .config_after = "comments = true",
       .sqlite = {
           .warns = Words{"SQLite stores no comments"}, .query = "SELECT count(*) FROM doc", .expect = "0"}});
}

TEST(Settings, PluralTablesRenamesWithTheAttributeAndKeepsColumnsSingular) {
  const auto model = [](const std::string& company, const std::string& city) {
    return "struct [[mb::db" + company + "]] Company { Id id; }; struct [[mb::db" + city +
           "]] City { Id id; std::vector<Company*> firms; };";
  };
  verify({.before = model("", ""),
          .rows = "INSERT INTO city VALUES (1); INSERT INTO company VALUES (2, 1)",
          .after = model(R"(, mb::renamed_from("company"))", R"(, mb::renamed_from("city"))"),
          .query = "SELECT city_id FROM companies, cities",
          .expect = "1",
          .config_after = "plural_tables = true"});
}

TEST(Types, ArraysGeometryAndConfiguredTypesConvert) {
  const std::string money = "struct Money { Id cents; }; ";
  verify(
      {.before =
           money +
           R"(struct [[mb::db]] T { Id id; Money price; [[mb::type("integer[]")]] std::vector<int> sizes; [[mb::type("point")]] Money at; };)",
       .rows = "INSERT INTO t VALUES (1, 1.25, '{1,2}', '(1,2)')",
       .after =
           money +
           R"(struct [[mb::db]] T { Id id; Money price; [[mb::type("bigint[]")]] std::vector<int> sizes; std::string at; };)",
       .blocked = {"public.t.sizes", "public.t.at"},
       .flags = {"--allow-destructive"},
       .query = "SELECT * FROM t",
       .expect = "1|1.25|{1,2}|(1,2)",
       .config_before = "[types]\nMoney = \"numeric(8,2)\"",
       .config_after = "[types]\nMoney = \"numeric(12,2)\"",
       .sqlite = {.lacks = Missing::other_types}});
}

TEST(Types, AJsonArrayBecomesAnArrayOrAborts) {
  verify({.before = "struct [[mb::db]] T { Id id; [[mb::embed]] std::vector<std::string> tags; };",
          .rows =
              R"(INSERT INTO t VALUES (1, '["a, b", "[\"{}\"]", "NULL", null]'), (2, '[]'), (3, '["a\nb"]'))",
          .after = R"(struct [[mb::db]] T { Id id; [[mb::type("text[]")]] std::vector<std::string> tags; };)",
          .blocked = {"public.t.tags"},
          .flags = {"--allow", "public.t.tags"},
          .aborts = "mb::convert",
          .mend = "DELETE FROM t WHERE id = 3",
          .query = "SELECT unnest(tags) IS NULL, unnest(tags) FROM t",
          .expect = R"(f|a, b; f|["{}"]; f|NULL; t|NULL)",
          .sqlite = {.query = "SELECT value IS NULL, value FROM t, json_each(tags)",
                     .expect = R"(0|a, b; 0|["{}"]; 0|NULL; 1|NULL)"}});
}

TEST(ForeignKeySql, WarnsUntilItsTargetIsUnique) {
  const auto model = [](const std::string& mark) {
    return "struct [[mb::db]] Land { Id id; " + mark + R"mb( std::string code; };
      struct [[mb::db, mb::foreign_key_sql("in_land", "(code) REFERENCES land (code)")]] Town { Id id; std::string code; };)mb";
  };
  for (const std::string& engine : scenario_engines()) {
    const Workspace workspace;
    set_engine(workspace, engine);
    set_records(workspace, model(""));
    EXPECT_THAT(workspace.mb({"diff"}),
                Succeeds({"no key of public.land makes unique", R"([[mb::unique("code")]])"}));
    set_records(workspace, model("[[mb::unique]]"));
    EXPECT_THAT(workspace.mb({"diff"}).err, Not(HasSubstr("warning")));
  }
}

}  // namespace
}  // namespace mb::test
