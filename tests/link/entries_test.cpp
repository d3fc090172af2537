// The entry format, entries from other emitters, and `mb link`.

#include <fmt/format.h>

#include "diff/diff.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "harness/database.hpp"
#include "model/entry_json.hpp"
#include "model/snapshot_json.hpp"
#include "scanned.hpp"

namespace mb::test {
namespace {

const std::string minimal =
    R"({"columns":[{"domain":{"primitive":"uuid"},"name":"id","nullable":false}],"kind":"dataclass","module":"app",)"
    R"("name":"User","options":{"pk":["id"]},"relationships":[],"schema":"public","table":"user","version":1})";

std::string problems_of(const std::string& text) {
  Diagnostics diagnostics;
  parse_entries(text, "e.ndjson", diagnostics);
  return error_of([&] { diagnostics.throw_if_failed(); });
}

std::string relationship(std::string_view type, std::string_view local, std::string_view table,
                         std::string_view fields, std::string_view action) {
  return fmt::format(
      "{{'type': '{}', 'local_fields': [{}], 'remote': {{'schema': 'public', 'table': '{}', 'fields': "
      "[{}]}}, 'on_delete': '{}'}}",
      type, local, table, fields, action);
}

std::string table(std::string_view name, const Words& relationships, const Words& uuid_columns = {}) {
  Words columns;
  for (const std::string& column : uuid_columns)
    columns.push_back(
        fmt::format("{{'name': '{}', 'domain': {{'primitive': 'uuid'}}, 'nullable': true}}", column));
  return fmt::format("{{'table': '{}', 'columns': [{}], 'relationships': [{}]}}", name, join(columns, ", "),
                     join(relationships, ", "));
}

Json without_additions(Json json) {
  if (json.is_object()) json.erase("mb");
  if (!json.is_structured()) return json;
  for (Json& part : json) part = without_additions(part);
  return json;
}

/// The complaints of a JSON Schema validator about each line of `documents`.
ProcessResult validate(const std::string& schema, const std::string& documents) {
  const std::string program = R"(
import json, sys, jsonschema
schema = json.load(open(sys.argv[1]))
jsonschema.Draft7Validator.check_schema(schema)
validator = jsonschema.Draft7Validator(schema)
for number, line in enumerate(sys.stdin.buffer, 1):
    for error in validator.iter_errors(json.loads(line)):
        print(number, error.message))";
  return run_process({.arguments = {"/usr/bin/python3", "-c", program, source_folder() / "schemas" / schema},
                      .input = documents});
}

TEST(EntryFormat, AddsNothingToAnEntryOfPublicKeys) {
  Diagnostics diagnostics;
  EXPECT_EQ(format_entries(
                resolve_entries(all_engines(), parse_entries(minimal, "e", diagnostics), {}, diagnostics)),
            minimal + "\n");
}

TEST(EntryFormat, ReportsEachBrokenLineWithItsCause) {
  const std::vector<std::array<std::string, 3>> edits = {
      {R"("version":1)", R"("version":2,"new":0)", "has version 2"},
      {R"("version":1)", R"("version":"1")", "has version \"1\""},
      {R"("table")", R"("tabel")", "did you mean \"table\"?"},
      {R"("kind":"dataclass",)", "", "lacks the key \"kind\""},
      {R"("dataclass")", R"("class")", R"("kind" must be one of "dataclass")"},
      {R"("nullable":false)", R"("nullable":0)", R"("columns[0].nullable" must be true or false, not 0)"},
      {R"("nullable":false)", R"("nullable":false,"mb":{"colour":1})",
       R"("columns[0].mb" has the unknown key "colour")"},
      {R"("uuid")", R"("date")", "unknown primitive \"date\""},
      {R"("uuid")", R"("uuid","sql":"date")", "exactly one key"},
      {R"("user")", R"("us\u0000er")", "NUL"},
      {R"(["id"])", R"("id")", R"("options.pk" must be a list)"},
      {R"("module":"app")", R"("module":"app","module":"b")", "given twice"},
      {R"("module":"app")", R"("module":"app","mb":{"at":"a.hpp"})", "is not a place"},
      {minimal, "true", "must be an object"},
      {minimal, "[]", "one object a line"},
      {"1}", "1", "not valid JSON"},
      {"[]", std::string(100000, '['), "nested deeper"},
      {"app", std::string(max_entry_bytes, 'a'), "over the limit of 4 MiB"},
  };
  for (const auto& [from, to, cause] : edits) {
    EXPECT_THAT(problems_of(minimal + "\n\n" + replace_all(minimal, from, to)), Says({"e.ndjson:3", cause}))
        << cause;
  }
  EXPECT_THAT(problems_of("1\n" + minimal + "\n1\n"), Says({"e.ndjson:1:", "e.ndjson:3:"}));
}

TEST(OtherEmitters, FollowTheSameRules) {
  const Linking result(literal_entries({
      table("team", {relationship("one_to_many", "", "player", "'side'", "cascade"),
                     relationship("one_to_many", "", "fan", "'club'", "set_null"),
                     relationship("many_to_many", "", "cup", "'id'", "restrict"),
                     relationship("one_to_one", "", "logo", "'id'", "restrict")}),
      table("player", {relationship("many_to_one", "'side'", "team", "'id'", "restrict")}, {"side"}),
      table("fan", {}),
      table("cup", {relationship("many_to_many", "", "team", "'id'", "cascade")}),
      table("logo", {relationship("one_to_one", "'team_id'", "team", "'id'", "cascade")}, {"team_id"}),
  }));
  EXPECT_EQ(result.table("player"), "id uuid, side uuid? | key(id) index(side) fk(side -> team.id cascade)");
  EXPECT_EQ(result.table("fan"), "id uuid, club uuid? | key(id) index(club) fk(club -> team.id set_null)");
  EXPECT_THAT(result.table("cup_team"),
              HasSubstr("fk(cup_id -> cup.id cascade) fk(team_id -> team.id restrict)"));
  EXPECT_EQ(result.table("logo"),
            "id uuid, team_id uuid? | key(id) unique(team_id) fk(team_id -> team.id cascade)");
}

TEST(OtherEmitters, AreTakenLiterally) {
  const std::string nullable_x = "{'name': 'x', 'domain': {'sql': 'date'}, 'nullable': true";
  const std::string bad_default = nullable_x + ", 'server_default': '1); DROP TABLE a; --'}";
  const auto with_mood = [](std::string_view name, std::string_view label) {
    const std::string mood = fmt::format("{{'enum': {{'name': 'mood', 'values': ['{}']}}}}", label);
    return fmt::format("{{'table': '{}', 'columns': [{{'name': 'x', 'domain': {}, 'nullable': true}}]}}",
                       name, mood);
  };
  const Linking result(literal_entries({
      table("a", {relationship("many_to_one", "'id'", "tema", "'id'", "restrict")}),
      table("b", {relationship("many_to_many", "", "team", "'id'", "cascade")}),
      table("c", {relationship("many_to_one", "'gone'", "team", "'id'", "restrict")}),
      table("d", {relationship("many_to_one", "'id'", "team", "'code'", "restrict")}),
      table("e", {relationship("many_to_one", "'id', 'x'", "team", "'id'", "restrict")}, {"x"}),
      "{'table': 'f', 'columns': [{'name': 'x', 'domain': {'sql': 'int; DROP TABLE a'}, 'nullable': true}]}",
      "{'table': 'g', 'columns': [" + bad_default + "]}",
      "{'table': 'h', 'options': {'pk': ['nope']}}",
      "{'table': 'i', 'columns': [" + nullable_x + "}], 'options': {'pk': ['x']}}",
      with_mood("j", "a"),
      with_mood("k", "b"),
      "{'table': ''}",
      table("team", {}, {"code"}),
  }));
  EXPECT_THAT(
      result.errors,
      Says({"1: the many_to_one from 'a' to 'tema' refers to public.tema, which no entry declares",
            "did you mean public.team?", "2: the many_to_many from 'b'", "one side only",
            "3: the many_to_one from 'c' to 'team' names the column 'gone'", "4: the many_to_one from 'd'",
            "neither the key nor a unique", "5: the many_to_one from 'e'",
            "6: 'int; DROP TABLE a' is not a SQL type", "7: the server_default",
            "8: the key of 'h' names 'nope'", "9: column 'x' of 'i' is in the primary key",
            "both named public.mood\n10: note", "12: the table of '' has an empty name"}));
}

TEST(Merging, TakesEqualEntriesAndRefusesUnequalOnes) {
  const auto with_type = [](std::string_view domain) {
    return fmt::format("{{'table': 't', 'columns': [{{'name': 'n', 'domain': {}, 'nullable': true}}]}}",
                       domain);
  };
  EXPECT_EQ(Linking(literal_entries({with_type("{'sql': 'INT8'}"), with_type("{'primitive': 'bigint'}")}))
                .table("t"),
            "id uuid, n bigint? | key(id)");
  EXPECT_THAT(
      Linking(literal_entries({with_type("{'sql': 'date'}"), with_type("{'primitive': 'bigint'}")})).errors,
      Says({"1: two different entries for 'app::t' give the table public.t: the column 'n' differs",
            "2: note"}));
}

SCANNED_TEST(ResolvedEntries, SayAllOfACommonModelInThePublicKeys, R"model(
  struct Post; struct Tag; struct Bio; struct Vote;
  struct [[mb::db]] Author {
    [[mb::generated]] Uuid id;
    [[mb::on_delete("cascade")]] Refs<Post> posts;
    [[mb::inverse("author")]] Bio* bio;
    Refs<Vote> votes;
  };
  struct [[mb::db, mb::unique("writer", "title")]] Post { Uuid id; string title; Ref<Author> writer; Refs<Tag, long> tags; mb::OneOf<"a", "b"> kind; };
  struct [[mb::db]] Tag { long id; [[mb::on_delete("restrict")]] Refs<Post> posts; };
  struct [[mb::db]] Bio { Uuid id; Ref<Author> author; };
  struct [[mb::db]] Vote { Uuid id; };
)model") {
  Diagnostics diagnostics;
  std::map<std::string, Json> bare;
  std::string lines;
  for (const Entry& entry : resolve_entries(all_engines(), records.entries(), {}, diagnostics)) {
    bare[entry.table] = without_additions(Json::parse(format_entry(entry)));
    lines += bare[entry.table].dump() + "\n";
  }
  const auto expected = [](const Words& relationships) {
    return Json::parse(replace_all("[" + join(relationships, ",") + "]", "'", "\""));
  };
  EXPECT_EQ(bare["author"]["relationships"],
            expected({relationship("one_to_many", "", "post", "'writer_id'", "cascade"),
                      relationship("one_to_one", "", "bio", "'id'", "restrict"),
                      relationship("one_to_many", "", "vote", "'author_id'", "restrict")}));
  EXPECT_EQ(bare["post"]["relationships"],
            expected({relationship("many_to_one", "'writer_id'", "author", "'id'", "restrict"),
                      relationship("many_to_many", "", "tag", "'id'", "cascade")}));
  EXPECT_EQ(bare["bio"]["relationships"],
            expected({relationship("one_to_one", "'author_id'", "author", "'id'", "restrict")}));
  EXPECT_EQ(bare["post"]["options"], Json::parse(R"({"pk": ["id"], "uniques": [["writer_id", "title"]]})"));

