#include <fmt/format.h>

#include "harness/database.hpp"
#include "harness/docs.hpp"
#include "install/prefix.hpp"

namespace mb::test {
namespace {

const std::string note = "struct [[mb::db]] Note { [[mb::generated]] mb::Uuid id; };";

TEST(Install, TheMainJobRunsThroughASymlink) {
  Workspace workspace;
  TestDatabase database(workspace);
  workspace.set_model(note);
  fs::create_symlink(prefix() / "bin/mb", workspace.root() / "linked");
  ASSERT_THAT(workspace.run({"./linked", "generate"}), Succeeds());
  ASSERT_THAT(workspace.run({"./linked", "db", "push"}), Succeeds());
  EXPECT_EQ(database.query("SELECT count(*) FROM note"), "0");

  // The header is the installation's own, not that of the checkout.
  workspace.set_model("mb::Ref<int, void> broken;\n" + note);
  EXPECT_THAT(workspace.run({"./linked", "scan"}), Exits(1, {(prefix() / "include/mb/mb.hpp").string()}));
}

TEST(Install, TheDocumentedProgramBuildsAgainstThePackage) {
  Workspace user;
  use_compiler(user, own_compiler());
  write_project(user,
                "find_package(mb 0.1 REQUIRED COMPONENTS core)\nadd_executable(tool tool.cpp)\n"
                "target_link_libraries(tool PRIVATE mb::core)\n");
  user.write("tool.cpp", docs_block("api.md", "c++"));
  ASSERT_THAT(configure(user, {find_installed()}), Succeeds());
  ASSERT_THAT(build(user), Succeeds());
  const Workspace project;
  project.set_model(note);
  const ProcessResult result = project.run({user.root() / "build/tool"});
  ASSERT_THAT(result, Succeeds());
  EXPECT_EQ(result.out, project.last_migration());
  project.set_model("struct [[mb::db]] Other { int id; };");
  EXPECT_THAT(project.run({user.root() / "build/tool"}), Exits(4, {"public.note"}));
}

TEST(Install, AddSchemaUsesThePluginAndForgetsADeletedSource) {
  const Workspace user;
  const std::string start = "find_package(mb REQUIRED)\n";
  user.write("model.hpp", "#pragma once\nstruct [[mb::db]] Shared { int id; };");
  user.write("a.cpp", "int a;");
  user.write("sub/b.cpp", "struct [[mb::db]] Own { int id; };");
  const std::string end = "target_precompile_headers(app PRIVATE model.hpp)\nmb_add_schema(app)\n";
  write_project(user, start + "add_library(app a.cpp sub/b.cpp)\n" + end);
  ASSERT_THAT(configure(user, {find_installed(), "-DCMAKE_CXX_COMPILER=" + plugin_compiler(),
                               "-DCMAKE_CXX_FLAGS=-Werror", "-DCMAKE_CXX_COMPILER_LAUNCHER=false"}),
              Succeeds());
  ASSERT_THAT(build(user, "mb-generate"), Succeeds());
  EXPECT_THAT(user.last_migration(), Says({"\"shared\"", "\"own\""}));

  fs::remove_all(user.root() / "build/mb-entries");
  ASSERT_THAT(configure(user, {}), Succeeds());
  EXPECT_THAT(build(user, "mb-check"), Exits(1, {"no record entries", "b.cpp.o"}));
  EXPECT_THAT(build(user, "mb-check"), Succeeds());

  write_project(user, start + "add_library(app a.cpp)\n" + end);
  EXPECT_THAT(build(user, "mb-generate"), Exits(1, {"public.own"}));
}

TEST(Install, AddSchemaScansForAnotherCompiler) {
  const Workspace user;
  write_project(user, docs_block("plugin.md", "cmake"));
  user.write("main.cpp", "#include <mb/mb.hpp>\n" + note);
  ASSERT_THAT(configure(user, {find_installed(), "-DCMAKE_CXX_COMPILER=g++"}), Succeeds());
  EXPECT_THAT(build(user, "mb-check"), Exits(1, {"note"}));
  EXPECT_THAT(build(user, "mb-generate"), Succeeds());
  EXPECT_THAT(build(user, "mb-check"), Succeeds());
}

TEST(Install, FetchContentGivesTheHeaderWithNoLlvm) {
  const Workspace repository;
  copy_sources_of_mb(repository.root());
  ASSERT_THAT(repository.run({"sh", "-c", "git init -q -b main && git add . && git commit -qm mb"}),
              Succeeds());
  const Workspace user;
  write_project(user, fmt::format(R"(include(FetchContent)
    FetchContent_Declare(mb GIT_REPOSITORY "file://{}" GIT_TAG main)
    FetchContent_MakeAvailable(mb)
    add_executable(app main.cpp)
    target_compile_options(app PRIVATE -Wall -Wextra -Werror)
    target_link_libraries(app PRIVATE mb::attributes)
    if(MB_BUILD_TOOL)
      target_link_libraries(app PRIVATE mb::core)
      mb_add_schema(app)
      mb_add_rows(app)
    endif())",
                                  repository.root().string()));
  user.write("main.cpp",
             "#include <mb/mb.hpp>\n" + note + "\nint main() { return Note().id.is_nil() ? 0 : 1; }");
  ASSERT_THAT(configure(user, {"-DCMAKE_CXX_COMPILER=g++"}), Succeeds());
  ASSERT_THAT(build(user), Succeeds());
  EXPECT_THAT(user.run({"build/app"}), Succeeds());
  EXPECT_THAT(user.read("build/CMakeCache.txt"),
              testing::AllOf(Not(HasSubstr("LLVM")), Not(HasSubstr("PostgreSQL"))));
  EXPECT_FALSE(user.has("build/_deps/mb-build/lib/libmb-rows.a"));
  // Building the tool a second time would take minutes, so this only shows that its targets are there.
  EXPECT_THAT(configure(user, {"-DMB_BUILD_TOOL=ON"}), Succeeds());
}

TEST(Install, TheDebianPackageNamesWhatItNeedsAndRuns) {
  const Workspace workspace;
  ASSERT_THAT(workspace.run({"cpack", "--config", build_folder() / "CPackConfig.cmake", "-B", "packed", "-D",
                             "CPACK_DEBIAN_FILE_NAME=mb.deb", "-D", "CPACK_DEBIAN_COMPRESSION_TYPE=zstd"}),
              Succeeds());
  EXPECT_THAT(workspace.run({"dpkg-deb", "--field", "packed/mb.deb", "Depends"}).out,
              Says({"libclang-common-", "libfmt", "libpq5", "libstdc++6"}));
  const Workspace unpacked;
  ASSERT_THAT(workspace.run({"dpkg-deb", "--extract", "packed/mb.deb", unpacked.root()}), Succeeds());
  for (const char* file : {"share/man/man1/mb.1", "share/bash-completion/completions/mb",
                           "include/mb/core.hpp", "include/mb/rows.hpp"}) {
    EXPECT_TRUE(unpacked.has(fs::path("usr") / file)) << file;
  }
  workspace.set_model(note);
  EXPECT_THAT(workspace.run({unpacked.root() / "usr/bin/mb", "generate"}), Succeeds());

  Workspace user;
  use_compiler(user, "g++");
  write_project(
      user, "find_package(mb REQUIRED COMPONENTS rows)\nadd_executable(app main.cpp)\nmb_add_rows(app)\n");
  user.write(
      "main.cpp",
      "#include <mb/rows.hpp>\n"
      "int main() { return mb::rows::connect(\"sqlite::memory:\").query<int>(\"SELECT $1\", 7).at(0); }");
  ASSERT_THAT(configure(user, {"-DCMAKE_PREFIX_PATH=" + (unpacked.root() / "usr").string()}), Succeeds());
  ASSERT_THAT(build(user), Succeeds());
  EXPECT_THAT(user.run({"build/app"}), Exits(7));
}

}  // namespace
}  // namespace mb::test
