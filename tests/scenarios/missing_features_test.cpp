#include <fmt/format.h>

#include "scenarios/scenario.hpp"

namespace mb::test {
namespace {

TEST(MissingFeature, IsRefusedOnSqliteAndNotOnPostgres) {
  for (const MissingFeature& missing : missing_on_sqlite) {
    SCOPED_TRACE(missing.feature);
    const Workspace workspace;
    set_records(workspace,
                fmt::format("struct [[mb::db{}]] T {{ Id id; {} }};", missing.attributes, missing.fields));
    EXPECT_THAT(workspace.mb({"generate"}), Succeeds());
    set_engine(workspace, "sqlite");
    EXPECT_THAT(workspace.mb({"generate"}), RefusesOnSqlite(missing.id));
  }
}

TEST(MissingFeature, HasItsRowInTheDocs) {
  const std::string page = read_text(source_folder() / "docs/engines.md");
  for (const MissingFeature& missing : missing_on_sqlite)
    EXPECT_THAT(page, HasSubstr(fmt::format("| {} | {} |", missing.feature, missing.instead)));
}

}  // namespace
}  // namespace mb::test
