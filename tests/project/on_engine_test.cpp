// Attributes and [types] that count for one engine alone, along every route from the sources to a schema.

#include <fmt/format.h>

#include "harness/workspace.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "model/snapshot_json.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;

constexpr std::string_view both_engines = "engines = [\"postgres\", \"sqlite\"]\n";

/// One line for each table, with what these cases vary.
Words outline(const std::string& snapshot) {
  const SchemaSpec spec = parse_snapshot(snapshot, "schema.json");
  Words lines;
  for (const auto& [name, table] : all_tables(spec)) {
    Words parts;
    for (const Column& column : table->columns) {
      const Enum* type = is_enum(column.domain) ? find_enum(spec, enum_of(column.domain)) : nullptr;
      parts.push_back(fmt::format("{} {}{}", column.name,
                                  type != nullptr ? join(type->values, "|") : describe(column.domain),
                                  column.server_default ? " = " + *column.server_default : ""));
    }
    for (const auto& [key, check] : table->checks) parts.push_back("check " + check.expression);
    for (const auto& [key, unique] : table->uniques) parts.push_back("unique " + join(unique.columns, "+"));
    for (const auto& [key, index] : table->sql_indexes) parts.push_back("index " + index.definition);
    for (const auto& [key, foreign] : table->foreign_keys) parts.push_back("to " + foreign.target.name);
    lines.push_back(
        fmt::format("{}: {}", name.name, table->query.empty() ? join(parts, ", ") : table->query));
  }
  return lines;
}

class OnEngine : public testing::Test {
 protected:
  void set_up(std::string_view records, std::string_view config = both_engines) {
    project.write(".mb/config.toml", config);
    project.set_model(records);
  }

  /// Also checks that entry files, resolved or not, give what the sources gave.
  void generate() {
    const ProcessResult direct = project.mb({"generate"});
    ASSERT_THAT(direct, Succeeds());
    EXPECT_THAT(direct.err, Not(HasSubstr("warning")));
    project.write("resolved.ndjson", project.mb({"scan"}).out);
    project.write("provisional.ndjson", project.mb({"scan", "--shard", "1/1"}).out);
    EXPECT_EQ(project.mb({"scan", "--exhaustive"}).out, project.read("resolved.ndjson"));
    for (const Words& files : {Words{"resolved.ndjson"}, Words{"provisional.ndjson"},
                               Words{"resolved.ndjson", "provisional.ndjson"}}) {
      for (const auto& [engine, folder] :
           {std::pair("postgres", "supabase"), std::pair("sqlite", "sqlite")}) {
        Words arguments = {"link", "--engine", engine};
        arguments.insert(arguments.end(), files.begin(), files.end());
        const ProcessResult linked = project.mb(arguments);
        EXPECT_EQ(linked.out, snapshot(folder)) << engine << " from " << join(files, " and ") << linked.err;
      }
    }
  }

  std::string snapshot(std::string_view folder) const {
    return project.read(fmt::format(".mb/{}/schema.json", folder));
  }
  Words postgres() const { return outline(snapshot("supabase")); }
  Words sqlite() const { return outline(snapshot("sqlite")); }

  Workspace project;
};

TEST_F(OnEngine, ReplacesTheAttributesOfTheSameNameAndKeepsTheRest) {
  set_up(R"x(
    struct [[mb::db, mb::index_sql("by_code", "USING hash (code)")]]
           [[mb::on_engine("sqlite")]] [[mb::index_sql("by_code", "(code)")]] Item {
      long id;
      [[mb::check("code ~ '^A'"), mb::check("code <> ''"), mb::unique,
        mb::on_engine("sqlite"), mb::check("code GLOB 'A*'")]] std::string code;
      [[mb::on_engine("postgres"), mb::default_sql("1")]] long stock [[mb::on_engine("sqlite"), mb::default_sql("2")]];
      [[mb::check("extra > 0"), mb::on_engine("sqlite"), mb::ignore]] long extra;
      MB_MARK(name("first"), on_engine("sqlite"), name("second"), unique) long renamed;
    };)x");
  generate();
  EXPECT_THAT(postgres(),
              ElementsAre(Says({"stock bigint = 1, extra bigint, first bigint", "code ~ '^A'", "code <> ''",
                                "check extra > 0, unique code, index USING hash (code)"})));
  EXPECT_THAT(
      sqlite(),
      ElementsAre("item: id bigint, code text, stock bigint = 2, second bigint, check code GLOB 'A*', "
                  "unique code, unique second, index (code)"));
}

