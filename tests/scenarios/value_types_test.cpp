// Arrays, wrappers, flattened structs and plain references, added, changed and removed on a filled table.

#include <fmt/format.h>

#include <array>

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

/// A table `t` whose field `v` is written as given.
std::string holding(const std::string& field, const std::string& before = {}) {
  return fmt::format("{} struct [[mb::db]] T {{ Id id; {} v; }};", before, field);
}

std::string moods(const std::string& labels, const std::string& marks = "mb::array") {
  return holding(fmt::format("[[{}]] std::vector<Mood>", marks),
                 fmt::format("enum class Mood {{ {} }};", labels));
}

constexpr const char* values = "SELECT v FROM t ORDER BY id";
const Words allow_v = {"--allow", "public.t.v"};

TEST(Array, MovesToJsonAndBack) {
  verify({.before = holding("[[mb::embed]] std::vector<std::string>"),
          .rows = R"(INSERT INTO t VALUES (1, '["a,b", "\"", "NULL", ""]'), (2, '[]'), (3, '{"a": 1}'))",
          .after = holding("[[mb::array]] std::vector<std::string>"),
          .blocked = {"from jsonb to text[]"},
          .flags = allow_v,
          .aborts = "public",
          .mend = "DELETE FROM t WHERE id = 3",
          .query = values,
          .expect = R"({"a,b","\"","NULL",""}; {})",
          .undone_query = values,
          .undone_expect = R"(["a,b", "\"", "NULL", ""]; [])",
          .sqlite = {.expect = R"(["a,b","\"","NULL",""]; [])",
                     .undone_expect = R"(["a,b","\"","NULL",""]; [])"}});
}

TEST(Array, FollowsLabelsThatAreAddedOrRenamed) {
  verify({.before = moods("low, high", R"(mb::array, mb::default_sql("'{low}'"))"),
          .rows = "INSERT INTO t VALUES (1, '{high,low}')",
          .after = moods(R"(calm [[mb::renamed_from("low")]], mid, high)",
                         R"(mb::array, mb::default_sql("'{mid,calm}'"))"),
          .sql = {"ADD VALUE", "RENAME VALUE"},
          .files = 2,
          .query = "INSERT INTO t VALUES (2); SELECT v, pg_typeof(v) FROM t ORDER BY id",
          .expect = "{high,calm}|enum_t_v[]; {mid,calm}|enum_t_v[]",
          .undone_query = values,
          .undone_expect = "{high,low}",
          .sqlite = {.rows = R"(INSERT INTO t VALUES (1, '["high","low"]'))",
                     .query = "INSERT INTO t (id) VALUES (2); SELECT v FROM t ORDER BY id",
                     .expect = R"(["high","calm"]; ["mid","calm"])",
                     .undone_expect = R"(["high","low"])"}});
}

TEST(Array, FollowsLabelsThatAreReplacedOrRemoved) {
  verify({.before = moods("low, mid, high, odd"),
          .rows = "INSERT INTO t VALUES (1, '{mid,low,NULL,high}'), (2, '{odd}')",
          .after = moods(R"(low [[mb::replaces("mid")]], high)"),
          .blocked = {"removes the label public.enum_t_v.odd"},
          .flags = {"--allow", "public.enum_t_v.odd"},
          .aborts = "odd",
          .mend = "DELETE FROM t WHERE id = 2",
          .query = values,
          .expect = "{low,low,NULL,high}",
          .sqlite = {.rows = R"(INSERT INTO t VALUES (1, '["mid","low","high"]'), (2, '["odd"]'))",
                     .expect = R"(["low","low","high"])"}});
}

