#include <csignal>

#include "harness/workspace.hpp"
#include "support/encoding.hpp"

namespace mb::test {
namespace {

using namespace std::string_literals;

TEST(Encoding, WideTextIsDecodedWithOrWithoutItsMark) {
  for (const std::string& bytes : {"\xEF\xBB\xBF"
                                   "a\xC3\xA9"s,
                                   "\xFF\xFE"
                                   "a\0\xE9\0"s,
                                   "\xFE\xFF\0a\0\xE9"s, "a\0\xE9\0"s, "\xFF\xFE\0\0a\0\0\0\xE9\0\0\0"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "aé");
  }
  EXPECT_THAT(error_of([] {
                decode_text(
                    "\xFF\xFE"
                    "a\0b"s,
                    "f");
              }),
              Says({"UTF-16LE", "damaged"}));
}

TEST(Encoding, OnlyWellFormedUtf8Passes) {
  EXPECT_EQ(find_invalid_utf8("aé€😀"), std::string::npos);
  for (const char* bad : {"a\xC0\x80", "a\xED\xA0\x80", "a\xF4\x90\x80\x80", "a\xE2\x82"})
    EXPECT_EQ(find_invalid_utf8(bad), 1U);
  EXPECT_EQ(repair_utf8("a\xE9z"), "a\uFFFDz");
}

TEST(Json, AFaultHasItsLineAndColumn) {
  const auto problem = [](const std::string& text) {
    return error_of([&] { parse_json(text, {"f", 10}, ""); });
  };
  EXPECT_THAT(problem("{\n  \"a\": ]"), HasSubstr("f:11:8: not valid JSON"));
  EXPECT_THAT(problem(R"({"a": 1, "a": 2})"), HasSubstr("given twice"));
  EXPECT_THAT(problem("{}\0{}"s), HasSubstr("zero byte"));
  EXPECT_THAT(problem("\"\xE9\""), HasSubstr("save the file as UTF-8"));
}

TEST(Text, AShellWordReadsBackAsItIs) {
  for (const std::string word : {"plain", "", "it's $HOME; `x` \"é\"\n*"}) {
    EXPECT_EQ(run_process({.arguments = {"sh", "-c", "printf %s " + shell_word(word)}}).out, word);
  }
}

TEST(Files, OneOverTheLimitIsRefusedUnread) {
  const Workspace workspace;
  workspace.write("big", "");
  fs::resize_file(workspace.root() / "big", max_file_bytes + 1);
  EXPECT_THAT(error_of([&] { read_bytes(workspace.root() / "big"); }), HasSubstr("limit of 512 MiB"));
}

TEST(Files, WritingThroughALinkKeepsTheLink) {
  const Workspace workspace;
  workspace.write("real", "old");
  fs::create_symlink("real", workspace.root() / "link");
  write_atomically(workspace.root() / "link", "new");
  EXPECT_EQ(workspace.read("real"), "new");
}

TEST(Process, LargeInputAndOutputDoNotDeadlock) {
  const std::string input(3'000'000, 'x');
  EXPECT_EQ(run_process({.arguments = {"cat"}, .input = input}).out.size(), input.size());
  EXPECT_EQ(run_process({.arguments = {"true"}, .input = input}).exit_code, 0);
  EXPECT_EQ(run_process({.arguments = {"sh", "-c", "kill -TERM $$"}}).signal, SIGTERM);
  EXPECT_THAT(error_of([] { run_process({.arguments = {"no-such-program"}}); }),
              HasSubstr("cannot run no-such-program"));
}

}  // namespace
}  // namespace mb::test
