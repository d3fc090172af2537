#include "docs/markdown.hpp"

#include <utility>

namespace mb::test {

Page read_page(const fs::path& path) {
  Page page{path};
  bool inside = false;
  int number = 0;
  for (const std::string& line : split(read_text(source_folder() / path), '\n')) {
    ++number;
    if (line.starts_with("```")) {
      if (!std::exchange(inside, !inside)) page.blocks.push_back({line.substr(3), {}, number});
    } else if (inside) {
      page.blocks.back().text += line + "\n";
    } else {
      page.prose.push_back(line);
    }
  }
  return page;
}

std::vector<Page> all_pages() {
  std::vector<Page> pages = {read_page("README.md")};
  for (const auto& entry : fs::directory_iterator(source_folder() / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(read_page("docs" / entry.path().filename()));
  }
  return pages;
}

}  // namespace mb::test
