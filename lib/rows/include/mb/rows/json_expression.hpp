#pragma once

// The columns of a table that no record declares, and the expressions made of them. Their types are checked
// when the program runs.

#include <concepts>
#include <mb/rows.hpp>
#include <mb/rows/json_conversion.hpp>
#include <mb/rows/reflected.hpp>
#include <string_view>
#include <type_traits>
#include <utility>

namespace mb::rows {

class JsonExpression;

namespace detail {

/// One side of an operator is an expression, or anything that converts to JSON.
class JsonOperand {
 public:
  JsonOperand(const JsonExpression& expression) noexcept : expression_(&expression) {}
  template <class T>
    requires(!std::is_base_of_v<JsonExpression, T> && std::is_convertible_v<const T&, nlohmann::json>)
  JsonOperand(const T& value) : value_(value) {}

  /// At least one of the two is an expression.
  JsonExpression apply(Operator binary, const JsonOperand& right) const;

 private:
  const JsonExpression* expression_ = nullptr;
  nlohmann::json value_;
};

}  // namespace detail

/// An empty expression is no condition: it lets every row pass, and `empty && x` and `empty || x` are `x`.
class JsonExpression {
  using Operator = detail::Operator;
  using Operand = const detail::JsonOperand&;

 public:
  JsonExpression() = default;
  explicit JsonExpression(detail::ReflectedExpression expression) : expression_(std::move(expression)) {}
  /// These three take `rows::count()`, which belongs to no table, and what is made of it.
  template <class Form, bool MayBeNull>
  JsonExpression(const Expression<void, Form, MayBeNull>& count)
      : expression_(detail::ReflectedExpression::of_count(count.untyped(), false)) {}
  template <std::same_as<Filter<void>> Condition>
  JsonExpression(const Condition& count)
      : expression_(detail::ReflectedExpression::of_count(count.untyped(), true)) {}
  template <std::same_as<Order<void>> Term>
  JsonExpression(const Term& count)
      : expression_(detail::ReflectedExpression::of_count(count.untyped(), false)) {}

  friend JsonExpression operator==(Operand a, Operand b) { return a.apply(Operator::equal, b); }
  friend JsonExpression operator!=(Operand a, Operand b) { return a.apply(Operator::not_equal, b); }
  friend JsonExpression operator<(Operand a, Operand b) { return a.apply(Operator::less, b); }
  friend JsonExpression operator<=(Operand a, Operand b) { return a.apply(Operator::less_equal, b); }
  friend JsonExpression operator>(Operand a, Operand b) { return a.apply(Operator::greater, b); }
  friend JsonExpression operator>=(Operand a, Operand b) { return a.apply(Operator::greater_equal, b); }
  friend JsonExpression operator+(Operand a, Operand b) { return a.apply(Operator::add, b); }
  friend JsonExpression operator-(Operand a, Operand b) { return a.apply(Operator::subtract, b); }
  friend JsonExpression operator*(Operand a, Operand b) { return a.apply(Operator::multiply, b); }
  friend JsonExpression operator/(Operand a, Operand b) { return a.apply(Operator::divide, b); }
  friend JsonExpression operator%(Operand a, Operand b) { return a.apply(Operator::remainder, b); }
  JsonExpression operator&&(const JsonExpression& other) const { return apply(Operator::logical_and, other); }
  JsonExpression operator||(const JsonExpression& other) const { return apply(Operator::logical_or, other); }
  JsonExpression operator!() const { return apply(Operator::logical_not); }
  JsonExpression operator-() const { return apply(Operator::negate); }

  /// `values` is an array, or a container that converts to one.
  JsonExpression in(const nlohmann::json& values) const {
    return JsonExpression(expression_.in(detail::JsonArgument(values)));
  }
  JsonExpression in(std::initializer_list<nlohmann::json> values) const {
    return in(nlohmann::json(nlohmann::json::array_t(values)));
  }
  JsonExpression like(Operand pattern) const { return apply(Operator::like, pattern); }
  JsonExpression is_null() const { return apply(Operator::is_null); }
  JsonExpression is_not_null() const { return !is_null(); }
  JsonExpression asc() const { return apply(Operator::ascending); }
  JsonExpression desc() const { return apply(Operator::descending); }
  JsonExpression count() const { return apply(Operator::count); }
  JsonExpression sum() const { return apply(Operator::sum); }
  JsonExpression min() const { return apply(Operator::min); }
  JsonExpression max() const { return apply(Operator::max); }
  JsonExpression avg() const { return apply(Operator::avg); }
  /// Gives the expression its key in the rows of a `select`. A column has its own name, and an aggregate that
  /// of its function.
  JsonExpression as(std::string_view key) const { return JsonExpression(expression_.named(key)); }

  const detail::ReflectedExpression& reflected() const noexcept { return expression_; }

 protected:
  JsonExpression apply(Operator unary) const { return JsonExpression(expression_.apply(unary)); }
  JsonExpression apply(Operator binary, Operand right) const {
    return detail::JsonOperand(*this).apply(binary, right);
  }

 private:
  detail::ReflectedExpression expression_;
};

/// A column and its new value, for `set`.
struct [[nodiscard]] JsonAssignment {
  JsonExpression expression;
};

class JsonColumn : public JsonExpression {
 public:
  explicit JsonColumn(detail::ReflectedExpression column) : JsonExpression(std::move(column)) {}
  JsonColumn(const JsonColumn&) = default;

  /// Follows a foreign key, as in `posts["author_id"]["email"]`.
  JsonColumn operator[](std::string_view column) const { return JsonColumn(reflected().follow(column)); }

  // NOLINTBEGIN(misc-unconventional-assign-operator,cppcoreguidelines-c-copy-assignment-signature): it is
  // SQL's.
  template <class T>
  JsonAssignment operator=(const T& value) const {
    return {apply(detail::Operator::assign, value)};
  }
  JsonAssignment operator=(const JsonColumn& other) const { return {apply(detail::Operator::assign, other)}; }
  // NOLINTEND(misc-unconventional-assign-operator,cppcoreguidelines-c-copy-assignment-signature)
};

inline JsonExpression count(const JsonExpression& value) { return value.count(); }
inline JsonExpression sum(const JsonExpression& value) { return value.sum(); }
inline JsonExpression min(const JsonExpression& value) { return value.min(); }
inline JsonExpression max(const JsonExpression& value) { return value.max(); }
inline JsonExpression avg(const JsonExpression& value) { return value.avg(); }

inline JsonExpression detail::JsonOperand::apply(Operator binary, const JsonOperand& right) const {
  const auto expression = [binary](const JsonOperand& side, const JsonOperand& other) {
    return side.expression_ != nullptr
               ? side.expression_->reflected()
               : other.expression_->reflected().constant(binary, JsonArgument(side.value_));
  };
  return JsonExpression(expression(*this, right).apply(binary, expression(right, *this)));
}

}  // namespace mb::rows
