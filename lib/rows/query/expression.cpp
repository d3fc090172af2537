// Builds the trees of expressions. Their depth is limited here, so that all other code may recurse.

#include <algorithm>
#include <mb/rows/error.hpp>

#include "query/node.hpp"
#include "query/parameters.hpp"

namespace mb::rows::detail {
namespace {

using Form = ExpressionNode::Form;
using NodePointer = std::shared_ptr<const ExpressionNode>;

constexpr std::size_t greatest_depth = 60;
constexpr std::size_t greatest_size = 200'000;

/// Most constants are one scalar, for which an Arena would be far too large.
struct ScalarNode : ExpressionNode {
  Value value;
  std::string data;
};

struct ListNode : ExpressionNode {
  Arena arena;
  std::vector<Value> items;
};

/// Returns the column to blame for a constant that stands beside one of a node's values.
const ColumnInfo* column_beside(const ExpressionNode* node, std::size_t part) {
  while (node != nullptr && node->form != Form::columns) node = node->left.get();
  if (node == nullptr) return nullptr;
  return &node->left->table->general.columns.at(static_cast<std::size_t>(node->position) +
                                                std::min(part, node->width - 1));
}

/// Calls `encode`. An empty pointer's value is omitted, and counts as null here.
template <class Encode>
bool encode_beside(const ExpressionNode& node, RowWriter writer, const Encode& encode) {
  try {
    if (!encode(writer)) return false;
  } catch (const BadValue& error) {
    throw_value_error_for(column_beside(&node, writer.at), error);
  }
  std::replace_if(
      writer.values, writer.values + node.width,
      [](const Value& value) { return value.kind == Kind::omitted; }, Value{});
  return true;
}

std::shared_ptr<ExpressionNode> scalar_node(const Value& value) {
  auto node = std::make_shared<ScalarNode>();
  node->value = value;
  if (value.data != nullptr)
    node->value.data =
        node->data.assign(static_cast<const char*>(value.data), value.kind == Kind::uuid ? 16 : value.size)
            .data();
  node->values = {&node->value, 1};
  return node;
}

std::shared_ptr<ExpressionNode> list_node(std::span<const Value> values) {
  auto node = std::make_shared<ListNode>();
  for (const Value& value : values) node->items.push_back(node->arena.copy(value));
  node->values = node->items;
  return node;
}

const ExpressionNode& required(const NodePointer& node) {
  if (node == nullptr) throw Error("an empty filter has no value: it can only be given to where, && and ||");
  return *node;
}

void add_operand(ExpressionNode& node, const ExpressionNode& operand) {
  const bool chains =
      operand.is(node.op) && (node.is(Operator::logical_and) || node.is(Operator::logical_or));
  node.depth = std::max(node.depth, operand.depth + (chains ? 0 : 1));
  node.size += operand.size + 1;
  node.has_join |= operand.has_join;
  node.has_aggregate |= operand.has_aggregate;
  if (node.depth > greatest_depth) {
    throw Error(
        "an expression is nested more than 60 deep. A chain of && alone, or of || alone, may be of any "
        "length");
  }
  if (node.size > greatest_size)
    throw Error("an expression has more than 200,000 parts: give a long list to `in`, which has no limit");
}

UntypedExpression operation(Operator op, NodePointer left, NodePointer right) {
  auto node = std::make_shared<ExpressionNode>();
  node->op = op;
  node->has_aggregate = is_aggregate(op);
  if (left != nullptr) add_operand(*node, *left);
  if (right != nullptr) add_operand(*node, *right);
  node->left = std::move(left);
  node->right = std::move(right);
  return UntypedExpression(std::move(node));
}

}  // namespace

/// A long chain is taken apart in a loop, by the outermost of its destructors.
ExpressionNode::~ExpressionNode() {
  if (size <= greatest_depth) return;
  thread_local std::vector<NodePointer>* pending = nullptr;
  std::vector<NodePointer> own;
  if (pending == nullptr) pending = &own;
  pending->push_back(std::move(left));
  pending->push_back(std::move(right));
  if (pending != &own) return;
  while (!own.empty()) {
    const NodePointer last = std::move(own.back());
    own.pop_back();
  }
  pending = nullptr;
}

std::vector<const ExpressionNode*> chain_operands(const ExpressionNode& node, Operator op) {
  std::vector<const ExpressionNode*> operands;
  std::vector<const ExpressionNode*> pending;
  for (const ExpressionNode* next = &node;; pending.pop_back()) {
    for (; next->is(op); next = next->left.get()) pending.push_back(next->right.get());
    operands.push_back(next);
    if (pending.empty()) return operands;
    next = pending.back();
  }
}

bool is_source_of(const ExpressionNode& source, const TableInfo& table) {
  if (source.left != nullptr) return false;
  // Each shared library of a program may have read the description for itself.
  const auto matches = [&](const TableInfo& other) {
    return &other == &table || (other.name == table.name && other.record == table.record &&
                                other.columns.size() == table.columns.size());
  };
  return matches(source.table->general) ||
         std::ranges::any_of(source.table->variants,
                             [&](const auto& variant) { return matches(variant.second); });
}

UntypedExpression::UntypedExpression() noexcept = default;
UntypedExpression::UntypedExpression(NodePointer node) noexcept : node_(std::move(node)) {}
UntypedExpression::UntypedExpression(const UntypedExpression&) noexcept = default;
UntypedExpression::UntypedExpression(UntypedExpression&&) noexcept = default;
UntypedExpression& UntypedExpression::operator=(const UntypedExpression&) noexcept = default;
UntypedExpression& UntypedExpression::operator=(UntypedExpression&&) noexcept = default;
UntypedExpression::~UntypedExpression() = default;

UntypedExpression UntypedExpression::source(const TableDescription& table) {
  auto node = std::make_shared<ExpressionNode>();
  node->form = Form::source;
  node->table = &table;
  return UntypedExpression(std::move(node));
}

UntypedExpression UntypedExpression::join(int relation, const TableDescription& target) const {
  auto node = std::make_shared<ExpressionNode>();
  node->form = Form::source;
  node->table = &target;
  node->position = relation;
  node->has_join = true;
  add_operand(*node, required(node_));
  node->left = node_;
  return UntypedExpression(std::move(node));
}

UntypedExpression UntypedExpression::columns(int first, int width) const {
  auto node = std::make_shared<ExpressionNode>();
  node->form = Form::columns;
  node->position = first;
  node->width = static_cast<std::size_t>(width);
  node->has_join = required(node_).has_join;
  node->left = node_;
  return UntypedExpression(std::move(node));
}

UntypedExpression UntypedExpression::constant(Encoder value) const {
  Arena arena;
  const std::span<Value> values(arena.values(required(node_).width), node_->width);
  encode_beside(*node_, {values.data(), arena}, [&](RowWriter& writer) {
    value(writer);
    return true;
  });
  const Kind kind = values.front().kind;
  const bool is_scalar = values.size() == 1 && kind != Kind::list && kind != Kind::object;
  const std::shared_ptr<ExpressionNode> node = is_scalar ? scalar_node(values.front()) : list_node(values);
  node->form = Form::constant;
  node->width = values.size();
  return UntypedExpression(node);
}

UntypedExpression UntypedExpression::in(RangeEncoder values) const {
  auto node = std::make_shared<ListNode>();
  node->form = Form::in;
  add_operand(*node, required(node_));
  node->left = node_;
  Value* const item = node->arena.values(node_->width);
  while (encode_beside(*node_, {item, node->arena}, values)) {
    for (const Value& value : std::span(item, node_->width)) node->items.push_back(node->arena.copy(value));
  }
  node->values = node->items;
  return UntypedExpression(std::move(node));
}

UntypedExpression UntypedExpression::apply(Operator unary) const {
  required(node_);
  return operation(unary, node_, nullptr);
}

UntypedExpression UntypedExpression::apply(Operator binary, const UntypedExpression& right) const {
  if (binary == Operator::logical_and || binary == Operator::logical_or) {
    if (node_ == nullptr) return right;
    if (right.node_ == nullptr) return *this;
  }
  if (required(node_).width != required(right.node_).width)
    throw Error("the two sides of an operator have different numbers of columns");
  return operation(binary, node_, right.node_);
}

UntypedExpression UntypedExpression::count_rows() { return operation(Operator::count, nullptr, nullptr); }

}  // namespace mb::rows::detail