TEST_F(OnEngine, CountsOnAliasesEnumsBasesMembersAndTemplates) {
  set_up(R"x(
    using Address [[mb::type("inet"), mb::on_engine("sqlite"), mb::type("TEXT")]] = std::string;
    enum class Mood { calm, cross [[mb::on_engine("sqlite"), mb::name("angry")]], odd [[mb::on_engine("postgres"), mb::ignore]] };
    enum class [[mb::on_engine("sqlite"), mb::type("smallint")]] Size { small };
    struct Point { long x; [[mb::on_engine("sqlite"), mb::name("why")]] long y; };
    struct [[mb::on_engine("sqlite"), mb::unique("id", "address")]] Base { long id; };
    struct [[mb::db]] Host : Base { Address address; Mood mood; Size size; [[mb::flatten]] Point at; };
    inline constexpr char engine[] = "sqlite";
    template <class T> struct Box { [[mb::on_engine(engine), mb::name("content")]] T value; long id; };
    using Crate [[mb::db, mb::on_engine("postgres"), mb::name("chest")]] = Box<double>;)x");
  generate();
  EXPECT_THAT(
      postgres(),
      ElementsAre("chest: value double precision, id bigint",
                  "host: id bigint, address inet, mood calm|cross, size small, at_x bigint, at_y bigint"));
  EXPECT_THAT(sqlite(),
              ElementsAre("crate: content double precision, id bigint",
                          "host: id bigint, address text, mood calm|angry|odd, size smallint, at_x bigint, "
                          "at_why bigint, unique id+address"));
}

TEST_F(OnEngine, ReachesTheRecordsThatReferToAVariant) {
  set_up(R"x(
    struct [[mb::db, mb::on_engine("sqlite"), mb::name("artists")]] Artist {
      [[mb::on_engine("sqlite"), mb::type("NVARCHAR(16)")]] std::string id; };
    struct [[mb::db]] Album { long id; Artist* artist; [[mb::on_engine("sqlite"), mb::type("")]] std::string note; };)x");
  generate();
  EXPECT_THAT(postgres(),
              ElementsAre("album: id bigint, artist_id text, note text, to artist", "artist: id text"));
  EXPECT_THAT(sqlite(),
              ElementsAre("album: id bigint, artist_id sqlite:NVARCHAR(16), note sqlite:, to artists",
                          "artists: id sqlite:NVARCHAR(16)"));
}

TEST_F(OnEngine, CanGiveARecordToSomeEnginesAlone) {
  set_up(R"x(
    struct [[mb::on_engine("sqlite"), mb::db]] Local { long id; };
    struct [[mb::on_engine("postgres"), mb::view_sql("SELECT 1::bigint AS n"),
             mb::on_engine("sqlite"), mb::view_sql("SELECT 2 AS n")]] Number { long n; };)x");
  generate();
  EXPECT_THAT(postgres(), ElementsAre("number: SELECT 1::bigint AS n"));
  EXPECT_THAT(sqlite(), ElementsAre("local: id bigint", "number: SELECT 2 AS n"));
}

TEST_F(OnEngine, AnEnginesTypesOverrideTheGeneralOnesKeyByKey) {
  set_up(
      "struct Money { long cents; }; struct Code { char c; }; struct [[mb::db]] Sale { long id; Money sum; "
      "Code code; };",
      std::string(both_engines) +
          "[types]\nMoney = \"money\"\nCode = \"varchar(3)\"\n[types.sqlite]\nMoney = \"INTEGER\"\n");
  generate();
  EXPECT_THAT(postgres(), ElementsAre("sale: id bigint, sum money, code character varying(3)"));
  EXPECT_THAT(sqlite(), ElementsAre("sale: id bigint, sum bigint, code character varying(3)"));
}

