// Builds expressions on the columns of a reflected table, and works out how their values look in JSON.

#include <mb/rows/error.hpp>
#include <utility>

#include "query/node.hpp"
#include "query/term.hpp"
#include "reflect/json_values.hpp"
#include "reflect/term.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

using enum Operator;

bool is_arithmetic(Operator binary) { return binary >= add && binary <= remainder; }

ReflectedExpression condition(UntypedExpression expression) {
  return ReflectedExpression({std::move(expression), {{Type::boolean}}});
}

/// SQLite gives a numeric and a time as text, so only those need their type.
ColumnType type_of_arithmetic(const ColumnType& left, const ColumnType& right) {
  const bool left_is_time = family_of(left) == Family::instant;
  const bool right_is_time = family_of(right) == Family::instant;
  if (left_is_time || right_is_time)
    return {left_is_time && right_is_time ? Type::interval : Type::timestamptz};
  return {left.type == Type::numeric || right.type == Type::numeric ? Type::numeric : Type::any};
}

}  // namespace

ReflectedExpression column_expression(std::shared_ptr<const ReflectedSource> table,
                                      const UntypedExpression& source, std::string_view name) {
  const int column = table->position(name);
  const JsonForm form = table->form(column);
  return ReflectedExpression(
      {source.columns(column, 1), form, std::string(name), std::move(table), source, column});
}

UntypedList::UntypedList(const ReflectedExpressions& expressions) {
  for (const ReflectedExpression& each : expressions) items_.push_back(each.term().expression);
}

UntypedExpression untyped_filter(const ReflectedExpression& filter) {
  return filter.empty() ? UntypedExpression() : filter.term().expression;
}

ReflectedExpression::ReflectedExpression(ReflectedTerm term)
    : term_(std::make_shared<const ReflectedTerm>(std::move(term))) {}

const ReflectedTerm& ReflectedExpression::term() const {
  if (empty()) throw Error("an empty expression has no value: it can only be given to where, && and ||");
  return *term_;
}

ReflectedExpression ReflectedExpression::of_count(const UntypedExpression& expression, bool is_condition) {
  if (is_condition) return condition(expression);
  return ReflectedExpression({expression, {}, expression.node()->is(count) ? "count" : ""});
}

ReflectedExpression ReflectedExpression::follow(std::string_view column) const {
  const ReflectedTerm& from = term();
  const ReflectedSource& table = *from.table;
  const int relation =
      choose_relation(table.relations(), table.info(), from.name, ReflectedTable::Use::parent, {}).position;
  auto target = table.target(relation);
  const UntypedExpression source = from.source.join(relation, target->description());
  return column_expression(std::move(target), source, column);
}

ReflectedExpression ReflectedExpression::named(std::string_view name) const {
  return ReflectedExpression({term().expression, term().form, std::string(name)});
}

ReflectedExpression ReflectedExpression::constant(Operator binary, const Value& json) const {
  const ReflectedTerm& beside = term();
  JsonForm form = is_arithmetic(binary) || binary == like ? JsonForm() : beside.form;
  const bool has_digits = json.kind == Kind::decimal ||
                          (json.kind == Kind::text && family_of(beside.form.type) == Family::integer);
  if (is_arithmetic(binary) && has_digits) form.type = {Type::numeric};
  const auto convert = binary == assign ? value_to_store : value_to_compare;
  return ReflectedExpression(
      {beside.expression.constant([&](RowWriter& writer) { writer.put(convert(json, form, writer.arena)); }),
       form});
}

ReflectedExpression ReflectedExpression::in(const Value& list) const {
  if (list.kind != Kind::list) throw ValueError("`in` takes an array, and this is " + describe_value(list));
  std::size_t next = 0;
  return condition(term().expression.in([&](RowWriter& writer) {
    if (next == list.size) return false;
    writer.put(value_to_compare(list.items()[next++], term().form, writer.arena));
    return true;
  }));
}

ReflectedExpression ReflectedExpression::apply(Operator unary) const {
  UntypedExpression applied = term().expression.apply(unary);
  const JsonForm& form = term().form;
  if (unary == logical_not || unary == is_null) return condition(std::move(applied));
  if (unary == count || unary == avg)
    return ReflectedExpression({std::move(applied), {}, unary == avg ? "avg" : "count"});
  if (unary == min || unary == max)
    return ReflectedExpression({std::move(applied), form, unary == min ? "min" : "max"});
  return ReflectedExpression(
      {std::move(applied), {type_of_arithmetic(form.type, {})}, unary == sum ? "sum" : ""});
}

ReflectedExpression ReflectedExpression::apply(Operator binary, const ReflectedExpression& right) const {
  if ((binary == logical_and || binary == logical_or) && (empty() || right.empty()))
    return empty() ? right : *this;
  UntypedExpression applied = term().expression.apply(binary, right.term().expression);
  if (!is_arithmetic(binary)) return condition(std::move(applied));
  return ReflectedExpression(
      {std::move(applied), {type_of_arithmetic(term().form.type, right.term().form.type)}});
}

}  // namespace mb::rows::detail
