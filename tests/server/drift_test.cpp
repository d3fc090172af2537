#include <fmt/format.h>

#include "engines/postgres/driver/inspector.hpp"
#include "inspect/compare.hpp"
#include "model/lookup.hpp"
#include "project/store.hpp"
#include "server/deployment.hpp"

namespace mb::test {
namespace {

/// Much of it is spelled as the server never would.
constexpr const char* every_feature = R"model(
enum class Stage { draft, live };
enum class [[mb::lookup]] Land { uk [[mb::title("It's the UK")]], fr };
struct [[mb::db, mb::audit]] Author {
  [[mb::generated]] long id;
  /// Where to write.
  [[mb::unique, mb::type("varchar(80)"), mb::check("email NOT IN ('a', 'b') and email like '%@%'")]] const char* email;
  Land land;
};
struct [[mb::db, mb::schema("shop"), mb::check("score between -1 and 10 AND weight != 0"),
         mb::index_sql("by_title", "(Lower(title) text_ops desc nulls first, score ASC) include (weight) with (fillfactor=70) where stage = 'live'"),
         mb::index_sql("plain", "(weight)"), mb::unique_sql("one", "(title collate \"POSIX\" text_pattern_ops, (score+1))"),
         mb::index_sql("by_tags", "using GIN (tags jsonb_path_ops)")]] Order {
  [[mb::generated]] mb::Uuid id;
  [[mb::on_delete("cascade")]] mb::Ref<Author, long> author;
  Stage stage = Stage::draft;
  const char* title = "it's \\ ::text";
  int score = -1;
  long big = 5000000000;
  double weight = 1e100;
  float ratio = 0.1f;
  double top = __builtin_inf();
  bool open = false;
  [[mb::embed, mb::default_sql("'{\"b\":1,  \"a\":2}'")]] int tags;
  [[mb::type("timestamptz"), mb::default_sql("NOW()+INTERVAL '24 hour'")]] int due;
  [[mb::type("timestamptz"), mb::default_sql("'2020-01-01 12:00+02'")]] int since;
  [[mb::type("decimal(12, 2)[]"), mb::default_sql("array[1, 2.5]")]] int prices;
  [[mb::type("char(3)"), mb::default_sql("null")]] int code;
  [[mb::array, mb::default_sql("'{draft, live}'")]] Stage past[2];
  [[mb::references("Author")]] long editor;
};
struct [[mb::view("Order")]] Listing { const char* title; [[mb::from("author.email")]] const char* email; };
struct [[mb::view_sql("select id, (select count(*) from author where land in ('uk')) n from author order by 1 limit 5")]] Top { long id; long n; };
)model";

/// One database with every feature. Each case changes a copy of it.
struct Drift : testing::Test {
  static void SetUpTestSuite() {
    original.emplace();
    original->project.write(".mb/config.toml", "comments = true\nrow_level_security = true\n");
    original->project.set_model(every_feature);
    ASSERT_THAT(original->project.mb({"generate"}), Succeeds());
    ASSERT_THAT(original->push(), Succeeds());
    snapshot = read_snapshot(original->project.project());
  }
  static void TearDownTestSuite() { original.reset(); }

  /// The differences while `sql` is in effect, a line each. The comparison's own ROLLBACK undoes it.
  static std::string after(const std::string& sql) {
    postgres::Connection& connection = original->db.connection();
    connection.roll_back();
    connection.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL search_path = public, shop;" + sql +
                     "; RESET search_path");
    const Comparison comparison = compare_with_database(*postgres::make_inspector(connection), {snapshot});
    Words lines;
    for (const auto& difference : comparison.differences) lines.push_back(difference.sentence());
    for (const auto& unchecked : comparison.unchecked) lines.push_back("? " + unchecked.object());
    return join(lines, "\n");
  }

  static inline std::optional<Site> original;
  static inline SchemaSpec snapshot;
};

TEST_F(Drift, HasNoFalseAlarmFromTheServersSpelling) {
  EXPECT_EQ(after(""), "");
  EXPECT_EQ(after("SET LOCAL timezone = 'Asia/Tokyo'; SET LOCAL datestyle = german; SET LOCAL "
                  "extra_float_digits = -5;"
                  "SET LOCAL quote_all_identifiers = on; SET LOCAL standard_conforming_strings = off"),
            "");
  EXPECT_EQ(original->mb_db({"drift"}).out, "No drift.\n");
}

