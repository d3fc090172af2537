// The cases in which a short cut would give a wrong answer. Repository::tables holds each to --exhaustive.

#include <fmt/format.h>

#include "repository.hpp"

namespace mb::test {
namespace {

const std::string optional_field = R"(#pragma once
struct [[mb::db]] Item { long id;
#ifdef EXTRA
  long extra;
#endif
};)";
const std::string include_item = "#include \"item.hpp\"\n";
const std::string plain_item = "#pragma once\nstruct [[mb::db]] Item { long id; };";

TEST(ShortCuts, HeadersShareOneUnitAndNoSourceIsParsed) {
  const Repository repo(
      {{"item.hpp", plain_item},
       {"tag.hpp", "struct Item; struct [[mb::db]] Tag { long id; Item* item; };"},
       {"a.cpp", "#include <cstddef>\n#include \"a.hpp\"\n" + include_item + "#define Item 1"},
       {"a.hpp", "#define UNRELATED 1\nint helper(int id); struct Other {};"},
       {"b.cpp", "#include \"tag.hpp\"\n" + include_item},
       {"c.cpp", "this is not even C++"}},
      {"a.cpp -DTARGET_A -Ibuild", "b.cpp -DTARGET_B", "c.cpp"});
  EXPECT_EQ(repo.parsed(), "item.hpp, tag.hpp");
  EXPECT_EQ(repo.tables(), "item(id); tag(id, item_id)");
}

TEST(ShortCuts, WhatNoRecordDependsOnNeedsNoParse) {
  const std::string item = R"mb(#include "kind.hpp"
#ifndef CHECKED
#define CHECKED(x) x
#endif
namespace app {
struct Pool;
struct [[mb::db]] Item { long id; long size; Kind kind; [[mb::ignore]] Pool* pool;
  long max() const { return CHECKED(size); }
};
})mb";
  for (const char* before :
       {"#if defined(_WIN32) && !defined(LEAN)\n#define size cb\n#include <windows.h>\n#endif",
        "#ifdef ON_MARS\n#define MARS_API\n#endif\n#ifdef MARS_API\n#define long short\n#endif",
        "#undef size", "#define max biggest", "#define CHECKED(x) 0",
        "namespace app { constexpr int size = 1; }",
        "namespace app { struct Pool { int n; }; enum class Kind : int; }",
        "namespace other { struct Kind {}; }", "namespace util {} using namespace util;"}) {
    const Repository repo({{"item.hpp", item},
                           {"kind.hpp", "#pragma once\nnamespace app { enum class Kind : int { one }; }"},
                           {"a.cpp", before + ("\n" + include_item)}});
    EXPECT_EQ(repo.parsed(), "item.hpp") << before;
    EXPECT_EQ(repo.tables(), "item(id, size, kind enum)") << before;
  }
}

TEST(ShortCuts, EachRouteByWhichAHeaderMayComeCounts) {
  const Repository repo({{"item.hpp", optional_field},
                         {"config.hpp", "#pragma once\n#define EXTRA"},
                         {"off.hpp", "#if 1 > 2\n#include \"config.hpp\"\n#endif"},
                         {"on.hpp", "#ifdef __clang__\n#include \"config.hpp\"\n#endif"},
                         {"a.cpp", "#include \"off.hpp\"\n" + include_item},
                         {"b.cpp", "#include \"off.hpp\"\n#include \"on.hpp\"\n" + include_item}});
  EXPECT_THAT(repo.scan(), Exits(1, {"not the same record"}));
}

TEST(ShortCuts, AHeaderThatMayHaveBeenReadEarlierOverridesNothing) {
  const Repository repo(
      {{"item.hpp", "#include \"reset.hpp\"\n" + optional_field},
       {"reset.hpp", "#pragma once\n#undef EXTRA"},
       {"a.cpp", "#if 2 > 1\n#include \"reset.hpp\"\n#endif\n#define EXTRA\n" + include_item}});
  EXPECT_EQ(repo.tables(), "item(id, extra)");
}

