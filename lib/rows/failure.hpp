#pragma once

// Builds the errors that read the same on every engine.

#include <string>
#include <string_view>
#include <vector>

#include "driver.hpp"

namespace mb::rows::detail {

/// What an engine says about a refused write. It fills in as much as it knows.
struct Violation {
  /// An engine that cannot tell a primary key from a unique says `unique`.
  enum class Kind : std::uint8_t { primary_key, unique, foreign_key, check, not_null };
  Kind kind = Kind::check;
  std::string constraint;
  /// The schema is empty on an engine that has none, and the name is then the flat one.
  std::string schema;
  std::string table;
  std::vector<std::string> columns;
  /// For a foreign key with no name, this is the flat name of the table that it points at.
  std::string target;
  /// These are the engine's own words.
  std::string message;
};

/// Finds the constraint by its name, or else by its table and columns, in `table` and then in every described
/// table. `table` is null for raw SQL and for a commit.
[[noreturn]] void throw_constraint_error(const Violation& violation, const TableInfo* table,
                                         std::string_view engine);

/// Returns the words that name a parameter in a message. `at` starts at 0.
std::string parameter_label(const Statement& statement, std::size_t at);

/// `place` is a column's label, or words such as `argument $2`.
[[noreturn]] void throw_value_error(std::string_view place, const BadValue& error);

/// Returns the message with the table's label before it, if there is a table.
std::string about(const TableInfo* table, std::string_view message);

}  // namespace mb::rows::detail