TEST_F(OnEngine, ATypeThatOnlyAnotherEngineMapsIsAnErrorThatSaysSo) {
  constexpr std::string_view types = "[types.postgres]\nMoney = \"money\"\n";
  set_up("struct Money { long cents; }; struct [[mb::db]] Sale { long id; Money sum; };", types);
  const ProcessResult scan = project.mb({"scan"});
  EXPECT_THAT(scan, Succeeds());
  EXPECT_THAT(outline(project.mb({"link", "-"}, scan.out).out), ElementsAre("sale: id bigint, sum money"));
  const Words error = {"'Sale::sum' has type 'Money'", "[types.postgres] maps it for that engine alone"};
  EXPECT_THAT(project.mb({"link", "--engine", "sqlite", "-"}, scan.out), Exits(1, error));
  project.write(".mb/config.toml", std::string(both_engines).append(types));
  EXPECT_THAT(project.mb({"generate"}), Exits(1, error));
  EXPECT_THAT(project.mb({"scan"}), Exits(1, error));
}

TEST_F(OnEngine, AnEngineOutsideTheConfigIsSilentAndStillLinks) {
  set_up(R"(struct [[mb::db]] A { long id; [[mb::on_engine("sqlite"), mb::name("c")]] long b; };)", "");
  const ProcessResult scan = project.mb({"scan"});
  EXPECT_EQ(scan.err, "");
  EXPECT_THAT(outline(project.mb({"link", "-"}, scan.out).out), ElementsAre("a: id bigint, b bigint"));
  EXPECT_THAT(outline(project.mb({"link", "--engine", "sqlite", "-"}, scan.out).out),
              ElementsAre("a: id bigint, c bigint"));
}

TEST_F(OnEngine, AnUnknownEngineIsAnErrorAtItsPlace) {
  set_up(R"(struct [[mb::db]] A { [[mb::unique, mb::on_engine("sqlit"), mb::unique]] long id; };)");
  for (const char* command : {"generate", "check", "scan"}) {
    EXPECT_THAT(project.mb({command}),
                Exits(1, {"model.hpp:2:41", "there is no engine 'sqlit'", "did you mean 'sqlite'?"}));
  }
  set_up("struct [[mb::db]] A { long id; };", "[types.sqllite]\n");
  EXPECT_THAT(project.mb({"generate"}), Exits(1, {"config.toml:1:8", "did you mean 'sqlite'?"}));
}

TEST_F(OnEngine, AConflictOnOneEngineNamesThatEngine) {
  set_up(
      R"(struct [[mb::db]] A { [[mb::generated, mb::on_engine("sqlite"), mb::default_sql("1")]] long id; };)");
  EXPECT_THAT(project.mb({"generate"}), Exits(1, {"has both", "on the engine 'sqlite'"}));
}

TEST_F(OnEngine, WhatAnEngineLacksIsReportedAtTheAttribute) {
  set_up(
      "struct [[mb::db]] A { long id;\n[[mb::generated(\"serial\")]]\nlong "
      "n;\n[[mb::type(\"inet\")]]\nstd::string ip; };");
  // The second run reads the cache.
  for (const char* command : {"generate", "check"})
    EXPECT_THAT(project.mb({command}), Exits(1, {"model.hpp:3:7", "model.hpp:5:7", "on_engine"}));
}

TEST_F(OnEngine, IntentMayDifferBetweenEngines) {
  set_up("struct [[mb::db]] A { long id; };");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  project.set_model(
      R"(struct [[mb::db]] A { long id; [[mb::backfill("41"), mb::on_engine("sqlite"), mb::backfill("42")]] long b; };)");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  EXPECT_THAT(project.mb({"check"}), Succeeds());
  const std::string changes = fs::path(project.migrations().back()).replace_extension(".json");
  EXPECT_THAT(project.read(".mb/supabase/changes/" + changes), HasSubstr(R"("expression":"41")"));
  EXPECT_THAT(project.read(".mb/sqlite/changes/" + changes), HasSubstr(R"("expression":"42")"));
}

}  // namespace
}  // namespace mb::test