TEST(ShortCuts, AHeaderThatMayHaveBeenReadEarlierMayDoNothingNow) {
  const Repository repo({{"item.hpp", "#undef EXTRA\n#include \"set.hpp\"\n" + optional_field},
                         {"set.hpp", "#pragma once\n#define EXTRA"},
                         {"a.cpp", "#if 2 > 1\n#include \"set.hpp\"\n#endif\n" + include_item}});
  EXPECT_EQ(repo.tables(), "item(id)");
}

TEST(ShortCuts, AMacroDefinedBeforeTheHeaderCounts) {
  for (const char* before :
       {"#define EXTRA", "#include \"config.hpp\"", "#if 1\n#include \"config.hpp\"\n#endif",
        "#define CONFIG \"config.hpp\"\n#include CONFIG"}) {
    const Repository repo({{"item.hpp", optional_field},
                           {"config.hpp", "#define EXTRA"},
                           {"a.cpp", before + ("\n" + include_item)}});
    EXPECT_EQ(repo.tables(), "item(id, extra)") << before;
  }
}

TEST(ShortCuts, SourcesWithTheSameSurroundingsNeedOneParse) {
  const std::string source = "#include <cstddef>\n#include \"config.hpp\"\n" + include_item;
  const Repository repo({{"item.hpp", optional_field},
                         {"config.hpp", "#ifndef LEAN\n#define EXTRA\n#endif"},
                         {"a.cpp", source},
                         {"b.cpp", source + "int b;"}});
  EXPECT_EQ(repo.parsed(), "a.cpp; item.hpp");
  repo.set_commands({"a.cpp", "b.cpp -DLEAN"});
  EXPECT_THAT(repo.scan(), Exits(1, {"not the same record", "-DLEAN"}));
}

TEST(ShortCuts, AHeaderThatMostSourcesStartWithComesFirst) {
  const std::string source = "#include \"stdafx.h\"\n" + include_item;
  const Repository repo({{"item.hpp", replace_all(optional_field, "long id", "Key id")},
                         {"stdafx.h", "#pragma once\n#define EXTRA\nusing Key = long;"},
                         {"a.cpp", source},
                         {"b.cpp", source},
                         {"c.cpp", ""}});
  EXPECT_EQ(repo.parsed(), "item.hpp");
  EXPECT_EQ(repo.tables(), "item(id, extra)");
  repo.write("c.cpp", "using Key = long;\n" + include_item);
  EXPECT_THAT(repo.scan(), Exits(1, {"not the same record", "c.cpp"}));
}

TEST(ShortCuts, ALibraryMacroCountsWhenItsHeaderCameFirst) {
  const Repository repo({{"item.hpp", replace_all(optional_field, "EXTRA", "EOF")},
                         {"a.cpp", "#include <cstdio>\n" + include_item}});
  EXPECT_EQ(repo.tables(), "item(id, extra)");
}

TEST(ShortCuts, AMacroThatOnlyALibraryTestsCounts) {
  const Repository repo(
      {{"build/vendor/key.h", "#ifdef WIDE\nusing Key = double;\n#else\nusing Key = long;\n#endif"},
       {"item.hpp", "#include <key.h>\nstruct [[mb::db]] Item { long id; Key key; };"},
       {"a.cpp", include_item},
       {"b.cpp", include_item}},
      {"a.cpp -isystem build/vendor -DWIDE", "b.cpp -isystem build/vendor"});
  EXPECT_THAT(repo.scan(), Exits(1, {"'key' is not the same column"}));
  repo.write("b.cpp", "#define WIDE\n" + include_item);
  EXPECT_EQ(repo.tables(), "item(id, key double)");
}

TEST(ShortCuts, APastedOrIndirectMacroNameCounts) {
  const Repository repo(
      {{"item.hpp", "#define ON(x) HAS_##x\n" + replace_all(optional_field, "ifdef EXTRA", "if ON(MORE)")},
       {"a.cpp", include_item},
       {"b.cpp", include_item}},
      {"a.cpp -DHAS_MORE=LEVEL -DLEVEL=1", "b.cpp -DHAS_MORE=LEVEL -DLEVEL=0"});
  EXPECT_THAT(repo.scan(), Exits(1, {"'extra' is there only under the first command"}));
}

