#include <fmt/format.h>

#include "model/literal.hpp"
#include "sqlite_inspect/project.hpp"

namespace mb::test {
namespace {

using testing::StartsWith;

constexpr const char* every_feature = R"model(
enum class [[mb::name("stage")]] Stage { draft, live };
enum class [[mb::lookup]] Land { uk [[mb::title("It's the UK")]], fr };
struct [[mb::db, mb::audit]] Author {
  [[mb::generated]] long id;
  /// Where to write.
  [[mb::unique, mb::type("varchar(80)"), mb::check("email <> 'a'")]] const char* email;
  Land land;
  Stage mood;
};
struct [[mb::db, mb::schema("shop"), mb::named_check("sane", "score between -1 and 10 AND weight != 0"),
         mb::index_sql("by_title", "(lower(title) desc, score) where stage = 'live'")]] Order {
  [[mb::generated]] mb::Uuid id;
  [[mb::on_delete("cascade")]] mb::Ref<Author, long> author;
  Stage stage = Stage::draft;
  const char* title = "it's";
  [[mb::index]] long score = -1;
  double weight = 2;
  bool open = false;
  [[mb::type("numeric(12,2)"), mb::check("price > 0")]] double price = 1.5;
  [[mb::type("timestamptz"), mb::default_sql("now()")]] int due;
  [[mb::array]] Stage past[2];
};
struct [[mb::db]] Ticket { [[mb::generated("identity_always")]] long id; };
struct [[mb::db]] Seat { long id; };
struct [[mb::view("Order")]] Listing { const char* title; [[mb::from("author.email")]] const char* email; };
struct [[mb::view_sql("select id, (select count(*) from shop.\"order\") n from author limit 5")]] Top { long id; long n; };
)model";

/// One database with every feature. Each case changes a copy of it.
struct SqliteDrift : testing::Test {
  static void SetUpTestSuite() {
    project.emplace();
    project->write(".mb/config.toml", "engines = ['sqlite']\ncomments = true\nrow_level_security = true\n");
    project->set_model(every_feature);
    ASSERT_THAT(project->mb({"generate"}), Succeeds());
    ASSERT_THAT(project->mb({"db", "push"}), Succeeds());
  }
  static void TearDownTestSuite() { project.reset(); }

  static std::string after(const std::string& sql) {
    project->write("copy.db", project->read("app.db"));
    project->open("copy.db").execute(sql);
    return project->drift("copy.db");
  }

  /// The drift once the stored statement of an object has `to` in the place of `from`.
  static std::string with(const std::string& object, const std::string& from, const std::string& to) {
    EXPECT_THAT(project->query(fmt::format("SELECT sql FROM sqlite_schema WHERE name = '{}'", object)),
                HasSubstr(from));
    return after(fmt::format(
        "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, {}, {}) WHERE name = '{}'",
        text_literal(from), text_literal(to), object));
  }