TEST_F(Drift, IgnoresWhatIsOtherPeoples) {
  EXPECT_EQ(after(R"(
    CREATE TABLE theirs (id bigint REFERENCES author); CREATE TYPE mood AS ENUM (); CREATE VIEW v AS TABLE author;
    CREATE INDEX ON author (land, id); CREATE UNIQUE INDEX ON "order" (big); CREATE POLICY p ON author USING (true);
    CREATE TRIGGER t BEFORE UPDATE ON author FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
    COMMENT ON COLUMN author.id IS 'theirs'; ALTER TABLE author SET (fillfactor = 80), FORCE ROW LEVEL SECURITY)"),
            "");
}

TEST_F(Drift, MissesNoRealChange) {
  const std::string index = "DROP INDEX by_title; CREATE INDEX by_title ON \"order\" ";
  const std::string top =
      "CREATE OR REPLACE VIEW top WITH (security_invoker) AS SELECT id, (SELECT count(*) FROM author WHERE "
      "land = ";
  const std::string key =
      "ALTER TABLE \"order\" DROP CONSTRAINT fk_order_author_id_to_author, ADD CONSTRAINT "
      "fk_order_author_id_to_author FOREIGN KEY (author_id) REFERENCES author ";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"DROP VIEW top", "view public.top is missing"},
      {"DROP TABLE \"order\" CASCADE", "table shop.order is missing"},
      {"ALTER TABLE author ADD extra int", "public.author.extra (integer) is not in the snapshot"},
      {"ALTER TABLE \"order\" DROP big", "order.big is missing"},
      {"ALTER TABLE \"order\" ALTER big TYPE numeric", "has the type numeric instead of bigint"},
      {"ALTER TABLE \"order\" ALTER code TYPE char(4)", "character(4) instead of character(3)"},
      {"ALTER TABLE \"order\" ALTER code TYPE char(3) COLLATE \"POSIX\"", "has the collation"},
      {"ALTER TABLE \"order\" ALTER due DROP NOT NULL", "due is nullable"},
      {"ALTER TABLE \"order\" ALTER score SET DEFAULT 1", "has the default 1 instead of -1"},
      {"ALTER TABLE \"order\" ALTER ratio SET DEFAULT 0.10000001", "ratio has the default"},
      {"ALTER TABLE \"order\" ALTER stage SET DEFAULT 'live'", "has the default 'live' instead of 'draft'"},
      {"ALTER TABLE \"order\" ALTER due SET DEFAULT now()", "due has the default now()"},
      {"ALTER TABLE \"order\" ALTER code SET DEFAULT 'x'", "code has the default"},
      {"ALTER TABLE \"order\" ALTER id DROP DEFAULT", "has lost its default gen_random_uuid()"},
      {"ALTER TABLE author ALTER id SET GENERATED ALWAYS", "id is numbered by an identity (ALWAYS)"},
      {"ALTER TYPE enum_order_past ADD VALUE 'gone'", "label shop.enum_order_past.gone is not in"},
      {"ALTER TABLE \"order\" ALTER past DROP DEFAULT, ALTER past TYPE enum_order_past USING past[1]",
       "has the type shop.enum_order_past instead of shop.enum_order_past[]"},
      {"ALTER TABLE \"order\" DROP CONSTRAINT fk_order_editor_to_author",
       "fk_order_editor_to_author is missing"},
      {"ALTER TYPE enum_order_stage ADD VALUE 'gone'", "label shop.enum_order_stage.gone is not in"},
      {"ALTER TYPE enum_order_stage RENAME VALUE 'live' TO 'on'", "enum_order_stage.live is missing"},
      {"ALTER TABLE \"order\" DROP CONSTRAINT pk_order", "pk_order is missing"},
      {"ALTER TABLE author RENAME CONSTRAINT uq_author_email TO other", "has the name other"},
      {"ALTER TABLE author DROP CONSTRAINT uq_author_email, ADD CONSTRAINT uq_author_email UNIQUE (email) "
       "DEFERRABLE",
       "DEFERRABLE"},
      {"ALTER TABLE author ADD CONSTRAINT more CHECK (id > 0)", "check public.author.more is not in"},
      {"ALTER TABLE author DROP CONSTRAINT ck_author_email, ADD CONSTRAINT ck_author_email CHECK (email NOT "
       "IN ('a', 'B') AND email LIKE '%@%')",
       "ck_author_email is"},
      {key + "ON DELETE RESTRICT", "on delete restrict instead of"},
      {key + "ON DELETE CASCADE ON UPDATE CASCADE", "on update cascade"},
      {key + "ON DELETE CASCADE INITIALLY DEFERRED", "deferred"},
      {key + "ON DELETE CASCADE NOT VALID", "is not validated"},
      {"ALTER TABLE \"order\" DISABLE TRIGGER ALL", "is not enforced"},
      {"DROP INDEX ix_order_author_id", "ix_order_author_id is missing"},
      {"DROP INDEX ix_order_author_id; CREATE INDEX ix_order_author_id ON \"order\" (author_id) WHERE open",
       "WHERE open"},
      {"UPDATE pg_index SET indisvalid = false WHERE indexrelid = 'plain'::regclass", "plain is invalid"},
      {"DROP INDEX plain; CREATE UNIQUE INDEX plain ON \"order\" (weight)", "plain is UNIQUE"},
      {"DROP INDEX by_tags; CREATE INDEX by_tags ON \"order\" USING gin (tags)", "by_tags is"},
      {"DROP INDEX one; CREATE UNIQUE INDEX one ON \"order\" (title COLLATE \"C\" text_pattern_ops, (score + "
       "1))",
       "one is"},
      {index + "(upper(title) DESC, score) INCLUDE (weight) WITH (fillfactor = 70) WHERE stage = 'live'",
       "by_title is"},
      {index + "(lower(title), score) INCLUDE (weight) WITH (fillfactor = 70) WHERE stage = 'live'",
       "by_title is"},
      {index + "(lower(title) DESC, score) WITH (fillfactor = 70) WHERE stage = 'live'", "by_title is"},
      {index + "(lower(title) DESC, score) INCLUDE (weight) WITH (fillfactor = 70) WHERE stage = 'draft'",
       "by_title is"},
      {"UPDATE land SET value = 'France' WHERE key = 'fr'", "row public.land.fr has the value 'France'"},
      {"INSERT INTO land VALUES ('de', 'de'); DELETE FROM land WHERE key = 'uk'",
       "land.de is not in the snapshot\nrow public.land.uk is missing"},
      {"ALTER VIEW listing RESET (security_invoker)", "lacks security_invoker"},
      {top + "'fr') n FROM author ORDER BY 1 LIMIT 5", "top has another query"},
      {top + "'uk') n FROM author ORDER BY 1 LIMIT 6", "top has another query"},
      {"DROP TRIGGER mb_audit ON author", "mb_audit is missing"},
      {"ALTER TABLE author DISABLE TRIGGER mb_audit", "mb_audit is disabled"},
      {"CREATE OR REPLACE FUNCTION mb_audit() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'",
       "no longer sets"},
      {"ALTER TABLE author DISABLE ROW LEVEL SECURITY", "row-level security turned off"},
      {"COMMENT ON COLUMN author.email IS NULL", "email has lost its comment"},
      {"ALTER TABLE \"order\" SET UNLOGGED", "is unlogged"},
  };
  for (const auto& [sql, words] : cases) EXPECT_THAT(after(sql), HasSubstr(words)) << sql;
  EXPECT_EQ(after(top + "'uk') n FROM author x ORDER BY id FETCH FIRST 5 ROWS ONLY"), "");
}