TEST(ShortCuts, HeadersThatWouldAffectEachOtherAreKeptApart) {
  const std::string uses_key = "namespace app { struct [[mb::db]] Item { long id; Key key; }; }";
  const std::vector<std::tuple<std::string, std::string, std::string>> cases = {
      {"#define EXTRA", optional_field, "item(id)"},
      {"namespace app { using Key = double; }", "using Key = long;\n" + uses_key, "item(id, key)"},
      {"#define SAME_GUARD",
       "#ifndef SAME_GUARD\n#define SAME_GUARD\nstruct [[mb::db]] Item { long id; };\n#endif", "item(id)"},
      {"struct Clash {};", "struct Clash {};\n" + plain_item, "item(id)"}};
  for (const auto& [extra, item, expected] : cases) {
    const Repository repo({{"first.hpp", extra + "\nstruct [[mb::db]] First { long id; };"},
                           {"item.hpp", item},
                           {"a.cpp", "#include \"first.hpp\""},
                           {"b.cpp", include_item}});
    EXPECT_EQ(repo.tables(), "first(id); " + expected) << extra;
  }
}

TEST(ShortCuts, AVendoredLibraryBeforeTheHeaderNeedsNoParse) {
  const Repository repo(
      {{"vendor/format.h", R"(#pragma once
#include <string>
#ifndef FMT_API
#define FMT_API
#endif
#ifdef _MSC_VER
#define long __int32
#endif
namespace fmt { using std::string; template <class T> constexpr T operator+(T, int); struct FMT_API id {}; }
namespace std { template <> struct hash<fmt::id> {}; })"},
       {"item.hpp", "#include <string>\nstruct [[mb::db]] Item { long id; std::string s; };"},
       {"a.cpp", "#define FMT_API extern_\n#undef FMT_API\n#include <format.h>\n" + include_item}},
      {"a.cpp -Ivendor"});
  EXPECT_EQ(repo.parsed(), "item.hpp");
  EXPECT_EQ(repo.tables(), "item(id, s text)");
}

TEST(ShortCuts, AnExportMacroNeedsNoSecondParse) {
  const Repository repo(
      {{"api.hpp",
        "#pragma once\n#ifdef core_EXPORTS\n#define API __attribute__((visibility(\"default\")))\n"
        "#else\n#define API\n#endif"},
       {"tag.hpp", "#pragma once\n#include \"api.hpp\"\nstruct [[mb::db]] API Tag { long id; };"},
       {"c.cpp", "#include \"tag.hpp\""},
       {"item.hpp", "#pragma once\n#include \"api.hpp\"\nstruct [[mb::db]] API Item { long id; };"},
       {"a.cpp", include_item},
       {"b.cpp", include_item}},
      {"a.cpp -Dcore_EXPORTS -fPIC", "b.cpp", "c.cpp -Dcore_EXPORTS -fPIC", "c.cpp"});
  Words runs = split(repo.mb({"scan", "-v"}).err, '\n');
  std::erase_if(runs, [](const std::string& line) { return !line.starts_with("p"); });
  EXPECT_THAT(runs, testing::ElementsAre(HasSubstr("parsing item.hpp, tag.hpp:"), HasSubstr("preprocessing"),
                                         HasSubstr("preprocessing")));
  EXPECT_EQ(repo.tables(), "item(id); tag(id)");
}

TEST(ShortCuts, FlagsThatDifferNeedNoSource) {
  const Repository repo(
      {{"item.hpp",
        "struct [[mb::db]] Item { long id;\n#ifndef NDEBUG\n[[mb::ignore]] long trace;\n#endif\n};"},
       {"a.cpp", include_item}},
      {"a.cpp", "a.cpp -DNDEBUG"});
  EXPECT_EQ(repo.parsed(), "item.hpp; item.hpp");
  EXPECT_EQ(repo.tables(), "item(id)");
}

TEST(ShortCuts, CodeForAnotherSystemIsPreprocessedOnlyAFewTimes) {
  Files files = {{"item.hpp", plain_item},
                 {"port.hpp", "#pragma once\n#if ARCH == 64\n#define id other\n#endif"}};
  for (int n = 10; n < 50; ++n) {
    files[fmt::format("s{}.cpp", n)] =
        fmt::format("#ifndef NO_{}\n#include \"port.hpp\"\n#endif\n{}", n, include_item);
  }
  const Repository repo(files);
  const std::string log = repo.mb({"scan", "-v"}).err;
  EXPECT_THAT(log,
              testing::AllOf(HasSubstr("preprocessing s10.cpp"), Not(HasSubstr("preprocessing s20.cpp"))));
  repo.write("s49.cpp", "#define ARCH 64\n" + files.at("s49.cpp"));
  EXPECT_THAT(repo.scan(), Exits(1, {"not the same record", "s49.cpp"}));
}

