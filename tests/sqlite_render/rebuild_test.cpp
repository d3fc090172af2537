// What a rebuild keeps, and when there is none.

#include "diff/diff.hpp"
#include "project/store.hpp"
#include "sqlite_render/fixture.hpp"

namespace mb::test {
namespace {

using Rebuild = SqliteMigration;

std::size_t copies_in(const std::string& sql) {
  return split(replace_all(sql, "INSERT OR ABORT INTO \"mb_new_", "\x01"), '\x01').size() - 1;
}

TEST_F(Rebuild, IsNotNeededForWhatSqliteDoesInPlace) {
  migrate(
      R"(struct [[mb::db, mb::audit]] Post { [[mb::generated]] Id id; [[mb::unique]] Id a; [[mb::index]] bool b; Id c; };
             struct [[mb::db]] Note { Id id; Ref<Post> post; };)");
  query("INSERT INTO post (a, b, c) VALUES (1, 1, 3); INSERT INTO note VALUES (7, 1)");
  const std::string sql =
      migrate(R"(struct [[mb::db, mb::audit, mb::renamed_from("Post")]] Article { [[mb::generated]] Id id;
      [[mb::index]] Id a; [[mb::unique, mb::renamed_from("b")]] bool flag; mb::OneOf<"x", "y"> kind = "y"; Article* next; };
    struct [[mb::db]] Note { Id id; [[mb::renamed_from("post")]] Ref<Article> article; };)");
  EXPECT_EQ(copies_in(sql), 0U) << sql;
  EXPECT_EQ(query("SELECT a, flag, kind, next_id FROM article JOIN note ON article_id = article.id"),
            "1|1|y|NULL");
}

TEST_F(Rebuild, TakesAllOfATablesChangesInOneCopy) {
  migrate(R"(struct [[mb::db]] T { Id id; Id a; std::optional<Id> b; mb::OneOf<"x"> c; Id gone; };)");
  query("INSERT INTO t VALUES (1, 5, NULL, 'x', 7), (2, 6, 1, 'x', 8)");
  const std::string sql = migrate(R"mb(struct [[mb::db, mb::check("b > 0")]] T { Id id; std::string a;
    [[mb::backfill("length(a) + gone")]] Id b; mb::OneOf<"x", "y"> c; [[mb::default_sql("gen_random_uuid()")]] mb::Uuid token;
    [[mb::backfill("token || b")]] std::string both; };)mb");
  EXPECT_EQ(copies_in(sql), 1U) << sql;
  EXPECT_EQ(
      query("SELECT a, b, \"both\" = token || b, (SELECT count(DISTINCT token) FROM t) FROM t ORDER BY id"),
      "5|8|1|2; 6|1|1|2");
}

TEST_F(Rebuild, LetsTablesReadEachOthersDroppedAndFilledColumns) {
  migrate(
      "struct [[mb::db]] A { Id id; Id x; }; struct [[mb::db]] B { Id id; Id y; }; struct [[mb::db]] C { Id "
      "id; };");
  query("INSERT INTO a VALUES (1, 10); INSERT INTO b VALUES (1, 20); INSERT INTO c VALUES (1)");
  migrate(R"mb(struct [[mb::db]] A { Id id; [[mb::backfill("(SELECT y FROM b WHERE b.id = a.id)")]] Id p; };
    struct [[mb::db]] B { Id id; [[mb::backfill("(SELECT x FROM a WHERE a.id = b.id)")]] Id q; };
    struct [[mb::db]] C { Id id; [[mb::backfill("(SELECT p + q + x FROM a, b)")]] Id r; };)mb");
  EXPECT_EQ(query("SELECT p, q, r FROM a, b, c"), "20|10|40");
}

TEST_F(Rebuild, TakesLinksFromAJunctionWhoseLabelsAreRenamedMeanwhile) {
  migrate(R"(enum class [[mb::name("unit")]] Unit { dm }; struct Shop;
    struct [[mb::db]] Rate { [[mb::primary_key]] Unit unit; std::vector<Shop*> shops; };
    struct [[mb::db]] Shop { Id id; std::vector<Rate*> rates; };)");
  query(
      "INSERT INTO rate VALUES ('dm'); INSERT INTO shop VALUES (1); INSERT INTO rate_shop VALUES ('dm', 1)");
  migrate(R"(enum class [[mb::name("unit")]] Unit { eur [[mb::renamed_from("dm")]] };
    struct [[mb::db]] Rate { [[mb::primary_key]] Unit unit; }; struct [[mb::db]] Shop { Id id; std::vector<Rate*> rates; };)");
  EXPECT_EQ(query("SELECT * FROM rate"), "eur|1");
}

