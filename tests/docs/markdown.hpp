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

}  // namespace mb::test
