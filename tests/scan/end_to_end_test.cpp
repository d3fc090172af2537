// The same attributes through the real mb, which skips function bodies and applies the config.

#include "scan/compiled.hpp"

namespace mb::test {
namespace {

TEST(Scan, ThePluginsEntriesLinkToTheSameSnapshot) {
  const Workspace workspace;
  workspace.write(".mb/config.toml",
                  "plural_tables = true\ncomments = true\n[types]\n\"geo::Point\" = \"point\"\n");
  workspace.write("tag.hpp", R"(#pragma once
    #include <mb/mb.hpp>
    struct Post;
    /// A topic.
    struct [[mb::db, mb::name("topic")]] Tag { [[mb::generated]] std::int64_t id; std::vector<mb::Ref<Post>> posts; };
  )");
  workspace.write("post.hpp", R"(#pragma once
    #include <mb/mb.hpp>
    struct Tag;
    namespace geo { struct Point { double x, y; }; }
    struct [[mb::db]] Post { mb::Uuid id; std::vector<Tag*> tags; geo::Point at; mb::OneOf<"a", "b"> kind = "b"; };
    template <class T> struct [[mb::db]] Event { int id; T what; };
  )");
  workspace.write("a.cpp",
                  "#include \"tag.hpp\"\nnamespace { struct [[mb::db]] Own { int id; Tag* tag; }; }");
  workspace.write("b.cpp", "#include \"post.hpp\"\ntemplate struct Event<Post>;");
  workspace.write("c.cpp", "#include \"post.hpp\"\n#include \"tag.hpp\"\n");
  ASSERT_THAT(
      workspace.run(clang_with_plugin("out", {"-std=c++20", "-fsyntax-only", "a.cpp", "b.cpp", "c.cpp"})),
      Succeeds());
  const ProcessResult from_plugin = workspace.mb({"link", "out"});
  ASSERT_THAT(from_plugin, Succeeds());
  EXPECT_THAT(from_plugin.out,
              Says({"\"posts_topic\"", "\"event_posts\"", "\"owns\"", "\"point\"", "A topic."}));
  const ProcessResult scanned = workspace.mb({"scan", "--", "-std=c++20"});
  ASSERT_THAT(scanned, Succeeds());
  EXPECT_EQ(workspace.mb({"link", "-"}, scanned.out).out, from_plugin.out);
}

TEST(Scan, OneRunShowsEveryErrorWithItsLine) {
  const Workspace workspace;
  workspace.set_model(R"(struct [[mb::db]] A { int id; [[mb::uniqe]] int a; };
inline void f() { struct [[mb::db]] Local { int id; }; }
struct [[mb::db]] B { int id; [[mb::on_delete(cascade)]] A* a; };)");
  EXPECT_THAT(
      workspace.mb({"generate", "--extra-arg=-w"}),
      Exits(1, {"model.hpp:2:37: error: unknown attribute", "did you mean 'mb::unique'?",
                "model.hpp:3:32: error:", "local class", "model.hpp:4:47: error:", "[[mb::uniqe]] int a;"}));
  EXPECT_THAT(workspace.migrations(), IsEmpty());
}

TEST(Scan, WhatOnlyTheLinkerCanTell) {
  const Workspace workspace;
  workspace.set_model(R"(struct Plain { int x; };
struct [[mb::db]] A { int id; Plain plain; std::map<int, int> map; std::uint64_t big = -1; };
template <class T> struct [[mb::db]] Unbound { T id; };)");
  EXPECT_THAT(workspace.mb({"scan"}), Exits(1, {"Plain", "std::map<int, int>", "embed", "[types]", "Unbound",
                                                "18446744073709551615"}));
}

TEST(EndToEnd, AnAliasUnderTypesThatCannotBeRecoveredIsReported) {
  const Workspace workspace;
  const auto scan = [&](const std::string& types, const std::string& field) {
    workspace.write(".mb/config.toml", "[types]\n" + types);
    workspace.write("a.hpp",
                    "#include <tuple>\nusing Money = long;\ntemplate <class T> struct Row { int id;\n"
                    "using First = std::tuple_element_t<0, T>;\n" +
                        field + "};\nusing R [[mb::db]] = Row<std::tuple<Money, long>>;");
    return workspace.mb({"scan", "--", "-std=c++20"});
  };
  const std::string money = "Money = \"numeric\"\n";
  EXPECT_THAT(scan(money, "First a;"),
              Exits(1, {"a.hpp:5:7", "cannot tell whether", "mb::type(\"numeric\")"}));
  EXPECT_THAT(scan(money, "[[mb::type(\"numeric\")]] First a;"), Succeeds());
  EXPECT_THAT(scan("Money = \"bigint\"", "First a;"), Succeeds());
  EXPECT_THAT(scan("", "First a;").out, Says({"bigint"}));
}

}  // namespace
}  // namespace mb::test
