#pragma once

// Finds the lines of a marked file that hold a mark, once it is known which macros expand to marks.

#include "sources/text/hashes.hpp"

namespace mb::sources {

struct MarkLines {
  /// These are the lines with a mark, and the earlier lines that open a namespace under an `#if`, in order.
  std::vector<std::uint32_t> lines;
  /// These identifiers stand around the marks of class templates, and so include the templates' names.
  Hashes templates;
};

/// `marking` holds the macros that expand to a mark. If `instantiating` is given, explicit instantiations
/// count as marks too, and it holds the macros that expand to one.
MarkLines find_mark_lines(std::string_view text, const HashSet& marking, const HashSet* instantiating);

}  // namespace mb::sources
