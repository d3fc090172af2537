// The meaning of stored values is part of the schema.

#include <fmt/format.h>

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

/// A table `t` whose field `stage` is written as given.
std::string staged(const std::string& labels, const std::string& field) {
  return fmt::format("enum class Stage {{ {} }}; struct [[mb::db]] T {{ Id id; {} stage; }};", labels, field);
}

constexpr const char* as_number = R"([[mb::type("smallint")]] Stage)";
constexpr const char* as_text = R"x([[mb::type("varchar(9)")]] Stage)x";
constexpr const char* stages = "SELECT stage FROM t ORDER BY id";

TEST(StoredEnum, RowsAreRenumberedWithConsent) {
  for (const char* type : {"smallint", "numeric(3,0)"}) {
    const std::string field = fmt::format("[[mb::type(\"{}\"), mb::unique]] Stage", type);
    verify({.before = staged("draft, live, gone", field),
            .rows = "INSERT INTO t VALUES (1, 0), (2, 1), (3, 2), (4, 7)",
            .after = staged("draft, review, live, gone", field),
            .blocked = {"renumbers the rows of public.t.stage (2 to 3, 1 to 2)", "--allow public.t.stage"},
            .flags = {"--allow", "public.t.stage"},
            .aborts = "stands for no enumerator",
            .mend = "DELETE FROM t WHERE id = 4",
            .query = stages,
            .expect = "0; 2; 3",
            .undone_query = stages,
            .undone_expect = "0; 1; 2"});
  }
}

TEST(StoredEnum, SoAreArraysDefaultsAndReferences) {
  const auto model = [](const char* labels) {
    return fmt::format(R"(enum class Stage {{ {} }}; struct [[mb::db]] Step {{ Stage id; }};
      struct [[mb::db]] T {{ Id id; Ref<Step, Stage> step; [[mb::type("smallint")]] Stage next = Stage::live; [[mb::type("integer[]")]] std::vector<Stage> past; }};)",
                       labels);
  };
  const std::string config = "[types]\nStage = 'smallint'";
  verify({.before = model("draft, live"),
          .rows = "INSERT INTO step VALUES (0), (1); INSERT INTO t VALUES (1, 1, 0, '{{0,1},{1,NULL}}')",
          .after = model("live, draft"),
          .blocked = {"public.step.id", "public.t.past"},
          .flags = {"--allow-destructive"},
          .query = "INSERT INTO t (id, step_id, past) VALUES (2, 0, '{}'); SELECT * FROM t ORDER BY 1",
          .expect = "1|0|1|{{1,0},{0,NULL}}; 2|0|0|{}",
          .undone_query = "SELECT * FROM t",
          .undone_expect = "1|1|0|{{0,1},{1,NULL}}",
          .config_before = config,
          .config_after = config,
          .sqlite = {
              .rows = "INSERT INTO step VALUES (0), (1); INSERT INTO t VALUES (1, 1, 0, '[0,1,null]')",
              .query = "INSERT INTO t (id, step_id, past) VALUES (2, 0, '[]'); SELECT * FROM t ORDER BY 1",
              .expect = "1|0|1|[1,0,null]; 2|0|0|[]",
              .undone_expect = "1|1|0|[0,1,null]"}});
}

TEST(StoredEnum, SqlThatHasANumberWhichMovesIsAWarning) {
  const std::string field = R"([[mb::type("smallint"), mb::check("stage <> 1")]] Stage)";
  verify({.before = staged("draft, live", field),
          .rows = "INSERT INTO t VALUES (1, 0)",
          .after = staged("draft, review, live", field),
          .blocked = {"--allow public.t.stage"},
          .flags = {"--allow", "public.t.stage"},
          .warns = {"has the number 1, and the rows of public.t.stage that held it get 2"}});
}

TEST(StoredEnum, ALabelThatIsAppendedOrRenamedTouchesNoNumber) {
  verify({.before = staged("draft, live", as_number),
          .rows = "INSERT INTO t VALUES (1, 1)",
          .after = staged(R"(draft, shown [[mb::renamed_from("live")]], gone)", as_number),
          .sql = {"Needs no SQL: change the shape of public.t.stage"},
          .undone_query = stages,
          .undone_expect = "1"});
}

