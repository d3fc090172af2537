#pragma once

// What the operators know about their operands, and the checks that those fit. Each check is a static_assert
// near the user's call, as a failed overload would have the compiler list every operator that it knows.

#include <mb/rows/matching.hpp>

namespace mb::rows {

template <class T>
class Filter;
template <class T>
class Order;
template <class T, class Form, bool MayBeNull>
class Expression;

namespace detail {

/// This describes a column or an expression. `Root` is the table whose queries may use it, or void for any.
/// The primary describes a C++ value.
template <class X>
struct Operand {
  static constexpr bool is_value = true;
  using Root = void;
};

template <class X>
concept IsOperand = !Operand<X>::is_value;

template <class X>
using RootOf = typename Operand<X>::Root;

template <class X>
using FormOf = typename Operand<X>::Form;

template <class A, class B>
inline constexpr bool same_table = std::is_same_v<A, B> || std::is_void_v<A> || std::is_void_v<B>;

/// It is void if the two differ, so that the error is not repeated.
template <class L, class R, class A = RootOf<L>, class B = RootOf<R>>
using CommonRoot = std::conditional_t<std::is_void_v<A>, B, std::conditional_t<same_table<A, B>, A, void>>;

/// The return type is deduced, so that the check runs at once and its message has the user's line.
template <class Table, class Other>
auto check_table() {
  static_assert(
      same_table<Table, Other>,
      "mb::rows: this column belongs to another table. To follow a reference, write P.author->email");
}

/// A condition that is null does not hold.
struct Truth : Scalar<bool> {
  static void read(RowReader& reader, bool& value) {
    if (!skip_nulls(reader, 1)) Scalar::read(reader, value);
  }
};

template <class T, class ItsForm, bool MayBeNull>
struct Computed {
  static constexpr bool is_value = false;
  static constexpr bool may_be_null = MayBeNull;
  using Root = T;
  using Form = ItsForm;
  /// This is the form in which `select` reads it.
  using Output = std::conditional_t<MayBeNull, OrNull<Form>, Form>;

  template <class X>
  static const UntypedExpression& untyped(const X& expression) noexcept {
    return expression.untyped();
  }
};

template <class T, class Form, bool MayBeNull>
struct Operand<Expression<T, Form, MayBeNull>> : Computed<T, Form, MayBeNull> {};

template <class T>
struct Operand<Filter<T>> : Computed<T, Truth, false> {};

template <class X>
const UntypedExpression& untyped(const X& operand) {
  return Operand<X>::untyped(operand);
}

template <class X>
inline constexpr bool is_condition = std::is_same_v<X, bool>;
template <IsOperand X>
inline constexpr bool is_condition<X> = category_of<FormOf<X>> == Category::boolean || IsInvalid<FormOf<X>>;

/// Whether the value, or the other operand, suits the form.
template <class Form, class X>
constexpr bool suits() {
  if constexpr (IsOperand<X>) {
    return are_alike<Form, FormOf<X>>();
  } else {
    return accepts<Form, X>;
  }
}

template <class X>
struct TypeOf : std::type_identity<X> {};
template <IsOperand X>
struct TypeOf<X> : std::type_identity<typename FormOf<X>::Type> {};

/// This is the type that a message shows for an operand or a value.
template <class X>
using Shown = typename TypeOf<X>::type;

/// The first two arguments are only for the compiler to print.
template <class ColumnType, class OtherType, bool Suits>
inline constexpr bool types_match = Suits;

/// Returns the operand, or else the value as a constant of the given form.
template <class Form, class X>
UntypedExpression beside(const UntypedExpression& other, const X& operand) {
  if constexpr (IsOperand<X>) {
    return detail::untyped(operand);
  } else {
    return other.constant([&](RowWriter& writer) { detail::put<Form>(operand, writer); });
  }
}

}  // namespace detail
}  // namespace mb::rows
