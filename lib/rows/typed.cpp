// The functions of the typed headers that need not be templates.

#include <algorithm>
#include <mb/rows/column.hpp>

namespace mb::rows::detail {

void require_present(RowWriter& writer, std::size_t width) {
  const Value* const end = writer.values + writer.at;
  const auto is_absent = [](const Value& value) {
    return value.kind == Kind::null || value.kind == Kind::omitted;
  };
  if (!std::all_of(end - width, end, is_absent)) return;
  writer.at -= width;
  throw_bad_value(
      "every member of the optional struct is empty, so it would be read back as no struct; store "
      "std::nullopt, or give the struct a member that is never null");
}

UntypedExpression constant_condition(bool holds) {
  // A constant takes its width from the expression beside it, and a count has one value.
  return UntypedExpression::count_rows().constant(
      [&](RowWriter& writer) { writer.put(Value::of_integer(Kind::boolean, holds ? 1 : 0)); });
}

UntypedExpression negate_condition(const UntypedExpression& condition) {
  return condition.node() == nullptr ? constant_condition(false) : condition.apply(Operator::logical_not);
}

const UntypedExpression* keep_expression(const UntypedExpression& expression) {
  return new UntypedExpression(expression);
}

}  // namespace mb::rows::detail
