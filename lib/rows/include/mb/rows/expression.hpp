#pragma once

// The types of expressions, and the calls that they share with columns.

#include <concepts>
#include <initializer_list>
#include <mb/rows/operand.hpp>
#include <mb/rows/ranges.hpp>

namespace mb::rows {
namespace detail {

UntypedExpression constant_condition(bool holds);
/// An empty condition lets every row pass, so its negation lets none.
UntypedExpression negate_condition(const UntypedExpression& condition);

template <class Form>
concept IsNumeric = category_of<Form> == Category::number || IsConverted<Form>;

/// Sums and products of plain numbers are as wide as the database makes them.
template <class Form, class T = typename Leaf<Form>::Type>
using Widened = std::conditional_t<
    !std::is_arithmetic_v<T> || IsInvalid<Form>, Leaf<Form>,
    Scalar<std::conditional_t<std::is_floating_point_v<T>, double,
                              std::conditional_t<std::is_unsigned_v<T> && sizeof(T) == 8, T, std::int64_t>>>>;

/// This is the type of the items in `in({...})`, where the braces do not say.
template <class Form>
using Braced = typename std::conditional_t<Form::width == 1, Form, Leaf<Form>>::Type;

// NOLINTBEGIN(bugprone-crtp-constructor-accessibility): a Column is an aggregate, so its bases are public.

template <class Self>
class NullTests {
 public:
  auto is_null() const { return Filter<RootOf<Self>>(operand().apply(Operator::is_null)); }
  auto is_not_null() const { return Filter<RootOf<Self>>(negate_condition(is_null().untyped())); }

 protected:
  const UntypedExpression& operand() const { return detail::untyped(static_cast<const Self&>(*this)); }
};

/// These are the calls that columns and expressions share. Each return type is deduced, so that a column's
/// type is not looked at until it is used: its Converter may be declared after `rows::columns`.
template <class Self>
class ExpressionCalls : public NullTests<Self> {
  using NullTests<Self>::operand;

 public:
  template <class Range>
  auto in(Range&& values) const {
    return in_range(values);
  }
  template <class S = Self, class V = Braced<FormOf<S>>>
  auto in(std::initializer_list<V> values) const {
    return in_range(values);
  }

  /// In the pattern, `%` is any text and `_` is any one character.
  template <class Pattern>
  auto like(const Pattern& pattern) const {
    using Text = Scalar<std::string_view>;
    constexpr bool is_text = category_of<FormOf<Self>> == Category::text || IsInvalid<FormOf<Self>>;
    static_assert(is_text && suits<Text, Pattern>(),
                  "mb::rows: like() needs a text column and a text pattern");
    check_table<RootOf<Self>, RootOf<Pattern>>();
    return Filter<CommonRoot<Self, Pattern>>(
        operand().apply(Operator::like, detail::beside<Text>(operand(), pattern)));
  }

  auto asc() const { return Order<RootOf<Self>>(operand().apply(Operator::ascending)); }
  auto desc() const { return Order<RootOf<Self>>(operand().apply(Operator::descending)); }

  /// Counts the rows in which this is not null.
  auto count() const { return aggregate<Scalar<std::int64_t>, false>(Operator::count); }
  auto min() const { return aggregate<FormOf<Self>, true>(Operator::min); }
  auto max() const { return aggregate<FormOf<Self>, true>(Operator::max); }
  auto sum() const {
    using Form = FormOf<Self>;
    constexpr bool adds_up = IsNumeric<Form> || category_of<Form> == Category::duration;
    static_assert(adds_up, "mb::rows: sum() needs a number or a duration");
    return aggregate<std::conditional_t<adds_up, Widened<Form>, Invalid>, false>(Operator::sum);
  }
  auto avg() const {
    constexpr bool is_number = IsNumeric<FormOf<Self>>;
    static_assert(is_number, "mb::rows: avg() needs a number");
    return aggregate<Scalar<double>, true>(Operator::avg);
  }

