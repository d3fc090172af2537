#include "scan/compiled.hpp"

namespace mb::test {
namespace {

class Plugin : public testing::Test {
 protected:
  ProcessResult clang(const Words& arguments) const {
    return workspace.run(clang_with_plugin("out", arguments));
  }

  /// The text of each file that the plugin wrote, in order of name.
  Words written() const {
    std::map<fs::path, std::string> files;
    for (const auto& file : fs::directory_iterator(workspace.root() / "out")) files[file] = read_bytes(file);
    Words texts;
    for (const auto& [name, text] : files) texts.push_back(text);
    return texts;
  }

  Workspace workspace;
};

const std::string record = "struct [[mb::db]] Thing { [[mb::unique]] int id; };\n";

TEST_F(Plugin, LeavesTheObjectCodeAsItIs) {
  workspace.write("a.cpp", record + R"(
    template <class T> struct [[mb::db]] Box { int id; [[mb::name("v")]] T value = 3; };
    using IntBox [[mb::db]] = Box<int>;
    struct Row { [[mb::query("id")]] int get() const { return thing.id; } Thing thing; };
    [[mb::db]] constexpr const char* entries() { return ""; }
    int use(Row& row) { return row.get(); }
  )");
  ASSERT_THAT(clang({"-Wall", "-Wextra", "-Werror", "-c", "a.cpp", "-o", "with.o"}), Succeeds());
  ASSERT_THAT(workspace.run({clang_program(), "-w", "-c", "a.cpp", "-o", "without.o"}), Succeeds());
  EXPECT_TRUE(workspace.read("with.o") == workspace.read("without.o"));
  EXPECT_THAT(written(), ElementsAre(Says({"thing", "int_box"})));
}

TEST_F(Plugin, ReplacesAUnitsFileEvenWithNothing) {
  workspace.write("a.cpp", record);
  ASSERT_THAT(clang({"-c", "a.cpp"}), Succeeds());
  workspace.write("a.cpp", record + "Missing oops;");
  EXPECT_THAT(clang({"-c", "a.cpp"}), Exits(1));
  EXPECT_THAT(written(), ElementsAre(HasSubstr("thing")));
  workspace.write("a.cpp", "int a;");
  ASSERT_THAT(clang({"-c", (workspace.root() / "a.cpp").string()}), Succeeds());
  EXPECT_THAT(written(), ElementsAre(""));
}

TEST_F(Plugin, UnitsNeverShareAFile) {
  workspace.write("a/main.cpp", "struct [[mb::db]] NAME { int id; };");
  workspace.write("b/main.cpp", record);
  ASSERT_THAT(clang({"-c", "a/main.cpp", "-DNAME=One", "-o", "one.o"}), Succeeds());
  ASSERT_THAT(clang({"-c", "a/main.cpp", "-DNAME=Two", "-o", "two.o"}), Succeeds());
  ASSERT_THAT(clang({"-c", "b/main.cpp", "-o", "two.o"}), Succeeds());
  EXPECT_THAT(written(),
              testing::UnorderedElementsAre(HasSubstr("One"), HasSubstr("Two"), HasSubstr("Thing")));
}

TEST_F(Plugin, CompilingAndLinkingInOneStepKeepsOneFile) {
  workspace.write("a.cpp", record + "int main() {}");
  for (int run = 0; run < 2; ++run) ASSERT_THAT(clang({"a.cpp"}), Succeeds());
  EXPECT_EQ(written().size(), 1U);
}

TEST_F(Plugin, ReadsAPrecompiledHeaderThatWasBuiltWithIt) {
  workspace.write("model.hpp", "namespace shop {" + record + R"(
    template <class T> struct [[mb::db]] Box { int id; T value; };
    template struct Box<bool>; })");
  workspace.write("a.cpp", "template struct shop::Box<int>;");
  const Words use = {"-Werror", "-include-pch", "model.pch", "-c", "a.cpp"};
  ASSERT_THAT(clang({"-xc++-header", "model.hpp", "-o", "model.pch"}), Succeeds());
  fs::remove_all(workspace.root() / "out");
  ASSERT_THAT(clang(use), Succeeds());
  EXPECT_THAT(written(),
              ElementsAre(Says({R"("table":"thing")", R"("unique":true)", "box_bool", "box_int"})));

  ASSERT_THAT(workspace.run({clang_program(), "-w", "-xc++-header", "model.hpp", "-o", "model.pch"}),
              Succeeds());
  EXPECT_THAT(clang(use), Exits(1, {"model.hpp", "precompiled without mb's plugin"}));
}

TEST_F(Plugin, SaysWhatIsWrongWithItsArguments) {
  workspace.write("a.cpp", record);
  Words command = clang_with_plugin("", {"-c", "a.cpp"});
  EXPECT_THAT(workspace.run(command), Exits(1, {"add -fplugin-arg-mb-out=DIR"}));
  EXPECT_THAT(clang({"-fplugin-arg-mb-output=x", "-c", "a.cpp"}), Exits(1, {"no argument 'output=x'"}));
  workspace.write("out", "a file");
  EXPECT_THAT(clang({"-c", "a.cpp"}), Exits(1, {"out: cannot make the folder"}));
  EXPECT_FALSE(workspace.has("a.o"));
}

/// What docs/plugin.md says of ccache.
TEST_F(Plugin, DoesNotRunOnACacheHit) {
  workspace.environment["CCACHE_DIR"] = (workspace.root() / "cache").string();
  const auto build = [&](const std::string& code) {
    workspace.write("a.cpp", code);
    Words command = clang_with_plugin("out", {"-c", "a.cpp"});
    command.insert(command.begin(), "ccache");
    ASSERT_THAT(workspace.run(command), Succeeds());
  };
  build(record);
  build("struct [[mb::db]] Edited { int id; };");
  build(record);
  EXPECT_THAT(written(), ElementsAre(HasSubstr("Edited")));
  fs::remove_all(workspace.root() / "out");
  build(record);
  EXPECT_FALSE(workspace.has("out"));
  workspace.environment["CCACHE_DISABLE"] = "1";
  build(record);
  EXPECT_THAT(written(), ElementsAre(HasSubstr("Thing")));
}

}  // namespace
}  // namespace mb::test
