// What `mb export cpp` writes, and how the scan gets on without the generated headers.

#include <future>

#include "rows_export/project.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class ExportCpp : public testing::Test, public ExportProject {
 protected:
  ExportCpp() {
    header("app/user.hpp", "struct [[mb::db]] User { long id; };");
    header("app/post.h", "struct User;\nstruct [[mb::db]] Post { long id; mb::Ref<User, long> author; };");
  }

  Json result(Words options = {}) const {
    options.insert(options.end(), {"--format", "json"});
    const ProcessResult ran = export_cpp(options);
    EXPECT_THAT(ran, Succeeds());
    return Json::parse(ran.out).at("result");
  }
};

TEST_F(ExportCpp, WritesOnlyWhatChangedAndRemovesOnlyItsOwn) {
  EXPECT_THAT(result()["files"],
              ElementsAre("gen/mb_schema.hpp", "gen/mb_schema/app/post.h.hpp", "gen/mb_schema/app/user.hpp"));
  const auto written_at = fs::last_write_time(root() / "gen/mb_schema.hpp");
  EXPECT_THAT(result()["written"], IsEmpty());

  header("app/post.h",
         "struct User;\nstruct [[mb::db]] Post { long id; mb::Ref<User, long> author; int score; };");
  EXPECT_THAT(result()["written"], ElementsAre("gen/mb_schema/app/post.h.hpp"));
  EXPECT_EQ(fs::last_write_time(root() / "gen/mb_schema.hpp"), written_at);

  write("gen/mb_schema/mine.hpp", "// mine\n");
  fs::remove_all(root() / "app");
  EXPECT_THAT(result()["removed"], ElementsAre("gen/mb_schema/app/post.h.hpp", "gen/mb_schema/app/user.hpp"));
  EXPECT_FALSE(has("gen/mb_schema/app"));
  EXPECT_EQ(read("gen/mb_schema/mine.hpp"), "// mine\n");
  EXPECT_THAT(read("gen/mb_schema.hpp"), Not(HasSubstr("app/")));
}

TEST_F(ExportCpp, NeverReplacesAFileOfTheUser) {
  header("gen/mb_schema.hpp", "struct [[mb::db]] Mine { long id; };");
  EXPECT_THAT(export_cpp(), Exits(1, {"mb did not write this file"}));
  EXPECT_THAT(scan({"export", "sql"}).out, HasSubstr("\"mine\""));
  EXPECT_THAT(scan({"export", "cpp", "-o", "-"}), Exits(2, {"-o takes a folder"}));
}

TEST_F(ExportCpp, GivesTheSameFromSeveralRunsAtOnce) {
  auto other = std::async(std::launch::async, [&] { return export_cpp(); });
  EXPECT_THAT(export_cpp(), Succeeds());
  EXPECT_THAT(other.get(), Succeeds());
  EXPECT_THAT(result({"--exhaustive"})["written"], IsEmpty());
}

TEST_F(ExportCpp, IncludesOnlyTheTargetsThatAFieldHolds) {
  header("app/like.hpp", "struct Post;\nstruct [[mb::db]] Like { long id; Post* post; };");
  ASSERT_THAT(export_cpp(), Succeeds());
  write("one.cpp", replace_all(mapped_source, "mb_schema.hpp", "mb_schema/app/like.hpp") +
                       "static_assert(is_mapped<Like> && is_mapped<Post> && !is_mapped<User>);\n");
  expect_compiles("one.cpp");
}

TEST_F(ExportCpp, ScansTheSameWhateverBecameOfTheGeneratedHeaders) {
  write("main.cpp", R"(#include <mb/rows.hpp>
#include "mb_schema.hpp"
constexpr auto& U = mb::rows::columns<User>;
auto first(mb::rows::Database& db) { return db.table<User>().where(U.id > 1).first(); }
template <class T> std::vector<Post> posts(mb::rows::Table<Post> table, T) { return table.all(); }
struct [[mb::db]] Visit {
  long id;
  static auto count(mb::rows::Database& db) { return db.table<User>().count(); }
};
)");
  fs::create_directory(root() / "gen");
  const ProcessResult before = scan({"scan"});
  ASSERT_THAT(before, Succeeds());
  EXPECT_THAT(before.out, HasSubstr("\"visit\""));
  ASSERT_THAT(export_cpp(), Succeeds());
  write("gen/mb_schema/app/user.hpp",
        read("gen/mb_schema/app/user.hpp") + "#error\nstruct [[mb::db]] Ghost {");

  const ProcessResult after = scan({"scan", "-v"});
  EXPECT_EQ(after.out, before.out);
  EXPECT_THAT(after.err, Not(HasSubstr("parsing")));
  EXPECT_EQ(scan({"scan", "--exhaustive"}).out, before.out);
  EXPECT_THAT(result()["written"], ElementsAre("gen/mb_schema/app/user.hpp"));
}