  const std::string snapshot = format_snapshot(link().desired.spec);
  EXPECT_EQ(format_snapshot(Linking(parse_entries(lines, "bare", diagnostics)).desired.spec), snapshot);
  EXPECT_EQ(
      format_snapshot(Linking(parse_entries(lines + format_entries(records.entries()), "both", diagnostics))
                          .desired.spec),
      snapshot);
}

SCANNED_TEST(Variants, SurviveResolving, R"model(
  struct [[mb::db]] Host { [[mb::on_engine("postgres"), mb::type("inet")]] string id; };
  struct [[mb::db]] Visit { long id; Host* host; };
  struct [[mb::on_engine("sqlite"), mb::db]] Local { long id; };
)model") {
  const Linking linked = link();
  EXPECT_THAT(linked.tables(), testing::SizeIs(2));
  EXPECT_THAT(linked.table("visit"), HasSubstr("host_id inet"));
}

TEST(JsonSchemas, HoldForTheOutputOfEveryCase) {
  std::string entries;
  std::string snapshots;
  const Config config{.plural_tables = true, .row_level_security = true, .comments = true};
  for (const Scanned* records : Scanned::all()) {
    entries += format_entries(records->entries());
    Diagnostics diagnostics;
    error_of([&] {
      snapshots +=
          Json::parse(format_snapshot(
                          link_entries(postgres::dialect(), records->entries(), config, diagnostics).spec))
              .dump() +
          "\n";
      entries += format_entries(resolve_entries(all_engines(), records->entries(), config, diagnostics));
    });
  }
  ASSERT_GT(std::ranges::count(snapshots, '\n'), 20);
  for (const ProcessResult& result :
       {validate("entry.schema.json", entries), validate("snapshot.schema.json", snapshots)}) {
    EXPECT_THAT(result, Succeeds());
    EXPECT_EQ(result.out, "");
  }
}

