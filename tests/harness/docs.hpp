#pragma once

#include <string>

#include "harness/paths.hpp"

namespace mb::test {

/// The first fenced block of that language on a page of docs/. Throws when there is none.
inline std::string docs_block(const std::string& page, const std::string& language) {
  const std::string text = read_text(source_folder() / "docs" / page);
  const std::string fence = "```" + language + "\n";
  const std::string rest = text.substr(text.find(fence)).substr(fence.size());
  return rest.substr(0, rest.find("```"));
}

}  // namespace mb::test
