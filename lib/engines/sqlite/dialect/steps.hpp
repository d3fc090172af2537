#pragma once

// A computation on one value, in plain SQL. SQL has no variables, so each step is a WITH query of one row
// that reads the step before it. The chain stays flat however long it is, which the small stack of SQLite's
// parser needs. A step whose condition fails gives no row, and so the result is NULL.

#include <string>
#include <vector>

namespace mb::sqlite {

/// Its three parts see the value so far as `v`, which is never NULL, and the other columns of the step
/// before.
struct Step {
  std::string value;
  /// It is empty where every value passes.
  std::string condition;
  /// More columns for the next step, as in `length(v) AS n`.
  std::string others;
  /// SQL for a JSON array. The step then also sees the columns of json_each, which are NULL for an empty
  /// array, and takes the first element for which the condition holds.
  std::string elements;
  /// It takes all such elements instead, for the next step to aggregate.
  bool takes_all = false;
};

struct Steps {
  std::vector<Step> list;

  Steps() = default;
  Steps(std::initializer_list<Step> steps) : list(steps) {}
  Steps operator+(const Steps& more) const;
};

/// Lets only some values pass; all of them, if the condition is empty.
Steps only_if(std::string condition);
/// For an expression that gives NULL to say that it failed.
Steps unless_null(std::string value);
inline Steps impossible() { return only_if("0"); }
/// Takes the blank space off text, as PostgreSQL does before it reads a value.
Steps trimmed();

/// SQL for the result. `anchor` is any column of the row: without one, SQLite computes a subquery only once,
/// even if it calls random().
std::string apply_steps(const Steps& steps, const std::string& value, const std::string& anchor = {});

struct CheckedValue {
  /// It means nothing where `failure` holds.
  std::string value;
  /// It is empty when no step can fail.
  std::string failure;
};
CheckedValue apply_checked(const Steps& steps, const std::string& value, const std::string& anchor = {});

}  // namespace mb::sqlite
