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
  repo.write("kernel.cu", "struct [[mb::db]] Sample { long id; };\n__global__ void run();\n");
  EXPECT_THAT(repo.mb({"scan"}), Exits(1, {"kernel.cu:2:1", "no C++ compile command reaches kernel.cu"}));
}

TEST(Builds, AnImportBesideARecordIsAClearError) {
  const Repository repo(Files{{"a.cpp", "import geometry;\nstruct [[mb::db]] Item { long id; };"}});
  EXPECT_THAT(repo.scan(), Exits(1, {"a.cpp:1:", "geometry", "cannot load C++ modules"}));
}

TEST(Builds, AMissingResponseFileIsAnErrorWhereFlagsMatter) {
  const Repository repo(flagged_project, {"src/a.cpp -Iinclude @defines.rsp"});
  EXPECT_THAT(repo.scan(), Exits(1, {"defines.rsp is missing"}));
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