  static inline std::optional<SqliteProject> project;
};

TEST_F(SqliteDrift, ANewDatabaseHasNoneAndIsNotTouched) {
  const std::string before = project->read("app.db");
  EXPECT_EQ(project->mb({"db", "drift"}).out, "No drift.\n");
  EXPECT_EQ(project->read("app.db"), before);
  EXPECT_EQ(project->mb({"db", "verify"}).out, "Replayed 1 migration: the result matches the snapshot.\n");
}

TEST_F(SqliteDrift, AMissingFileIsNotCreated) {
  EXPECT_THAT(project->mb({"db", "drift", "--db-url", "sqlite:absent.db"}), Exits(1, {"absent.db"}));
  EXPECT_THAT(project->mb({"db", "pull", "--db-url", "sqlite:absent.db"}), Exits(1, {"absent.db"}));
  EXPECT_FALSE(project->has("absent.db"));
}

TEST_F(SqliteDrift, WhatOthersAddIsNone) {
  EXPECT_EQ(after(R"(CREATE TABLE theirs (a REFERENCES author); CREATE INDEX i ON author (mood);
    CREATE UNIQUE INDEX u ON shop_order (title); CREATE VIEW v AS SELECT unknown_function(1); CREATE VIRTUAL TABLE f USING fts5(a);
    CREATE TRIGGER email AFTER INSERT ON author BEGIN SELECT 1; END; ANALYZE)"),
            "");
}

TEST_F(SqliteDrift, AnotherSpellingIsNone) {
  EXPECT_EQ(after("ALTER TABLE author RENAME email TO EMAIL; ALTER TABLE seat RENAME TO s; ALTER TABLE s "
                  "RENAME TO SEAT"),
            "");
  EXPECT_EQ(with("shop_order", "weight != 0", "(([WEIGHT]) <> 0x0) /* same */"), "");
  EXPECT_EQ(with("shop_order", "DEFAULT -1", "DEFAULT (-1.0)"), "");
  EXPECT_EQ(with("shop_by_title", "desc, score", "DESC, \"score\" ASC"), "");
  EXPECT_EQ(with("top", "limit 5", "WHERE 1 LIMIT (5)"), "");
  EXPECT_EQ(with("shop_order", " STRICT", ""), "");
}

TEST_F(SqliteDrift, TablesAndViews) {
  EXPECT_EQ(after("DROP TABLE seat; DROP VIEW top"),
            "table public.seat is missing\nview public.top is missing");
  EXPECT_EQ(after("DROP TABLE seat; CREATE VIEW seat AS SELECT 1 AS id"), "table public.seat is a view");
  EXPECT_EQ(after("DROP TABLE seat; CREATE VIRTUAL TABLE seat USING fts5(id)"),
            "table public.seat is missing: what has its name is a virtual table of the module fts5");
  EXPECT_THAT(with("top", "limit 5", "limit 6"), StartsWith("view public.top has another query:\n"));
  EXPECT_EQ(after("DROP TABLE seat; CREATE TABLE seat (id INTEGER PRIMARY KEY) WITHOUT ROWID"),
            "table public.seat is WITHOUT ROWID");
}

TEST_F(SqliteDrift, Columns) {
  EXPECT_EQ(after("ALTER TABLE shop_order DROP due; ALTER TABLE seat ADD note TEXT"),
            "column public.seat.note (text) is not in the snapshot\ncolumn shop.order.due is missing");
  EXPECT_EQ(with("shop_order", "\"score\" INTEGER", "\"score\" REAL"),
            "column shop.order.score has the type double precision instead of bigint");
  EXPECT_EQ(with("author", "<= 80", "<= 90"),
            "column public.author.email has the type character varying(90) instead of character varying(80)");
  EXPECT_EQ(with("shop_order", " CHECK (\"open\" IN (0, 1))", ""),
            "column shop.order.open has the type bigint instead of boolean");
  EXPECT_EQ(with("author", "\"mood\" TEXT NOT NULL", "\"mood\" TEXT"),
            "column public.author.mood is nullable instead of NOT NULL");
  EXPECT_EQ(with("shop_order", "DEFAULT -1", "DEFAULT 7"),
            "column shop.order.score has the default 7 instead of -1");
  EXPECT_EQ(with("shop_order", " DEFAULT 'it''s'", ""),
            "column shop.order.title has lost its default 'it''s'");
  EXPECT_EQ(with("shop_order", "\"title\" TEXT", "\"title\" TEXT COLLATE NOCASE"),
            "column shop.order.title has the collation NOCASE");
}

TEST_F(SqliteDrift, Numbering) {
  EXPECT_THAT(with("author", " AUTOINCREMENT", ""),
              StartsWith("column public.author.id lacks AUTOINCREMENT"));
  EXPECT_EQ(after("DROP TABLE seat; CREATE TABLE seat (id INTEGER PRIMARY KEY)"),
            "column public.seat.id is numbered by an identity instead of nothing");
  EXPECT_EQ(after("DROP TRIGGER ticket_mb_identity_update"),
            "column public.ticket.id is numbered by an identity instead of an identity (ALWAYS)");
}

TEST_F(SqliteDrift, KeysAndIndexes) {
  EXPECT_EQ(after("DROP TABLE seat; CREATE TABLE seat (id INTEGER NOT NULL)"),
            "primary key public.seat.pk_seat is missing: (id)");
  EXPECT_THAT(after("DROP INDEX uq_author_email; CREATE INDEX uq_author_email ON author (email)"),
              HasSubstr("public.author.uq_author_email is missing: (email)"));
  EXPECT_THAT(after("DROP INDEX uq_author_email; CREATE UNIQUE INDEX other ON author (email)"),
              HasSubstr("uq_author_email has the name other"));
  EXPECT_EQ(after("DROP INDEX shop_ix_order_score"), "index shop.order.ix_order_score is missing: (score)");
  EXPECT_EQ(with("shop_ix_order_score", "(\"score\")", "(weight)"),
            "index shop.order.ix_order_score is (weight) instead of (score)");
  for (const char* keys : {", score", " desc, score COLLATE NOCASE", " desc, weight"}) {
    EXPECT_THAT(with("shop_by_title", " desc, score", keys), StartsWith("index shop.order.by_title is ("));
  }
  EXPECT_THAT(with("shop_by_title", "'live'", "'LIVE'"), StartsWith("index shop.order.by_title is ("));
}

TEST_F(SqliteDrift, ForeignKeysAndChecks) {
  EXPECT_THAT(
      with("shop_order", " ON DELETE CASCADE", ""),
      Says({"foreign key shop.order.fk_order_author_id_to_author is", "on delete no_action instead of"}));
  EXPECT_THAT(with("shop_order", "CASCADE", "CASCADE DEFERRABLE INITIALLY DEFERRED"),
              HasSubstr("deferred instead of"));
  EXPECT_THAT(with("shop_order", "\"score\" INTEGER", "\"score\" INTEGER REFERENCES seat"),
              Says({"foreign key shop.order.", "is not in the snapshot: (score) to public.seat (id)"}));
  EXPECT_THAT(with("shop_order", "and 10", "and 11"),
              StartsWith("check shop.order.sane is score between -1 and 11"));
  EXPECT_EQ(with("shop_order", "\"sane\"", "\"mad\""), "check shop.order.sane has the name mad");
  EXPECT_EQ(with("author", "\"land\" TEXT", "\"land\" TEXT CHECK (land <> 'b')"),
            "check public.author.ck_author_land is not in the snapshot: land <> 'b'");
}

TEST_F(SqliteDrift, LabelsRowsAndAudit) {
  EXPECT_EQ(with("author", "'draft', 'live'", "'live', 'draft'"), "");
  EXPECT_EQ(with("author", "'live'", "'gone'"),
            "label public.stage.gone is not in the snapshot\nlabel public.stage.live is missing");
  EXPECT_EQ(with("shop_order", "IN ('draft', 'live')", "IN ('draft')"), "label public.stage.live is missing");
  EXPECT_EQ(
      after("UPDATE land SET value = 'x' WHERE key = 'uk'; UPDATE land SET key = 'de' WHERE key = 'fr'"),
      "row public.land.de is not in the snapshot\nrow public.land.fr is missing\nrow public.land.uk has the "
      "value 'x' instead of 'It''s the UK'");
  EXPECT_EQ(after("DROP TRIGGER author_mb_audit"), "trigger public.author.mb_audit is missing");
  EXPECT_EQ(after("DROP TRIGGER author_mb_audit; CREATE TRIGGER author_mb_audit AFTER UPDATE ON author BEGIN "
                  "SELECT 1; END"),
            "trigger public.author.mb_audit has another definition than mb gave it");
}

TEST(SqliteHistory, APendingMigrationIsNoDriftAndAnEditedOneFailsVerify) {
  const SqliteProject project;
  project.set_model("struct [[mb::db]] Note { long id; };");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  ASSERT_THAT(project.mb({"db", "push"}), Succeeds());
  project.set_model("struct [[mb::db]] Note { long id; long n = 1; }; struct [[mb::db]] Tag { long id; };");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  EXPECT_THAT(project.mb({"db", "drift"}).out, StartsWith("No drift.\npending  "));
  project.open().execute("CREATE TABLE Tag (id)");
  EXPECT_THAT(project.drift(), StartsWith("table public.tag exists already, though "));

  project.write(".mb/sqlite/migrations/29990101000000_by_hand.sql", "ALTER TABLE note DROP n;\n");
  const ProcessResult verified = project.mb({"db", "verify", "--engine", "sqlite"});
  EXPECT_THAT(verified, Exits(3));
  EXPECT_THAT(verified.out, StartsWith("column public.note.n is missing\n"));
}

TEST(SqliteHistory, ADatabaseMadeByHandCanMatchTheRecords) {
  const SqliteProject project;
  project.set_model(R"(enum class Role { guest, admin };
    struct [[mb::db]] Team { [[mb::generated]] long id; [[mb::unique, mb::not_null]] const char* name; };
    struct [[mb::db, mb::check("age < 200")]] Member {
      const char* id; [[mb::index]] mb::Ref<Team, long> team; [[mb::check("age > 0")]] long age; bool active; Role role; double rank = 1; };)");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  project.open().execute(R"(CREATE TABLE Team (ID integer primary key, Name varchar(40) not null unique);
    CREATE TABLE MEMBER (id text primary key, team_id int not null references TEAM on delete restrict, age bigint not null check (AGE<200)
      check ((age) > 0), active boolean not null check (active in (0,1)), role text not null check (role in ('admin', 'guest')), rank float default 1);
    CREATE INDEX IX_MEMBER_TEAM_ID ON member (TEAM_ID))");
  EXPECT_THAT(project.mb({"db", "drift"}), Succeeds({"mb db baseline"}));
  ASSERT_THAT(project.baseline(), Succeeds());
  EXPECT_EQ(project.drift(), "");
}

}  // namespace
}  // namespace mb::test