TEST_F(Rebuild, MovesTheRowsThatCascadeFromARenamedLookupKey) {
  const std::string records = R"mb( struct [[mb::db]] A { Id id; Land land; };
    struct [[mb::db, mb::foreign_key_sql("follows", "(code) REFERENCES land (key) ON UPDATE CASCADE")]] B { Id id; std::string code; };)mb";
  migrate("enum class [[mb::lookup]] Land { de };" + records);
  query("INSERT INTO a VALUES (1, 'de'); INSERT INTO b VALUES (1, 'de')");
  migrate(R"(enum class [[mb::lookup]] Land { ger [[mb::renamed_from("de")]] };)" + records);
  EXPECT_EQ(query("SELECT land, code, key FROM a, b, land"), "ger|ger|ger");
}

TEST_F(Rebuild, GivesOutNoKeyAgain) {
  const std::string child = " struct [[mb::db]] C { Id id; U* u; };";
  migrate("struct [[mb::db]] T { [[mb::generated]] Id id; Id n; };");
  query("INSERT INTO t (n) VALUES (1), (2), (3); DELETE FROM t WHERE id > 1");
  migrate(R"(struct [[mb::db, mb::renamed_from("T")]] U { [[mb::generated]] Id id; std::string n; };)" +
          child);
  EXPECT_EQ(query("INSERT INTO u (n) VALUES ('') RETURNING id"), "4");
  query("DELETE FROM u");
  // The reference that follows the key has the table copied twice.
  migrate(
      R"(struct [[mb::db]] U { [[mb::generated, mb::type("integer"), mb::convert("id + 0")]] Id id; std::string n; };)" +
      child);
  EXPECT_EQ(query("INSERT INTO u (n) VALUES (''); SELECT * FROM sqlite_sequence"), "u|5");
}

TEST_F(Rebuild, KeepsRowidsEvenBehindAColumnOfThatName) {
  const auto model = [](const std::string& type) {
    return "struct [[mb::db]] T { std::string id; " + type + " n; }; struct [[mb::db, mb::no_key]] K { " +
           type + " rowid; };";
  };
  migrate(model("Id"));
  query(
      "INSERT INTO t (rowid, id, n) VALUES (7, 'a', 1); INSERT INTO k (oid, rowid) VALUES (9, 1);"
      "CREATE VIRTUAL TABLE search USING fts5 (id, content = t); INSERT INTO search (search) VALUES "
      "('rebuild')");
  migrate(model("std::string"));
  EXPECT_EQ(query("SELECT search.id, k.oid, k.rowid FROM search ('a'), k"), "a|9|1");
}

TEST_F(Rebuild, NumbersTheRowsForANewGeneratedKey) {
  migrate("struct [[mb::db]] T { [[mb::generated]] Id id; };");
  query("INSERT INTO t VALUES (10), (20)");
  migrate("struct [[mb::db]] T { Id id; [[mb::generated, mb::primary_key]] Id no; };");
  EXPECT_EQ(query("INSERT INTO t (id) VALUES (30); SELECT no, id FROM t"), "1|10; 2|20; 3|30");
}

TEST_F(Rebuild, DoesNotNumberANullThatBecomesTheKey) {
  migrate("struct [[mb::db]] T { Id id; std::optional<Id> no; };");
  query("INSERT INTO t VALUES (1, NULL)");
  EXPECT_THAT(failure_of("struct [[mb::db]] T { Id id; [[mb::generated, mb::primary_key]] Id no; };"),
              HasSubstr("public.t.no is required, but contains null values"));
}

TEST_F(Rebuild, InAnUndoRequiresAColumnThatComesBackOnlyOfAnEmptyTable) {
  migrate("struct [[mb::db]] Full { Id id; Id n; }; struct [[mb::db]] Empty { Id id; Id n; };");
  const EngineProject project = workspace.project(sqlite::dialect());
  const SchemaSpec before = read_snapshot(project);
  query("INSERT INTO full VALUES (1, 2)");
  migrate("struct [[mb::db]] Full { Id id; }; struct [[mb::db]] Empty { Id id; };");
  Diagnostics diagnostics;
  const ChangeList list = read_change_lists(project, list_migrations(project, diagnostics)).back().list;
  apply_steps(database, read_snapshot(project),
              plan_undo(sqlite::dialect(), before, list.changes, {}, diagnostics).diff);
  EXPECT_EQ(query("INSERT INTO full (id) VALUES (2); SELECT * FROM full"), "1|NULL; 2|NULL");
  EXPECT_THAT(error_of([&] { query("INSERT INTO empty (id) VALUES (1)"); }),
              HasSubstr("NOT NULL constraint failed: empty.n"));
}

}  // namespace
}  // namespace mb::test