TEST_F(Drift, WorksForARoleThatCanOnlyReadAndSaysWhatItCannotSee) {
  TestDatabase& db = original->db;
  db.execute(fmt::format(
      "CREATE ROLE reader LOGIN BYPASSRLS IN ROLE pg_read_all_data; CREATE ROLE stranger LOGIN;"
      "ALTER ROLE reader SET default_transaction_read_only = on; ALTER ROLE reader SET search_path = '';"
      "REVOKE TEMP ON DATABASE {} FROM PUBLIC",
      db.name()));
  const ProcessResult reader = original->mb_db({"drift", "--db-url", db.url("reader")});
  EXPECT_EQ(reader.out + reader.err, "No drift.\n");
  const ProcessResult stranger = original->mb_db({"drift", "--db-url", db.url("stranger")});
  EXPECT_THAT(stranger, Succeeds({"history cannot be read", "public.land has rows that could not be read",
                                  "public.top could not be compared"}));
  EXPECT_THAT(stranger.out, HasSubstr("could not be compared"));
}

struct History : testing::Test, Site {
  void generate(const std::string& records, Words flags = {}) {
    project.set_model(records);
    flags.insert(flags.begin(), "generate");
    ASSERT_THAT(project.mb(flags), Succeeds());
  }
  std::string version(std::size_t place) const { return project.migrations().at(place).substr(0, 14); }
};