TEST(ShortCuts, ASourceThatUndoesAFlagOrADefaultCounts) {
  const std::string item = R"(#ifndef LEVEL
#define LEVEL 1
#endif
struct [[mb::db]] Item { long id; long level = LEVEL;
#if !defined(NDEBUG) || defined(TAG_HPP)
  long trace;
#endif
};)";
  for (const char* before : {"#undef NDEBUG", "#define LEVEL 2", "#include \"tag.hpp\""}) {
    const Repository repo({{"item.hpp", item},
                           {"tag.hpp", "#ifndef TAG_HPP\n#define TAG_HPP\n#endif"},
                           {"a.cpp", include_item},
                           {"b.cpp", before + ("\n" + include_item)}},
                          {"a.cpp -DNDEBUG", "b.cpp -DNDEBUG"});
    EXPECT_THAT(repo.scan(), Exits(1, {"not the same record", "a.cpp", "b.cpp"})) << before;
  }
}

TEST(ShortCuts, AMarkThatOnlySomeFlagsSwitchOnIsFound) {
  for (const char* item :
       {"#ifdef ON\nstruct [[mb::db]] Item { long id; };\n#endif",
        "#ifdef ON\n#define MARK [[mb::db]]\n#else\n#define MARK\n#endif\nstruct MARK Item { long id; };"}) {
    const Repository repo({{"item.hpp", item}, {"a.cpp", include_item}, {"b.cpp", include_item}},
                          {"a.cpp", "b.cpp -DON"});
    EXPECT_EQ(repo.tables(), "item(id)") << item;
  }
}

TEST(ShortCuts, AnEmbeddedClassThatOnlyTheSourceDefinesCounts) {
  const std::string item = "struct [[mb::db]] Item { long id; [[mb::embed]] Part* part; };";
  const Repository repo({{"item.hpp", "#include \"ahead.hpp\"\n" + item},
                         {"ahead.hpp", "struct Part;"},
                         {"a.cpp", "struct Part { long weight; };\n" + include_item}});
  EXPECT_THAT(repo.scan().out, HasSubstr("weight"));
  repo.write("item.hpp", "struct Part;\n" + item);
  EXPECT_EQ(repo.parsed(), "item.hpp");
  EXPECT_THAT(repo.scan().out, Not(HasSubstr("weight")));
}

TEST(ShortCuts, AMacroInsideAWrapperOrAFlattenedStructCounts) {
  for (const char* field : {"Id value;", "[[mb::flatten]] Part value;", "[[mb::array]] Id value[2];"}) {
    const Repository repo(
        {{"parts.hpp",
          "#ifndef T\n#define T long\n#endif\nstruct [[mb::wrapper]] Id { T v; };\nstruct Part { T v; };"},
         {"item.hpp",
          fmt::format("#include \"parts.hpp\"\nstruct [[mb::db]] Item {{ long id; {} }};", field)},
         {"a.cpp", "#define T bool\n" + include_item}});
    EXPECT_THAT(repo.scan().out, HasSubstr("boolean")) << field;
  }
}

TEST(ShortCuts, AConstantThatOnlyASourceDefinesIsNoDefault) {
  const Repository repo(
      {{"item.hpp",
        "struct Lim { static const int MAX; };\nstruct [[mb::db]] Item { long id; int limit = Lim::MAX; };"},
       {"a.cpp", include_item + "const int Lim::MAX = 5;"},
       {"b.cpp", include_item}});
  EXPECT_EQ(repo.tables(), "item(id, limit)");
}

TEST(ShortCuts, ADefinitionAfterTheHeaderCounts) {
  const Repository repo(
      {{"item.hpp", "enum class Kind : int;\nstruct [[mb::db]] Item { long id; Kind kind; };"},
       {"a.cpp", include_item + "enum class Kind : int { one };"}});
  EXPECT_EQ(repo.tables(), "item(id, kind enum)");
}

