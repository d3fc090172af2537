// Compile commands as real builds write them.

#include <fmt/format.h>

#include "repository.hpp"

namespace mb::test {
namespace {

/// Has `flagged` only when the defines, the include folders and the standard all arrived.
const Files flagged_project = {{"include/item.hpp", R"(struct [[mb::db]] Item { long id;
#if defined(FLAG) && __cplusplus >= 202002L
  long flagged;
#endif
};)"},
                               {"src/a.cpp", "#include <item.hpp>"}};
const std::string flags = " -std=c++20 -DFLAG -I../include ";
const std::string flagged = "item(id, flagged)";

Words listing(const fs::path& folder) {
  Words names;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) names.push_back(entry.path().string());
  std::erase_if(names, [](const std::string& name) { return name.find("/.mb") != std::string::npos; });
  std::ranges::sort(names);
  return names;
}

TEST(Builds, EachWayOfWritingACommandIsUnderstood) {
  const Repository repo(flagged_project);
  repo.write("build/flags.rsp", "\xEF\xBB\xBF-std=c++20\r\n'-DFLAG=a b'\r\n@more.rsp\r\n");
  repo.write("build/more.rsp", "-I \"../include\"");
  for (const std::string& command : {
           "g++" + flags +
               "-Werror -Wlogical-op -fno-tree-loop-distribute-patterns -fconcepts-diagnostics-depth=2 "
               "-march=from-the-future -mno-such-feature -fplugin=gone.so --param max-inline=3",
           "g++" + flags + "-fmodules-ts -fmodule-mapper=a.modmap -fdeps-format=p1689r5 -MD -x c++",
           "clang++-19" + flags + "@CMakeFiles/a.cpp.o.modmap -Xclang -include-pch -Xclang gone.pch",
           "CCACHE_DIR=/none /usr/bin/ccache g++" + flags,
           "/opt/no/such/compiler" + flags,
           std::string("g++ @flags.rsp"),
           std::string("c++ --std c++2a -Wp,-DFLAG -UOTHER -isystem ../include"),
           std::string("cl.exe /nologo /std:c++20 /DFLAG /I ../include /EHsc"),
       }) {
    repo.set_database({{"../src/a.cpp", command + " -c ../src/a.cpp"}});
    EXPECT_EQ(repo.tables(), flagged) << command;
  }
  repo.write("build/compile_commands.json", R"([{"directory": "../src", "file": "a.cpp",
    "arguments": ["g++", "-std=c++20", "-D", "FLAG", "-I../include", "-c", "a.cpp"]}])");
  EXPECT_EQ(repo.tables(), flagged);
}

TEST(Builds, NoSpellingOfAMacroOrAFolderIsLost) {
  const Repository repo(flagged_project);
  repo.write("build/cfg/team.cfg",
             "# It's shared: -UFLAG\n-std=c++20 \\\n  -I<CFGDIR>/../../include\n@more.cfg\n");
  repo.write("build/cfg/more.cfg", "-DFLAG\n");
  repo.write("build/cfg/off.cfg", "-UFLAG\n");
  repo.write("build/on.h", "#ifdef EARLY\n#define FLAG\n#endif\n");
  repo.write("build/early.h", "#define EARLY\n");
  repo.write("src/a.cpp", "#include <item.hpp>\nstruct [[mb::db]] Local { long id; Item* item; };");
  for (const std::string& command : Words{
           "icpx -xHost -axCORE-AVX2 -ipo -fp-model precise" + flags,
           "g++ -Xlinker -UFLAG -MT -UFLAG -Xarch_device -UFLAG -std=c++20 -Xarch_host -DFLAG -I../include",
           "clang++-19 --driver-mode=cl /std:c++20 /D FLAG#1 /external:I../include /TP",
           "clang-cl --target=x86_64-pc-windows-msvc -std:c++20 /clang:-DFLAG -imsvc ../include",
           "clang++-19 --config cfg/team.cfg",
           "clang++-19 --config-user-dir=cfg --config=team.cfg",
           "clang++-19" + flags + "--config=cfg/off.cfg",
           "g++ -std=c++20 -DFLAG -iprefix ../ -iwithprefixbefore include",
           "g++ -std=c++20 --define-macro=FLAG --include-prefix=../inc --include-with-prefix lude",
           "g++ -std=c++20 -Xpreprocessor -DFLAG -UFLAG --include-directory-after ../include",
           "g++ -std=c++20 -include on.h -imacros early.h -I../include",
           "clang++-19 -std=c++20 -DFLAG -working-directory .. -Iinclude",
           "env CPATH=../include g++ -std=c++20 -DFLAG",
       }) {
    repo.set_database({{"../src/a.cpp", command + " -c ../src/a.cpp"}});
    EXPECT_EQ(repo.tables(), flagged + "; local(id, item_id)") << command;
  }
}

