#pragma once

// A piece of SQL that stands for one value, with what is known about that value.

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table_info.hpp"

namespace mb::rows::detail {

/// Values of one family can be compared with each other, and so can all numbers.
enum class Family : std::uint8_t { integer, real, numeric, text, instant, duration, json, array, other };

Family family_of(const ColumnType& type);

inline bool is_number(Family family) {
  return family == Family::integer || family == Family::real || family == Family::numeric;
}

struct Term {
  /// Any operator may stand beside it, with no further parentheses.
  std::string sql;
  ColumnType type;
  /// This is the column to name in an error, or null.
  const ColumnInfo* column = nullptr;
  bool nullable = true;
  /// The value is one that `column` might hold, rather than computed from it, so its labels apply.
  bool of_column = false;
  /// The value is a constant or a key, so it has only one spelling even where it is stored as text.
  bool canonical = false;

  Family family() const { return family_of(type); }
  bool is(Type scalar) const { return type.type == scalar && !type.array; }
  /// Returns the same value in other words.
  Term with(std::string other_sql, ColumnType other_type) const {
    return {std::move(other_sql), other_type, column, nullable, of_column, canonical};
  }
};

/// One column of a list of values, which are coerced to its type.
struct ListColumn {
  ColumnType type;
  const ColumnInfo* column = nullptr;
  std::span<const Value> values;
};

/// Returns the term for a column of the table that has this alias.
Term column_term(std::string_view alias, const TableInfo& table, int position);
/// Returns `alias."name"`.
std::string qualified(std::string_view alias, std::string_view name);
/// Returns a prefix with a number, such as `c0`.
std::string numbered(std::string_view prefix, std::size_t number);

/// Joins the pieces, with one allocation.
std::string concat(std::initializer_list<std::string_view> pieces);
/// Appends an item to a list, after the separator unless it is the first.
void append_item(std::string& list, std::string_view item, std::string_view separator = ", ");
/// Joins any number of conditions with AND or OR, in groups, as SQLite limits the depth of an expression.
/// There must be at least one.
std::string join_conditions(std::vector<std::string> conditions, std::string_view separator);

/// Throws an Error that names the term's column.
[[noreturn]] void refuse(const Term& term, std::string_view cause);
/// Throws an Error that names the table.
[[noreturn]] void refuse(const TableInfo& table, std::string_view cause);

}  // namespace mb::rows::detail