 private:
  template <class Range>
  auto in_range(Range& values) const {
    using Form = FormOf<Self>;
    constexpr bool is_range = IsRange<Range> && !std::is_convertible_v<Range&, std::string_view>;
    static_assert(is_range, "mb::rows: in() takes a range of values, or a list in braces");
    if constexpr (is_range) {
      static_assert(types_match<typename Form::Type, RangeItem<Range>, accepts<Form, RangeItem<Range>>>,
                    "mb::rows: the type of these values does not match the column's");
      RangeWriter items(
          values, [](const RangeItem<Range>& item, RowWriter& writer) { detail::put<Form>(item, writer); });
      return Filter<RootOf<Self>>(operand().in([&](RowWriter& writer) { return items.next(writer); }));
    } else {
      return Filter<RootOf<Self>>();
    }
  }

  template <class Form, bool MayBeNull>
  auto aggregate(Operator function) const {
    return Expression<RootOf<Self>, Form, MayBeNull>(operand().apply(function));
  }
};

// NOLINTEND(bugprone-crtp-constructor-accessibility)

/// This holds the tree of an expression of any type.
class Tree {
 public:
  Tree() = default;
  explicit Tree(UntypedExpression tree) noexcept : tree_(static_cast<UntypedExpression&&>(tree)) {}

  const UntypedExpression& untyped() const noexcept { return tree_; }

 private:
  UntypedExpression tree_;
};

}  // namespace detail

/// A value that the database computes from the columns of T.
template <class T, class Form, bool MayBeNull>
class Expression : public detail::Tree, public detail::ExpressionCalls<Expression<T, Form, MayBeNull>> {
 public:
  using Tree::Tree;
};

/// A condition on the rows of T. An empty one is no condition: it lets every row pass, and `&&` and `||` give
/// their other side, so a loop can start from it.
template <class T>
class Filter : public detail::Tree, public detail::ExpressionCalls<Filter<T>> {
 public:
  Filter() = default;
  explicit Filter(detail::UntypedExpression tree) noexcept : Tree(std::move(tree)) {}
  template <std::same_as<bool> Boolean>
  Filter(Boolean holds) : Tree(detail::constant_condition(holds)) {}
  template <detail::IsOperand X>
  Filter(const X& condition) : Tree(detail::untyped(condition)) {
    static_assert(detail::is_condition<X>, "mb::rows: this is not a condition. Compare it with something");
    detail::check_table<T, detail::RootOf<X>>();
  }
};

/// One term of `order_by`. A bare column is ascending.
template <class T>
class Order : public detail::Tree {
 public:
  explicit Order(detail::UntypedExpression tree) noexcept : Tree(std::move(tree)) {}
  template <detail::IsOperand X>
  Order(const X& term) : Tree(detail::untyped(term).apply(detail::Operator::ascending)) {
    detail::check_table<T, detail::RootOf<X>>();
  }
  template <class Other>
  Order(const Order<Other>& term) : Tree(term.untyped()) {
    detail::check_table<T, Other>();
  }
};

/// A column and its new value, as `U.karma = U.karma + 1` gives them, for `set`.
template <class T>
class Assignment : public detail::Tree {
 public:
  explicit Assignment(detail::UntypedExpression tree) noexcept : Tree(std::move(tree)) {}
  template <class Other>
  Assignment(const Assignment<Other>& assignment) : Tree(assignment.untyped()) {
    detail::check_table<T, Other>();
  }
};

/// Counts the rows, in the `select`, `having` or `order_by` of any table.
inline auto count() {
  return Expression<void, detail::Scalar<std::int64_t>, false>(detail::UntypedExpression::count_rows());
}

template <detail::IsOperand X>
auto count(const X& operand) {
  return operand.count();
}
template <detail::IsOperand X>
auto sum(const X& operand) {
  return operand.sum();
}
template <detail::IsOperand X>
auto min(const X& operand) {
  return operand.min();
}
template <detail::IsOperand X>
auto max(const X& operand) {
  return operand.max();
}
template <detail::IsOperand X>
auto avg(const X& operand) {
  return operand.avg();
}

}  // namespace mb::rows