TEST(Array, OfLabelsMovesBetweenItsFormsWhileTheyChange) {
  // Each has the attributes, then the old and the new value on PostgreSQL, then both on SQLite.
  const std::vector<std::array<const char*, 5>> forms = {
      {"mb::array", "{high,low}", "{high,calm}", R"(["high","low"])", R"(["high","calm"])"},
      {"mb::embed", R"(["high", "low"])", R"(["high", "calm"])", R"(["high","low"])", R"(["high","calm"])"},
      {R"(mb::array, mb::type("smallint"))", "{1,0}", "{2,1}", "[1,0]", "[2,1]"}};
  for (const auto& from : forms) {
    for (const auto& to : forms) {
      if (from == to) continue;
      SCOPED_TRACE(fmt::format("{} to {}", from[0], to[0]));
      // The old name passes to a new label.
      verify({.before = moods("low, high", from[0]),
              .rows = fmt::format("INSERT INTO t VALUES (1, '{}')", from[1]),
              .after = moods(R"(low, calm [[mb::renamed_from("low")]], high)", to[0]),
              .blocked = {"public.t.v"},
              .flags = allow_v,
              .query = values,
              .expect = to[2],
              .undone_query = values,
              .undone_expect = from[1],
              .sqlite = {.rows = fmt::format("INSERT INTO t VALUES (1, '{}')", from[3]),
                         .expect = to[4],
                         .undone_expect = from[3]}});
    }
  }
}

TEST(Array, OfALookupEnumIsTextThatFollowsItsLabels) {
  verify({.before = moods("low, high"),
          .rows = "INSERT INTO t VALUES (1, '{high,low}')",
          .after = moods(R"(calm [[mb::renamed_from("low")]], high)"),
          .warns = {"low to calm"},
          .query = "SELECT v, pg_typeof(v) FROM t",
          .expect = "{high,calm}|text[]",
          .config_after = "enum_style = 'lookup'",
          .sqlite = {.rows = R"(INSERT INTO t VALUES (1, '["high","low"]'))",
                     .query = values,
                     .expect = R"(["high","calm"])"}});
}

TEST(Array, OneValueBecomesAListOnlyByConvert) {
  const std::string before = holding("Mood", "enum class Mood { low, high };");
  verify_refused(before, moods("low, high"), 4, {"to public.enum_t_v[]", "mb::convert"});
  verify_refused(moods("low, high"), before, 4, {"from public.enum_t_v[]", "mb::convert"});
  verify(
      {.before = before,
       .rows = "INSERT INTO t VALUES (1, 'low')",
       .after = moods(
           R"(calm [[mb::replaces("low")]], high)",
           R"x(mb::array, mb::convert("ARRAY[v]"), mb::on_engine("sqlite"), mb::convert("json_array(v)"))x"),
       .blocked = {"ARRAY[v]"},
       .flags = allow_v,
       .query = values,
       .expect = "{calm}",
       .undo_aborts = "invalid input value",
       .sqlite = {.blocked = Words{"json_array(v)"}, .expect = R"(["calm"])", .undo_aborts = "public.t.v"}});
}

TEST(Array, ItsTypeFollowsARenamedField) {
  verify({.before = moods("low"),
          .rows = "INSERT INTO t VALUES (1, '{low}')",
          .after = R"(enum class Mood { low }; struct [[mb::db]] T { Id id;
            [[mb::array, mb::renamed_from("v")]] std::vector<Mood> w; };)",
          .query = "SELECT w, pg_typeof(w) FROM t",
          .expect = "{low}|enum_t_w[]",
          .sqlite = {.rows = R"(INSERT INTO t VALUES (1, '["low"]'))",
                     .query = "SELECT w FROM t",
                     .expect = R"(["low"])"}});
}

TEST(Wrapper, TakesThePlaceOfItsMemberWithNoMigration) {
  verify({.before = holding("long"),
          .rows = "INSERT INTO t VALUES (1, 7)",
          .after = holding("Count", "struct [[mb::wrapper]] Count { long n; };"),
          .files = 0,
          .query = values,
          .expect = "7"});
}