TEST(Builds, AScanWritesNoneOfTheBuildsFiles) {
  const Repository repo(flagged_project);
  repo.set_database(
      {{"../src/a.cpp", "g++" + flags +
                            "-MD -MF a.d -Wp,-MMD,b.d -MJ a.json -o a.o -save-temps "
                            "-ftime-trace --coverage --serialize-diagnostics a.dia -c ../src/a.cpp"}});
  const Words before = listing(repo.root());
  EXPECT_EQ(repo.tables(), flagged);
  EXPECT_EQ(listing(repo.root()), before);
}

TEST(Builds, AForcedIncludeIsReadAsText) {
  const Repository repo(flagged_project);
  repo.write("build/cmake_pch.hxx", "#pragma GCC system_header\n#define FLAG\n");
  repo.write("build/cmake_pch.hxx.gch", "gpch+014 not for Clang");
  repo.set_database(
      {{"../src/a.cpp", "g++ -std=c++20 -I../include -Winvalid-pch -include cmake_pch.hxx -c ../src/a.cpp"}});
  EXPECT_EQ(repo.tables(), flagged);
  repo.write("build/cmake_pch.hxx", "#define FLAG\n#include <item.hpp>\n");
  repo.write("src/a.cpp", "");
  EXPECT_EQ(repo.tables(), flagged);
}

const Files precompiled_project = {
    {"pch/app_pch.hpp", "#define FLAG\nstruct Unguarded {};"},
    {"meson.build", "project('app', 'cpp')\nexecutable('app', 'a.cpp', cpp_pch: 'pch/app_pch.hpp')"},
    {"CMakeLists.txt",
     "cmake_minimum_required(VERSION 3.20)\nproject(app CXX)\nadd_executable(app a.cpp)\n"
     "target_precompile_headers(app PRIVATE pch/app_pch.hpp)"},
    {"item.hpp", "struct [[mb::db]] Item { long id;\n#ifdef FLAG\n  long flagged;\n#endif\n};"},
    {"a.cpp", "#include \"item.hpp\"\nint main() {}"}};

