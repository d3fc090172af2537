// The stored formats: their names, and what a reader says of a damaged file.

#include "harness/workspace.hpp"
#include "model/change_json.hpp"
#include "model/snapshot_json.hpp"

namespace mb::test {
namespace {

/// A JSON pointer, the JSON to put there, and a phrase of the error.
using Damage = std::array<const char*, 3>;

template <class Parse>
void expect_refused(std::string_view whole, const Parse& parse, const std::vector<Damage>& cases) {
  ASSERT_EQ(error_of([&] { parse(whole, "file"); }), "");
  for (const auto& [pointer, value, phrase] : cases) {
    Json damaged = Json::parse(whole);
    damaged[Json::json_pointer(pointer)] = Json::parse(value);
    EXPECT_THAT(error_of([&] { parse(damaged.dump(), "file"); }), HasSubstr(phrase)) << pointer;
  }
}

TEST(Snapshot, NamesTheDamagedValue) {
  expect_refused(
      R"({"version": 1, "schemas": {"s": {"tables": {"t": {
        "columns": [{"name": "a", "domain": {"enum": {"name": "e", "values": ["x"]}}, "nullable": false, "mb": null}],
        "primary_key": ["a"], "uniques": [], "indexes": [["a"]], "enums": {"e": {"name": "e", "values": ["x"]}},
        "foreign_keys": {"k": {"name": "k", "columns": ["a"], "ref_schema": "s", "ref_table": "t",
                               "ref_columns": ["a"], "on_delete": "cascade"}}}}}}})",
      parse_snapshot,
      {{"/version", "2", "a newer mb wrote this file"},
       {"/version", "-1", "version: the number is out of range"},
       {"/schemas/s/tables/t/colums", "[]",
        R"(schemas.s.tables.t: unknown key "colums"; did you mean "columns"?)"},
       {"/schemas/s/tables/t/columns/0", "{}", R"(columns[0]: the key "name" is missing)"},
       {"/schemas/s/tables/t/columns/0/nullable", "0", "nullable: expected true or false, found number"},
       {"/schemas/s/tables/t/columns/0/domain/sql", R"("date")", "domain: expected exactly one of"},
       {"/schemas/s/tables/t/primary_key/0", R"("")", "primary_key[0]: the name is empty"},
       {"/schemas/s/tables/t/indexes/1", R"(["a"])", "indexes[1]: it is listed twice"},
       {"/schemas/s/tables/t/enums/e/values/0", R"("y")", "enums.e: s.e has other labels elsewhere"},
       {"/schemas/s/tables/t/foreign_keys/k/name", R"("j")", "k.name: it differs from the key"},
       {"/schemas/s/tables/t/mb/index_names", "[]", "mb.index_names: expected one name for each"},
       {"/schemas/s/tables/t/mb/deferral/k", R"("defered")",
        R"(mb.deferral.k: unknown value "defered"; did)"}});
}

TEST(ChangeLists, NameTheDamagedValue) {
  expect_refused(
      R"({"version": 1, "changes": [{"op": "create_table", "definition": {"checks": [{"name": "c"}]}}]})",
      parse_changes,
      {{"/changes/0", "{}", R"(changes[0]: the key "op" is missing)"},
       {"/changes/0/op", R"("create_tabel")", R"(did you mean "create_table"?)"},
       {"/changes/0/column", R"("a")", R"(changes[0]: unknown key "column")"},
       {"/changes/0/definition/checks/0", "{}", R"(checks[0]: the key "name" is missing)"},
       {"/manual", R"("yes")", "manual: expected true or false, found string"}});
}

template <class... Alternatives>
ChangeList one_of_each(const std::variant<Alternatives...>& /*operation*/) {
  return {{Change{Alternatives()}...}};
}

TEST(ChangeLists, ReadEachKindOfChangeAsTheKindThatWasWritten) {
  const ChangeList written = one_of_each(Operation());
  const ChangeList read = parse_changes(format_changes(written), "file");
  ASSERT_EQ(read.changes.size(), std::variant_size_v<Operation>);
  for (std::size_t at = 0; at < read.changes.size(); ++at) EXPECT_EQ(read.changes[at].operation.index(), at);
}

}  // namespace
}  // namespace mb::test