TEST(Wrapper, AndAnEmbeddedObjectNeedTheConvertThatIsOffered) {
  const auto embedded = [](const char* more) {
    return holding(fmt::format("[[mb::embed{}]] Name", more), "struct Name { std::string s; };");
  };
  const auto wrapped = [](const std::string& marks) {
    return holding(fmt::format("{} Name", marks), "struct [[mb::wrapper]] Name { std::string s; };");
  };
  constexpr const char* take_out = R"([[mb::convert("\"v\"::jsonb ->> 's'")]])";
  constexpr const char* take_out_on_sqlite =
      R"x([[mb::convert("iif(json_type(\"v\", '$.\"s\"') = 'text', \"v\" ->> '$.\"s\"', nullif(\"v\" -> '$.\"s\"', 'null'))")]])x";
  verify_refused(embedded(""), wrapped(""), 4,
                 {"between an object and the value of its one member", take_out}, Words{take_out_on_sqlite});
  verify_refused(wrapped(""), embedded(""), 4, {R"(jsonb_build_object('s', \"v\"))"},
                 Words{R"(json_object('s', \"v\")"});
  verify(
      {.before = embedded(""),
       .rows = R"(INSERT INTO t VALUES (1, '{"s": "ann"}'))",
       .after = wrapped(take_out + replace_all(take_out_on_sqlite, "[[", R"([[mb::on_engine("sqlite"), )")),
       .blocked = {"--allow public.t.v"},
       .flags = allow_v,
       .query = values,
       .expect = "ann",
       .undo_aborts = "json",
       .sqlite = {.undo_aborts = "public.t.v"}});
}

constexpr const char* address = R"(enum class Kind { flat, house }; struct Point { double x; double y; };
  struct Address { std::string city; std::optional<long> zipCode; Kind kind; [[mb::flatten]] Point at; };)";
constexpr const char* as_json =
    R"({"at": {"x": 1.5, "y": 2}, "city": "Bern", "kind": "house", "zipCode": null}; NULL)";
constexpr const char* as_sqlite_json =
    R"({"at":{"x":1.5,"y":2},"city":"Bern","kind":"house","zipCode":null}; NULL)";
constexpr const char* as_columns = "1|Bern|NULL|house|1.5|2; 2|NULL|NULL|NULL|NULL|NULL";

TEST(Flatten, TheMembersOfAnEmbeddedStructAreCopied) {
  verify(
      {.before = holding("[[mb::embed]] std::optional<Address>", address),
       .rows =
           R"(INSERT INTO t VALUES (1, '{"city": "Bern", "kind": "house", "at": {"x": 1.5, "y": 2}}'), (2, NULL))",
       .after = holding("[[mb::flatten]] std::optional<Address>", address),
       .blocked = {"once its values are copied to v_city, v_zip_code, v_kind, v_at_x, v_at_y"},
       .flags = allow_v,
       .query = "SELECT * FROM t ORDER BY id",
       .expect = as_columns,
       .undone_query = values,
       .undone_expect = as_json,
       .sqlite = {.undone_expect = as_sqlite_json}});
}

TEST(Flatten, AndCopiedBack) {
  verify({.before = holding("[[mb::flatten]] std::optional<Address>", address),
          .rows = "INSERT INTO t VALUES (1, 'Bern', NULL, 'house', 1.5, 2); INSERT INTO t (id) VALUES (2)",
          .after = holding("[[mb::embed]] std::optional<Address>", address),
          .blocked = {"drops the column public.t.v_city, once its values are copied to v"},
          .flags = {"--allow-destructive"},
          .query = values,
          .expect = as_json,
          .undone_query = "SELECT * FROM t ORDER BY id",
          .undone_expect = as_columns,
          .sqlite = {.expect = as_sqlite_json}});
}

TEST(Flatten, AStructThatChangesMeanwhileIsNotSaidToBeCopied) {
  verify({.before = holding("[[mb::embed]] A", "struct A { long a; long b; };"),
          .after = holding("[[mb::flatten]] A", "struct A { long a; };"),
          .blocked = {"drops the column public.t.v, and all its values"},
          .flags = allow_v});
}