struct DriftCommand : History {};

TEST_F(DriftCommand, TellsPendingMigrationsFromDrift) {
  generate("struct [[mb::db]] A { long id; };");
  EXPECT_THAT(mb_db({"drift"}).out, Says({"No drift", "pending  " + version(0)}));
  db.execute(project.last_migration());
  EXPECT_THAT(mb_db({"drift"}), Succeeds({"no history", "mb db baseline " + version(0)}));
  ASSERT_THAT(mb_db({"baseline", version(0)}), Succeeds());
  generate("struct [[mb::db]] A { long id; int n = 0; }; struct [[mb::db]] B { long id; };");
  const ProcessResult pending = mb_db({"drift"});
  EXPECT_THAT(pending, Succeeds());
  EXPECT_THAT(pending.out, Says({"No drift", "pending  " + version(1)}));
  db.execute("ALTER TABLE a ADD hotfix text; CREATE TABLE b ()");
  const Json document = Json::parse(mb_db({"drift", "--format", "json"}).out);
  EXPECT_EQ(document["exit_code"], 3);
  EXPECT_EQ(document["result"]["pending"].size(), 1);
  ASSERT_EQ(document["result"]["differences"].size(), 2);
  EXPECT_EQ(document["result"]["differences"][0]["object"], "public.a.hotfix");
  EXPECT_THAT(document["result"]["differences"][1]["message"].get<std::string>(),
              HasSubstr("public.b exists already"));
}

TEST_F(DriftCommand, VerifyReplaysOnAThrowAwayServer) {
  const std::string user = R"(struct [[mb::db, mb::external, mb::schema("crm")]] Users { long id; };)";
  generate(user + "struct [[mb::db]] A { long id; Users* owner; }; struct [[mb::db]] Old { long id; };");
  const ProcessResult good = mb_db({"verify"});
  EXPECT_THAT(good, Succeeds({"stand-in for crm.users"}));
  EXPECT_THAT(good.out, HasSubstr("matches the snapshot"));
  generate(user + "struct [[mb::db]] A { long id; Users* owner; int n = 0; };", {"--manual"});
  add(fs::path(project.migrations().back()).stem(), "ALTER TABLE a ADD n integer DEFAULT 0;");
  const ProcessResult bad = mb_db({"verify"});
  EXPECT_THAT(bad, Exits(3));
  EXPECT_THAT(bad.out, Says({"public.a.n has the type integer", "public.old is still there"}));
  EXPECT_EQ(relations(), "");
}

struct Rollback : History {};

TEST_F(Rollback, UndoesFromTheDatabasesOwnRecordAndAsksBeforeItDropsData) {
  generate("struct [[mb::db]] A { long id; const char* mail = nullptr; int old = 1; };");
  generate(R"(struct [[mb::db]] A { long id; [[mb::renamed_from("mail")]] const char* email = nullptr; };)",
           {"--allow", "public.a.old"});
  generate("struct [[mb::db]] A { long id; const char* email = nullptr; int n = 2; };");
  ASSERT_THAT(push(), Succeeds());
  db.execute("INSERT INTO a VALUES (1, 'x')");
  const std::string first = version(0);
  EXPECT_THAT(mb_db({"rollback", "--to", first}), Exits(4, {"--allow public.a.n"}));
  EXPECT_THAT(mb_db({"rollback", "--allow", "public.a.n", "--allow", "public.a.typo"}),
              Exits(2, {"public.a.typo"}));
  EXPECT_THAT(mb_db({"rollback", "--to", "5"}), Exits(1, {"no applied migration"}));
  EXPECT_EQ(db.query("TABLE a"), "1|x|2");

  EXPECT_THAT(mb_db({"rollback", "--allow", "public.a.n"}), Succeeds());
  EXPECT_EQ(states(), "applied applied pending");
  EXPECT_THAT(mb_db({"drift"}), Succeeds());
  EXPECT_THAT(push(), Succeeds());

  fs::remove_all(project.root() / ".mb");
  EXPECT_THAT(mb_db({"rollback", "--to", first, "--allow-destructive"}),
              Succeeds({"cannot bring back", "public.a.old"}));
  EXPECT_EQ(db.query("SELECT id, mail, old FROM a"), "1|x|1");
  EXPECT_EQ(applied(), first);
  EXPECT_THAT(mb_db({"rollback", "--to", "0", "--allow", "public.a"}), Succeeds());
  EXPECT_EQ(relations() + mb_db({"rollback"}).out, "There is nothing to roll back.\n");
}

