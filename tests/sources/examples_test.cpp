// compile_commands_examples/, configured by the real build tools.

#include "repository.hpp"

namespace mb::test {
namespace {

class Example : public testing::Test {
 protected:
  void configure(const char* name, const Words& command) {
    fs::remove_all(repo.root() / "build");
    fs::copy(source_folder() / "compile_commands_examples" / name, repo.root(), fs::copy_options::recursive);
    ASSERT_THAT(repo.run(command), Succeeds());
  }

  Repository repo;
};

TEST_F(Example, CMakeWithGccAndAPrecompiledHeader) {
  repo.environment["CXX"] = "g++";
  configure("cmake_gcc_pch",
            {"cmake", "-GNinja", "-Bbuild", "-DMB_INCLUDE=" + (source_folder() / "attributes").string()});
  const std::string expected = "author(id uuid, name text); book(id uuid, author_id uuid, subtitle text)";
  EXPECT_EQ(summary_of(repo.mb({"scan"}).out), expected);
  ASSERT_THAT(repo.run({"cmake", "--build", "build"}), Succeeds());
  ASSERT_TRUE(repo.has("build/CMakeFiles/library.dir/cmake_pch.hxx.gch"));
  EXPECT_EQ(repo.tables(), expected);
}

TEST_F(Example, CMakeWithClangAndSeveralTargets) {
  repo.environment["CXX"] = "clang++-19";
  configure("cmake_clang_targets", {"cmake", "-GNinja", "-Bbuild"});
  EXPECT_THAT(repo.mb({"scan", "-v"}), Succeeds({"c++/v1"}));
  EXPECT_EQ(repo.tables(), "order(id, note text, due date, page = 25); visit(id, order_id, port = 8080)");
}

TEST_F(Example, Meson) {
  configure("meson", {"meson", "setup", "build"});
  EXPECT_EQ(repo.tables(), "reading(id, celsius double, wind double)");
  ASSERT_THAT(repo.run({"meson", "setup", "--reconfigure", "build", "-Dwind=false"}), Succeeds());
  EXPECT_EQ(repo.tables(), "reading(id, celsius double)");
}

TEST_F(Example, MakeThroughBear) {
  configure("make_bear", {"bear", "--", "make"});
  EXPECT_EQ(repo.tables(), "job(id, command text, attempts_left = 5)");
}

TEST_F(Example, BoostAndQt) {
  configure("boost_qt", {"cmake", "-GNinja", "-Bbuild"});
  EXPECT_EQ(repo.tables(),
            "contact(id uuid, name text, birthday date, seen_at timestamptz, photo bytea, device uuid)");
  EXPECT_EQ(repo.parsed(), "");
}

}  // namespace
}  // namespace mb::test