TEST(Builds, TheHeaderThatMesonOrCMakePrecompilesIsRead) {
  for (const Words& configure :
       {Words{"meson", "setup", "build"},
        Words{"cmake", "-GNinja", "-Bbuild", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"}}) {
    for (const char* compiler : {"g++", "clang++-19"}) {
      Repository repo(precompiled_project);
      fs::remove_all(repo.root() / "build");
      repo.environment["CXX"] = compiler;
      ASSERT_THAT(repo.run(configure), Succeeds());
      EXPECT_EQ(repo.tables(), flagged) << configure[0] << " configured for " << compiler;
      ASSERT_THAT(repo.run({"ninja", "-C", "build"}), Succeeds());
      EXPECT_EQ(repo.tables(), flagged) << configure[0] << " built with " << compiler;
      repo.write("pch/app_pch.hpp", "");
      EXPECT_EQ(repo.tables(), "item(id)") << configure[0] << " out of date with " << compiler;
    }
  }
}

TEST(Builds, APrecompiledHeaderIsFoundByTheCommandThatWritesIt) {
  const Repository repo(precompiled_project);
  repo.write("app", "#error another file of that name");
  for (const auto& [writes, loads] : std::map<std::string, std::string>{
           {"-o app.gch/c++", "-I.. -include app"},
           {"-o app.pch/c++.pch", "-Xclang -include-pch -Xclang app.pch/c++.pch -include ../pch/app_pch.hpp"},
           {"-o p/../all.pch", "-include-pch ./all.pch"}}) {
    repo.set_database({{"../a.cpp", "c++ -c ../a.cpp " + loads},
                       {"../pch/app_pch.hpp", "c++ -x c++-header -c ../pch/app_pch.hpp " + writes}});
    EXPECT_EQ(repo.tables(), flagged) << loads;
  }
}

TEST(Builds, APrecompiledHeaderOfUnknownOriginLosesNoColumn) {
  const Repository repo(precompiled_project, {"a.cpp"});
  EXPECT_EQ(repo.tables(), "item(id)");
  repo.set_commands({"a.cpp -include-pch build/app_pch.hpp.pch"});
  EXPECT_THAT(repo.scan(), Exits(1, {"the header behind", "app_pch.hpp.pch", "--extra-arg=-include"}));
  EXPECT_EQ(repo.tables({"--extra-arg=-include", "--extra-arg=pch/app_pch.hpp"}), flagged);
  repo.set_commands({"a.cpp -include-pch pch/app_pch.hpp.pch"});
  EXPECT_EQ(repo.tables(), flagged);
  repo.write("build/app_pch.hpp.gch", "gpch+014");
  repo.set_commands({"a.cpp -Ibuild -include app_pch.hpp"});
  EXPECT_THAT(repo.scan(), Exits(1, {"app_pch.hpp"}));
}

TEST(Builds, CommandsThatPointAtAnotherCheckoutAreNeverFollowed) {
  const Repository original(flagged_project, {"src/a.cpp -Iinclude"});
  ASSERT_THAT(original.mb({"generate"}), Succeeds());
  const Repository copy;
  fs::copy(original.root(), copy.root(), fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  const auto refuses = Exits(1, {"compile the sources in " + original.root().string(), "configure it again"});
  EXPECT_THAT(copy.mb({"check"}), refuses);
  EXPECT_THAT(copy.scan({"-p", (original.root() / "build").string()}), refuses);
  fs::remove_all(original.root() / "src");
  for (int run = 0; run < 2; ++run)
    EXPECT_THAT(copy.mb({"check"}), Succeeds({"warning", "compile the sources in"}));
}

TEST(Builds, NorAreIncludeFoldersThatPointAtIt) {
  const Repository original(flagged_project);
  original.write("build/compile_commands.json",
                 fmt::format(R"([{{"directory": "..", "file": "src/a.cpp", "command": "g++ -I{}/include"}}])",
                             original.root().string()));
  EXPECT_EQ(original.tables(), "item(id)");
  const Repository copy;
  fs::copy(original.root(), copy.root(), fs::copy_options::recursive | fs::copy_options::overwrite_existing);
  EXPECT_THAT(copy.scan(), Exits(1, {"the headers in " + original.root().string()}));
}

TEST(Builds, APathThroughALinkOrALibraryOfHeadersIsNoOtherCheckout) {
  const Repository repo({{"lib/.mb/config.toml", ""},
                         {"lib/item.hpp", "struct [[mb::db]] Item { long id; };"},
                         {"lib/a.cpp", "#include \"item.hpp\""},
                         {"main.cpp", "#include \"lib/item.hpp\""}});
  fs::create_directory_symlink("lib", repo.root() / "link");
  for (const char* source : {"link/a.cpp", "main.cpp"}) {
    repo.set_commands({source});
    const ProcessResult result = repo.scan({"-C", "lib", "-p", "../build"});
    EXPECT_EQ(summary_of(result.out), "item(id)");
    EXPECT_EQ(result.err, "");
  }
}

/// Its `tools/g++` leaves a file named `ran`.
class TrackedDatabase : public testing::Test {
 protected:
  TrackedDatabase() {
    repo.write("tools/g++",
               "#!/bin/sh\ntouch " + shell_word((repo.root() / "ran").string()) + "\nexec g++ \"$@\"\n");
    fs::permissions(repo.root() / "tools/g++", fs::perms::owner_all);
    repo.write(".gitignore", "");
  }

  ProcessResult scan_with(const std::string& compiler, const Words& options = {}) const {
    repo.set_database({{"../src/a.cpp", compiler + flags + "-c ../src/a.cpp"}});
    repo.commit_all();
    ProcessResult result = repo.scan(options);
    EXPECT_EQ(summary_of(result.out), flagged) << compiler;
    return result;
  }

  Repository repo{flagged_project};
};

TEST_F(TrackedDatabase, RunsNoProgramOfTheRepositoryUnlessAllowed) {
  const Repository outside;
  fs::create_symlink(repo.root() / "tools/g++", outside.root() / "c++");
  for (const std::string& compiler :
       Words{"../tools/g++", "ccache ../tools/g++", "sh ../tools/g++", (outside.root() / "c++").string()}) {
    EXPECT_THAT(scan_with(compiler), Succeeds({"warning", "is not run", "--trust-compilers"}));
    EXPECT_THAT(repo.mb({"scan"}), Succeeds({"is not run"}));
    ASSERT_FALSE(repo.has("ran")) << compiler;
  }
  EXPECT_EQ(scan_with("../tools/g++", {"--trust-compilers"}).err, "");
  EXPECT_TRUE(repo.has("ran"));
}

TEST_F(TrackedDatabase, GivesAnInstalledCompilerNoFlagThatRunsAFile) {
  const std::string tools = (repo.root() / "tools").string();
  fs::copy(repo.root() / "tools/g++", repo.root() / "tools/cc1plus");
  for (const std::string& command :
       {"g++ -B" + tools, "g++ -wrapper " + tools + "/g++", "PATH=" + tools + " g++"}) {
    EXPECT_EQ(scan_with(command).err, "");
    ASSERT_FALSE(repo.has("ran")) << command;
  }
}

TEST_F(TrackedDatabase, IsNotALinkToOneThatTheBuildWrote) {
  repo.write(".gitignore", "build/\n");
  fs::create_symlink("build/compile_commands.json", repo.root() / "compile_commands.json");
  EXPECT_EQ(scan_with("../tools/g++").err, "");
  EXPECT_TRUE(repo.has("ran"));
}

TEST(Builds, TheCompilersOwnStandardLibraryIsUsed) {
  const Repository repo(
      {{"build/old/c++/9/string", "namespace std { using string = double; }"},
       {"build/g++-9", "#!/bin/sh\nexec g++ -nostdinc++ -isystem \"${0%/*}/old/c++/9\" \"$@\""},
       {"a.cpp",
        "#include <string>\n#include <stddef.h>\n"
        "struct [[mb::db]] Item { long id; std::string name; };"}});
  fs::permissions(repo.root() / "build/g++-9", fs::perms::owner_all);
  repo.set_database({{"../a.cpp", "./g++-9 -c ../a.cpp"}});
  EXPECT_EQ(repo.tables(), "item(id, name double)");
}

TEST(Builds, MbWorksThroughALink) {
  const Repository repo(Files{{"a.cpp", "#include <stddef.h>\nstruct [[mb::db]] Item { ptrdiff_t id; };"}});
  fs::create_symlink(mb_program(), repo.root() / "tool");
  EXPECT_EQ(summary_of(repo.run({"./tool", "scan"}).out), "item(id)");
}

TEST(Builds, OtherLanguagesAndMissingFilesAreNoObstacle) {
  const Repository repo(
      {{"item.hpp", "struct [[mb::db]] Item { long id; };"},
       {"plain.c", "int class = 1;"},
       {"start.S", ".globl start # it's assembly"},
       {"kernel.cu", "__global__ void run() { go<<<1, 1>>>(); }"},
       {"uses_generated.cpp", "#include \"not_yet.pb.h\"\n#include \"item.hpp\"\nMessage m;"},
       {"uses_module.cpp", "import geometry;\n#include \"item.hpp\""}});
  repo.set_database({{"../plain.c", "gcc -std=c11 -c ../plain.c"},
                     {"../start.S", "gcc -c ../start.S"},
                     {"../kernel.cu", "nvcc -x cu -arch=sm_80 -DWIDE -c ../kernel.cu"},
                     {"../deleted.cpp", "g++ -c ../deleted.cpp"},
                     {"moc_window.cpp", "g++ -c moc_window.cpp"},
                     {"../uses_generated.cpp", "g++ -c ../uses_generated.cpp"},
                     {"../uses_module.cpp", "g++ -std=c++20 -fmodules-ts -c ../uses_module.cpp"}});
  EXPECT_EQ(repo.tables(), "item(id)");
  repo.write("kernel.cu", "#ifdef WIDE\nstruct [[mb::db]] Sample { long id; };\n#endif\n");
  EXPECT_EQ(repo.tables(), "item(id); sample(id)");
  repo.write("kernel.cu", "\n__global__ void run();\nstruct [[mb::db]] Sample { long id; };\n");
  EXPECT_THAT(repo.mb({"scan"}), Exits(1, {"kernel.cu:2:1", "no C++ compile command reaches kernel.cu"}));
}

TEST(Builds, AnImportBesideARecordIsAClearError) {
  const Repository repo(Files{{"a.cpp", "import geometry;\nstruct [[mb::db]] Item { long id; };"}});
  EXPECT_THAT(repo.scan(), Exits(1, {"a.cpp:1:", "geometry", "cannot load C++ modules"}));
}

TEST(Builds, AMissingResponseFileIsAnErrorWhereFlagsMatter) {
  const Repository repo(flagged_project, {"src/a.cpp -Iinclude @defines.rsp"});
  EXPECT_THAT(repo.scan(), Exits(1, {"defines.rsp is missing"}));
  repo.set_commands({"src/a.cpp -Iinclude --config team.cfg"});
  EXPECT_THAT(repo.scan(), Exits(1, {"team.cfg is missing"}));
}

TEST(Builds, AFieldThatOnlyDebugHasShowsBothCommands) {
  const Repository repo(
      {{"item.hpp", "struct [[mb::db]] Item { long id;\n#ifndef NDEBUG\n  long trace;\n#endif\n};"},
       {"a.cpp", "#include \"item.hpp\""}},
      {"a.cpp -g -o debug.o", "a.cpp -O2 -DNDEBUG -o release.o"});
  for (const char* mode : {"-v", "--exhaustive"}) {
    EXPECT_THAT(repo.mb({"generate", mode}),
                Exits(1, {"item.hpp:1:", "item.hpp:3:8", "command: g++ -std=c++20 -c a.cpp -g -o debug.o",
                          "command: g++ -std=c++20 -c a.cpp -O2 -DNDEBUG -o release.o"}));
  }
  EXPECT_FALSE(repo.has(".mb"));
}

TEST(Builds, TheDatabaseIsFoundNamedOrReplaced) {
  const Repository repo(flagged_project, {"src/a.cpp -Iinclude"});
  EXPECT_EQ(repo.tables({"--extra-arg=-DFLAG"}), flagged);
  EXPECT_EQ(repo.tables({"--", "-std=c++20", "-DFLAG", "-Iinclude"}), flagged);
  fs::rename(repo.root() / "build", repo.root() / "cmake-build-debug");
  EXPECT_EQ(repo.tables({"-C", "src"}), "item(id)");
  fs::rename(repo.root() / "cmake-build-debug", repo.root() / "elsewhere");
  EXPECT_THAT(repo.scan(), Exits(1, {"no compile_commands.json", "CMAKE_EXPORT_COMPILE_COMMANDS",
                                     "meson setup", "bear --"}));
  EXPECT_EQ(repo.tables({"-p", "elsewhere"}), "item(id)");
  repo.write(".mb/config.toml", "build_dir = \"elsewhere\"");
  EXPECT_EQ(repo.tables(), "item(id)");
}

TEST(Builds, ABuildInsideTheSourcesLeavesThemIn) {
  const Repository repo(flagged_project, {"src/a.cpp -Iinclude"});
  repo.write("src/a.cpp", "struct [[mb::db]] Local { long id; };");
  fs::rename(repo.root() / "build/compile_commands.json", repo.root() / "src/compile_commands.json");
  EXPECT_EQ(repo.tables({"-p", "src"}), "item(id); local(id)");
}

TEST(Builds, TheOrderOfCommandsTheFolderTheLocaleAndTheJobsChangeNoByte) {
  Files files;
  Words commands;
  for (const char name : std::string("abcdef")) {
    files[fmt::format("{}.hpp", name)] =
        fmt::format("struct [[mb::db]] T{} {{ long id; double x = 0.5; }};", name);
    files[fmt::format("{}.cpp", name)] = fmt::format("#include \"{}.hpp\"", name);
    commands.push_back(fmt::format("{0}.cpp -DIN_{0}", name));
  }
  const ProcessResult first = Repository(files, commands).mb({"scan", "-j", "1"});
  ASSERT_THAT(first, Succeeds());
  std::ranges::rotate(commands, commands.begin() + 2);
  std::ranges::reverse(commands);
  Repository other(files, commands);
  other.environment["LC_ALL"] = "de_DE.UTF-8";
  EXPECT_EQ(other.mb({"scan", "-j", "5"}).out, first.out);
}

}  // namespace
}  // namespace mb::test