TEST(Flatten, FieldsAndMembersAreRenamedAndGathered) {
  verify(
      {.before = R"(struct A { std::string city; };
            struct [[mb::db]] T { Id id; [[mb::flatten]] A home; long zip; };)",
       .rows = "INSERT INTO t VALUES (1, 'Bern', 3000)",
       .after =
           R"(struct A { [[mb::renamed_from("city")]] std::string town; [[mb::renamed_from("zip")]] long zip; };
            struct [[mb::db]] T { Id id; [[mb::flatten, mb::renamed_from("home")]] A seat; };)",
       .query = "SELECT seat_town, seat_zip FROM t",
       .expect = "Bern|3000"});
}

constexpr const char* user = "struct [[mb::db]] User { Id id; };";
constexpr const char* cascading = R"([[mb::references("User"), mb::on_delete("cascade")]] Id)";

TEST(References, AreAddedToTheColumnThatIsThere) {
  verify({.before = holding("Id", user),
          .rows = R"(INSERT INTO "user" VALUES (1), (2); INSERT INTO t VALUES (1, 1), (2, 2), (3, 9))",
          .after = holding(cascading, user),
          .warns = {"adds the foreign key"},
          .aborts = "fk_t_v_to_user",
          .mend = "DELETE FROM t WHERE id = 3",
          .query = R"(DELETE FROM "user" WHERE id = 1; SELECT * FROM t)",
          .expect = "2|2",
          .sqlite = {.aborts = "t.v refers to no row of user"}});
}

TEST(References, AreRemovedWithConsent) {
  verify({.before = holding(cascading, user),
          .rows = R"(INSERT INTO "user" VALUES (1); INSERT INTO t VALUES (1, 1))",
          .after = holding("Id", user),
          .blocked = {"rows may come to point at nothing"},
          .flags = allow_v,
          .query = values,
          .expect = "1"});
}

TEST(References, FollowTheirKeyAndKeepTheirOwnOldName) {
  const auto model = [](const char* key, const char* convert, const char* field) {
    return fmt::format(R"(struct [[mb::wrapper, mb::references("User")]] UserId {{ {} n; }};
      struct [[mb::db]] User {{ {} UserId id; }}; struct [[mb::db]] T {{ Id id; Id v_id; {}; }};)",
                       key, convert, field);
  };
  verify({.before = model("long", "", "UserId v"),
          .rows = R"(INSERT INTO "user" VALUES (7); INSERT INTO t VALUES (1, 5, 7))",
          .after = model("std::string", R"([[mb::convert("'u' || id")]])",
                         R"([[mb::renamed_from("v")]] UserId w)"),
          .blocked = {"public.user.id"},
          .flags = {"--allow", "public.user.id"},
          .query = "SELECT v_id, w FROM t",
          .expect = "5|u7",
          .undo_aborts = "u7",
          .sqlite = {.undo_aborts = "holds a value that bigint"}});
}

TEST(Settings, APrefixThatIsNewlyKnownRenamesByRenamedFrom) {
  const std::string before = "struct [[mb::db]] T { Id id; long mCount; };";
  verify({.before = before,
          .rows = "INSERT INTO t VALUES (1, 7)",
          .after = replace_all(before, "long", R"([[mb::renamed_from("mCount")]] long)"),
          .query = "SELECT count FROM t",
          .expect = "7",
          .config_after = "field_prefixes = ['m']"});
}

TEST(Settings, EmbedContainersTakesThePlaceOfTheAttribute) {
  constexpr const char* types = "struct Point { double x; };";
  verify({.before = holding("[[mb::embed]] std::map<std::string, std::vector<Point>>", types),
          .after = holding("std::map<std::string, std::vector<Point>>", types),
          .files = 0,
          .config_after = "embed_containers = true"});
}

}  // namespace
}  // namespace mb::test
