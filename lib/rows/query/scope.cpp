#include "query/scope.hpp"

#include <utility>

#include "query/node.hpp"
#include "query/term.hpp"

namespace mb::rows::detail {
namespace {

using Form = ExpressionNode::Form;

bool is_own_column(const ExpressionNode* node, const TableInfo& table) {
  return node != nullptr && node->form == Form::columns && is_source_of(*node->left, table);
}

void add_pins(const ExpressionNode& test, const TableInfo& table, std::vector<PinnedColumn>& pins) {
  const ExpressionNode* column = test.left.get();
  const ExpressionNode* constant = test.right.get();
  if (test.is(Operator::equal) && column->form == Form::constant) std::swap(column, constant);
  const bool has_value = test.is(Operator::equal) && constant->form == Form::constant;
  if ((!has_value && !test.is(Operator::is_null)) || !is_own_column(column, table)) {
    refuse(table,
           "a scope must be `column == value` or `column.is_null()`, or several joined by &&, on the table's "
           "own "
           "columns, so that an insert can be given the values. For any other filter, use `where`");
  }
  for (std::size_t part = 0; part < column->width; ++part)
    pins.push_back({column->position + static_cast<int>(part), has_value ? constant->values[part] : Value{}});
}

}  // namespace

std::vector<PinnedColumn> pinned_columns(const UntypedExpression& filter, const TableInfo& table) {
  std::vector<PinnedColumn> pins;
  if (filter.node() == nullptr) return pins;
  for (const ExpressionNode* test : chain_operands(*filter.node(), Operator::logical_and))
    add_pins(*test, table, pins);
  return pins;
}

std::vector<int> column_positions(Expressions columns, const TableInfo& table) {
  std::vector<int> positions;
  for (const UntypedExpression& expression : std::span(columns.items, columns.size)) {
    const ExpressionNode* const node = expression.node();
    if (!is_own_column(node, table)) refuse(table, "only the table's own columns can be named here");
    for (std::size_t part = 0; part < node->width; ++part)
      positions.push_back(node->position + static_cast<int>(part));
  }
  return positions;
}

}  // namespace mb::rows::detail
