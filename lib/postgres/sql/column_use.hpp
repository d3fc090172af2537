#pragma once

// What a user's SQL assumes of one column, read from its parse tree.

#include <optional>
#include <set>
#include <string>

#include "mb/spec.hpp"
#include "postgres/sql/expression.hpp"

namespace mb::postgres {

struct ColumnUse {
  /// The constants in the comparisons and calls that the column takes part in. The items of an array's or a
  /// path's text count each by itself.
  std::set<std::string> strings;
  std::set<std::string> numbers;
  /// The types that are cast to there, without their schemas.
  std::set<std::string> casts;
  /// It is compared with text, or given to an operator or a function that takes only text.
  bool needs_text = false;
  bool is_cast_to_text = false;
};

/// A fragment within a statement that can be parsed.
std::string as_statement(Fragment kind, const std::string& sql);

/// Blank when the statement does not name the column.
ColumnUse find_column_use(const std::string& statement, const std::string& column);

/// The sequence that a default gives to `nextval`. Its schema is empty where the default leaves that out.
std::optional<QualifiedName> sequence_in(const std::string& expression);

}  // namespace mb::postgres
