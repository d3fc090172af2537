#include <fmt/format.h>

#include "repository.hpp"

namespace mb::test {
namespace {

const std::string item = "struct [[mb::db]] Item { long id; };\n";

/// `text` is ASCII.
std::string utf16(std::string_view text, bool big_endian, bool mark) {
  std::string bytes = !mark ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

/// AddressSanitizer reserves terabytes of address space, so under it the cap cannot apply.
ProcessResult scan_under_memory_cap(const Repository& repo) {
  const bool sanitized = build_folder().filename() == "build-sanitize";
  const std::string cap = sanitized ? "" : "ulimit -v 1000000; ";
  return repo.run({"sh", "-c", cap + "exec \"$0\" scan", mb_program().string()});
}

std::string on_terminal(const Repository& repo, const Words& arguments) {
  Words command = {"python3", "-c",
                   "import os, pty, sys; os.environ['TERM'] = 'xterm'; pty.spawn(sys.argv[1:])",
                   mb_program().string()};
  command.insert(command.end(), arguments.begin(), arguments.end());
  return repo.run(command).out;
}

TEST(BadInput, OneRunShowsTheErrorsOfEveryMarkedFileAndWritesNothing) {
  const Repository repo({{"a.hpp", "struct [[mb::db]] A { long id; Strng name; };"},
                         {"b.hpp", "struct [[mb::db]] B { long id };"},
                         {"c.cpp", "\nint broken = ;\n" + item},
                         {"a.cpp", "#include \"a.hpp\""},
                         {"b.cpp", "#include \"b.hpp\""}});
  for (const char* mode : {"-j2", "--exhaustive"}) {
    EXPECT_THAT(repo.mb({"generate", mode}),
                Exits(1, {"a.hpp:1:32: error: unknown type name 'Strng'", "Strng name; };\n", "^",
                          "help:", "b.hpp:1:30: error", "c.cpp:2:14: error"}));
    EXPECT_FALSE(repo.has(".mb"));
  }
}

TEST(BadInput, ABrokenHeaderCostsOneSourceHoweverManyIncludeIt) {
  Files files = {{"item.hpp", "struct [[mb::db]] Item { Lnog id; };"}};
  for (int n = 0; n < 10; ++n)
    files[fmt::format("s{}.cpp", n)] = fmt::format("struct S{} {{}};\n#include \"item.hpp\"", n);
  const ProcessResult result = Repository(files).mb({"scan", "-v"});
  EXPECT_THAT(result, Exits(1, {"parsing s0.cpp", "item.hpp:1:26"}));
  EXPECT_THAT(result.err, Not(HasSubstr("parsing s1.cpp")));
}

TEST(BadInput, AClangCrashNamesTheFile) {
  const Repository repo({{"fine.hpp", "struct [[mb::db]] Fine { long id; };"},
                         {"crash.hpp", item + "#pragma clang __debug crash"},
                         {"a.cpp", "#include \"fine.hpp\"\n#include \"crash.hpp\""}});
  const ProcessResult result = repo.scan();
  EXPECT_THAT(result, Exits(1, {"crash.hpp: error: Clang crashed"}));
  EXPECT_THAT(result.err, Not(HasSubstr("fine.hpp")));
}

TEST(BadInput, SourcesAsEditorsSaveThemGiveTheCleanResult) {
  const std::string text = "#pragma once\n// note\n" + item;
  const Repository repo(Files{{"a.cpp", "#include \"item.hpp\""}});
  repo.write("item.hpp", text);
  const std::string clean = repo.scan().out;
  ASSERT_EQ(summary_of(clean), "item(id)");
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + text, replace_all(text, "\n", "\r\n"), replace_all(text, "\n", "\r"),
        replace_all(text, "note", "caf\xE9"), utf16(text, false, true), utf16(text, true, true),
        utf16(text, false, false)}) {
    repo.write("item.hpp", saved);
    EXPECT_EQ(repo.scan().out, clean);
  }
  repo.write("item.hpp", utf16(text, false, true) + "x");
  EXPECT_THAT(repo.scan(), Exits(1, {"item.hpp", "UTF-16"}));
}

TEST(BadInput, ADatabaseAsWindowsSavesItIsRead) {
  const Repository repo(Files{{"a.cpp", item}});
  const std::string text = replace_all(repo.read("build/compile_commands.json"), "\n", "\r\n");
  for (const std::string& saved : {"\xEF\xBB\xBF" + text, utf16(text, false, true)}) {
    repo.write("build/compile_commands.json", saved);
    EXPECT_EQ(summary_of(repo.mb({"scan"}).out), "item(id)");
  }
}

TEST(BadInput, ABrokenDatabaseIsNamedWithItsCause) {
  const Repository repo(Files{{"a.cpp", item}});
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"[{\"file\":\n", ":2:1: error: not valid JSON"},
      {"", "not valid JSON"},
      {"{}", "a list of commands"},
      {"[3]", "command 1 has no valid \"file\""},
      {R"([{"directory": ".", "file": "a.cpp", "arguments": [1]}])", "\"arguments\""},
      {std::string(100'000, '['), "limit of 200 levels"}};
  for (const auto& [text, cause] : cases) {
    repo.write("build/compile_commands.json", text);
    EXPECT_THAT(scan_under_memory_cap(repo),
                Exits(1, {"build/compile_commands.json", cause, "configure the build"}));
  }
}

TEST(BadInput, PathsWithSpacesAndAccentsWork) {
  const Repository repo({{"mon café/.mb/config.toml", ""},
                         {"mon café/mes en-têtes/modèle été.hpp", item},
                         {"mon café/à b.cpp", "#include <modèle été.hpp>"}});
  const Json command = {{"directory", (repo.root() / "mon café").string()},
                        {"file", "à b.cpp"},
                        {"command", R"(g++ -I"mes en-têtes" -c à\ b.cpp)"}};
  repo.write("mon café/compile_commands.json", pretty_json(Json::array({command})));
  EXPECT_THAT(repo.scan({"-C", "mon café"}).out, HasSubstr("mes en-têtes/modèle été.hpp:1:"));
  repo.commit_all();
  EXPECT_EQ(repo.tables({"-C", "mon café"}), "item(id)");
}

TEST(Limits, AHugeFileIsRefusedUnread) {
  const Repository repo(Files{{"huge.hpp", ""}});
  fs::resize_file(repo.root() / "huge.hpp", std::uintmax_t{4} << 30U);
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"huge.hpp", "limit of 64 MiB", "exclude"}));
  fs::resize_file(repo.root() / "build/compile_commands.json", std::uintmax_t{4} << 30U);
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"compile_commands.json", "limit of 512 MiB"}));
}