TEST(EveryCase, ThatLinksIsASchemaThatPostgresTakes) {
  TestDatabase db;
  db.execute("CREATE SCHEMA auth; CREATE TABLE auth.users (id uuid PRIMARY KEY); CREATE TABLE elsewhere ()");
  int made = 0;
  for (const Scanned* records : Scanned::all()) {
    Diagnostics diagnostics;
    DesiredSchema desired;
    if (!error_of([&] {
           desired = link_entries(postgres::dialect(), records->entries(), {}, diagnostics);
         }).empty())
      continue;
    const std::string sql =
        postgres::render(plan_changes(postgres::dialect(), {}, desired, {}, diagnostics).steps.at(0));
    EXPECT_EQ(error_of([&] { db.execute("BEGIN;" + sql); }), "") << records->name();
    db.execute("ROLLBACK");
    ++made;
  }
  EXPECT_GT(made, 20);
}

TEST(JsonSchemas, RefuseWhatTheReaderRefuses) {
  EXPECT_THAT(validate("entry.schema.json", replace_all(minimal, "1}", "2}") + "\n" +
                                                replace_all(minimal, "\"pk\"", "\"x\":1,\"pk\"") + "\n")
                  .out,
              Says({"1 ", "\n2 Additional properties"}));
  EXPECT_THAT(
      validate("snapshot.schema.json", R"({"version": 1, "schemas": {"s": {"tables": {"t": {}}}}})").out,
      HasSubstr("'columns' is a required property"));
}

