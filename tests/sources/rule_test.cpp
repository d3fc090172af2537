// The edges of what the fast scan promises: errors that come after the records, changes that only
// --exhaustive sees, and the check of a real source before a destructive change.

#include "repository.hpp"

namespace mb::test {
namespace {

const std::string include_item = "#include \"item.hpp\"\n";
const std::string with_config = "#include \"config.h\"\n" + include_item;
const std::string optional_field =
    "struct [[mb::db]] Item { long id;\n#ifdef EXTRA\n  long extra;\n#endif\n};";

TEST(LateErrors, AreNoObstacle) {
  for (const char* after : {"#include \"a.moc\"", "#include \"generated.h\"\nWidget w = ;",
                            "namespace open {", "import geometry;", "#error not this way"}) {
    const Repository repo({{"config.h", "#define EXTRA"},
                           {"item.hpp", optional_field},
                           {"a.cpp", with_config + after},
                           {"b.cpp",
                            "template <class T> struct Box { long id; T value = 1; };\n"
                            "using Own [[mb::db]] = Box<double>;\n" +
                                std::string(after)}});
    EXPECT_EQ(repo.tables(), "item(id, extra); own(id, value double = 1)") << after;
  }
}

TEST(LateErrors, AreOneWhereAMarkOrADefinitionFollows) {
  const std::string first = "struct [[mb::db]] First { long id; };\n#include \"generated.h\"\n";
  for (const std::string& source :
       {first + "#ifdef GENERATED\nstruct [[mb::db]] Second { long id; };\n#endif",
        "enum class Kind : int;\nstruct [[mb::db]] Item { long id; Kind kind; };\n"
        "#include \"generated.h\"\nenum class Kind : int { one };" +
            std::string()}) {
    EXPECT_THAT(Repository(Files{{"a.cpp", source}}).scan(),
                Exits(1, {"'generated.h' file not found", "build first"}))
        << source;
  }
  EXPECT_THAT(Repository(Files{{"a.cpp", "struct [[mb::db]] Item { long id; }"}}).scan(),
              Exits(1, {"expected ';'"}));
}

TEST(MissingHeaders, ASourceWithNoneIsPreferred) {
  const Repository repo({{"config.h", "#define EXTRA"},
                         {"item.hpp", optional_field},
                         {"a.cpp", "#include \"version.h\"\n" + with_config},
                         {"b.cpp", "#include <cstddef>\n#include <cstdint>\n" + with_config}});
  EXPECT_EQ(repo.parsed(), "b.cpp; item.hpp");
  EXPECT_EQ(repo.tables(), "item(id, extra)");
}

TEST(MissingHeaders, OneThatCouldDefineATestedMacroIsAnError) {
  const Repository repo({{"item.hpp", optional_field}, {"a.cpp", with_config}});
  EXPECT_THAT(repo.scan(), Exits(1, {"a.cpp:1:10", "'config.h' file not found"}));
  repo.write("a.cpp", "#ifndef LEAN\n#include \"config.h\"\n#endif\n" + include_item);
  EXPECT_THAT(repo.scan(), Exits(1, {"a.cpp:2:10", "'config.h' file not found"}));
  for (const char* harmless :
       {"#include \"ui_window.h\"\n", "#ifdef _WIN32\n#include <windows.h>\n#endif\n"}) {
    repo.write("a.cpp", harmless + include_item);
    EXPECT_EQ(repo.tables(), "item(id)") << harmless;
  }
}

const std::string base =
    "#pragma once\nusing Key = long;\ntemplate <class> struct Trait { using type = long; };";
const std::string item = R"(#include "base.hpp"
namespace app { struct [[mb::db]] Item { long id; Key key; Trait<int>::type trait; }; })";

TEST(Exhaustive, SeesADeclarationThatChangesARecordInSomeUnits) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"namespace app { typedef double Key; }", "key double, trait"},
      {"namespace app { namespace v2 { using Key = bool; } using namespace v2; }", "key boolean, trait"},
      {"#define DECLARE(name) using name = double;\nnamespace app { DECLARE(Key) }", "key double, trait"},
      {"#include \"base.hpp\"\ntemplate <> struct Trait<int> { using type = bool; };", "key, trait boolean"}};
  for (const auto& [before, expected] : cases) {
    const Repository repo({{"item.hpp", item}, {"base.hpp", base}, {"a.cpp", before + "\n" + include_item}});
    EXPECT_EQ(repo.exhaustive_tables(), "item(id, " + expected + ")") << before;
    repo.write("b.cpp", include_item);
    repo.set_commands({"a.cpp", "b.cpp"});
    EXPECT_THAT(repo.exhaustive_tables(), HasSubstr("not the same record")) << before;
  }
}

