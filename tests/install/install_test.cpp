#include <fmt/format.h>

#include "harness/database.hpp"
#include "harness/docs.hpp"
#include "harness/workspace.hpp"

namespace mb::test {
namespace {

/// Installed once, and then moved: nothing in it may depend on where it was put.
const fs::path& prefix() {
  static const Workspace folder;
  static const fs::path moved = [] {
    EXPECT_THAT(folder.run({"cmake", "--install", build_folder(), "--prefix", folder.root() / "first"}),
                Succeeds());
    fs::rename(folder.root() / "first", folder.root() / "moved here");
    return folder.root() / "moved here";
  }();
  return moved;
}

void write_project(const Workspace& workspace, const std::string& body) {
  workspace.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\n" + body);
}

ProcessResult configure(const Workspace& workspace, const Words& more) {
  Words command = {"cmake", "-S", ".", "-B", "build", "-G", "Ninja"};
  command.insert(command.end(), more.begin(), more.end());
  return workspace.run(command);
}

ProcessResult build(const Workspace& workspace, const std::string& target = "all") {
  ProcessResult result = workspace.run({"cmake", "--build", "build", "--target", target});
  result.err += result.out;
  return result;
}

std::string find_installed() { return "-DCMAKE_PREFIX_PATH=" + prefix().string(); }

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
  const Workspace user;
  write_project(user,
                "find_package(mb 0.1 REQUIRED COMPONENTS core)\nadd_executable(tool tool.cpp)\n"
                "target_link_libraries(tool PRIVATE mb::core)\n");
  user.write("tool.cpp", docs_block("api.md", "c++"));
  ASSERT_THAT(
      configure(user, {find_installed(), "-DCMAKE_CXX_COMPILER=" MB_CXX, "-DCMAKE_CXX_FLAGS=" MB_CXX_FLAGS,
                       "-DCMAKE_EXE_LINKER_FLAGS=" MB_LINKER_FLAGS}),
      Succeeds());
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
  ASSERT_THAT(configure(user, {find_installed(), "-DCMAKE_CXX_COMPILER=" MB_CLANG,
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
  for (const char* part : {"CMakeLists.txt", "attributes", "cmake", "lib", "tool"}) {
    fs::copy(source_folder() / part, repository.root() / part, fs::copy_options::recursive);
  }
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
    endif())",
                                  repository.root().string()));
  user.write("main.cpp",
             "#include <mb/mb.hpp>\n" + note + "\nint main() { return Note().id.is_nil() ? 0 : 1; }");
  ASSERT_THAT(configure(user, {"-DCMAKE_CXX_COMPILER=g++"}), Succeeds());
  ASSERT_THAT(build(user), Succeeds());
  EXPECT_THAT(user.run({"build/app"}), Succeeds());
  EXPECT_THAT(user.read("build/CMakeCache.txt"),
              testing::AllOf(Not(HasSubstr("LLVM")), Not(HasSubstr("PostgreSQL"))));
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
  for (const char* file :
       {"share/man/man1/mb.1", "share/bash-completion/completions/mb", "include/mb/core.hpp"}) {
    EXPECT_TRUE(unpacked.has(fs::path("usr") / file)) << file;
  }
  workspace.set_model(note);
  EXPECT_THAT(workspace.run({unpacked.root() / "usr/bin/mb", "generate"}), Succeeds());
}

}  // namespace
}  // namespace mb::test