TEST(Limits, ResponseFilesThatNeverEndAreRefused) {
  const Repository repo({{"a.cpp", item}, {"loop.rsp", "@loop.rsp"}, {"f9.rsp", "-DX"}}, {"a.cpp @loop.rsp"});
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"loop.rsp", "limit of 16"}));
  for (int n = 0; n < 9; ++n)
    repo.write(fmt::format("f{}.rsp", n), join(Words(20, fmt::format("@f{}.rsp", n + 1)), " "));
  repo.set_commands({"a.cpp @f0.rsp"});
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"limit of 1000000 words"}));
}

TEST(Limits, DeepNestingInASourceIsAnErrorAtItsPlace) {
  const Repository repo(Files{{"a.cpp", "#include \"item.hpp\""}});
  repo.write("item.hpp", item + "#include \"item.hpp\"\n");
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"item.hpp:"}));
  repo.write("item.hpp", item + join(Words(50'000, "namespace a {\n#if A"), "\n"));
  EXPECT_THAT(scan_under_memory_cap(repo), Exits(1, {"item.hpp:"}));
}

TEST(Usage, BadCountsAreRefused) {
  const Repository repo;
  for (const char* shard : {"0/2", "3/2", "2", "1/2x", "a/b", "-1/2"}) {
    EXPECT_THAT(repo.mb({"scan", std::string("--shard=") + shard}), Exits(2, {"I/N"})) << shard;
  }
  EXPECT_THAT(repo.mb({"scan", "-j", "0"}), Exits(2, {"-j"}));
  EXPECT_THAT(repo.mb({"diff", "--exhaustive", "--entries", "x"}), Exits(2, {"--entries replaces the scan"}));
}

TEST(Progress, OfASlowScanShowsOnATerminalAlone) {
  const Repository repo({{"a.cpp", item}, {"build/slow", "#!/bin/sh\nsleep 1.1\nexec g++ \"$@\""}});
  fs::permissions(repo.root() / "build/slow", fs::perms::owner_all);
  repo.set_database({{"../a.cpp", "./slow -c ../a.cpp"}});
  const Words command = {"scan", "--exhaustive", "-o", "out"};
  EXPECT_THAT(on_terminal(repo, command),
              testing::AllOf(HasSubstr("Scanning: "), testing::EndsWith("\r\033[K")));
  EXPECT_EQ(repo.mb(command).err, "");
}

TEST(Progress, HasOneTotalThatItNeverPasses) {
  Files files = {{"key.hpp", "using Key = long;"}, {"build/slow", "#!/bin/sh\nsleep 1.1\nexec g++ \"$@\""}};
  std::vector<std::pair<std::string, std::string>> commands;
  for (const char name : std::string("abc")) {
    files[fmt::format("{}.hpp", name)] = fmt::format("struct [[mb::db]] T{} {{ Key id; }};", name);
    for (const char* twin : {"1", "2"}) {
      const std::string source = fmt::format("{}{}.cpp", name, twin);
      files[source] = fmt::format("#include <regex>\n#include \"key.hpp\"\n#include \"{}.hpp\"", name);
      commands.emplace_back("../" + source, "./slow -c ../" + source);
    }
  }
  const Repository repo(files);
  fs::permissions(repo.root() / "build/slow", fs::perms::owner_all);
  repo.set_database(commands);
  for (const auto& [mode, total] :
       {std::pair("-j1", " of 3 marked files read"), std::pair("--exhaustive", " of 6 commands read")}) {
    const std::string shown = on_terminal(repo, {"scan", "-o", "out", mode});
    EXPECT_THAT(shown, HasSubstr(total));
    EXPECT_THAT(replace_all(shown, total, ""), Not(HasSubstr(" of ")));
  }
}

}  // namespace
}  // namespace mb::test
