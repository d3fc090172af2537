#pragma once

// Users' expressions and index definitions, as SqlParser describes them.

#include "engines/sqlite/dialect/outline.hpp"
#include "sql/parser.hpp"

namespace mb::sqlite {

OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text);
std::vector<std::string> mentioned_columns(std::string_view text);
std::string rename_columns(std::string_view text, const std::map<std::string, std::string>& renames);
bool may_be_volatile(std::string_view expression);
ColumnUse find_column_use(std::string_view sql, const std::string& column);

/// The literal alone, where the whole expression is one with a cast after it, as in `'{}'::jsonb`; else the
/// expression. SQLite has no such cast, and the column that gets the value decides its type.
std::string without_literal_cast(std::string_view expression);

}  // namespace mb::sqlite
