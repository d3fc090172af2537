#pragma once

// The operators of columns and expressions. Either side may be a C++ value.

// This has the durations and time points that are used here. In newer libraries <chrono> brings in <format>.
#include <future>
#include <mb/rows/expression.hpp>

namespace mb::rows {
namespace detail {

/// The operators are only for a pair of which one at least is a column or an expression.
template <class L, class R>
concept OperandOrBeside = IsOperand<L> || IsOperand<R>;

/// Applies the operator. A side that is a value is written in the given form.
template <class ValueForm, class L, class R>
UntypedExpression apply_binary(Operator binary, const L& left, const R& right) {
  if constexpr (IsOperand<L>) {
    const UntypedExpression& first = detail::untyped(left);
    return first.apply(binary, detail::beside<ValueForm>(first, right));
  } else {
    const UntypedExpression& second = detail::untyped(right);
    return detail::beside<ValueForm>(second, left).apply(binary, second);
  }
}

template <class L, class R>
Filter<CommonRoot<L, R>> compare(Operator comparison, const L& left, const R& right) {
  using Form = FormOf<std::conditional_t<IsOperand<L>, L, R>>;
  using Other = std::conditional_t<IsOperand<L>, R, L>;
  constexpr bool one_table = same_table<RootOf<L>, RootOf<R>>;
  static_assert(
      one_table,
      "mb::rows: these columns belong to different tables. To follow a reference, write P.author->email");
  constexpr bool fits = !one_table || suits<Form, Other>();
  static_assert(types_match<typename Form::Type, Shown<Other>, fits>,
                "mb::rows: the column cannot be compared with a value of this type");
  return Filter<CommonRoot<L, R>>(detail::apply_binary<Form>(comparison, left, right));
}

template <class L, class R>
Filter<CommonRoot<L, R>> connect(Operator logical, const L& left, const R& right) {
  using Result = Filter<CommonRoot<L, R>>;
  constexpr bool are_conditions = is_condition<L> && is_condition<R>;
  static_assert(are_conditions, "mb::rows: && and || need a condition on each side");
  static_assert(
      same_table<RootOf<L>, RootOf<R>>,
      "mb::rows: these conditions belong to different tables. To follow a reference, write P.author->email");
  if constexpr (are_conditions) {
    return Result(Result(left).untyped().apply(logical, Result(right).untyped()));
  } else {
    return Result();
  }
}

/// This is one side of an arithmetic operator, where a value has its own form.
template <class X>
struct Side {
  using Form = NaturalForm<Unoptional<X>>;
  static constexpr bool may_be_null = OptionalLike<X>;
};

template <IsOperand X>
struct Side<X> : Operand<X> {};

template <Operator Which, class L, class R>
auto number_result() {
  constexpr bool is_fractional = IsFractional<L> || IsFractional<R>;
  using Main = std::conditional_t<IsDistinct<L> || (!IsDistinct<R> && !IsFractional<R>), L, R>;
  if constexpr ((IsDistinct<L> && IsDistinct<R> && !are_alike<L, R>()) ||
                (Which == Operator::remainder && is_fractional)) {
    return;
  } else if constexpr (is_fractional && IsWholeNumber<Main>) {
    return Scalar<double>{};
  } else {
    return Widened<Main>{};
  }
}

/// Returns the form of the result, or nothing where the operator does not take such operands. A duration is
/// given in microseconds, as the database has it, since a coarser unit may not hold the result.
template <Operator Which, class L, class R>
auto arithmetic_result() {
  using enum Category;
  using Duration = Scalar<std::chrono::microseconds>;
  using Instant = Scalar<std::chrono::time_point<std::chrono::system_clock, std::chrono::microseconds>>;
  constexpr Category left = category_of<L>;
  constexpr Category right = category_of<R>;
  constexpr bool adds = Which == Operator::add;
  constexpr bool subtracts = Which == Operator::subtract;
  constexpr bool multiplies = Which == Operator::multiply;
  if constexpr (IsInvalid<L> || IsInvalid<R>) {
    return Invalid{};
  } else if constexpr (IsNumeric<L> && IsNumeric<R>) {
    return number_result<Which, L, R>();
  } else if constexpr (adds && left == text && right == text) {
    return Scalar<std::string>{};
  } else if constexpr (((adds || subtracts) && is_moment(left) && right == duration) ||
                       (adds && left == duration && is_moment(right))) {
    return Instant{};
  } else if constexpr (((adds || subtracts) && left == duration && right == duration) ||
                       (subtracts && is_moment(left) && is_moment(right)) ||
                       ((multiplies || Which == Operator::divide) && left == duration && IsWholeNumber<R>) ||
                       (multiplies && IsWholeNumber<L> && right == duration)) {
    return Duration{};
  }
}

template <Operator Which, class L, class R>
auto calculate(const L& left, const R& right) {
  using Result = decltype(arithmetic_result<Which, typename Side<L>::Form, typename Side<R>::Form>());
  constexpr bool is_valid = !std::is_void_v<Result>;
  static_assert(types_match<Shown<L>, Shown<R>, is_valid>,
                "mb::rows: this arithmetic does not take operands of these types");
  static_assert(
      !is_valid || same_table<RootOf<L>, RootOf<R>>,
      "mb::rows: these columns belong to different tables. To follow a reference, write P.author->email");
  using ValueForm = typename Side<std::conditional_t<IsOperand<L>, R, L>>::Form;
  constexpr bool is_whole = IsWholeNumber<typename Side<L>::Form> && IsWholeNumber<typename Side<R>::Form>;
  constexpr Operator applied = Which == Operator::divide && is_whole ? Operator::divide_whole : Which;
  return Expression < CommonRoot<L, R>, std::conditional_t<is_valid, Result, Invalid>,
         Side<L>::may_be_null ||
             Side<R>::may_be_null > (detail::apply_binary<ValueForm>(applied, left, right));
}

}  // namespace detail

template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator==(const L& left, const R& right) {
  return detail::compare(detail::Operator::equal, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator!=(const L& left, const R& right) {
  return detail::compare(detail::Operator::not_equal, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator<(const L& left, const R& right) {
  return detail::compare(detail::Operator::less, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator<=(const L& left, const R& right) {
  return detail::compare(detail::Operator::less_equal, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator>(const L& left, const R& right) {
  return detail::compare(detail::Operator::greater, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator>=(const L& left, const R& right) {
  return detail::compare(detail::Operator::greater_equal, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator&&(const L& left, const R& right) {
  return detail::connect(detail::Operator::logical_and, left, right);
}
template <class L, detail::OperandOrBeside<L> R>
Filter<detail::CommonRoot<L, R>> operator||(const L& left, const R& right) {
  return detail::connect(detail::Operator::logical_or, left, right);
}

template <class L, detail::OperandOrBeside<L> R>
auto operator+(const L& left, const R& right) {
  return detail::calculate<detail::Operator::add>(left, right);
}
template <class L, detail::OperandOrBeside<L> R>
auto operator-(const L& left, const R& right) {
  return detail::calculate<detail::Operator::subtract>(left, right);
}
template <class L, detail::OperandOrBeside<L> R>
auto operator*(const L& left, const R& right) {
  return detail::calculate<detail::Operator::multiply>(left, right);
}
template <class L, detail::OperandOrBeside<L> R>
auto operator/(const L& left, const R& right) {
  return detail::calculate<detail::Operator::divide>(left, right);
}
template <class L, detail::OperandOrBeside<L> R>
auto operator%(const L& left, const R& right) {
  return detail::calculate<detail::Operator::remainder>(left, right);
}

template <detail::IsOperand X>
Filter<detail::RootOf<X>> operator!(const X& condition) {
  using Result = Filter<detail::RootOf<X>>;
  return Result(detail::negate_condition(Result(condition).untyped()));
}

template <detail::IsOperand X>
auto operator-(const X& operand) {
  using Form = detail::FormOf<X>;
  static_assert(detail::IsNumeric<Form> || detail::category_of<Form> == detail::Category::duration,
                "mb::rows: only a number or a duration can be negated");
  return Expression<detail::RootOf<X>, detail::Widened<Form>, detail::Operand<X>::may_be_null>(
      detail::untyped(operand).apply(detail::Operator::negate));
}

}  // namespace mb::rows