TEST(ShortCuts, TheOrderOfTheHeadersOwnIncludesCounts) {
  const Repository repo(
      {{"wide.hpp", "#pragma once\n#define WIDE"},
       {"key.hpp", "#pragma once\n#ifdef WIDE\nusing Key = double;\n#else\nusing Key = long;\n#endif"},
       {"item.hpp",
        "#include \"wide.hpp\"\n#include \"key.hpp\"\nstruct [[mb::db]] Item { long id; Key key; };"},
       {"a.cpp", "#include \"key.hpp\"\n" + include_item}});
  EXPECT_EQ(repo.tables(), "item(id, key)");
}

TEST(ShortCuts, AnIncludeInsideANamespaceCounts) {
  const Repository repo({{"item.hpp", plain_item}, {"a.cpp", "namespace v2 {\n" + include_item + "}"}});
  EXPECT_THAT(repo.scan().out, HasSubstr(R"("module":"v2")"));
}

TEST(ShortCuts, AFileIncludedTwiceGivesBothRecords) {
  const Repository repo(
      {{"item.inc", "struct [[mb::db]] NAME { long id; };"},
       {"a.cpp",
        "#define NAME One\n#include \"item.inc\"\n#undef NAME\n#define NAME Two\n#include \"item.inc\""}});
  EXPECT_EQ(repo.tables(), "one(id); two(id)");
}

TEST(ShortCuts, ACommandThatSkipsTheIncludeHasNoSay) {
  const Repository repo({{"item.hpp", optional_field},
                         {"a.cpp", include_item},
                         {"b.cpp", "#ifdef NEVER\n" + include_item + "#endif"}},
                        {"a.cpp", "b.cpp -DEXTRA"});
  EXPECT_EQ(repo.tables(), "item(id)");
}

TEST(ShortCuts, AnInstantiationInAnUnmarkedSourceIsFound) {
  const Repository repo({{"event.hpp",
                          "template <class T> struct [[mb::db]] Event { long id; T value; };\n"
                          "#define BIND(T) template struct Event<T>;"},
                         {"a.cpp", "#include \"event.hpp\"\ntemplate struct Event<bool>;"},
                         {"b.cpp", "#include \"event.hpp\"\nBIND(double)"}});
  EXPECT_EQ(repo.tables(), "event_bool(id, value boolean); event_double(id, value double)");
}

TEST(Marks, AreFoundHoweverTheyAreSpelled) {
  const Repository repo({{"macros.hpp",
                          "#define RECORD [[mb::db]]\n#define TABLE RECORD\n#define ATTR(x) [[mb::x]]\n"
                          "#define SPACE mb\n#define MARK_IT RECORD\n#define PASTE(x) MARK_##x"},
                         {"build/vendor/vendor.h", "#define VENDOR_RECORD [[mb::db]]"},
                         {"a.cpp", "#include \"macros.hpp\"\nstruct TABLE A { long id; };"},
                         {"b.cpp", "struct [[using mb: db]] B { long id; };"},
                         {"c.cpp", "struct [\n[ m\\\nb /* here */\n::\ndb ]] C { long id; };"},
                         {"d.cpp", "#include \"macros.hpp\"\nstruct ATTR(db) D { long id; };"},
                         {"e.cpp", "struct FROM_FLAG E { long id; };"},
                         {"f.cpp", "#include <vendor.h>\nstruct VENDOR_RECORD F { long id; };"},
                         {"g.cpp", "#include \"macros.hpp\"\nstruct PASTE(IT) G { long id; };"},
                         {"i.cpp", "#include <mb/mb.hpp>\nstruct MB_MARK(db) I { long id; };"},
                         {"h.cpp", "int n = 1'000; auto s = R\"(\")\"; struct [[mb::db]] H { long id; };"}},
                        {"a.cpp", "b.cpp", "c.cpp", "d.cpp", "e.cpp '-DFROM_FLAG=[[mb::db]]'",
                         "f.cpp -isystem build/vendor", "g.cpp", "h.cpp", "i.cpp"});
  EXPECT_EQ(repo.tables(), "a(id); b(id); c(id); d(id); e(id); f(id); g(id); h(id); i(id)");
}

