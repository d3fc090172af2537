#pragma once

// Writes the expressions of one statement as SQL, and collects the parameters and the joins that they need.

#include <string>
#include <vector>

#include "query/node.hpp"
#include "query/parameters.hpp"
#include "query/sources.hpp"

namespace mb::rows::detail {

/// A subquery has this alias, and calls its outputs `v0`, `v1` and so on.
inline constexpr std::string_view subquery_alias = "s";
std::string subquery_column(std::size_t position);
/// Returns the list that follows a subquery's SELECT.
std::string subquery_outputs(std::span<const std::string> outputs);

class Renderer {
 public:
  Renderer(const UntypedTable& table, Arena& arena);

  const TableInfo& table() const { return table_.info(); }
  const Dialect& dialect() const { return parameters_.dialect(); }
  Parameters& parameters() { return parameters_; }

  /// Returns one of the values that the node stands for.
  Term term(const ExpressionNode& node, std::size_t part = 0);
  /// Appends all the values that the node stands for.
  void add_terms(const ExpressionNode& node, std::vector<Term>& terms);
  Term own_column(int position);
  std::string condition(const ExpressionNode& node);
  /// Returns the WHERE clause for the table's scope and a filter, or nothing.
  std::string where(const UntypedExpression& filter);
  /// Returns what follows FROM. All the expressions must have been written.
  std::string from() const { return sources_.sql(dialect()); }

  /// From here on, a column outside an aggregate must have one value in each group of rows that agree in
  /// these terms. `complaint` is the error's text for one that has not.
  void group_by(std::span<const Term> terms, std::string_view complaint);
  /// Returns the GROUP BY clause, or nothing. All the expressions must have been written.
  std::string group_clause() const;

  /// From here on, a joined column is read from a subquery, and is added to the outputs of that.
  void read_joins_from(std::vector<std::string>& outputs) { joined_outputs_ = &outputs; }

 private:
  Term grouped(const ExpressionNode& node, std::size_t part);
  Term ungrouped(const ExpressionNode& node, std::size_t part);
  Term column(std::size_t source, int position);
  Term operation(const ExpressionNode& node);
  Term scalar(const ExpressionNode& node);
  Term aggregate_of(const ExpressionNode& node);
  Term arithmetic_of(const ExpressionNode& node);
  std::string predicate(const ExpressionNode& node);
  std::string comparison(Operator op, const ExpressionNode& left, const ExpressionNode& right);
  std::string compare_part(Operator op, const ExpressionNode& left, const ExpressionNode& right,
                           std::size_t part);
  Term as_group(Term term) const;
  Term checked(Term term);

  const UntypedTable& table_;
  Parameters parameters_;
  Sources sources_;
  std::vector<std::string>* joined_outputs_ = nullptr;

  bool is_grouping_ = false;
  std::string_view complaint_;
  /// These are the terms that the rows are grouped by, as written and as the engine compares them.
  std::vector<std::string> groups_;
  std::string group_keys_;
  /// This column of the expression being written is not known yet to be part of a group's term.
  const ColumnInfo* loose_ = nullptr;
  int nesting_ = 0;
};

}  // namespace mb::rows::detail
