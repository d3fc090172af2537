#pragma once

// The parts of SQL in which engines differ.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "query/term.hpp"
#include "table_info.hpp"

namespace mb::rows::detail {

class Parameters;

/// Returns the name in double quotes.
std::string quote_name(std::string_view name);

/// This is the sign for a division of numerics that drops the fraction.
inline constexpr char whole_division = 'd';

class Dialect {
 public:
  /// Returns the quoted name of a table, with its schema where the engine has schemas.
  virtual std::string table(const TableName& name) const = 0;
  /// Returns the parameter with this number, which starts at 1.
  virtual std::string parameter(std::size_t number) const = 0;
  /// Returns what to select, so that the driver can read `expression`, which has the given type.
  virtual std::string output(std::string expression, const ColumnType& type) const = 0;
  /// Whether the connection says what a write stored, so that RETURNING is seldom needed.
  virtual bool reports_writes() const = 0;

  /// Returns a text literal. It is for what the schema says, such as a label, and never for a value.
  virtual std::string literal(std::string_view text) const = 0;
  /// Converts a term to another type for computing. An interval and a bigint convert as microseconds.
  virtual std::string cast(const Term& term, Type to) const = 0;
  /// Returns the form in which the engine compares and groups the term by its value.
  virtual Term comparable(Term term) const = 0;
  /// Replaces a coerced value that the engine cannot store with one that compares as it would.
  virtual void adapt_comparand(Value& value, ColumnType& type) const = 0;
  /// Whether the engine sorts an enum in the order of its labels.
  virtual bool orders_enums() const = 0;
  /// Returns what follows a nullable term of ORDER BY, so that NULL is the greatest value.
  virtual std::string_view null_order(bool descending) const = 0;

  /// The operands are numbers of one type, or a timestamptz and then an interval or another timestamptz.
  /// Overflow and division by zero are errors.
  virtual std::string arithmetic(char sign, const Term& left, const Term& right) const = 0;
  /// The match minds case, and a backslash escapes the next character.
  virtual std::string like(const Term& text, const Term& pattern) const = 0;
  /// The function is `sum`, `avg`, `min` or `max`. The sum of no rows is 0.
  virtual std::string aggregate(Operator function, const Term& term) const = 0;
  /// Returns what to assign to the column, which is an error where the column would round or cut the term.
  virtual std::string assigned(const Term& term, const ColumnInfo& column) const = 0;

  /// Returns a table for FROM with the columns `c0`, `c1` and so on, and `n`, which numbers its rows from 1.
  /// Its text does not depend on the number of rows.
  virtual std::string list(std::span<const ListColumn> columns, Parameters& parameters) const = 0;
  /// Whether `term = ANY(array)` works.
  virtual bool compares_with_array(const Term& term) const = 0;
  /// Returns the clause for a limit and an offset. One of them may be empty.
  virtual std::string paging(std::string_view limit, std::string_view offset) const = 0;
  /// Returns the columns that tell the rows of a table with no key apart.
  virtual std::vector<std::string> row_identity(const TableInfo& table) const = 0;
  /// Returns the clause with which a subquery locks the rows of `alias` that an update is about to change.
  virtual std::string row_lock(std::string_view alias) const = 0;

 protected:
  ~Dialect() = default;
};

}  // namespace mb::rows::detail