const std::string include_marks = "#include <marks.h>\n";
const std::string vendor_marks =
    "#define RECORD [[mb::db]]\n#define NAMED(n) [[mb::db, mb::name(n)]]\n#define TABLE(n) struct RECORD n";
const Words hidden_records = {"struct RECORD Item { long id; };",
                              "struct NAMED(\"item\") Thing { long id; };", "TABLE(Item) { long id; };",
                              "struct Row { long id; }; using Item RECORD = Row;"};

TEST(Marks, AreFoundThroughAHeaderThatNoCommandReaches) {
  for (const std::string& record : hidden_records) {
    const Repository repo(
        {{"build/vendor/marks.h", vendor_marks}, {"item.hpp", include_marks + record}, {"a.cpp", ""}},
        {"a.cpp -isystem build/vendor"});
    EXPECT_EQ(repo.tables(), "item(id)") << record;
  }
}

TEST(Marks, OneWhoseMacroIsNotFoundDropsNoTable) {
  for (const std::string& record : hidden_records) {
    SCOPED_TRACE(record);
    const Repository repo(
        {{"build/vendor/marks.h", vendor_marks},
         {"item.hpp", include_marks + record},
         {"windows.hpp", "#include <atlbase.h>\nclass ATL_NO_VTABLE Window { Item* item; };"},
         {"a.cpp", include_item}},
        {"a.cpp -Ibuild/vendor"});
    ASSERT_THAT(repo.mb({"generate"}), Succeeds());
    repo.set_commands({"a.cpp -Ibuild/vendo"});
    EXPECT_THAT(repo.mb({"generate", "--allow-destructive"}),
                Exits(1, {"item.hpp:2:", "public.item", "marks.h", "-I"}));
    repo.write("item.hpp", "");
    EXPECT_THAT(repo.mb({"generate", "--allow-destructive"}), Succeeds());
  }
}

TEST(Marks, AreNotFoundInCommentsOrStrings) {
  const Repository repo(Files{{"notes.hpp",
                               "// [[mb::db]] \\\n[[mb::db]]\n/* [[mb::db]] */ not C++\n"
                               "\"[[mb::db]]\" R\"x(\n)\" [[mb::db]])x\" mb::Uuid"}});
  EXPECT_EQ(repo.parsed(), "");
  EXPECT_EQ(repo.tables(), "");
}

TEST(Marks, AMisspeltOrMisplacedOneIsReported) {
  EXPECT_THAT(Repository(Files{{"a.hpp", "struct [[mb::bd]] A { long id; };"}}).scan(),
              Exits(1, {"a.hpp:1:", "mb::bd"}));
  EXPECT_THAT(Repository(Files{{"a.cpp", "void f() { struct [[mb::db]] A { long id; }; }"}}).scan(),
              Exits(1, {"a.cpp:1:", "inside a function"}));
}

TEST(Unreached, AHeaderThatOnlyParsesAfterAnotherIsRead) {
  const Repository repo({{"key.hpp", "#pragma once\nusing Key = double;"},
                         {"item.hpp", "struct [[mb::db]] Item { long id; Key key; };"},
                         {"a.cpp", "#include \"key.hpp\"\n" + include_item}});
  EXPECT_EQ(repo.tables(), "item(id, key double)");
  repo.write("a.cpp", "");
  EXPECT_EQ(repo.tables(), "item(id, key double)");
}

TEST(Unreached, AHeaderThatCountsOnOthersForTheStandardLibraryIsRead) {
  const Repository repo(Files{{"item.hpp", "struct [[mb::db]] Item { long id; std::string name; };"}});
  EXPECT_EQ(summary_of(repo.mb({"scan"}).out), "item(id, name text)");
}

TEST(Unreached, AFragmentIsReadThroughItsIncluder) {
  const Repository repo({{"item.hpp", "struct [[mb::db]] Item { long id;\n#include \"fields.inc\"\n};"},
                         {"fields.inc", "[[mb::unique]] long code;"}});
  EXPECT_EQ(repo.tables(), "item(id, code)");
}

