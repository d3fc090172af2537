#pragma once

// Collects the values of a statement while its text is written.

#include <span>
#include <string>

#include "dialect.hpp"
#include "execution.hpp"

namespace mb::rows::detail {

class Parameters {
 public:
  Parameters(const Dialect& dialect, const TableInfo& table, Arena& arena);

  const Dialect& dialect() const { return dialect_; }
  Arena& arena() const { return arena_; }

  /// Returns the parameter's SQL. What the value points at must last until the statement has run.
  std::string add(const Value& value, const ColumnType& type, const ColumnInfo* column);
  std::string add_array(const ListColumn& list);
  /// From here on, equal values share a parameter, and must be coerced. PostgreSQL needs that to see that an
  /// output is the expression that the rows are grouped by.
  void share_equal_values() { first_shared_ = bound_.arguments.size(); }

  /// Returns the statement, and leaves this object empty.
  BoundStatement read(std::string sql, std::span<const Term> outputs);
  BoundStatement read(std::string sql, std::vector<const ColumnInfo*> outputs);
  BoundStatement write(std::string sql);

 private:
  const Dialect& dialect_;
  Arena& arena_;
  BoundStatement bound_;
  std::size_t first_shared_ = SIZE_MAX;
};

/// Coerces the value, or throws the ValueError that names the column, which may be null.
void coerce_for(const ColumnInfo* column, Value& value, const ColumnType& type, Arena& arena);
[[noreturn]] void throw_value_error_for(const ColumnInfo* column, const BadValue& error);

}  // namespace mb::rows::detail
