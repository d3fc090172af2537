#include "harness/workspace.hpp"

namespace mb::test {
namespace {

TEST(SnapshotStyle, EitherIsReadAndTheSettingChoosesWhichIsWritten) {
  const Workspace project;
  const std::string model = R"(enum class [[mb::name("kind")]] Near { a, b };
    enum class [[mb::name("kind"), mb::schema("far")]] Far { c };
    struct [[mb::db]] Owner { long id; };
    struct [[mb::db]] Item { long id; [[mb::deferrable]] mb::Ref<Owner, long> owner; Near near; Far far; };)";
  const auto is_lists = [](const Json& snapshot) {
    const Json& item = snapshot["schemas"]["public"]["tables"]["item"];
    EXPECT_EQ(item["foreign_keys"].size() + item["enums"].size(), 3U);
    EXPECT_EQ(item["foreign_keys"].is_array(), item["enums"].is_array());
    return item["enums"].is_array();
  };
  project.set_model(model);
  project.write(".mb/config.toml", "snapshot_style = 'lists'");
  ASSERT_THAT(project.mb({"generate"}), Succeeds());
  EXPECT_TRUE(is_lists(project.snapshot()));
  EXPECT_TRUE(is_lists(Json::parse(project.mb({"link", "-"}, project.mb({"scan"}).out).out)));

  project.write(".mb/config.toml", "");
  EXPECT_THAT(project.mb({"generate"}), Succeeds({"No changes"}));
  EXPECT_THAT(project.mb({"merge"}), Succeeds({"Rebuilt"}));
  EXPECT_FALSE(is_lists(project.snapshot()));

  project.write(".mb/config.toml", "snapshot_style = 'lists'");
  EXPECT_THAT(project.mb({"check"}), Succeeds());
  EXPECT_THAT(project.mb({"merge"}), Succeeds({"Rebuilt"}));
  EXPECT_TRUE(is_lists(project.snapshot()));
  project.write(".mb/config.toml", "snapshot_style = 'list'");
  EXPECT_THAT(project.mb({"check"}), Exits(1, {R"("objects" or "lists")"}));
}

}  // namespace
}  // namespace mb::test
