// The stable codes of hazards, in the JSON output and in the docs.

#include <set>

#include "diff/hazard_code.hpp"
#include "harness/entries.hpp"

namespace mb::test {
namespace {

using testing::ElementsAre;

TEST(HazardCodes, AreExactlyThoseOfTheDocs) {
  std::set<std::string> known;
  for (int code = 1; !code_name(static_cast<HazardCode>(code)).empty(); ++code)
    EXPECT_TRUE(known.emplace(code_name(static_cast<HazardCode>(code))).second);
  std::set<std::string> documented;
  for (const std::string& line : split(read_text(source_folder() / "docs/hazards.md"), '\n')) {
    if (line.starts_with("| `")) documented.insert(split(line, '`').at(1));
  }
  EXPECT_EQ(documented, known);
  EXPECT_TRUE(known.contains("TAKES_OVER_TABLE"));
}

struct Case {
  Words before;
  Words after;
  std::string code;
};

TEST(HazardCodes, StandBesideTheTextOfEachChangeAndWarning) {
  for (const auto& [before, after, code] :
       std::vector<Case>{{{"b"}, {}, "DROPS_COLUMN"},
                         {{}, {"b!"}, "ADDS_REQUIRED_COLUMN"},
                         {{"b"}, {"b!"}, "SETS_NOT_NULL"},
                         {{"b"}, {"b:bigint"}, "CONVERTS_VALUES"},
                         {{"b:integer"}, {"b:bigint"}, "REWRITES_TABLE"}}) {
    const Workspace workspace;
    ASSERT_THAT(mb_with(workspace, entry_line("a", before), {"generate"}), Succeeds());
    const Json document = Json::parse(
        mb_with(workspace, entry_line("a", after), {"generate", "--allow-destructive", "--format", "json"})
            .out);
    EXPECT_EQ(document["diagnostics"][0].value("code", ""), code);
    EXPECT_EQ(document["result"]["migrations"][0]["changes"][0]["codes"], Json::array({code}));
    EXPECT_THAT(workspace.last_migration(), Not(HasSubstr(code)));
  }
}

TEST(HazardCodes, MarkABlockedChangeAndNoOtherMessage) {
  const Workspace workspace;
  const Json first = Json::parse(
      mb_with(workspace, entry_line("a") + entry_line("b"), {"generate", "--format", "json"}).out);
  EXPECT_EQ(first["result"]["migrations"][0]["changes"][0]["codes"], Json::array());
  const Json blocked = Json::parse(mb_with(workspace, entry_line("a"), {"generate", "--format", "json"}).out);
  Words codes;
  for (const Json& diagnostic : blocked["diagnostics"]) codes.push_back(diagnostic.value("code", "none"));
  EXPECT_THAT(codes, ElementsAre("DROPS_TABLE", "none"));
}

}  // namespace
}  // namespace mb::test