TEST_F(ExportCpp, StillRefusesAnErrorThatReachesARecord) {
  fs::remove_all(root() / "app");
  for (const auto& [code, phrase] : std::vector<std::pair<std::string, std::string>>{
           {"struct [[mb::db]] Visit { long id; User* user; };", "include what a record needs"},
           {"using Id = Unknown;\nstruct [[mb::db]] Visit { Id id; };", "'Unknown'"},
           {"#include \"gone.hpp\"\nstruct [[mb::db]] Visit { long id; };", "'gone.hpp' file not found"},
           {"int broken(\nstruct [[mb::db]] Visit { long id; };", "main.cpp:3"},
           {"Unknown<int> f() {\nstruct [[mb::db]] Visit { long id; };", "main.cpp:3"},
       }) {
    write("main.cpp", "#include \"mb_schema.hpp\"\n" + code + "\n");
    EXPECT_THAT(export_cpp(), Exits(1, {phrase})) << code;
  }
}

TEST_F(ExportCpp, TakesEntriesThatHaveDeclarations) {
  ASSERT_THAT(export_cpp(), Succeeds());
  ASSERT_THAT(scan({"scan", "--shard", "1/1", "-o", "part.ndjson"}), Succeeds());
  const ProcessResult again =
      mb({"export", "cpp", "-o", "gen", "--format", "json", "--entries", "part.ndjson"});
  EXPECT_THAT(Json::parse(again.out).at("result").at("written"), IsEmpty());

  write("damaged.ndjson",
        replace_all(read("part.ndjson"), R"(\"name\":\"id\")", R"(\"name\":\"id\",\"type\":9)"));
  EXPECT_THAT(mb({"export", "cpp", "-o", "gen", "--entries", "damaged.ndjson"}),
              Exits(1, {"damaged \"declaration\""}));
  ASSERT_THAT(scan({"scan", "-o", "whole.ndjson"}), Succeeds());
  EXPECT_THAT(read("whole.ndjson"), Not(HasSubstr("declaration")));
  EXPECT_THAT(mb({"export", "cpp", "-o", "gen", "--entries", "whole.ndjson"}),
              Exits(1, {"the entry of 'User' does not say how its class is declared"}));
}

TEST_F(ExportCpp, SaysThatAnEntryWithNoClassHasNoMapping) {
  const ProcessResult result =
      mb({"export", "cpp", "-o", "gen", "--entries", "-"},
         R"({"version": 1, "kind": "function", "module": "", "name": "Counter", )"
         R"("schema": "public", "table": "counter", "relationships": [], "options": {"pk": ["id"]}, )"
         R"("columns": [{"name": "id", "domain": {"primitive": "text"}, "nullable": false}]})");
  EXPECT_THAT(result, Succeeds({"no entry comes from a C++ class", "json_table"}));
}

TEST_F(ExportCpp, KeepsVersionOutOfTheSchema) {
  header("app/user.hpp", "struct [[mb::db]] User { long id; int revision = 0; };");
  const std::string plain = scan({"export", "sql"}).out;
  header("app/user.hpp", "struct [[mb::db]] User { long id; [[mb::version]] int revision = 0; };");
  EXPECT_THAT(plain, HasSubstr("revision"));
  EXPECT_EQ(scan({"export", "sql"}).out, plain);
}

TEST_F(ExportCpp, RefusesAVersionThatCannotBeOne) {
  header("bad.hpp", R"(
struct [[mb::db]] Text { long id; [[mb::version]] std::string a; };
struct [[mb::db]] Maybe { long id; [[mb::version]] std::optional<int> b; };
struct [[mb::db]] Keyed { [[mb::version]] long id; };
struct [[mb::db]] Twice { long id; [[mb::version]] int c; [[mb::version]] int d; };
struct [[mb::db, mb::no_key]] Keyless { [[mb::version]] int e; };
struct [[mb::view("Twice")]] Seen { [[mb::version]] int c; };
struct [[mb::db, mb::version]] Whole { long id; };)");
  EXPECT_THAT(scan({"scan"}), Exits(1, {"'a' cannot be 'mb::version': 'std::string' is no integer",
                                        "'b' cannot be 'mb::version': it is optional",
                                        "'id' cannot be 'mb::version': it is part of the key",
                                        "'Twice' has a second 'mb::version', on 'd'", "a record with no key",
                                        "a view is never updated", "bad.hpp:10"}));
  header("bad.hpp", R"(struct [[mb::db]] Text { long id; [[mb::version, mb::type("text")]] int a; };)");
  EXPECT_THAT(export_cpp(), Exits(1, {"'a' is 'mb::version', but its column is text"}));
}

}  // namespace
}  // namespace mb::test
