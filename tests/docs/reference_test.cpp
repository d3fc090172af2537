// The docs' links lead somewhere, and their list of attributes is the scanner's.

#include <regex>
#include <set>

#include "docs/markdown.hpp"

namespace mb::test {
namespace {

/// Gives the first group of each match of the pattern.
Words matches_in(const std::string& text, const std::regex& pattern) {
  return {std::sregex_token_iterator(text.begin(), text.end(), pattern, 1), std::sregex_token_iterator()};
}

/// Gives the anchors that GitHub makes of a page's headings.
std::set<std::string> anchors_of(const Page& page) {
  static const std::regex dropped("^#+ |[^a-z0-9_ -]");
  std::set<std::string> anchors;
  for (const std::string& line : page.prose) {
    if (line.starts_with('#'))
      anchors.insert(replace_all(std::regex_replace(lower_case(line), dropped, ""), " ", "-"));
  }
  return anchors;
}

TEST(Docs, EveryLinkLeadsToAFileAndAHeading) {
  const std::regex relative_link(R"(\]\(([^): ]+)\))");
  int links = 0;
  for (const Page& page : all_pages()) {
    for (const std::string& link : matches_in(join(page.prose, "\n"), relative_link)) {
      SCOPED_TRACE(page.path.string() + " links to " + link);
      const Words parts = split(link, '#');
      const fs::path target = parts[0].empty() ? page.path : page.path.parent_path() / parts[0];
      const bool exists = fs::exists(source_folder() / target);
      EXPECT_TRUE(exists);
      if (exists && parts.size() > 1) EXPECT_THAT(anchors_of(read_page(target)), testing::Contains(parts[1]));
      ++links;
    }
  }
  EXPECT_GT(links, 100);
}

TEST(Docs, TheReadmeLinksToEveryPage) {
  const std::string readme = read_text(source_folder() / "README.md");
  for (const Page& page : all_pages()) {
    if (page.path != "README.md") EXPECT_THAT(readme, HasSubstr("](" + page.path.string() + ")"));
  }
}

TEST(Docs, TheTablesOfAttributesListThemAll) {
  const Workspace workspace;
  workspace.set_model("struct [[mb::db, mb::nothing_like_any_other]] Item { long id; };");
  const Words offered = matches_in(workspace.mb({"scan"}).err, std::regex("the attributes are: (.*)"));
  ASSERT_EQ(offered.size(), 1U);

  const std::regex name("`([a-z_]+)[`(]");
  std::set<std::string> documented;
  for (const std::string& line : read_page("docs/attributes.md").prose) {
    if (!line.starts_with("| `")) continue;
    for (const std::string& attribute : matches_in(split(line, '|')[1], name)) documented.insert(attribute);
  }
  EXPECT_THAT(documented, testing::UnorderedElementsAreArray(split(replace_all(offered[0], " ", ""), ',')));
}

}  // namespace
}  // namespace mb::test
