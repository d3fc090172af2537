// mb::rows, built from source without the tool. That is slow, so only one test compiles it.

#include "harness/cmake.hpp"

namespace mb::test {
namespace {

ProcessResult install(const Workspace& workspace) {
  return workspace.run({"cmake", "--install", "build", "--prefix", workspace.root() / "prefix"});
}

/// Configures a project that requires one component of what `install` has installed.
ProcessResult find_component(const Workspace& installed, const std::string& component) {
  const Workspace user;
  write_project(user, "find_package(mb REQUIRED COMPONENTS " + component + ")\n");
  return configure(user, {"-DCMAKE_PREFIX_PATH=" + (installed.root() / "prefix").string()});
}

std::string commands_of_the_archive(const Workspace& workspace, Words options) {
  options.insert(options.end(), {"-S", source_folder(), "-DMB_BUILD_TOOL=OFF"});
  EXPECT_THAT(configure(workspace, options), Succeeds());
  return workspace.run({"ninja", "-C", "build", "-t", "commands", "mb_rows"}).out;
}

TEST(FromSource, TheHeaderInstallsWithNoBuild) {
  const Workspace workspace;
  ASSERT_THAT(configure(workspace, {"-S", source_folder(), "-DMB_BUILD_TOOL=OFF"}), Succeeds());
  ASSERT_THAT(install(workspace), Succeeds());
  EXPECT_THAT(find_component(workspace, "attributes"), Succeeds());
  EXPECT_THAT(find_component(workspace, "rows"), Exits(1, {"mb_FOUND"}));
}

TEST(FromSource, TheArchiveIsOptimisedUnlessTheProjectChooses) {
  const Workspace workspace;
  EXPECT_THAT(commands_of_the_archive(workspace, {}), HasSubstr(" -O2 "));
  EXPECT_THAT(commands_of_the_archive(workspace, {"-DCMAKE_BUILD_TYPE=Debug"}), Not(HasSubstr(" -O2 ")));
}

TEST(FromSource, AnEngineIsLeftOutByChoiceOrForLackOfItsHeader) {
  const Workspace workspace;
  const auto only_sqlite = testing::AllOf(HasSubstr("rows/sqlite/"), Not(HasSubstr("rows/postgres/")));
  EXPECT_THAT(commands_of_the_archive(workspace, {"-DMB_ROWS_ENGINES=sqlite"}), only_sqlite);
  EXPECT_THAT(commands_of_the_archive(workspace, {"-UMB_ROWS_ENGINES", "-DMB_ROWS_POSTGRES_INCLUDE_DIR=" +
                                                                           workspace.root().string()}),
              only_sqlite);
  EXPECT_THAT(configure(workspace, {"-S", source_folder(), "-DMB_ROWS_ENGINES=mysql"}),
              Exits(1, {"'mysql'"}));
}

TEST(FromSource, EightThreadsShareADatabaseUnderThreadSanitizer) {
  Workspace user;
  fs::copy(source_folder() / "tests/fixtures/threads", user.root());
  // The scan must pass over the records of a checkout of mb.
  copy_sources_of_mb(user.root() / "vendor/mb");
  user.write("vendor/mb/tests/model.hpp", "struct [[mb::db]] Account { long id; };");
  write_project(user, R"(include(FetchContent)
    FetchContent_Declare(mb SOURCE_DIR ${CMAKE_SOURCE_DIR}/vendor/mb)
    FetchContent_MakeAvailable(mb)
    add_executable(app main.cpp)
    mb_add_rows(app))");
  ASSERT_THAT(configure(user, {"-DCMAKE_CXX_COMPILER=g++", "-DCMAKE_CXX_FLAGS=-O0 -fsanitize=thread",
                               "-DMB_PROGRAM=" + mb_program().string(), "-DMB_WERROR=ON", "-DMB_INSTALL=ON"}),
              Succeeds());
  ASSERT_THAT(build(user), Succeeds());
  user.write(".mb/config.toml", R"(engines = ["postgres", "sqlite"])");
  ASSERT_THAT(user.mb({"generate"}), Succeeds());
  for (const std::string engine : {"postgres", "sqlite"}) {
    const ProcessResult run = user.mb({"db", "sandbox", "--engine", engine, "--", "build/app"});
    EXPECT_THAT(run, Succeeds());
    EXPECT_EQ(run.out, engine + ": 400 payments, and the bank has 160\n");
  }

  ASSERT_THAT(install(user), Succeeds());
  EXPECT_THAT(find_component(user, "rows"), Succeeds());
}

}  // namespace
}  // namespace mb::test
