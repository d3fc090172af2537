// What the user made by hand survives a migration, or the migration stops and names it.

#include "sqlite_render/fixture.hpp"

namespace mb::test {
namespace {

class HandMade : public SqliteMigration {
 protected:
  void SetUp() override {
    migrate(table("std::string name; Id n;"));
    query("INSERT INTO t VALUES (1, 'ann', 2); CREATE TABLE log (what)");
  }

  static std::string table(const std::string& fields) {
    return "struct [[mb::db]] T { Id id; " + fields + " };";
  }

  const std::string rebuilt = table("std::string name; std::string n;");
  const std::string rebuilt_without_name = table("std::string n;");
};

TEST_F(HandMade, TriggersAndIndexesStopARebuild) {
  query(
      "CREATE INDEX mine ON T (name); CREATE TRIGGER watch AFTER UPDATE ON T BEGIN INSERT INTO log VALUES "
      "(1); END");
  EXPECT_THAT(failure_of(rebuilt), Says({"index mine on t", "trigger watch on", "mb db push"}));
}

TEST_F(HandMade, ColumnsStopARebuild) {
  query("ALTER TABLE t ADD COLUMN extra TEXT; ALTER TABLE t ADD COLUMN twice INTEGER AS (n * 2)");
  EXPECT_THAT(failure_of(rebuilt), Says({"column extra of t", "column twice of t"}));
}

TEST_F(HandMade, KeysAndClausesStopARebuild) {
  query(
      "DROP TABLE t; CREATE TABLE t (id INT PRIMARY KEY ON CONFLICT IGNORE, name TEXT COLLATE NOCASE UNIQUE, "
      "n INT REFERENCES t)");
  EXPECT_THAT(failure_of(rebuilt), Says({"clause on conflict of t", "clause collate of t",
                                         "unique on name of t", "foreign key on n of t"}));
}

TEST_F(HandMade, AMissingColumnIsNotFilledWithItsName) {
  query("ALTER TABLE t DROP COLUMN name");
  EXPECT_THAT(failure_of(rebuilt), HasSubstr("no such column: t.name"));
}

TEST_F(HandMade, AllStayThroughChangesInPlace) {
  query(
      "CREATE INDEX mine ON t (name); ALTER TABLE t ADD COLUMN extra TEXT;"
      "CREATE TRIGGER watch AFTER UPDATE ON t BEGIN INSERT INTO log VALUES (NEW.name); END");
  migrate(
      R"(struct [[mb::db, mb::renamed_from("T")]] U { Id id; [[mb::renamed_from("name")]] std::string title; Id m = 3; };)");
  EXPECT_EQ(query("UPDATE u SET extra = 'x'; SELECT what, m FROM log, u INDEXED BY mine WHERE title = 'ann'"),
            "ann|3");
}

TEST_F(HandMade, ViewsTriggersAndForeignKeysElsewhereFollowRenamesThroughARebuild) {
  query(
      "CREATE VIEW names AS SELECT name FROM t; CREATE TABLE child (t REFERENCES t ON DELETE CASCADE);"
      "CREATE TRIGGER shout AFTER INSERT ON log BEGIN UPDATE t SET name = upper(name); END; INSERT INTO "
      "child VALUES (1)");
  migrate(
      R"(struct [[mb::db, mb::renamed_from("T")]] U { Id id; [[mb::renamed_from("name")]] std::string title; std::string n; };)");
  EXPECT_EQ(query("INSERT INTO log VALUES (0); SELECT * FROM names, child"), "ANN|1");
  EXPECT_EQ(query("DELETE FROM u; SELECT count(*) FROM child"), "0");
}

TEST_F(HandMade, WhatUsesADroppedColumnStopsARebuildEvenInDoubleQuotes) {
  query(R"(CREATE VIEW names AS SELECT "name" FROM t;
           CREATE TRIGGER echo AFTER INSERT ON log BEGIN INSERT INTO t (id, name, n) VALUES (2, '', 3); END)");
  EXPECT_THAT(failure_of(rebuilt_without_name), Says({"t.name in view names", "t.name in trigger echo"}));
}

TEST_F(HandMade, WhatUsesADroppedColumnStopsADropInPlace) {
  query(R"(CREATE VIEW names AS SELECT "name" FROM t;
           CREATE TRIGGER echo AFTER INSERT ON log BEGIN UPDATE t SET name = ''; END)");
  EXPECT_THAT(failure_of(table("Id n;")), Says({"t.name in view names", "t.name in trigger echo"}));
}

TEST_F(HandMade, AViewStopsTheDropOfItsTable) {
  query("CREATE VIEW names AS SELECT name FROM t");
  EXPECT_THAT(failure_of(""), HasSubstr("view names"));
}

TEST_F(HandMade, AForeignKeyStopsTheDropOfItsTarget) {
  query("CREATE TABLE child (parent REFERENCES t ON DELETE CASCADE); INSERT INTO child VALUES (1)");
  EXPECT_THAT(failure_of(""), HasSubstr("t by child.parent"));
}

TEST_F(HandMade, AForeignKeyStopsAConversionThatItDoesNotFollow) {
  query("CREATE TABLE child (parent REFERENCES t); INSERT INTO child VALUES (1)");
  EXPECT_THAT(
      failure_of(
          R"(struct [[mb::db]] T { [[mb::convert("name")]] std::string id; std::string name; Id n; };)"),
      HasSubstr("child.parent refers to no row of t"));
}

TEST_F(HandMade, AViewOnOneOfMbsSurvivesItsReplacement) {
  const auto model = [](const std::string& field, const std::string& column) {
    return table(field + " Id n;") + "struct [[mb::db]] O { Id id; Id title; };" +
           "struct [[mb::view_sql(\"SELECT " + column +
           " AS name FROM t LEFT JOIN o USING (id)\")]] V { std::string name; };";
  };
  migrate(model("std::string name;", "name"));
  query("CREATE VIEW mine AS SELECT name FROM v");
  // After the rename, the old query would be ambiguous.
  migrate(model(R"([[mb::renamed_from("name")]] std::string title;)", "t.title"));
  EXPECT_EQ(query("SELECT * FROM mine"), "ann");
}

TEST_F(HandMade, ATriggerOnAViewThatIsMadeAgainStopsIt) {
  const std::string model = table("std::string name; Id n;") + R"(struct [[mb::view("T")]] V { Id id; )";
  migrate(model + "};");
  query("CREATE TRIGGER through INSTEAD OF DELETE ON v BEGIN DELETE FROM t; END");
  EXPECT_THAT(failure_of(model + "Id n; };"), HasSubstr("trigger through on v"));
}

TEST_F(SqliteMigration, ARowThatHadNoParentStopsOnlyAChangeOfItsReference) {
  const auto model = [](const std::string& child) {
    return "struct [[mb::db]] P { Id id; }; struct [[mb::db]] C { Id id; " + child + " };";
  };
  migrate(model("Ref<P> p; Id n;"));
  query("PRAGMA foreign_keys = OFF; INSERT INTO c VALUES (1, 9, 2)");
  migrate(model("Ref<P> p; std::string n;"));
  EXPECT_EQ(query("SELECT * FROM c"), "1|9|2");
  EXPECT_THAT(failure_of(model(R"([[mb::on_delete("cascade")]] Ref<P> p; std::string n;)")),
              HasSubstr("c.p_id refers to no row of p"));
}

}  // namespace
}  // namespace mb::test