TEST(Unreached, TheLastIncludeGoingChangesNothingOrIsAnError) {
  const Repository repo({{"app/item.hpp", optional_field}, {"app/a.cpp", include_item}, {"other/b.cpp", ""}},
                        {"app/a.cpp -DEXTRA", "other/b.cpp"});
  EXPECT_EQ(repo.tables(), "item(id, extra)");
  repo.write("app/a.cpp", "");
  EXPECT_EQ(repo.tables(), "item(id, extra)");
  repo.write("app/c.cpp", "");
  repo.set_commands({"app/a.cpp -DEXTRA", "app/c.cpp"});
  EXPECT_THAT(repo.scan(), Exits(1, {"not the same record"}));
  repo.write("app/a.cpp", "#define EXTRA\n");
  repo.set_commands({"app/a.cpp"});
  EXPECT_THAT(repo.scan(), Exits(1, {"app/item.hpp", "EXTRA", "include it from a source"}));
}

TEST(Unreached, AWrongIncludeFolderChangesNothingOrIsAnError) {
  const Repository repo({{"include/item.hpp", optional_field},
                         {"config/config.hpp", "#define EXTRA"},
                         {"src/a.cpp", include_item},
                         {"include/near.cpp", ""}},
                        {"src/a.cpp -Iinclud -DEXTRA", "include/near.cpp -Iconfig"});
  EXPECT_EQ(repo.tables(), "item(id, extra)");
  repo.write("src/a.cpp", "#include \"config.hpp\"\n" + include_item);
  repo.set_commands({"src/a.cpp -Iinclude -Iconfi"});
  EXPECT_THAT(repo.scan(), Exits(1, {"src/a.cpp:1:10", "'config.hpp' file not found", "-I"}));
  repo.write("include/item.hpp", "#include \"config.hpp\"\nstruct [[mb::db]] Item { long id; Key key; };");
  repo.write("src/a.cpp", include_item);
  EXPECT_THAT(repo.scan(), Exits(1, {"include/item.hpp:1:10", "file not found"}));
}

TEST(ScannedSet, ARecordOutsideCountsOnlyWhenOneInsideRefersToIt) {
  const Repository repo(
      {{".gitignore", "ignored/\nvendor/"},
       {".mb/config.toml", "exclude = [\"**/fixtures/*.hpp\"]"},
       {"ignored/a.hpp", "struct [[mb::db]] Ignored { long id; };"},
       {"test/fixtures/b.hpp", "struct [[mb::db, mb::typo]] Excluded { long id; };"},
       {"build/c.hpp", "struct [[mb::db]] Built { long id; };"},
       {"vendor/user.hpp",
        "struct [[mb::db]] Team { long id; };\nstruct [[mb::db]] Unused { long id; };\n"
        "struct [[mb::db]] User { long id; Team* team; };"},
       {"item.hpp", "struct User;\nstruct [[mb::db]] Item { long id; User* user; };"},
       {"a.cpp", "#include \"ignored/a.hpp\"\n#include \"test/fixtures/b.hpp\"\n" + include_item},
       {"b.cpp", "#include <user.hpp>\n#include \"build/c.hpp\""}},
      {"a.cpp", "b.cpp -isystem vendor"});
  repo.git({"init", "-q"});
  EXPECT_EQ(repo.tables(), "item(id, user_id); team(id); user(id, team_id)");
}

TEST(ScannedSet, CoversSubmodulesLinksAndAProjectThatAnOuterRepositoryIgnores) {
  const Repository elsewhere(Files{{"linked.hpp", "struct [[mb::db]] Linked { long id; };"}});
  const Repository repo(
      {{"module/item.hpp", plain_item}, {"scratch/.mb/config.toml", ""}, {"scratch/a.hpp", plain_item}});
  repo.write(".gitignore", "scratch/\nbuild/\n");
  repo.git({"-C", "module", "init", "-q"});
  repo.git({"-C", "module", "add", "-A"});
  repo.git({"-C", "module", "commit", "-qm", "Add"});
  fs::create_symlink(elsewhere.root() / "linked.hpp", repo.root() / "linked.hpp");
  repo.commit_all();
  EXPECT_EQ(repo.tables(), "item(id); linked(id)");
  EXPECT_EQ(repo.tables({"-C", "scratch", "--"}), "item(id)");
}

}  // namespace
}  // namespace mb::test