TEST(LinkCommand, ReadsFilesFoldersAndStandardInput) {
  const Workspace workspace;
  std::string wide = "\xFF\xFE";
  for (const char c : replace_all(minimal, "user", "wide") + "\r\n") wide += {c, '\0'};
  workspace.write("units/deep/a.ndjson", "\xEF\xBB\xBF" + minimal + "\r\n\r\n");
  workspace.write("units/empty.ndjson", "");
  workspace.write("units/notes.txt", "not entries");
  workspace.write("wide.json", wide);
  EXPECT_THAT(workspace.mb({"link", "units", "wide.json", "-", "-o", "out.json"},
                           minimal + "\n" + replace_all(minimal, "user", "piped")),
              Succeeds());
  Json tables = Json::parse(workspace.read("out.json"))["schemas"]["public"]["tables"];
  EXPECT_EQ(tables.size(), 3U);
  EXPECT_EQ(tables["wide"]["primary_key"], Json({"id"}));
  EXPECT_THAT(workspace.mb({"link", "units", "--format", "json"}).out, HasSubstr("primary_key"));
}

TEST(LinkCommand, WritesNothingAfterAnError) {
  const Workspace workspace;
  workspace.write("a.ndjson", minimal + "\n{\n");
  EXPECT_THAT(workspace.mb({"link", "a.ndjson", "-o", "out.json"}),
              Exits(1, {"a.ndjson:2:", "not valid JSON"}));
  EXPECT_THAT(workspace.mb({"link", "missing.ndjson", "-o", "out.json"}), Exits(1, {"missing.ndjson"}));
  EXPECT_THAT(workspace.mb({"link"}), Exits(2));
  EXPECT_FALSE(workspace.has("out.json"));
}

}  // namespace
}  // namespace mb::test
