#pragma once

// What an UntypedExpression and an UntypedQuery hold. Neither depends on an engine.

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "table_info.hpp"

namespace mb::rows::detail {

struct ExpressionNode {
  enum class Form : std::uint8_t {
    /// This is a table. With `left`, the relation `position` of that source leads to it.
    source,
    /// These are `width` columns of the source `left`, from `position` on.
    columns,
    /// `values` has `width` values.
    constant,
    /// `values` has `width` values for each item, and `left` is what is sought among them.
    in,
    /// `op` applies to `left`, and perhaps `right`. `count(*)` has neither.
    operation,
  };

  ExpressionNode() = default;
  ExpressionNode(const ExpressionNode&) = delete;
  ExpressionNode& operator=(const ExpressionNode&) = delete;
  ~ExpressionNode();

  bool is(Operator other) const { return form == Form::operation && op == other; }

  Form form = Form::operation;
  Operator op = Operator::count;
  bool has_join = false;
  bool has_aggregate = false;
  int position = 0;
  /// This is the number of values that the node stands for. In a node of the form `in` it is 1.
  std::size_t width = 1;
  /// A chain of && or of || counts as one level.
  std::size_t depth = 0;
  /// This is the number of operators in the tree.
  std::size_t size = 0;
  const TableDescription* table = nullptr;
  std::shared_ptr<const ExpressionNode> left;
  std::shared_ptr<const ExpressionNode> right;
  std::span<const Value> values;
};

inline bool is_aggregate(Operator op) { return op >= Operator::count && op <= Operator::avg; }

/// Returns the operands of a chain of one operator, in order. Any other node is its own only operand.
std::vector<const ExpressionNode*> chain_operands(const ExpressionNode& node, Operator op);

/// Whether a source is the table itself, with no join.
bool is_source_of(const ExpressionNode& source, const TableInfo& table);

struct QuerySpec {
  UntypedExpression filter;
  UntypedExpression having;
  std::vector<UntypedExpression> order;
  std::vector<UntypedExpression> groups;
  /// With none, the outputs are the table's columns.
  std::vector<UntypedExpression> outputs;
  bool distinct = false;
  std::optional<std::int64_t> limit;
  std::optional<std::int64_t> offset;

  bool is_paged() const { return limit || offset; }
  /// Whether each row of the result stands for a group of the table's rows.
  bool is_aggregated() const;
};

}  // namespace mb::rows::detail
