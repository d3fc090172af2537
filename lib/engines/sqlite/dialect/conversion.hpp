#pragma once

// The new values of a column whose type, contents or shape changes, in plain SQL that the sqlite3 shell can
// run. A change gives the value that it gives on PostgreSQL, or is refused.

#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"

namespace mb::sqlite {

/// A reason to abort the migration.
struct Refusal {
  /// It is true for a row that is at fault.
  std::string condition;
  std::string message;
  std::string help;
};

struct Conversion {
  /// It is right only for rows that no refusal holds for.
  std::string value;
  std::vector<Refusal> refusals;
};

// `column` is SQL for the old value. `table` has the row that a user's expression sees, which names its
// columns bare or by the table's stored name.
Conversion change_type(const change::ChangeType& op, const std::string& column, const Table& table,
                       const SchemaSpec& spec);
/// The value is for the rows where the column is NULL, and the refusals hold for no others.
Conversion fill_column(const change::FillColumn& op, const std::string& column, const Table& table,
                       const SchemaSpec& spec);
Conversion move_json(const change::SetShape& op, const std::string& column);

// These two are Dialect's.
std::string json_member_sql(const std::string& column, const std::vector<std::string>& path,
                            const Column& into);
std::string json_object_sql(const std::vector<JsonMember>& members,
                            const std::vector<std::string>& null_with);

inline constexpr const char* removed_label_help =
    "Correct those rows, or move them to another label with [[mb::replaces(\"...\")]].";

}  // namespace mb::sqlite