TEST_F(Rollback, GoesBackThroughEveryFileOfAnOnlineChange) {
  generate("enum class E { a }; struct [[mb::db]] T { long id; E e; T* up; int n; };");
  ASSERT_THAT(push(), Succeeds());
  db.execute("INSERT INTO t VALUES (1, 'a', 1, 5)");
  generate(R"(enum class E { a, b }; struct [[mb::db]] T { long id; [[mb::default_sql("'b'")]] E e;
              [[mb::on_delete("cascade")]] T* up; [[mb::unique, mb::check("n > 0")]] int n; };)",
           {"--online"});
  EXPECT_THAT(push({"--dry-run"}), Succeeds({"could not try"}));
  ASSERT_THAT(push(), Succeeds());
  for (std::size_t left = project.migrations().size(); left > 1; --left) {
    EXPECT_THAT(mb_db({"drift"}), Succeeds()) << left;
    ASSERT_THAT(mb_db({"rollback", "--allow-destructive"}), Succeeds()) << left;
  }
  EXPECT_THAT(mb_db({"drift"}), Succeeds());
  EXPECT_THAT(push(), Succeeds());
  EXPECT_EQ(db.query("TABLE t"), "1|a|1|5");
}

TEST_F(Rollback, AHandWrittenMigrationNeedsItsDownFile) {
  const auto down = [&](const std::string& name, const std::string& sql) {
    project.write(".mb/supabase/changes/" + name + ".down.sql", sql);
  };
  add("1_a", "CREATE TABLE a (n int); INSERT INTO a VALUES (1)");
  add("2_index", "CREATE INDEX CONCURRENTLY i ON a (n)");
  down("2_index", "DROP INDEX CONCURRENTLY i");
  ASSERT_THAT(push(), Succeeds());
  EXPECT_THAT(mb_db({"rollback", "--to", "0"}),
              Exits(1, {"1_a.sql was written by hand", "changes/1_a.down.sql"}));
  EXPECT_EQ(relations(), "a; i");
  fs::remove_all(project.root() / ".mb/supabase/changes");
  EXPECT_THAT(mb_db({"rollback"}), Succeeds());

  for (const char* sql :
       {"DROP TABLE IF EXISTS nothing, a", "TRUNCATE public.a", "DELETE FROM a", "ALTER TABLE a DROP n"}) {
    down("1_a", sql);
    EXPECT_THAT(mb_db({"rollback"}), Exits(4, {"1_a.down.sql:1:1", "--allow public.a"})) << sql;
  }
  down("1_a", "DROP SCHEMA public CASCADE");
  EXPECT_THAT(mb_db({"rollback"}), Exits(4, {"--allow-destructive"}));
  down("1_a", "ALTER TABLE a RENAME TO b;\nDROP TABLE b");
  EXPECT_THAT(mb_db({"rollback"}), Exits(1, {"1_a.down.sql:2:1", "public.b holds data"}));
  EXPECT_EQ(db.query("TABLE a") + " " + states(), "1 applied pending");
  EXPECT_THAT(mb_db({"rollback", "--allow", "public.b"}), Succeeds());
  EXPECT_EQ(relations() + states(), "pending pending");
}

TEST(Catalog, ComparesInANumberOfQueriesThatDoesNotGrow) {
  const auto queries_for = [](int tables) {
    TestDatabase db;
    SchemaSpec spec;
    for (int i = 0; i < tables; ++i) {
      const std::string name = fmt::format("t{}", i);
      db.execute(fmt::format(
          "CREATE TABLE {0} (key text DEFAULT upper('a'), value text, CONSTRAINT c CHECK (key > '{0}'))",
          name));
      spec.schemas["public"].tables[name] = {
          .name = name,
          .kind = TableKind::lookup,
          .columns = {{"key", primitive_domain("text"), true, "UPPER('a')"},
                      {"value", primitive_domain("text"), true}},
          .checks = {{"c", {"c", fmt::format("key>'{}'", name)}}}};
    }
    db.execute("SET log_statement = 'all'");
    const fs::path log = shared_server().folder() / "server.log";
    const std::size_t start = fs::file_size(log);
    EXPECT_THAT(compare_with_database(*postgres::make_inspector(db.connection()), {spec}).differences,
                testing::IsEmpty());
    return std::ranges::count(replace_all(read_bytes(log).substr(start), "LOG:  statement: ", "\1"), '\1');
  };
  EXPECT_EQ(queries_for(1), 6);
  EXPECT_EQ(queries_for(40), 6);
}

