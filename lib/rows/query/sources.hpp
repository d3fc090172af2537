#pragma once

// The tables of a statement: its own, and one LEFT JOIN for each path of relations that its expressions
// follow.

#include <string>
#include <vector>

#include "dialect.hpp"
#include "query/node.hpp"

namespace mb::rows::detail {

inline constexpr std::string_view own_alias = "t0";

class Sources {
 public:
  Sources(const TableInfo& table, std::string_view engine) : table_(table), engine_(engine) {}

  /// Returns the number of a source, which is 0 for the statement's own table. It adds the joins that it
  /// needs.
  std::size_t find(const ExpressionNode& source);
  Term column(std::size_t source, int position) const;
  /// Whether all the rows that agree in the given SQL expressions have the same row of the source.
  bool is_determined(std::size_t source, std::span<const std::string> expressions) const;
  /// Returns what follows FROM.
  std::string sql(const Dialect& dialect) const;

 private:
  struct Join {
    std::size_t parent;
    const RelationInfo* relation;
    const TableInfo* table;
  };

  const TableInfo& table_of(std::size_t source) const {
    return source == 0 ? table_ : *joins_[source - 1].table;
  }

  const TableInfo& table_;
  std::string_view engine_;
  std::vector<Join> joins_;
};

/// Returns `alias."name"` for each of the names, or for each of the table's columns at these positions.
std::vector<std::string> qualified_columns(std::string_view alias, const std::vector<std::string>& names);
std::vector<std::string> qualified_columns(std::string_view alias, const TableInfo& table,
                                           const std::vector<int>& positions);
/// Returns `a1 = b1 AND a2 = b2`, which is how a foreign key compares.
std::string all_equal(const std::vector<std::string>& left, const std::vector<std::string>& right);

}  // namespace mb::rows::detail
