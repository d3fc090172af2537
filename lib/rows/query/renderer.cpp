#include "query/renderer.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>
#include <utility>

#include "query/arithmetic.hpp"
#include "query/comparison.hpp"

namespace mb::rows::detail {
namespace {

using Form = ExpressionNode::Form;

bool is_constant(const ExpressionNode& node) { return node.form == Form::constant; }

/// Returns the comparison that holds when the operands change places.
Operator mirrored(Operator op) {
  switch (op) {
    case Operator::less:
      return Operator::greater;
    case Operator::less_equal:
      return Operator::greater_equal;
    case Operator::greater:
      return Operator::less;
    case Operator::greater_equal:
      return Operator::less_equal;
    default:
      return op;
  }
}

Term boolean(std::string sql) { return {std::move(sql), {Type::boolean}}; }
std::string negation(std::string_view sql) { return concat({"(NOT ", sql, ")"}); }

}  // namespace

std::string subquery_column(std::size_t position) {
  return concat({subquery_alias, numbered(".v", position)});
}

std::string subquery_outputs(std::span<const std::string> outputs) {
  std::string sql;
  for (std::size_t at = 0; at < outputs.size(); ++at) append_item(sql, outputs[at] + numbered(" AS v", at));
  return sql;
}

Renderer::Renderer(const UntypedTable& table, Arena& arena)
    : table_(table),
      parameters_(dialect_of(table.pool()), table.info(), arena),
      sources_(table.info(), engine_of(table.pool())) {}

Term Renderer::term(const ExpressionNode& node, std::size_t part) {
  return is_grouping_ ? grouped(node, part) : ungrouped(node, part);
}

void Renderer::add_terms(const ExpressionNode& node, std::vector<Term>& terms) {
  for (std::size_t part = 0; part < node.width; ++part) terms.push_back(term(node, part));
}

Term Renderer::own_column(int position) {
  return is_grouping_ ? checked(column(0, position)) : column(0, position);
}

std::string Renderer::condition(const ExpressionNode& node) {
  Term test = scalar(node);
  if (!test.is(Type::boolean) && !test.is(Type::other) && !test.is(Type::any))
    refuse(test, "it is not stored as a boolean, so it is no condition: compare it with a value");
  return std::move(test.sql);
}

std::string Renderer::where(const UntypedExpression& filter) {
  std::string sql;
  for (const ExpressionNode* node : {table_.scope().node(), filter.node()}) {
    if (node == nullptr) continue;
    if (node->has_aggregate)
      refuse(table(), "`where` cannot hold an aggregate: give that condition to `having`");
    sql.append(sql.empty() ? " WHERE " : " AND ") += condition(*node);
  }
  return sql;
}

void Renderer::group_by(std::span<const Term> terms, std::string_view complaint) {
  is_grouping_ = true;
  complaint_ = complaint;
  for (const Term& group : terms) {
    groups_.push_back(group.sql);
    append_item(group_keys_, dialect().comparable(group).sql);
  }
}

std::string Renderer::group_clause() const { return group_keys_.empty() ? "" : " GROUP BY " + group_keys_; }

/// Where the engine groups by another type than the term's, only that form may be selected.
Term Renderer::as_group(Term term) const {
  Term key = dialect().comparable(term);
  return key.type == term.type ? std::move(term) : std::move(key);
}

/// Accepts the loose columns of a term that the rows are grouped by, and refuses those of a whole expression.
Term Renderer::checked(Term term) {
  if (std::ranges::count(groups_, term.sql) != 0) {
    loose_ = nullptr;
    return as_group(std::move(term));
  }
  if (nesting_ == 0 && loose_ != nullptr) throw Error(concat({loose_->label, ": ", complaint_}));
  return term;
}

Term Renderer::grouped(const ExpressionNode& node, std::size_t part) {
  const ColumnInfo* const earlier = std::exchange(loose_, nullptr);
  ++nesting_;
  Term written = ungrouped(node, part);
  --nesting_;
  written = checked(std::move(written));
  if (earlier != nullptr) loose_ = earlier;
  return written;
}

Term Renderer::ungrouped(const ExpressionNode& node, std::size_t part) {
  switch (node.form) {
    case Form::columns:
      return column(sources_.find(*node.left), node.position + static_cast<int>(part));
    case Form::in: {
      std::vector<Term> sought;
      add_terms(*node.left, sought);
      return boolean(member_of(sought, node.values, parameters_));
    }
    case Form::constant:
      // Any other constant stands beside an operand, which gives it its type.
      return comparand(boolean(""), node.values[part], parameters_);
    default:
      return operation(node);
  }
}

Term Renderer::column(std::size_t source, int position) {
  Term term = sources_.column(source, position);
  if (joined_outputs_ != nullptr && source != 0) {
    joined_outputs_->push_back(std::exchange(term.sql, subquery_column(joined_outputs_->size())));
  } else if (is_grouping_ && std::ranges::count(groups_, term.sql) == 0) {
    // Grouping by a column that the groups determine changes nothing, and lets PostgreSQL select it.
    if (sources_.is_determined(source, groups_)) group_by({&term, 1}, complaint_);
    loose_ = term.column;
  }
  return term;
}

Term Renderer::scalar(const ExpressionNode& node) {
  Term first = term(node);
  if (node.width != 1)
    refuse(first, "it has several columns, so it can only be compared, sorted and grouped by");
  return first;
}

Term Renderer::operation(const ExpressionNode& node) {
  if (is_aggregate(node.op)) return aggregate_of(node);
  if (node.op >= Operator::add && node.op <= Operator::remainder) return arithmetic_of(node);
  if (node.op == Operator::negate) return negated(scalar(*node.left), dialect());
  return boolean(predicate(node));
}

Term Renderer::aggregate_of(const ExpressionNode& node) {
  if (node.left == nullptr) return {"count(*)", {Type::bigint}, nullptr, false};
  if (node.left->has_aggregate) refuse(table(), "an aggregate cannot hold another one");
  const bool was_grouping = std::exchange(is_grouping_, false);
  Term operand = node.op == Operator::count ? term(*node.left) : scalar(*node.left);
  is_grouping_ = was_grouping;
  return aggregate(node.op, std::move(operand), dialect());
}

Term Renderer::arithmetic_of(const ExpressionNode& node) {
  if (is_constant(*node.left)) {
    Term right = scalar(*node.right);
    Term left = operand_beside(right, node.left->values[0], parameters_);
    return arithmetic(node.op, std::move(left), std::move(right), dialect());
  }
  Term left = scalar(*node.left);
  Term right = is_constant(*node.right) ? operand_beside(left, node.right->values[0], parameters_)
                                        : scalar(*node.right);
  return arithmetic(node.op, std::move(left), std::move(right), dialect());
}

std::string Renderer::predicate(const ExpressionNode& node) {
  std::vector<std::string> tests;
  switch (node.op) {
    case Operator::logical_and:
    case Operator::logical_or:
      for (const ExpressionNode* operand : chain_operands(node, node.op))
        tests.push_back(condition(*operand));
      return join_conditions(std::move(tests), node.op == Operator::logical_and ? " AND " : " OR ");
    case Operator::logical_not:
      return negation(condition(*node.left));
    case Operator::is_null:
      for (std::size_t part = 0; part < node.left->width; ++part)
        tests.push_back(compare(Operator::equal, term(*node.left, part), Value{}, parameters_));
      return join_conditions(std::move(tests), " AND ");
    case Operator::like: {
      Term text = scalar(*node.left);
      Term pattern = is_constant(*node.right) ? pattern_beside(text, node.right->values[0], parameters_)
                                              : scalar(*node.right);
      return like(std::move(text), std::move(pattern), dialect());
    }
    case Operator::ascending:
    case Operator::descending:
    case Operator::assign:
      refuse(table(), "an order belongs in `order_by`, and an assignment in `set`: to compare, write ==");
    default:
      return is_constant(*node.left) ? comparison(mirrored(node.op), *node.right, *node.left)
                                     : comparison(node.op, *node.left, *node.right);
  }
}

std::string Renderer::comparison(Operator op, const ExpressionNode& left, const ExpressionNode& right) {
  if (left.width == 1) return compare_part(op, left, right, 0);
  if (op == Operator::not_equal) return negation(comparison(Operator::equal, left, right));
  if (op == Operator::equal) {
    std::vector<std::string> tests;
    for (std::size_t part = 0; part < left.width; ++part)
      tests.push_back(compare_part(op, left, right, part));
    return join_conditions(std::move(tests), " AND ");
  }
  std::vector<Term> lefts;
  std::vector<Term> rights;
  add_terms(left, lefts);
  for (std::size_t part = 0; part < left.width; ++part)
    rights.push_back(is_constant(right) ? comparand(lefts[part], right.values[part], parameters_)
                                        : term(right, part));
  return compare_rows(op, std::move(lefts), std::move(rights), dialect());
}

std::string Renderer::compare_part(Operator op, const ExpressionNode& left, const ExpressionNode& right,
                                   std::size_t part) {
  Term first = term(left, part);
  if (is_constant(right)) return compare(op, first, right.values[part], parameters_);
  return compare(op, std::move(first), term(right, part), dialect());
}

}  // namespace mb::rows::detail