TEST(Catalog, ReadsADatabaseThatMbDidNotMakeAndListsTheRest) {
  TestDatabase db;
  db.execute(R"(
    CREATE SCHEMA other; CREATE TABLE other.users (id uuid PRIMARY KEY); CREATE TABLE other.unrelated ();
    CREATE TYPE "Mood" AS ENUM ('b', 'a b'); CREATE DOMAIN age AS int; CREATE SEQUENCE loose;
    CREATE TABLE kind (key text PRIMARY KEY, value text NOT NULL); INSERT INTO kind VALUES ('k', 'K');
    CREATE TABLE "T" (id serial PRIMARY KEY, gone int, mood "Mood" DEFAULT 'a b', moods "Mood"[], n numeric(5) DEFAULT -2,
      v varchar(9) DEFAULT '', twice int GENERATED ALWAYS AS (id * 2) STORED, kind text REFERENCES kind,
      owner uuid REFERENCES other.users MATCH FULL ON DELETE SET DEFAULT, r int4range, EXCLUDE USING gist (r WITH &&));
    ALTER TABLE "T" DROP gone; CREATE INDEX "a USING b" ON "T" (n, v); CREATE INDEX down ON "T" (n DESC);
    CREATE POLICY p ON "T" USING (true); CREATE MATERIALIZED VIEW m AS SELECT 1; CREATE VIEW w AS SELECT id FROM "T";
    CREATE FUNCTION f() RETURNS int RETURN 1; CREATE TABLE parts (n int) PARTITION BY LIST (n);
    CREATE TABLE part PARTITION OF parts DEFAULT; CREATE INDEX ON parts (n);)");
  const Catalog catalog = postgres::make_inspector(db.connection())->read_catalog({.schemas = {"public"}});
  const Table& table = *find_table(catalog.spec, {"public", "T"});
  EXPECT_EQ(table.columns.at(0), (Column{"id", {DomainKind::sql, "integer"}, false, {}, Generation::serial}));
  EXPECT_EQ(table.columns.at(1), (Column{"mood", enum_domain({"public", "Mood"}), true, "'a b'"}));
  EXPECT_EQ(table.columns.at(2).domain, enum_domain({"public", "Mood"}, true));
  EXPECT_EQ(table.columns.at(3), (Column{"n", {DomainKind::sql, "numeric(5,0)"}, true, "-2"}));
  EXPECT_EQ(table.columns.at(4).server_default, "''");
  EXPECT_EQ(table.primary_key, (Index{"T_pkey", {"id"}}));
  EXPECT_EQ(table.indexes.at("a USING b").columns, (Words{"n", "v"}));
  EXPECT_EQ(table.sql_indexes.at("down").definition, "USING btree (n DESC)");
  EXPECT_EQ(table.foreign_keys.at("T_owner_fkey"),
            (ForeignKey{"T_owner_fkey", {"owner"}, {"other", "users"}, {"id"}, Action::set_default}));
  EXPECT_EQ(find_enum(catalog.spec, {"public", "Mood"})->values, (Words{"b", "a b"}));
  EXPECT_EQ(find_table(catalog.spec, {"public", "kind"})->rows, (std::vector<LookupRow>{{"k", "K"}}));
  EXPECT_EQ(find_table(catalog.spec, {"public", "w"})->reads, (std::vector<QualifiedName>{{"public", "T"}}));
  EXPECT_EQ(find_table(catalog.spec, {"other", "users"})->kind, TableKind::external);
  EXPECT_EQ(find_table(catalog.spec, {"other", "unrelated"}), nullptr);
  Words noted;
  for (const CatalogNote& note : catalog.notes)
    noted.push_back(note.name.empty() ? note.owner.name : note.name);
  EXPECT_EQ(join(noted, " "), "T_owner_fkey T_r_excl p twice age f loose m part parts w");

  SchemaSpec adopted = catalog.spec;
  adopted.schemas["public"].tables.erase("w");
  EXPECT_THAT(compare_with_database(*postgres::make_inspector(db.connection()), {adopted}).differences,
              testing::IsEmpty());
}

}  // namespace
}  // namespace mb::test
