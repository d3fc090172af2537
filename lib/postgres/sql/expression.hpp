#pragma once

// The SQL that users write in attributes: expressions and index definitions.

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "postgres/sql/syntax.hpp"

namespace mb::postgres {

enum class Fragment {
  expression,
  /// What follows the table's name in CREATE INDEX.
  index_definition,
};

/// A name in a fragment, with the qualifier before it, if any.
struct Mention {
  std::string name;
  std::string qualifier;
};

struct ParsedFragment {
  /// Trimmed, and with no comments: whatever follows it in a statement stays outside it.
  std::string text;
  /// What it takes for columns, in order.
  std::vector<Mention> mentions;
  /// The words such as `user` that stand for a function with no brackets, and so for no column.
  std::vector<std::string> bare_functions;
  bool has_subquery = false;
  /// For an index: its access method.
  std::string method;
  /// For a B-tree index over all rows: the plain columns that it starts with.
  std::vector<std::string> leading_columns;
};

/// Accepts exactly one fragment of the kind, and nothing after it.
OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text);

/// A parsed expression as DEFAULT takes it, which needs brackets around the likes of `a AND b`.
std::string as_default(const std::string& expression);

// These three take text that does not parse as mentioning nothing.

/// Sorted, and each once.
std::vector<std::string> mentioned_columns(Fragment kind, std::string_view text);
/// `renames` maps old names to new. All else stays as it was written.
std::string rename_columns(Fragment kind, std::string_view text,
                           const std::map<std::string, std::string>& renames);
/// Whether two texts differ only in spacing, comments, the case of words, and quotes around names.
bool same_sql(std::string_view left, std::string_view right);

}  // namespace mb::postgres
