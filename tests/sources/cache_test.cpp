#include <fmt/format.h>

#include <fstream>
#include <thread>

#include "repository.hpp"

namespace mb::test {
namespace {

const Files project = {
    {"late/key.hpp", "#pragma once\nusing Key = long;"},
    {"item.hpp", "#pragma once\n#include <key.hpp>\nstruct [[mb::db]] Item { long id; Key key; };"},
    {"tag.hpp", "#pragma once\nstruct [[mb::db]] Tag { long id; };"},
    {"a.cpp", "#include \"item.hpp\"\n#include \"tag.hpp\""}};
const Words commands = {"a.cpp -Iearly -Ilate"};

/// Enough marked headers for a preamble to pay.
Files with_preamble() {
  Files files = {{"build/vendor/key.h", "#pragma once\nusing Key = long;"}};
  for (const char name : std::string("abcd")) {
    files[fmt::format("{}.hpp", name)] =
        fmt::format("#include <key.h>\nstruct [[mb::db]] T{} {{ Key id; }};", name);
    files["main.cpp"] += fmt::format("#include \"{}.hpp\"\n", name);
  }
  return files;
}

TEST(Cache, OnlyWhatAnEditCanChangeIsParsedAgain) {
  const Repository repo(project, commands);
  EXPECT_EQ(repo.parsed(), "item.hpp, tag.hpp");
  EXPECT_EQ(repo.read(".mb/cache/.gitignore"), "*\n");
  EXPECT_EQ(repo.parsed(), "");
  repo.write("a.cpp", project.at("a.cpp") + "\nint main() {}\n");
  repo.set_commands({"a.cpp -Iearly -Ilate -Wall"});
  EXPECT_EQ(repo.parsed(), "");
  repo.write("late/key.hpp", "#pragma once\nusing Key = bool;\n");
  EXPECT_EQ(repo.parsed(), "item.hpp");
  EXPECT_EQ(repo.tables(), "item(id, key boolean); tag(id)");
}

TEST(Cache, TheNumberOfAStoredEnumeratorIsSeenToChange) {
  const Repository repo({{"first.hpp", "constexpr int first = 41;"},
                         {"stage.hpp", "#include \"first.hpp\"\nenum class Stage { draft = first, live };"},
                         {"item.hpp", R"(#include "stage.hpp"
                            struct [[mb::db]] Item { long id; [[mb::type("smallint")]] Stage stage; };)"},
                         {"a.cpp", "#include \"item.hpp\""}},
                        {"a.cpp"});
  EXPECT_THAT(repo.mb({"scan"}).out, HasSubstr(R"("number":"42")"));
  repo.write("first.hpp", "constexpr int first = 7;");
  EXPECT_THAT(repo.mb({"scan"}).out, HasSubstr(R"("number":"8")"));
}

TEST(Cache, AnEditThatKeepsTheSizeAndTheTimeIsSeen) {
  const Repository repo(project, commands);
  const fs::path file = repo.root() / "late/key.hpp";
  const fs::file_time_type time = fs::last_write_time(file);
  for (const int wait : {0, 100}) {
    // At once, and again when the stamp is old enough to be trusted.
    std::this_thread::sleep_for(std::chrono::milliseconds(wait));
    ASSERT_THAT(repo.mb({"scan"}), Succeeds());
    std::fstream(file, std::ios::in | std::ios::out)
        << "#pragma once\nusing Key = " << (wait == 0 ? "bool" : "char");
    fs::last_write_time(file, time);
    EXPECT_THAT(repo.tables(), HasSubstr(wait == 0 ? "key boolean" : "key text"));
  }
}

TEST(Cache, ANewFileThatShadowsAnIncludeIsSeen) {
  const Repository repo(project, commands);
  for (const char* include :
       {"#include <key.hpp>", "#define KEY <key.hpp>\n#include KEY",
        "#if __has_include(\"early/key.hpp\")\nusing Key = bool;\n#else\nusing Key = long;\n#endif"}) {
    repo.write("item.hpp", replace_all(project.at("item.hpp"), "#include <key.hpp>", include));
    fs::remove_all(repo.root() / "early");
    EXPECT_EQ(repo.tables(), "item(id, key); tag(id)") << include;
    repo.write("early/key.hpp", "using Key = bool;\n");
    EXPECT_EQ(repo.tables(), "item(id, key boolean); tag(id)") << include;
  }
}

TEST(Cache, ADamagedOneIsRebuiltInSilence) {
  const Repository repo(project, commands);
  const ProcessResult clean = repo.mb({"scan"});
  for (const char* part : {".mb/cache/scan", ".mb/cache/last-scan"}) {
    const std::string bytes = repo.read(part);
    for (const std::string& damaged : {std::string(), bytes.substr(0, bytes.size() / 2), bytes + "x",
                                       replace_all(bytes, "bigint", "double"), std::string(4096, '\xFF')}) {
      // Only without the last scan is the rest read at all.
      fs::remove(repo.root() / ".mb/cache/last-scan");
      repo.write(part, damaged);
      const ProcessResult result = repo.mb({"scan"});
      EXPECT_EQ(result.out, clean.out);
      EXPECT_EQ(result.err, "");
      fs::remove(repo.root() / ".mb/cache/last-scan");
      EXPECT_EQ(repo.parsed(), "");
    }
  }
  fs::remove_all(repo.root() / ".mb/cache");
  repo.write(".mb/cache", "a file where the folder should be");
  EXPECT_EQ(repo.mb({"scan"}).out, clean.out);
}

TEST(Cache, OneCopiedWithItsProjectIsNotTrusted) {
  const Repository original(project, commands);
  ASSERT_THAT(original.mb({"scan"}), Succeeds());
  const Repository copy(project, commands);
  fs::copy(original.root() / ".mb", copy.root() / ".mb", fs::copy_options::recursive);
  copy.write("tag.hpp", "struct [[mb::db]] Label { long id; };\n");
  EXPECT_EQ(copy.tables(), "item(id, key); label(id)");
}

TEST(Cache, AWarningIsRepeatedFromIt) {
  const Repository repo(
      Files{{"a.hpp",
             "namespace mb { template <class T, class K> struct Ref { K key; }; }\n"
             "struct [[mb::db]] A { long id; [[mb::type(\"bigint\")]] mb::Ref<A, long> up; };"}});
  const ProcessResult first = repo.scan();
  EXPECT_THAT(first, Succeeds({"warning"}));
  EXPECT_EQ(repo.mb({"scan"}).err, first.err);
}

TEST(Cache, AParseOfARealSourceLastsUntilAFileThatItReadChanges) {
  const std::string source = "#include <climits>\n#include \"level.hpp\"\n#include \"item.hpp\"\n";
  const Repository repo({{"item.hpp", "struct [[mb::db]] Item { long id; long level = LEVEL + 0; };"},
                         {"level.hpp", "#undef LEVEL\n#define LEVEL 2"},
                         {"a.cpp", source},
                         {"b.cpp", source}},
                        {"a.cpp -DLEVEL=1", "b.cpp -DLEVEL=1"});
  EXPECT_EQ(repo.parsed(), "a.cpp; item.hpp");
  repo.write("b.cpp", "#include <cstddef>\n" + source);
  EXPECT_EQ(repo.parsed(), "");
  repo.write("level.hpp", "#undef LEVEL\n#define LEVEL 3\n");
  EXPECT_EQ(repo.tables(), "item(id, level = 3)");
}

TEST(LastScan, HoldsAfterAnEditThatNoRecordCanDependOn) {
  const Repository repo(project, commands);
  ASSERT_THAT(repo.mb({"scan"}), Succeeds());
  // Any other way to the result would now have to parse.
  fs::remove(repo.root() / ".mb/cache/scan");
  repo.write("a.cpp", project.at("a.cpp") + "\nstruct Helper { int n; };\nint main() {}  // Item\n");
  repo.write("notes.txt", "[[mb::db]]");
  EXPECT_EQ(repo.parsed(), "");
  EXPECT_EQ(repo.tables(), "item(id, key); tag(id)");
}

TEST(LastScan, GivesWayToAnySourceEditThatCouldMatter) {
  const std::string include = "#include \"item.hpp\"\n";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {include + "struct [[mb::db]] More { long id; };", "more(id)"},
      {include + "struct RECORD More { long id; };", "more(id)"},
      {include + "template struct Event<bool>;", "event_bool("},
      {"#define EXTRA\n" + include, "item(id, extra)"}};
  for (const auto& [source, expected] : cases) {
    const Repository repo({{"item.hpp", R"mb(#define RECORD [[mb::db]]
template <class> struct Trait { using type = long; };
template <class T> struct [[mb::db]] Event { long id; typename Trait<T>::type value; };
template struct Event<char>;
struct RECORD Item { long id;
#ifdef EXTRA
long extra;
#endif
};)mb"},
                           {"a.cpp", include}});
    ASSERT_THAT(repo.mb({"scan"}), Succeeds());
    repo.write("a.cpp", source + "\n");
    EXPECT_THAT(repo.tables(), HasSubstr(expected)) << source;
  }
}

TEST(LastScan, GivesWayToALinkAResponseFileOrAnIgnoreRuleThatChanges) {
  const Repository repo(
      {{"one/key.hpp", "#ifdef WIDE\nusing Key = double;\n#else\nusing Key = long;\n#endif"},
       {"two/key.hpp", "using Key = bool;"},
       {"flags.rsp", "-Icurrent"},
       {"item.hpp", project.at("item.hpp")},
       {"tag.hpp", project.at("tag.hpp")},
       {"a.cpp", project.at("a.cpp")}},
      {"a.cpp @flags.rsp"});
  repo.git({"init", "-q"});
  fs::create_directory_symlink("one", repo.root() / "current");
  EXPECT_EQ(repo.tables(), "item(id, key); tag(id)");
  repo.write("flags.rsp", "-Icurrent -DWIDE");
  EXPECT_EQ(repo.tables(), "item(id, key double); tag(id)");
  fs::remove(repo.root() / "current");
  fs::create_directory_symlink("two", repo.root() / "current");
  EXPECT_EQ(repo.tables(), "item(id, key boolean); tag(id)");
  repo.write(".gitignore", "tag.hpp\n");
  EXPECT_EQ(repo.tables(), "item(id, key boolean)");
}

TEST(LastScan, GivesWayToAChangeThatNoListOfFilesShows) {
  const Workspace library;
  library.write("late/key.hpp", "using Key = long;");
  const std::string folder = library.root().string();
  const Repository repo(
      project, {fmt::format("a.cpp -isystem {0}/new/early -isystem {0}/linked -isystem {0}/late", folder)});
  fs::create_directory(library.root() / "linked");
  fs::create_symlink("../target.hpp", library.root() / "linked/key.hpp");
  const std::vector<std::pair<std::string, std::string>> edits = {
      {"late/key.hpp", "bool"}, {"target.hpp", "double"}, {"new/early/key.hpp", "char"}};
  for (const auto& [file, type] : edits) {
    // Only stamps that are old enough are trusted.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    const std::string before = repo.mb({"scan"}).out;
    EXPECT_EQ(repo.parsed(), "");
    fs::create_directories((library.root() / file).parent_path());
    std::ofstream(library.root() / file) << "using Key = " << type << ";";
    EXPECT_NE(repo.scan().out, before) << file;
  }
}

TEST(LastScan, GivesWayToAnEditedDatabaseOrResponseFile) {
  const Repository repo({{"item.hpp", "struct [[mb::db]] Item { long id; KEY key; };"},
                         {"a.cpp", "#include \"item.hpp\""},
                         {"flags.rsp", "-DKEY=long"}},
                        {"a.cpp @flags.rsp"});
  const auto settle = [&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    ASSERT_THAT(repo.mb({"scan"}), Succeeds());
    EXPECT_THAT(repo.mb({"scan", "-v"}), Succeeds({"compile_commands.json, which is unchanged"}));
  };
  settle();
  EXPECT_EQ(repo.tables({"--extra-arg=-DKEY=char"}), "item(id, key text)");
  settle();
  std::ofstream(repo.root() / "flags.rsp") << "-DKEY=bool";
  EXPECT_EQ(repo.tables(), "item(id, key boolean)");
  settle();
  repo.set_commands({"a.cpp -DKEY=double"});
  EXPECT_EQ(repo.tables(), "item(id, key double)");
}

TEST(Agreement, IsNotRememberedPastAChangeToTheStore) {
  const Repository repo(Files{{"a.hpp", "struct [[mb::db]] A { long id; unsigned long size; };"}});
  ASSERT_THAT(repo.mb({"generate"}), Succeeds());
  const std::string changes = fs::directory_iterator(repo.root() / ".mb/supabase/changes")->path().string();
  const std::string migration =
      fs::directory_iterator(repo.root() / ".mb/supabase/migrations")->path().string();
  const ProcessResult first = repo.mb({"check"});
  ASSERT_THAT(first, Succeeds({"warning"}));
  for (const std::string& file : {std::string(".mb/supabase/schema.json"), changes}) {
    EXPECT_EQ(repo.mb({"check"}).err, first.err);
    const std::string text = repo.read(file);
    repo.write(file, replace_all(text, "bigint", "double"));
    EXPECT_THAT(repo.mb({"check"}), Exits(3)) << file;
    repo.write(file, text);
  }
  repo.write(".mb/config.toml", "plural_tables = true\n");
  EXPECT_THAT(repo.mb({"check"}), Exits(3));
  fs::remove(repo.root() / ".mb/config.toml");
  ASSERT_THAT(repo.mb({"check"}), Succeeds());
  fs::remove(migration);
  EXPECT_THAT(repo.mb({"check"}), Exits(3, {"has no migration"}));
}

TEST(Preamble, IsKeptUntilALibraryChanges) {
  const Repository repo(with_preamble(), {"main.cpp -isystem build/vendor"});
  EXPECT_EQ(repo.parsed(), "a.hpp, b.hpp, c.hpp, d.hpp; library headers");
  repo.write("b.hpp", "#include <key.h>\nstruct [[mb::db]] Tb { Key id; Key more; };\n");
  EXPECT_EQ(repo.parsed(), "b.hpp");
  repo.write("build/vendor/key.h", "#pragma once\nusing Key = char;\n");
  EXPECT_EQ(repo.tables(), "ta(id text); tb(id text, more text); tc(id text); td(id text)");
}

TEST(Preamble, AFileThatALibraryIncludesThroughAMacroIsSeenToChange) {
  Files files = with_preamble();
  files["build/vendor/key.h"] = "#pragma once\n#define CHOSEN <chosen.h>\n#include CHOSEN";
  files["build/vendor/chosen.h"] = "using Key = long;";
  const Repository repo(files, {"main.cpp -isystem build/vendor"});
  ASSERT_THAT(repo.mb({"scan"}), Succeeds());
  repo.write("build/vendor/chosen.h", "using Key = char;\n");
  EXPECT_EQ(repo.tables(), "ta(id text); tb(id text); tc(id text); td(id text)");
}

TEST(Preamble, HoldsTheProjectsUnmarkedHeadersToo) {
  Files files = with_preamble();
  files[".mb/config.toml"] = "comments = true";
  files["kind.hpp"] = "#pragma once\nstruct Base {\n/// What it is.\nlong kind; };";
  files["b.hpp"] = "#include \"kind.hpp\"\nstruct [[mb::db]] Tb : Base { long id; };";
  const Repository repo(files, {"main.cpp -isystem build/vendor"});
  EXPECT_THAT(repo.scan().out, HasSubstr("What it is."));
  repo.write("kind.hpp", "#pragma once\nstruct Base { bool kind; };\n");
  EXPECT_EQ(repo.parsed(), "b.hpp; library headers");
  EXPECT_THAT(repo.tables(), HasSubstr("tb(kind boolean, id)"));
}

TEST(Preamble, ADamagedOneIsRebuilt) {
  const Repository repo(with_preamble(), {"main.cpp -isystem build/vendor"});
  ASSERT_THAT(repo.mb({"scan"}), Succeeds());
  for (const auto& entry : fs::directory_iterator(repo.root() / ".mb/cache")) {
    if (entry.path().extension() == ".pch") fs::resize_file(entry.path(), entry.file_size() / 2);
  }
  repo.write("b.hpp", "#include <key.h>\nstruct [[mb::db]] Tb { Key id; Key more; };\n");
  EXPECT_EQ(repo.parsed(), "b.hpp; library headers");
}

TEST(Preamble, ItsMacrosDoNotReachAHeaderThatNeverIncludedThem) {
  Files files = with_preamble();
  files["build/vendor/key.h"] += "\n#define HAS_KEY\n#define label renamed";
  files["e.hpp"] = "struct [[mb::db]] Te { long id;\n#ifdef HAS_KEY\nlong key;\n#endif\n};";
  files["f.hpp"] = "struct [[mb::db]] Tf { long id; long label; };";
  files["other.cpp"] = "#include \"e.hpp\"\n#include \"f.hpp\"";
  const Repository repo(files, {"main.cpp -isystem build/vendor", "other.cpp -isystem build/vendor"});
  EXPECT_THAT(repo.tables(), testing::EndsWith("te(id); tf(id, label)"));
}

}  // namespace
}  // namespace mb::test
