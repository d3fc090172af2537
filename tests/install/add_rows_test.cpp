// mb_add_rows, with an installed mb.

#include "install/prefix.hpp"

namespace mb::test {
namespace {

struct Build {
  const char* name;
  const char* generator;
  bool uses_plugin = false;
  const char* program = "build/app";
};

void PrintTo(const Build& build, std::ostream* out) { *out << build.name; }

/// The project has no git and no .mb folder. Its records are in an INTERFACE library, and only the folder of
/// the library that stores them finds mb. The program prints the SQL that reads the notes.
class AddRows : public testing::TestWithParam<Build> {
 protected:
  AddRows() {
    write_project(user_, R"(add_compile_options(-Wall -Wextra -Werror)
      add_library(model INTERFACE)
      target_include_directories(model INTERFACE model)
      add_subdirectory(store)
      add_executable(app main.cpp)
      target_link_libraries(app store))",
                  folder_);
    write("store/CMakeLists.txt", R"(find_package(mb REQUIRED)
      add_library(store store.cpp)
      target_link_libraries(store model)
      mb_add_rows(store)
      mb_add_rows(model)
      if(WITH_SCHEMA)
        mb_add_schema(store)
      endif())");
    write("store/store.cpp", R"(#include <mb/rows.hpp>
      #include "mb_schema/model/note.hpp"
      std::string notes_sql() { return mb::rows::connect("sqlite::memory:").table<Note>().sql(); })");
    write("main.cpp", R"(#include <cstdio>
      #include "mb_schema.hpp"
      std::string notes_sql();
      int main() { std::puts(notes_sql().c_str()); })");
    set_note("int stars;");
  }

  void write(const fs::path& file, const std::string& text) const { user_.write(folder_ / file, text); }

  void set_note(const std::string& field) const {
    write("model/note.hpp",
          "#pragma once\n#include <mb/mb.hpp>\nstruct [[mb::db]] Note { long id; " + field + " };");
  }

  std::string build_and_run() const {
    EXPECT_THAT(build(user_), Succeeds());
    return user_.run({GetParam().program}).out;
  }

  void expect_nothing_to_build() const {
    const ProcessResult again = build(user_);
    EXPECT_THAT(again, Succeeds());
    EXPECT_THAT(again.out, testing::AllOf(Not(HasSubstr("Building")), Not(HasSubstr("Linking"))));
  }

  const fs::path folder_ = "my project";
  Workspace user_;
};

TEST_P(AddRows, OneBuildSeesEachEdit) {
  const bool uses_plugin = GetParam().uses_plugin;
  use_compiler(user_, uses_plugin ? plugin_compiler() : "g++");
  ASSERT_THAT(configure(user_, {"-S", folder_, "-G", GetParam().generator, find_installed(),
                                uses_plugin ? "-DWITH_SCHEMA=ON" : "-DWITH_SCHEMA=OFF"}),
              Succeeds());
  ASSERT_THAT(build_and_run(), Says({R"("stars")", R"("note")"}));
  const std::string libraries = user_.run({"ldd", GetParam().program}).out;
  EXPECT_THAT(libraries, HasSubstr("libstdc++"));
  EXPECT_THAT(libraries, Not(testing::ContainsRegex("LLVM|libclang-cpp|libpq|libsqlite")));

  // No source changes here, so only the generated header can tell the build.
  write(".mb/config.toml", "plural_tables = true\n");
  EXPECT_THAT(build_and_run(), HasSubstr(R"("notes")"));
  expect_nothing_to_build();

  set_note(R"([[mb::name("rating")]] int stars; long pages;)");
  write("model/book.hpp", "#pragma once\n#include <mb/mb.hpp>\nstruct [[mb::db]] Book { long id; };");
  write("main.cpp", user_.read(folder_ / "main.cpp") + "\nBook book;");
  EXPECT_THAT(build_and_run(), Says({R"("rating")", R"("pages")"}));
  expect_nothing_to_build();
  if (uses_plugin) {
    ASSERT_THAT(build(user_, "mb-generate"), Succeeds());
    EXPECT_THAT(user_.read(folder_ / ".mb/supabase/schema.json"), HasSubstr("rating"));
  }
}

INSTANTIATE_TEST_SUITE_P(
    , AddRows,
    testing::Values(Build{"Ninja", "Ninja"}, Build{"MakeWithThePlugin", "Unix Makefiles", true},
                    Build{"MultiConfig", "Ninja Multi-Config", false, "build/Debug/app"}),
    testing::PrintToStringParamName());

TEST(AddRowsRoot, IsThatOfTheSchemaAndAnyTargetMayHoldARecord) {
  const Workspace user;
  write_project(user, R"(find_package(mb REQUIRED)
    add_executable(app service/main.cpp)
    mb_add_rows(app)
    mb_add_schema(app ROOT service)
    add_library(other service/other/other.cpp)
    target_compile_definitions(other PRIVATE WITH_LOG)
    add_subdirectory(second))");
  user.write("service/.mb/config.toml", "plural_tables = true\n");
  user.write("service/main.cpp", "#include \"mb_schema.hpp\"\nint main() {}");
  user.write("service/other/other.cpp", "#ifdef WITH_LOG\nstruct [[mb::db]] Log { long id; };\n#endif");
  user.write("second/CMakeLists.txt", "add_library(second second.cpp)\nmb_add_rows(second)");
  user.write("second/.mb/config.toml", "default_schema = \"apart\"\n");
  user.write("second/second.cpp", "struct [[mb::db]] Visit { long id; };");
  ASSERT_THAT(configure(user, {find_installed(), "-DCMAKE_CXX_COMPILER=g++"}), Succeeds());
  ASSERT_THAT(build(user, "mb-export"), Succeeds());
  ASSERT_THAT(build(user, "mb-export-2"), Succeeds());
  EXPECT_THAT(user.read("build/mb-rows/mb_schema/other/other.cpp.hpp"), HasSubstr(R"("logs")"));
  EXPECT_THAT(user.read("build/mb-rows-2/mb_schema/second.cpp.hpp"), HasSubstr(R"("apart")"));
}

}  // namespace
}  // namespace mb::test
