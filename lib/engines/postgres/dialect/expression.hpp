#pragma once

// Parses and compares the SQL that users write in attributes: expressions and index definitions.

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "sql/parser.hpp"
#include "sql/syntax.hpp"

namespace mb::postgres {

/// Accepts exactly one fragment of the kind, and nothing after it.
OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text);

/// Returns a parsed expression in the form that DEFAULT takes, which needs brackets around the likes of `a
/// AND b`.
std::string as_default(const std::string& expression);

// The functions below treat text that does not parse as mentioning nothing.

/// Returns the names sorted, and each once.
std::vector<std::string> mentioned_columns(Fragment kind, std::string_view text);
/// `renames` maps old names to new. All else stays as it was written.
std::string rename_columns(Fragment kind, std::string_view text,
                           const std::map<std::string, std::string>& renames);
/// Whether two texts differ only in spacing, comments, the case of words, and quotes around names.
bool same_sql(std::string_view left, std::string_view right);

}  // namespace mb::postgres