TEST(Exhaustive, SeesADeclarationThatOnlyAFlagSwitchesOn) {
  const Repository repo({{"item.hpp", item},
                         {"base.hpp", base + "\n#ifdef WIDE\nnamespace app { using Key = double; }\n#endif"},
                         {"a.cpp", include_item}},
                        {"a.cpp", "a.cpp -DWIDE"});
  EXPECT_THAT(repo.exhaustive_tables(), HasSubstr("not the same record"));
}

TEST(Exhaustive, SeesAPragmaThatChangesADefault) {
  const Repository repo(
      {{"item.hpp",
        "struct Box { char c; int k; };\nstruct [[mb::db]] Item { long id; long size = sizeof(Box); };"},
       {"a.cpp", "#pragma pack(1)\n" + include_item}});
  EXPECT_EQ(repo.exhaustive_tables(), "item(id, size = 5)");
}

TEST(Confirmation, KeepsWhatOnlyTheRealSourcesHave) {
  const std::string parts = R"(#pragma once
struct Fields {};
enum class Kind { one };
using Key = long;
)";
  const std::string record =
      "#include \"parts.hpp\"\nnamespace app { struct [[mb::db]] Item : Fields { long id; Key key; Kind "
      "kind; }; }";
  for (const char* before :
       {"struct Fields { long extra; };", "using Key = double;", "enum class Kind { one, two };"}) {
    SCOPED_TRACE(before);
    const Repository repo({{"parts.hpp", parts},
                           {"item.hpp", record},
                           {"a.cpp", "namespace app { " + (before + (" }\n" + include_item))}});
    ASSERT_THAT(repo.mb({"generate", "--exhaustive"}), Succeeds());
    const std::string snapshot = repo.read(".mb/supabase/schema.json");
    EXPECT_THAT(repo.mb({"generate", "--allow-destructive"}),
                Succeeds({"No changes", "item.hpp: warning", "a.cpp"}));
    EXPECT_EQ(repo.read(".mb/supabase/schema.json"), snapshot);
    EXPECT_THAT(repo.mb({"check"}), Succeeds({"agree"}));
    repo.write("a.cpp", include_item);
    EXPECT_THAT(repo.mb({"check"}), Exits(3));
  }
}

TEST(Confirmation, KeepsATableThatOnlyTheRealSourcesName) {
  const Repository repo(
      {{"item.hpp",
        "constexpr const char* table = \"plain\";\nnamespace app { struct [[mb::db, mb::name(table)]] Item { "
        "long id; }; }"},
       {"a.cpp", "namespace app { constexpr const char* table = \"item\"; }\n" + include_item}});
  ASSERT_THAT(repo.mb({"generate", "--exhaustive"}), Succeeds());
  EXPECT_THAT(repo.mb({"generate", "--allow-destructive"}), Succeeds({"No changes"}));
}

TEST(Confirmation, ParsesOneSourceForALossAndNoneForAGain) {
  const Repository repo({{"item.hpp", "struct [[mb::db]] Item { long id; long old; };"},
                         {"a.cpp", include_item},
                         {"b.cpp", include_item}});
  ASSERT_THAT(repo.mb({"generate"}), Succeeds());
  repo.write("item.hpp", "struct [[mb::db]] Item { long id; long old; long more = 0; };");
  EXPECT_THAT(repo.mb({"diff", "-v"}).err, Not(HasSubstr("parsing a.cpp")));
  repo.write("item.hpp", "struct [[mb::db]] Item { long id; };");
  const ProcessResult result = repo.mb({"diff", "-v", "--allow-destructive"});
  EXPECT_THAT(result, Succeeds({"parsing a.cpp: to confirm"}));
  EXPECT_THAT(result.out, HasSubstr("DROP COLUMN"));
  EXPECT_THAT(result.err,
              testing::AllOf(Not(HasSubstr("parsing b.cpp")), Not(HasSubstr("warning: the records"))));
  for (const char* source : {"a.cpp", "b.cpp"}) repo.write(source, "#include \"version.h\"\n" + include_item);
  EXPECT_THAT(repo.mb({"diff", "--allow-destructive"}), Succeeds({"not confirmed", "version.h"}));
}

}  // namespace
}  // namespace mb::test