TEST(StoredEnum, ABackfillMayUseANewLabelOfALookupTable) {
  const auto looked_up = [](const std::string& model) {
    return replace_all(model, "class", "class [[mb::lookup]]");
  };
  verify({.before = looked_up(staged("draft", "std::optional<Stage>")),
          .rows = "INSERT INTO t VALUES (1, NULL)",
          .after = looked_up(staged("draft, live", R"([[mb::backfill("'live'")]] Stage)")),
          .warns = {"updates each row"},
          .query = stages,
          .expect = "live",
          .undo_aborts = "fk_t_stage_to_stage",
          .sqlite = {.undo_aborts = "t.stage refers to no row of stage"}});
}

TEST(StoredEnum, ARemovedLabelNeedsAnHeirOrNoRow) {
  verify({.before = staged("draft, live", as_number),
          .rows = "INSERT INTO t VALUES (1, 1)",
          .after = staged("draft", as_number),
          .blocked = {"--allow public.t.stage.live"},
          .flags = {"--allow", "public.t.stage.live"},
          .aborts = "still holds a label that is removed",
          .mend = "DELETE FROM t"});
  verify({.before = staged("draft, live, gone", as_text),
          .rows = "INSERT INTO t VALUES (1, 'live'), (2, 'gone'), (3, 'stray')",
          .after = staged(R"(draft [[mb::replaces("gone")]], shown [[mb::renamed_from("live")]])", as_text),
          .warns = {"converts the labels in the rows of public.t.stage"},
          .query = stages,
          .expect = "shown; draft; stray",
          .undone_query = stages,
          .undone_expect = "live; draft; stray"});
}

TEST(StoredEnum, EachWayOfStoringItBecomesEachOther) {
  const std::vector<std::array<std::string, 3>> ways = {
      {as_number, "5", "5"}, {as_text, "'live'", "shown"}, {"Stage", "'live'", "shown"}};
  for (const auto& [from, value, ignored] : ways) {
    for (const auto& [to, unused, result] : ways) {
      if (from == to) continue;
      verify({.before = staged("draft, live = 5", from),
              .rows = "INSERT INTO t VALUES (1, " + value + ")",
              .after = staged(R"(draft, shown [[mb::renamed_from("live")]] = 5)", to),
              .blocked = {"--allow public.t.stage"},
              .flags = {"--allow", "public.t.stage"},
              .query = stages,
              .expect = result,
              .undone_query = stages,
              .undone_expect = replace_all(value, "'", "")});
    }
  }
}

TEST(StoredEnum, ANumberBecomesItsEnumerator) {
  for (const char* config : {"", "enum_style = 'lookup'"}) {
    verify({.before = staged("draft, live = 5", "Id"),
            .rows = "INSERT INTO t VALUES (1, 5)",
            .after = staged("draft, live = 5", "Stage"),
            .blocked = {"5 to live"},
            .flags = {"--allow", "public.t.stage"},
            .query = stages,
            .expect = "live",
            .undone_query = stages,
            .undone_expect = "5",
            .config_after = config});
  }
}

TEST(Type, APairThatCanNeverWorkAsksForConvert) {
  for (const auto& [from, to] : {std::pair("bool", "Stage"), {"Id", "mb::Uuid"}, {"Stage", "double"}})
    verify_refused(staged("draft", from), staged("draft", to), 4,
                   {"no value of public.t.stage", "[[mb::convert("});
}

