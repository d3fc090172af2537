#include <mb/core.hpp>

#include "harness/workspace.hpp"

namespace mb::test {
namespace {

class Api : public testing::Test {
 protected:
  DeclaredSpec declare(const std::string& fields) const {
    workspace.write("model.hpp", "struct [[mb::db]] Note { long id; " + fields + " };");
    return build_spec(load_models(workspace.root(), {.compiler_flags = Words{"-std=c++20"}}));
  }

  Diff diff_to(const std::string& fields, const DiffOptions& options = {},
               Warnings* warnings = nullptr) const {
    return diff_specs(load_snapshot(workspace.root()), declare(fields), options, warnings);
  }

  Workspace workspace;
};

TEST_F(Api, WritesWhatTheCommandAccepts) {
  const Diff diff = diff_to("bool done;");
  const auto files = write_migration(workspace.root(), diff, "First notes");
  ASSERT_EQ(files.size(), 1U);
  EXPECT_THAT(files[0].string(), testing::EndsWith("_first_notes.sql"));
  EXPECT_EQ(read_bytes(files[0]), render_sql(diff));
  EXPECT_THAT(render_sql(diff), HasSubstr("CREATE TABLE"));
  EXPECT_THAT(workspace.mb({"check", "--", "-std=c++20"}), Succeeds());
  EXPECT_TRUE(write_migration(workspace.root(), diff_to("bool done;")).empty());
}

TEST_F(Api, RefusesADiffFromAnotherSnapshot) {
  const Diff first = diff_to("");
  write_migration(workspace.root(), first);
  EXPECT_THAT(error_of([&] { write_migration(workspace.root(), first); }), HasSubstr("does not start from"));
  EXPECT_EQ(workspace.migrations().size(), 1U);
}

TEST_F(Api, KeepsIntentConsentAndWarnings) {
  const SchemaSpec before = declare("int mail;");
  const DeclaredSpec renamed = declare("[[mb::renamed_from(\"mail\")]] int email;");
  EXPECT_THAT(render_sql(diff_specs(before, renamed)), HasSubstr("RENAME"));
  try {
    diff_specs(before, SchemaSpec{renamed.schemas});
    ADD_FAILURE() << "a drop needs consent";
  } catch (const Error& error) {
    EXPECT_EQ(error.exit(), Exit::blocked);
  }
  Warnings warnings;
  const Diff allowed =
      diff_specs(before, SchemaSpec{renamed.schemas}, {.consent = {{"public.note.mail"}}}, &warnings);
  EXPECT_THAT(render_sql(allowed), HasSubstr("DROP COLUMN"));
  EXPECT_FALSE(warnings.empty());
}

TEST_F(Api, SnapshotsAndEntriesGoThroughFiles) {
  const SchemaSpec spec = declare("double weight = 1.5;");
  EXPECT_EQ(spec.schemas.at("public").tables.at("note").columns.at(1).server_default, "1.5");
  save_snapshot(spec, workspace.root() / "copy.json");
  EXPECT_EQ(load_snapshot(workspace.root() / "copy.json"), spec);

  const std::string entries =
      load_models(workspace.root(), {.compiler_flags = Words{"-std=c++20"}}).entries();
  EXPECT_EQ(entries, workspace.mb({"scan", "--", "-std=c++20"}).out);
  workspace.write("entries/a.ndjson", entries);
  EXPECT_EQ(build_spec(load_models(workspace.root(), {.entries = {workspace.root() / "entries"}})).schemas,
            spec.schemas);
}

TEST_F(Api, EveryFailureIsAnError) {
  EXPECT_THAT(error_of([&] { declare("Missing a;"); }), Says({"model.hpp:1:", "Missing"}));
  EXPECT_THAT(error_of([&] { load_models(workspace.root() / "none"); }), HasSubstr("not a folder"));
  EXPECT_THAT(error_of([&] { load_snapshot(workspace.root() / "none.json"); }), HasSubstr("none.json"));
}

}  // namespace
}  // namespace mb::test
