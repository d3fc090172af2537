// What `reflect` lists, and how `json_table` finds a table.

#include <algorithm>

#include "fixture.hpp"

namespace mb::test {
namespace {

using rows::Catalog;
using testing::ElementsAre;
using Names = std::vector<std::string>;

template <class Item>
Names names_of(const std::vector<Item>& items) {
  Names names;
  for (const Item& item : items) names.push_back(item.name);
  return names;
}

class Reflection : public JsonRows {
 protected:
  Catalog::Table reflected(const std::string& name) const {
    const Catalog catalog = rows::reflect(db);
    return catalog.tables.at(std::ranges::find(catalog.tables, name, &Catalog::Table::name) -
                             catalog.tables.begin());
  }
};
MB_ON_EACH_ENGINE(Reflection);

TEST_P(Reflection, ListsTablesAndViewsButNoHistory) {
  sql(on_postgres() ? "CREATE SCHEMA mb; CREATE TABLE mb.history (id int); CREATE EXTENSION pg_buffercache"
                    : "CREATE TABLE mb_history (id int); ANALYZE");
  const Catalog catalog = rows::reflect(db);
  EXPECT_THAT(names_of(catalog.tables),
              testing::UnorderedElementsAre("follow", "post", "post_tag", "sample", "seat", "tag", "ticket",
                                            "user", testing::StartsWith("table_whose"),
                                            on_postgres() ? "order" : "shop_order"));
  EXPECT_THAT(names_of(catalog.views), ElementsAre("byline"));
  for (const Catalog::Table& listed : catalog.tables)
    EXPECT_EQ(rows::json_table(db, listed).catalog(), listed);
}

TEST_P(Reflection, GivesColumnsKeysAndIndexes) {
  const Catalog::Table user = reflected("user");
  EXPECT_THAT(names_of(user.columns), ElementsAre("id", "email", "nick", "karma", "active"));
  EXPECT_TRUE(user.columns[0].generated && user.columns[0].primary_key && !user.columns[0].nullable);
  EXPECT_TRUE(user.columns[2].nullable && !user.columns[2].default_sql);
  EXPECT_EQ(user.columns[3].default_sql, "0");
  EXPECT_THAT(user.uniques, ElementsAre(Catalog::Unique{"uq_user_email", {"email"}}));
  EXPECT_THAT(names_of(user.checks), ElementsAre("ck_user_karma"));
  ASSERT_THAT(names_of(user.indexes), ElementsAre("uq_user_email", "user_one_nick"));
  EXPECT_THAT(user.indexes[1].columns, ElementsAre(testing::StartsWith("lower(")));
  EXPECT_THAT(user.indexes[1].where, testing::Optional(testing::HasSubstr("active")));
  EXPECT_THAT(reflected("post_tag").primary_key, ElementsAre("tag_id", "post_id"));
  EXPECT_EQ(reflected("post").foreign_keys.at(0), (Catalog::ForeignKey{"fk_post_author_id_to_user",
                                                                       {"author_id"},
                                                                       on_postgres() ? "public" : "",
                                                                       "user",
                                                                       {"id"},
                                                                       "cascade",
                                                                       "no_action"}));
}

TEST(ReflectionOnBothEngines, GivesTheSameJsonApartFromSql) {
  const auto portable = [](const std::string& engine) {
    const ModelDatabase database(engine);
    const Json catalog = rows::reflect(rows::connect(database.url()));
    Json tables;
    for (const Json& table : catalog.at("tables")) {
      const Json flat = table.flatten();
      for (const auto& [path, value] : flat.items()) {
        const bool differs = path.ends_with("schema") || path.ends_with("sql") ||
                             path.ends_with("declared_type") || path.ends_with("where") ||
                             value == "bigint[]" || value == "any[]" || value.dump().starts_with("\"lower(");
        if (!differs && !table["name"].get<std::string>().ends_with("order"))
          tables[table["name"]][path] = value;
      }
    }
    return tables;
  };
  const Json postgres = portable("postgres");
  EXPECT_EQ(Json::diff(postgres, portable("sqlite")), Json::array());
  EXPECT_EQ(postgres["sample"]["/columns/8/type"], "numeric(12,2)");
  EXPECT_EQ(postgres["sample"]["/columns/11/labels/2"], "glad");
}

TEST_P(Reflection, ReadsHandWrittenConstraints) {
  sql(R"(CREATE TABLE parent (a int, b int, CONSTRAINT both_parts PRIMARY KEY (b, a));
         CREATE TABLE child (x int CONSTRAINT one_x UNIQUE, -- a comment, with (brackets
           y int CONSTRAINT "y, (positive" CHECK (y > 0), twice int GENERATED ALWAYS AS (y * 2) STORED,
           CONSTRAINT up FOREIGN KEY (X, y) REFERENCES PARENT ON UPDATE SET NULL))");
  const Catalog::Table child = reflected("child");
  EXPECT_EQ(reflected("parent").primary_key_name, "both_parts");
  EXPECT_THAT(child.primary_key, testing::IsEmpty());
  EXPECT_THAT(child.uniques, ElementsAre(Catalog::Unique{"one_x", {"x"}}));
  EXPECT_THAT(names_of(child.checks), ElementsAre("y, (positive"));
  EXPECT_TRUE(child.columns[2].computed && !child.columns[2].default_sql);
  EXPECT_THAT(
      child.foreign_keys,
      ElementsAre(Catalog::ForeignKey{
          "up", {"x", "y"}, on_postgres() ? "public" : "", "parent", {"b", "a"}, "no_action", "set_null"}));
}

TEST_P(Reflection, FindsATableInItsSchema) {
  EXPECT_TRUE(table("shop.order").insert(Json::object()).at("id").is_string());
  EXPECT_EQ(rows::json_table(db, "shop", "order").count(), 1U);
  EXPECT_EQ(table("public.user").catalog().name, "user");
  EXPECT_THAT([&] { table("order"); }, Throws<rows::Error>({"no table or view named 'order'", "'shop"}));
}

TEST_P(Reflection, NamesTheConstraintsOfAnotherSchema) {
  const rows::JsonTable orders = table("shop.order");
  const Json id = orders.insert({{"code", "a"}})["id"];
  EXPECT_THAT([&] { orders.insert({{"id", id}}); }, Violates("pk_order", {"id"}));
  EXPECT_THAT([&] { orders.insert({{"code", "a"}}); }, Violates("uq_order_code", {"code"}));
  Json next = orders.insert({{"follows_id", id}});
  EXPECT_THAT([&] { orders.remove(id); }, Violates("fk_order_follows_id_to_order", {"follows_id"}));
  orders.load(next, "fk_order_follows_id_to_order", "earlier");
  EXPECT_EQ(next["earlier"]["code"], "a");
}

TEST_P(Reflection, OffersNearNamesAndNeverRunsOne) {
  EXPECT_THAT([&] { table("users"); }, Throws<rows::Error>({"'users'", "Did you mean 'user'?"}));
  for (const std::string& name : Names{"",
                                       ".",
                                       "tag; DROP TABLE tag",
                                       "\"tag\"",
                                       {"tag\0", 4},
                                       "\xff",
                                       "pg_class",
                                       "sqlite_schema",
                                       std::string(100'000, '.')})
    EXPECT_THAT([&] { table(name); }, Throws<rows::Error>({"no table or view named"}));
  EXPECT_EQ(table("tag").count(), 0U);
}

TEST_P(Reflection, TakesAnyNames) {
  sql(R"(CREATE TABLE "a.b ""c"" 'é'" ("select" int PRIMARY KEY, "$1 ?2" text, "x""y" text))");
  const rows::JsonTable odd = table(R"(a.b "c" 'é')");
  const Json row = {{"select", 1}, {"$1 ?2", "a"}, {"x\"y", "b"}};
  EXPECT_EQ(odd.insert(row), row);
  EXPECT_EQ(odd.update(row), row);
  EXPECT_EQ(odd.where(odd["x\"y"] == "b").order_by("$1 ?2").one(), row);
}

TEST_P(Reflection, ALaterCallSeesAnAlteredTable) {
  const rows::JsonTable before = table("tag");
  before.insert({{"name", "a"}});
  sql("ALTER TABLE tag ADD COLUMN weight int DEFAULT 7; CREATE TABLE later (id int)");
  EXPECT_EQ(table("tag").get("a"), (Json{{"name", "a"}, {"weight", 7}}));
  EXPECT_EQ(before.get("a"), (Json{{"name", "a"}}));
  EXPECT_EQ(table("later").count(), 0U);
}

TEST_P(Reflection, SeesATableThatItsOwnTransactionMade) {
  db.transaction([&] {
    db.execute("CREATE TABLE fresh (id int)");
    EXPECT_EQ(table("fresh").insert({{"id", 1}}), (Json{{"id", 1}}));
  });
}

TEST(ReflectionOnSqlite, OutlastsABrokenViewAndSkipsShadowTables) {
  const rows::Database db = rows::connect("sqlite::memory:");
  db.execute(
      "CREATE TABLE gone (a); CREATE VIEW broken AS SELECT a FROM gone; DROP TABLE gone;"
      "CREATE VIRTUAL TABLE notes USING fts5(body); CREATE TABLE orphan (a REFERENCES gone)");
  const Catalog catalog = rows::reflect(db);
  EXPECT_THAT(names_of(catalog.tables), ElementsAre("notes", "orphan"));
  EXPECT_THAT(names_of(catalog.views), ElementsAre("broken"));
  EXPECT_EQ(rows::json_table(db, "NOTES").insert({{"body", "hello"}}), (Json{{"body", "hello"}}));
  EXPECT_THAT([&] { rows::json_table(db, "broken"); }, Throws<rows::Error>({"view broken", "no columns"}));
}

}  // namespace
}  // namespace mb::test