TEST(Label, SqlThatStillSpellsTheOldOneIsAnError) {
  const std::string renamed = R"(draft, shown [[mb::renamed_from("live")]])";
  for (const std::string kind : {"", "[[mb::lookup]]"}) {
    for (
        const std::string record :
        {R"x(struct [[mb::db]] T { Id id; [[mb::check("stage IN ('draft', 'live')")]] Stage stage; };)x",
         R"x(struct [[mb::db, mb::unique_sql("one", "(id) WHERE stage = ANY ('{live}')"),
           mb::on_engine("sqlite"), mb::unique_sql("one", "(id) WHERE stage = 'live'")]] T { Id id; Stage stage; };)x",
         R"x(struct [[mb::db]] T { Id id; Stage stage; }; struct [[mb::view_sql("SELECT id FROM t WHERE t.stage = 'live'")]] V { Id id; };)x"}) {
      verify_refused("enum class " + kind + " Stage { draft, live };" + record,
                     "enum class " + kind + " Stage { " + renamed + " };" + record, 1,
                     {"still spells 'live'", "write 'shown' there"});
    }
  }
  const std::string other = R"x(std::string note; [[mb::check("stage = 'draft' OR note <> 'live'")]] Stage)x";
  verify({.before = staged("draft, live", other), .after = staged(renamed, other)});
}

std::string embedding(const std::string& stop, const std::string& field = "[[mb::embed]]") {
  return fmt::format(
      "enum class Kind {{ {} }}; struct Stop {{ {} }}; struct Trip {{ Stop first; std::vector<Stop> rest; }};"
      "struct [[mb::db, mb::audit]] T {{ Id id; {} std::optional<Trip> trip; }};",
      stop.find("shown") != std::string::npos ? R"(shown [[mb::renamed_from("live")]])" : "live", stop,
      field);
}

TEST(Embedded, ARenamedMemberIsRenamedInTheRows) {
  const std::string rows = "SELECT trip, updated_at < '2001-01-01' FROM t ORDER BY id";
  const std::string old =
      R"({"rest": [{"city": "b", "kind": "live"}, 7, {}], "first": {"city": null}, "stray": {"city": 1}})";
  verify(
      {.before = embedding("std::string city; Kind kind;"),
       .rows = "INSERT INTO t (id, trip, updated_at) VALUES (1, '" + old +
               R"(', '2000-01-01'), (2, NULL, '2000-01-01'), (3, '{"first": {"city": 1, "town": 2}}', NULL))",
       .after =
           replace_all(embedding(R"([[mb::renamed_from("city")]] std::string town; Kind kind; /* shown */)"),
                       "std::vector<Stop> rest", R"([[mb::renamed_from("rest")]] std::vector<Stop> more)"),
       .warns = {"renames the key 'city' to 'town' in public.t.trip.more[]",
                 "renames the label 'live' to 'shown'"},
       .aborts = "both the old and the new key",
       .mend = "DELETE FROM t WHERE id = 3",
       .query = rows,
       .expect =
           R"({"more": [{"kind": "shown", "town": "b"}, 7, {}], "first": {"town": null}, "stray": {"city": 1}}|t; NULL|t)",
       .undone_query = rows,
       .undone_expect = old + "|t; NULL|t",
       .sqlite = {
           .rows =
               "INSERT INTO t (id, trip, updated_at) VALUES (1, '" + old +
               R"(', '2000-01-01'), (2, NULL, '2000-01-01'), (3, '{"first": {"city": 1, "town": 2}}', '2000-01-01'))",
           .expect =
               R"({"more":[{"town":"b","kind":"shown"},7,{}],"first":{"town":null},"stray":{"city":1}}|1; NULL|1)",
           .undone_expect =
               R"({"rest":[{"city":"b","kind":"live"},7,{}],"first":{"city":null},"stray":{"city":1}}|1; NULL|1)"}});
}

TEST(Embedded, MembersThatSwapNamesAreRefused) {
  verify_refused(embedding("int a; int b;"),
                 embedding(R"([[mb::renamed_from("b")]] int a; [[mb::renamed_from("a")]] int b;)"), 1,
                 {"cannot rename the member b to a: the snapshot has both"});
}

