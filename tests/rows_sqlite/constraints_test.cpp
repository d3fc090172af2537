// SQLite names few of the constraints that it enforces, so the driver finds them.

#include "rows_sqlite/fixture.hpp"

namespace mb::test {
namespace {

constexpr auto& B = rows::columns<Book>;

class Constraints : public OnSqlite {
 protected:
  Constraints() {
    authors.insert_all({{1, "Ann", "ann@example.org"}, {2, "Bob"}, {3, "Cy"}, {4, "Di"}});
    books.insert({1, 1, 2, 3});
  }

  /// Leaves a dangling reference in each of the book's keys, as a program without foreign keys may.
  void add_old_violations() const {
    sql("PRAGMA foreign_keys = OFF; INSERT INTO book VALUES (900, 99, 99, 99, 'attic', 99); PRAGMA "
        "foreign_keys = ON");
  }
  auto inserting(const Book& book) {
    return [this, book] { books.insert(book); };
  }
  template <class Function>
  auto in_transaction(Function function) {
    return [this, function] { db.transaction(function); };
  }

  static auto ViolatesKeyOf(const std::string& field) {
    return Violates("fk_book_" + field + "_id_to_author", {field});
  }

  rows::Table<Author> authors = db.table<Author>();
  rows::Table<Book> books = db.table<Book>();
};

TEST_F(Constraints, NameKeysUniquesAndChecks) {
  EXPECT_THAT([&] { authors.insert({1, "Eve"}); }, Violates("pk_author", {"id"}));
  EXPECT_THAT([&] { authors.insert({5, "Eve", "ann@example.org"}); }, Violates("uq_author_mail", {"email"}));
  EXPECT_THAT([&] { authors.insert({5, "ANN"}); }, Violates("uq_author_folded", {"name"}));
  EXPECT_THAT([&] { counters.insert({.value = -1}); }, Violates("ck_counter_value", {"value"}));
  EXPECT_THAT(executing("UPDATE author SET name = NULL"), Violates("", {"name"}));
  const auto shelves = db.table<Shelf>();
  shelves.insert({"hall", 1, "poems"});
  EXPECT_THAT([&] { shelves.insert({"hall", 1, "plays"}); }, Violates("pk_shelf", {"room", "number"}));
  EXPECT_THAT([&] { shelves.insert({"hall", 2, "poems"}); },
              Violates("uq_shelf_room_label", {"room", "label"}));
}

TEST_F(Constraints, NameThoseOfATableThatNoRecordDeclares) {
  db.execute(
      R"(CREATE TABLE "a.b" ("x, y" INT CONSTRAINT "it's" CHECK ("x, y" > 0), z INT CHECK (z < 9 /* ) */),
                  CONSTRAINT own_key PRIMARY KEY (z), CONSTRAINT own_unique UNIQUE ("x, y")) WITHOUT ROWID;
                INSERT INTO "a.b" VALUES (1, 1))");
  EXPECT_THAT(executing(R"(INSERT INTO "a.b" VALUES (2, 1))"), Violates("own_key", {"z"}));
  EXPECT_THAT(executing(R"(INSERT INTO "a.b" VALUES (1, 2))"), Violates("own_unique", {"x, y"}));
  EXPECT_THAT(executing(R"(INSERT INTO "a.b" VALUES (0, 2))"), Violates("it's", {"x, y"}));
  EXPECT_THAT(executing(R"(INSERT INTO "a.b" VALUES (2, 9))"), Violates("", {"z"}));
}

TEST_F(Constraints, NameOneThatATriggerBreaks) {
  sql("CREATE TRIGGER log AFTER UPDATE ON author BEGIN INSERT INTO book (id, author_id, editor_id) VALUES "
      "(7, 1, 99); END;"
      "CREATE TRIGGER keep BEFORE DELETE ON author BEGIN SELECT RAISE(ABORT, 'authors stay'); END");
  EXPECT_THAT([&] { authors.update({4, "Dee"}); }, ViolatesKeyOf("editor"));
  EXPECT_THAT([&] { authors.remove(4); }, Throws<rows::Error>({"Author", "authors stay"}));
}

TEST_F(Constraints, NameTheForeignKeyOfEachKindOfWrite) {
  add_old_violations();
  const std::string before = sql("SELECT * FROM book");
  const auto write = [&] {
    EXPECT_THAT(inserting({2, 99, 1}), ViolatesKeyOf("author"));
    EXPECT_THAT(inserting({2, 1, 99}), ViolatesKeyOf("editor"));
    EXPECT_THAT(inserting({2, 1, 98}), Throws<rows::ConstraintError>({"Book", "editor", "(98)"}));
    EXPECT_THAT([&] { books.update({1, 1, 99}); }, ViolatesKeyOf("editor"));
    EXPECT_THAT([&] { books.update({900, 99, 98}); }, ViolatesKeyOf("editor"));
    EXPECT_THAT([&] { books.upsert({1, 99}); }, ViolatesKeyOf("author"));
    EXPECT_THAT([&] { books.where(B.id == 1).set(B.editor = 99); }, ViolatesKeyOf("editor"));
    EXPECT_THAT([&] { authors.remove(1); }, ViolatesKeyOf("author"));
    EXPECT_THAT([&] { authors.remove(2); }, ViolatesKeyOf("editor"));
    EXPECT_THAT(executing("UPDATE author SET id = 22 WHERE id = 2"), ViolatesKeyOf("editor"));
    EXPECT_THAT(executing("REPLACE INTO author VALUES (22, 'Bob', NULL)"), ViolatesKeyOf("editor"));
    std::vector<Book> many;
    for (std::int64_t id = 2; id < 300; ++id) many.push_back({id, 1, id == 150 ? 99 : 2});
    EXPECT_THAT([&] { books.insert_all(many); }, ViolatesKeyOf("editor"));
  };
  write();
  db.transaction([&] {
    counters.insert({});
    write();
  });
  EXPECT_EQ(sql("SELECT * FROM book"), before);
  EXPECT_EQ(sql("SELECT (SELECT sum(id) FROM author), count(*) FROM counter"), "10|1");
  EXPECT_EQ(db.query<int>("SELECT count(*) FROM sqlite_temp_schema"), std::vector{0});
}

TEST_F(Constraints, NameADeferredKeyAtTheCommit) {
  add_old_violations();
  Shelf missing{"cellar", 1};
  EXPECT_THAT(in_transaction(inserting({2, 1, 2, 99})), ViolatesKeyOf("translator"));
  EXPECT_THAT(in_transaction(inserting({2, 1, 2, 3, &missing})), Violates("stands_on", {"shelf"}));
  EXPECT_THAT(in_transaction([&] { authors.remove(3); }), ViolatesKeyOf("translator"));
  EXPECT_THAT(inserting({2, 1, 2, 3, &missing}), Violates("stands_on", {"shelf"}));
  EXPECT_THAT(executing("BEGIN; DELETE FROM author WHERE id = 3; COMMIT"), ViolatesKeyOf("translator"));
  EXPECT_EQ(sql("SELECT (SELECT count(*) FROM author), count(*) FROM book"), "4|2");
}

TEST_F(Constraints, StillCheckADeferredKeyAfterAnotherHasFailed) {
  const auto write = [&] {
    books.insert({2, 1, 2, 99});
    EXPECT_THAT(inserting({3, 1, 99, 99}), ViolatesKeyOf("editor"));
    EXPECT_THAT(inserting({3, 99, 2, 99}), ViolatesKeyOf("author"));
  };
  EXPECT_THAT(in_transaction(write), ViolatesKeyOf("translator"));
  EXPECT_EQ(books.count(), 1);
}

TEST_F(Constraints, NameAKeyAtTheEndOfACascade) {
  db.table<Chapter>().insert({1, 1});
  db.table<Quote>().insert({1, 1});
  EXPECT_THAT([&] { books.remove(1); }, Violates("fk_quote_chapter_id_to_chapter", {"chapter"}));
  EXPECT_EQ(db.table<Chapter>().count(), 1);
}

TEST_F(Constraints, TakeAColumnsOwnCheckForItsType) {
  const auto samples = db.table<Sample>();
  samples.insert({});
  for (const std::string assignment :
       {"flag = 2", "uuid = 'x'", "moment = 'noon'", "day = '2023-02-30'", "amount = '1.234'",
        "code = 'four'", "mood = 'glad'", "span = 'long'", "bytes = 1"}) {
    EXPECT_THAT(
        executing("UPDATE sample SET " + assignment),
        Throws<rows::ValueError>({"Sample::" + assignment.substr(0, assignment.find(' ')), "does not fit"}));
  }
  EXPECT_THAT(executing("UPDATE sample SET id = 'one'"), Throws<rows::ValueError>({"mismatch"}));
}

}  // namespace
}  // namespace mb::test
