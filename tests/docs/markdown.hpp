#pragma once

// Reads as much of the docs' Markdown as the tests need.

#include "harness/workspace.hpp"

namespace mb::test {

/// A fenced code block.
struct Block {
  std::string language;
  std::string text;
  int line = 0;
};

struct Page {
  /// The path is relative to the repository.
  fs::path path;
  std::vector<Block> blocks;
  /// The lines outside the blocks.
  Words prose;
};

Page read_page(const fs::path& path);
/// Reads the README and every page of docs/.
std::vector<Page> all_pages();

/// Whether the page is a part of the row library's manual, whose examples build on each other.
inline bool is_about_rows(const Page& page) { return page.path.string().starts_with("docs/rows"); }

}  // namespace mb::test
