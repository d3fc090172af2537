#pragma once

// A second look at the text of a marked file, once it is known which macros stand for marks.

#include "sources/text/names.hpp"

namespace mb::sources {

struct MarkLines {
  /// In order: the lines with a mark, and those before the last of them that open a namespace under an `#if`.
  std::vector<std::uint32_t> lines;
  /// The words around the marks of class templates, among which are their names.
  Names templates;
};

/// `marking` holds the macros that stand for a mark. Unless `instantiating`, the macros that stand for an
/// explicit instantiation, is null, those instantiations count as marks too.
MarkLines find_mark_lines(std::string_view text, const NameSet& marking, const NameSet* instantiating);

}  // namespace mb::sources
