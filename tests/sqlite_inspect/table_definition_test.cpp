#include "engines/sqlite/driver/table_definition.hpp"

#include "engines/sqlite/library/connection.hpp"
#include "harness/workspace.hpp"
#include "model/lookup.hpp"

namespace mb::sqlite {
namespace {

using test::Words;

/// The pragmas are the reference for all that they show.
void expect_agrees_with_pragmas(const std::string& body) {
  SCOPED_TRACE(body);
  const Connection connection;
  connection.execute("CREATE TABLE t " + body);
  const TableDefinition table =
      parse_table(*connection.query("SELECT sql FROM sqlite_schema WHERE name = 't'").at(0).at(0));
  std::vector<Row> columns;
  for (const ColumnDefinition& column : table.columns) {
    const auto place = std::ranges::find(table.primary_key.columns, column.name);
    columns.push_back({column.name, replace_all(column.type, " ", ""), column.generated.empty() ? "0" : "1",
                       std::to_string(place == table.primary_key.columns.end()
                                          ? 0
                                          : place - table.primary_key.columns.begin() + 1)});
  }
  EXPECT_EQ(columns,
            connection.query(
                "SELECT name, replace(upper(type), ' ', ''), hidden > 0, pk FROM pragma_table_xinfo('t')"));
  std::vector<Row> keys;
  for (const ForeignKey& key : table.foreign_keys) {
    keys.push_back({key.target.name, join(key.columns, ","), std::string(action_name(key.on_delete)),
                    std::string(action_name(key.on_update))});
  }
  EXPECT_EQ(keys,
            connection.query(R"(SELECT "table", group_concat("from"), replace(lower(on_delete), ' ', '_'),
      replace(lower(on_update), ' ', '_') FROM pragma_foreign_key_list('t') GROUP BY id ORDER BY id DESC)"));
  const bool has_key_index =
      !connection.query("SELECT 1 FROM pragma_index_list('t') WHERE origin = 'pk'").empty();
  EXPECT_EQ(table.key_is_rowid, !table.primary_key.columns.empty() && !has_key_index);
  EXPECT_EQ(table.uniques.size(),
            connection.query("SELECT 1 FROM pragma_index_list('t') WHERE origin = 'u'").size());
}

TEST(TableDefinition, AgreesWithThePragmas) {
  for (const char* body : {
           "(a, b)",
           "([a b] integer primary key, `c``d` unsigned big int, 'e' \"TEXT\" null, key numeric ( 10 , -2 ))",
           "(a INTEGER PRIMARY KEY DESC)",
           "(a INTEGER, PRIMARY KEY (A DESC))",
           "(a INT PRIMARY KEY)",
           "(a INTEGER PRIMARY KEY) WITHOUT ROWID",
           "(a INTEGER, b TEXT, PRIMARY KEY (b COLLATE nocase, 'a') UNIQUE (a) CHECK (a > 0) ON CONFLICT "
           "FAIL) STRICT",
           "(a, b GENERATED ALWAYS AS (a + (1)) STORED, c TEXT AS (a || ',)'), generated generated)",
           "(a /* , x */ DEFAULT -1 NOT NULL ON CONFLICT REPLACE -- , y\n UNIQUE ON CONFLICT IGNORE, b "
           "DEFAULT x'2c')",
           "(a REFERENCES p MATCH FULL ON INSERT CASCADE ON DELETE SET DEFAULT NOT NULL DEFAULT 1 REFERENCES "
           "q (x))",
           "(a, b, CONSTRAINT k FOREIGN KEY (B, a) REFERENCES [p q] ON UPDATE SET NULL ON DELETE RESTRICT "
           "NOT DEFERRABLE)",
           "AS SELECT 1 AS \"select\", CAST(2 AS TEXT)",
       }) {
    expect_agrees_with_pragmas(body);
  }
}

TEST(TableDefinition, ReadsWhatThePragmasLack) {
  const TableDefinition table = parse_table(R"(CREATE TABLE t (
    id INTEGER, a DEFAULT word CONSTRAINT positive CHECK (a /* why */ > 0), b DEFAULT (1 + 2) COLLATE NOCASE CHECK (b),
    c DEFAULT NULL REFERENCES p NOT NULL DEFERRABLE INITIALLY DEFERRED, d AS (a * 2),
    CONSTRAINT "the key" PRIMARY KEY (id AUTOINCREMENT), UNIQUE (a DESC) ON CONFLICT REPLACE))");
  EXPECT_TRUE(table.autoincrement);
  EXPECT_EQ(table.primary_key.name, "the key");
  EXPECT_EQ(table.checks, (std::vector<Check>{{"positive", "a > 0"}, {"", "b"}}));
  EXPECT_EQ(table.foreign_keys.at(0).deferral, Deferral::deferred);
  Words defaults;
  for (const ColumnDefinition& column : table.columns) defaults.push_back(column.default_value);
  EXPECT_EQ(defaults, (Words{"", "'word'", "1 + 2", "", ""}));
  EXPECT_EQ(unexpressed(table),
            (std::vector<Unexpressed>{{"b", "has the collation NOCASE"},
                                      {"d", "is generated from a * 2"},
                                      {"", "has a unique constraint (a) that is ON CONFLICT REPLACE"},
                                      {"", "has a unique constraint (a) that is ordered by (a DESC)"}}));
}

}  // namespace
}  // namespace mb::sqlite
