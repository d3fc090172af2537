// SQLite has no schemas, ignores case, and keeps tables and indexes in one namespace.

#include <fmt/format.h>

#include "sqlite_render/fixture.hpp"

namespace mb::test {
namespace {

using Naming = SqliteMigration;

TEST_F(Naming, HostileNamesAndTextStayNamesAndText) {
  const auto model = [](const char* type, const char* more) {
    return fmt::format(
        R"x(struct [[mb::db, mb::audit, mb::verbatim, mb::name("It's \"a\"; --")]] T {{ [[mb::generated]] Id id;
      [[mb::name("x'); DROP TABLE \"y"), mb::unique]] {} x; std::string note = "a;\n.quit\ngo\n/\n'"; {} }};)x",
        type, more);
  };
  ASSERT_THAT(shell(generate(model("Id", R"([[mb::name("Öl' \"gone")]] std::optional<Id> gone;)"))),
              Succeeds());
  query(R"(INSERT INTO "It's ""a""; --" ("x'); DROP TABLE ""y") VALUES (5))");
  ASSERT_THAT(shell(generate(model("std::string", ""))), Succeeds());
  EXPECT_EQ(query(R"(SELECT quote("x'); DROP TABLE ""y"), note FROM "It's ""a""; --")"),
            "'5'|a;\n.quit\ngo\n/\n'");
}

TEST_F(Naming, ARenameMayChangeOnlyTheCase) {
  migrate(
      R"(struct [[mb::db, mb::verbatim, mb::name("Item")]] T { Id id; [[mb::name("Size"), mb::unique]] Id size; };)");
  query("INSERT INTO item VALUES (1, 2)");
  migrate(R"(struct [[mb::db, mb::verbatim, mb::name("item"), mb::renamed_from("Item")]] T { Id id;
    [[mb::renamed_from("Size"), mb::unique]] Id size; };)");
  EXPECT_EQ(query("SELECT * FROM item"), "1|2");
}

TEST_F(Naming, WhatGoesMakesRoomForANameThatDiffersInCase) {
  migrate(R"(struct [[mb::db, mb::verbatim, mb::name("Item")]] Old { Id id; };
    struct [[mb::db, mb::verbatim]] T { Id id; [[mb::name("A")]] Id a; [[mb::name("B")]] Id b; Id c; };)");
  query("INSERT INTO item VALUES (1); INSERT INTO t VALUES (1, 2, 3, 4)");
  migrate(R"(struct [[mb::db]] Item { Id id; }; struct [[mb::db, mb::verbatim]] T { Id id;
    [[mb::backfill("\"A\" * 10")]] Id a; [[mb::renamed_from("c")]] Id b; };)");
  EXPECT_EQ(query("SELECT a, b, (SELECT count(*) FROM item) FROM t"), "20|4|0");
}

TEST_F(Naming, ATableTakesTheNameOfAnIndexOrAViewThatGoes) {
  migrate(R"(struct [[mb::db]] T { Id id; [[mb::index]] Id n; }; struct [[mb::view("T")]] V { Id id; };)");
  query("INSERT INTO t VALUES (1, 2)");
  migrate(R"(struct [[mb::db]] T { Id id; std::string n; }; struct [[mb::db]] V { Id id; };
    struct [[mb::db, mb::name("ix_t_n")]] X { Id id; };)");
  EXPECT_EQ(query("SELECT * FROM t"), "1|2");
}

TEST_F(Naming, AnotherDefaultSchemaRenamesTablesIndexesTriggersAndViews) {
  const std::string model = R"(
    namespace a { struct [[mb::db, mb::audit, mb::schema("public"), mb::name("item")]] A { [[mb::generated]] Id id; [[mb::unique]] Id n; }; }
    namespace b { struct [[mb::db, mb::schema("shop"), mb::name("item")]] B { Id id; [[mb::unique]] Id n; Ref<a::A> a; }; }
    struct [[mb::view("B"), mb::schema("shop")]] Both { Id n; [[mb::from("a.n")]] Id other; };)";
  migrate(model);
  query(
      "INSERT INTO item (n) VALUES (1), (2); DELETE FROM item WHERE n = 2; INSERT INTO shop_item VALUES (5, "
      "6, 1)");
  migrate(model, "default_schema = 'shop'");
  EXPECT_EQ(query("INSERT INTO public_item (n) VALUES (9) RETURNING id"), "3");
  EXPECT_EQ(query("SELECT * FROM \"both\", item"), "6|1|5|6|1");
  EXPECT_EQ(query("SELECT name FROM sqlite_schema WHERE name LIKE '%shop%'"), "");
}

TEST_F(Naming, AnErrorNamesTheCheckAsItIsCalledNow) {
  migrate(R"(struct [[mb::db]] T { Id id; [[mb::check("a > 0")]] Id a; bool b; };)");
  migrate(R"(struct [[mb::db]] T { Id id; [[mb::check("size > 0"), mb::renamed_from("a")]] Id size;
    [[mb::renamed_from("b")]] bool done; };)");
  EXPECT_THAT(error_of([&] { query("INSERT INTO t VALUES (1, 0, 1)"); }), HasSubstr("ck_t_size"));
  EXPECT_THAT(error_of([&] { query("INSERT INTO t VALUES (1, 1, 2)"); }), HasSubstr("done"));
}

TEST_F(Naming, AUniqueInATablesDefinitionIsKeptThereAndDroppedByARebuild) {
  const auto model = [](const char* mark, const char* type) {
    return fmt::format("struct [[mb::db{}]] T {{ Id id; Id code; {} n; }};", mark, type);
  };
  constexpr const char* unique = R"(, mb::named_unique("sqlite_autoindex_t_2", "code"))";
  migrate(model(unique, "Id"));
  query("INSERT INTO t VALUES (1, 1, 1)");
  migrate(model(unique, "std::string"));
  EXPECT_THAT(error_of([&] { query("INSERT INTO t VALUES (2, 1, '')"); }),
              HasSubstr("UNIQUE constraint failed: t.code"));
  migrate(model("", "std::string"));
  EXPECT_EQ(query("INSERT INTO t VALUES (2, 1, ''); SELECT count(*) FROM t"), "2");
}

}  // namespace
}  // namespace mb::test