TEST(Embedded, AnyOtherChangeOfAMemberIsAHazard) {
  verify({.before = embedding("std::string city; int hours;"),
          .after = embedding("std::string town; std::string hours;"),
          .warns = {"removes the member public.t.trip.first.city",
                    R"(mark town with [[mb::renamed_from("city")]])",
                    "requires the member public.t.trip.first.town",
                    "changes the type of public.t.trip.rest[].hours"}});
  verify({.before = embedding("int hours;"), .after = embedding("std::optional<int> stars; int hours;")});
  verify({.before = embedding("int hours;"),
          .rows = R"(INSERT INTO t (id, trip) VALUES (1, '{"first": {}}'))",
          .after = embedding("int hours; int stars;",
                             R"x([[mb::embed, mb::convert("jsonb_set(trip, '{first,stars}', '0')"),
   mb::on_engine("sqlite"), mb::convert("json_set(trip, '$.first.stars', 0)")]])x"),
          .blocked = {"each value is replaced by"},
          .flags = {"--allow", "public.t.trip"},
          .query = "SELECT trip FROM t",
          .expect = R"({"first": {"stars": 0}})",
          .sqlite = {.expect = R"({"first":{"stars":0}})"}});
}

TEST(Embedded, SqlThatStillNamesTheOldKeyIsAnError) {
  const std::string field = R"x([[mb::embed, mb::check("trip -> 'first' ->> 'city' <> ''")]])x";
  verify_refused(embedding("std::string city;", field),
                 embedding(R"([[mb::renamed_from("city")]] std::string town;)", field), 1,
                 {"still spells 'city'"});
}

TEST(Attribute, OneThatHasNoEffectSaysSo) {
  const auto table = [](const std::string& fields) {
    return "struct [[mb::db]] T { Id id; " + fields + " };";
  };
  const std::vector<std::pair<std::string, Words>> cases = {
      {table(R"([[mb::renamed_from("price"), mb::convert("cents * 100")]] Id cents;)"),
       {"'mb::convert' has no effect", "mb::backfill"}},
      {table(R"([[mb::convert("price * 100")]] Id price;)"), {"'mb::convert' has no effect", "No changes"}},
      {table(R"(Id price; [[mb::convert("1")]] std::optional<Id> n;)"),
       {"'mb::convert' has no effect, as public.t.n is new"}},
      {table(R"([[mb::backfill("1")]] Id price;)"), {"'mb::backfill' has no effect"}},
      {table(R"(Id price; [[mb::renamed_from("nope")]] std::optional<Id> n;)"),
       {"'mb::renamed_from' has no effect"}},
      {"struct S { [[mb::unique]] int a; };" + table("Id price; [[mb::embed]] S s;"),
       {"'mb::unique' has no effect on 'a'"}},
      {R"(struct S { [[mb::renamed_from("b")]] int a; };)" +
           table(R"(Id price; [[mb::type("jsonb")]] std::optional<S> s;)"),
       {"has no effect on the values of 's', which is not embedded"}},
      {R"(struct [[mb::check("a > 0")]] S { int a; };)" + table("Id price; [[mb::embed]] S s;"),
       {"'mb::check' has no effect on 'S'"}},
      {table("Id price; [[mb::ignore, mb::unique]] Id n;"),
       {"'mb::unique' has no effect on 'n', which is ignored"}},
      {"enum [[mb::lookup]] E { a };" + table(R"(Id price; [[mb::type("int")]] E e;)"),
       {"'mb::lookup' has no effect"}},
      {table("Id price;") + "struct [[mb::db, mb::external, mb::audit]] X { Id id; };",
       {"'mb::audit' has no effect on the external table"}},
      {R"(enum E { a [[mb::title("A")]] };)" + table("Id price; E e;"), {"'mb::title' has no effect"}},
      {table("Id price;") + R"(struct [[mb::view("T")]] V { [[mb::index]] Id id; };)",
       {"'mb::index' has no effect on the view"}},
      {table("Id price;") + R"(struct [[mb::db, mb::external]] X { [[mb::check("id > 0")]] Id id; };)",
       {"no effect on the external table"}}};
  for (const auto& [records, words] : cases) {
    for (const std::string& engine : scenario_engines()) {
      const Workspace workspace;
      set_engine(workspace, engine);
      set_records(workspace, table("Id price;"));
      ASSERT_THAT(workspace.mb({"generate"}), Succeeds());
      set_records(workspace, records);
      EXPECT_THAT(workspace.mb({"generate"}), Succeeds(words)) << engine;
    }
  }
}

}  // namespace
}  // namespace mb::test
