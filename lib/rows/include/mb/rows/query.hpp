#pragma once

// A query on one table, as a value. It keeps copies of all that it was built from.

#include <mb/rows/column.hpp>
#include <mb/rows/results.hpp>

namespace mb::rows {

template <class T, class... Outputs>
class Query;

namespace detail {

template <class T, class... Outputs>
struct ResultOf : Together<Outputs...> {
  using Type = typename Together<Outputs...>::Form::Type;
};

template <class T>
struct ResultOf<T> {
  using Form = Row<T>;
  using Type = RecordOf<T>;
};

template <class T, class Condition>
UntypedExpression filter_on(const Condition& condition) {
  static_assert(is_condition<Condition>,
                "mb::rows: this is not a condition, such as U.karma > 3 or U.id == id");
  static_assert(same_table<T, RootOf<Condition>>,
                "mb::rows: this condition is on another table. To follow a reference, write P.author->email");
  if constexpr (is_condition<Condition>) return Filter<RootOf<Condition>>(condition).untyped();
  return {};
}

/// No table has more rows than the greatest count, so `SIZE_MAX` means all of them.
template <class Count>
std::int64_t row_count(Count count) noexcept {
  if constexpr (std::is_unsigned_v<Count> && sizeof(Count) >= sizeof(std::int64_t)) {
    if (count > INT64_MAX) return INT64_MAX;
  }
  return static_cast<std::int64_t>(count);
}

template <class Function, class Result>
void call_with_row(Function& function, Result& row) {
  if constexpr (std::is_invocable_v<Function&, Result&&>) {
    function(std::move(row));
  } else if constexpr (is_tuple<Result> && !std::is_invocable_v<Function&, Result&>) {
    std::apply(function, row);
  } else {
    function(row);
  }
}

/// The arguments are terms, each of which converts to a `Term`, or else one range of such terms.
template <class Term, class Call, class... Arguments>
auto with_terms(const Call& call, const Arguments&... arguments) -> decltype(call(Expressions{})) {
  if constexpr (sizeof...(Arguments) == 1 && (IsRange<const Arguments> && ...)) {
    std::vector<UntypedExpression> terms;
    for (const auto& term : (arguments, ...)) terms.push_back(Term(term).untyped());
    return call(Expressions{terms.data(), terms.size()});
  } else if constexpr (sizeof...(Arguments) > 0 && (std::is_convertible_v<const Arguments&, Term> && ...)) {
    const UntypedExpression terms[] = {Term(arguments).untyped()...};
    return call(Expressions{terms, sizeof...(Arguments)});
  } else {
    static_assert(sizeof(Call) == 0,
                  "mb::rows: order_by(), group_by() and select() take columns, and set() takes assignments "
                  "such as U.karma = 0");
    return call(Expressions{});
  }
}

/// One term of `select` or `group_by`.
template <class T>
struct Selected : Tree {
  template <IsOperand X>
  Selected(const X& operand) : Tree(Operand<X>::untyped(operand)) {
    check_table<T, RootOf<X>>();
  }
};

template <class X>
struct OutputOf : std::type_identity<Invalid> {};
template <IsOperand X>
struct OutputOf<X> : std::type_identity<typename Operand<X>::Output> {};

template <class Derived, class T>
class QueryWrites {
 public:
  /// Changes the rows that the query finds, and returns their number.
  template <class... Assignments>
  std::size_t set(const Assignments&... assignments) const {
    return detail::with_terms<Assignment<T>>([&](Expressions terms) { return query().set(terms); },
                                             assignments...);
  }
  std::size_t remove_all() const { return query().remove_all(); }

 private:
  friend Derived;
  QueryWrites() = default;

  const UntypedQuery& query() const noexcept { return static_cast<const Derived&>(*this).untyped(); }
};

struct ViewQueriesCannotWrite {
  template <class... Assignments>
  void set(const Assignments&...) const = delete;  // A view has no write calls.
  void remove_all() const = delete;                // A view has no write calls.
};

}  // namespace detail

/// Its rows are records of T, until `select` chooses `Outputs`.
template <class T, class... Outputs>
class Query : public std::conditional_t<detail::Mapping<T>::is_view, detail::ViewQueriesCannotWrite,
                                        detail::QueryWrites<Query<T, Outputs...>, T>> {
  using Form = typename detail::ResultOf<T, Outputs...>::Form;
  using Result = typename detail::ResultOf<T, Outputs...>::Type;

 public:
  explicit Query(const detail::UntypedQuery& query) noexcept : query_(query) {}

  /// Each filter is added to those before it.
  template <class Condition = Filter<T>>
  [[nodiscard]] Query where(const Condition& condition) const {
    return Query(query_.where(detail::filter_on<T>(condition)));
  }
  /// Takes columns, `asc()` and `desc()`, or a range of `Order<T>`. They come after any earlier ones.
  template <class... Terms>
  [[nodiscard]] Query order_by(const Terms&... terms) const {
    return Query(detail::with_terms<Order<T>>([&](detail::Expressions all) { return query_.order_by(all); },
                                              terms...));
  }
  template <detail::Integer Count>
  [[nodiscard]] Query limit(Count count) const {
    return Query(query_.limit(detail::row_count(count)));
  }
  template <detail::Integer Count>
  [[nodiscard]] Query offset(Count count) const {
    return Query(query_.offset(detail::row_count(count)));
  }
  [[nodiscard]] Query distinct() const { return Query(query_.distinct()); }

  /// Each row becomes a tuple, or for one column a plain value.
  template <class... Terms>
  [[nodiscard]] Query<T, typename detail::OutputOf<Terms>::type...> select(const Terms&... terms) const {
    detail::check_types<typename detail::Together<typename detail::OutputOf<Terms>::type...>::Form>();
    return Query<T, typename detail::OutputOf<Terms>::type...>(detail::with_terms<detail::Selected<T>>(
        [&](detail::Expressions all) { return query_.select(all); }, terms...));
  }
  template <class... Terms>
  [[nodiscard]] Query group_by(const Terms&... terms) const {
    return Query(detail::with_terms<detail::Selected<T>>(
        [&](detail::Expressions all) { return query_.group_by(all); }, terms...));
  }
  template <class Condition = Filter<T>>
  [[nodiscard]] Query having(const Condition& condition) const {
    return Query(query_.having(detail::filter_on<T>(condition)));
  }

  std::vector<Result> all() const {
    return detail::read_all<Form>([&](detail::Decoder row) { query_.all(row); });
  }
  auto first() const {
    return detail::read_optional<Form>([&](detail::Decoder row) { query_.first(row); });
  }
  /// Throws NotFound if there is no row, and an Error if there are several.
  auto one() const {
    return detail::read_one<Form>([&](detail::Decoder row) { query_.one(row); });
  }
  std::size_t count() const { return query_.count(); }
  bool exists() const { return query_.exists(); }

  /// Calls the function with each row in turn, in constant memory. It may take a tuple's parts one by one.
  template <class Function>
  void for_each(Function&& function) const {
    if constexpr (detail::Readable<Form>) {
      query_.for_each([&](detail::RowReader& reader) {
        auto row = Access::make<Result>();
        Form::read(reader, row);
        detail::call_with_row(function, row);
      });
    } else {
      detail::refuse_result<Result, false>();
    }
  }

  /// The sum of no rows is zero. The others are optionals, which are then empty.
  template <detail::IsOperand X>
  auto sum(const X& operand) const {
    return aggregate(operand.sum());
  }
  template <detail::IsOperand X>
  auto min(const X& operand) const {
    return aggregate(operand.min());
  }
  template <detail::IsOperand X>
  auto max(const X& operand) const {
    return aggregate(operand.max());
  }
  template <detail::IsOperand X>
  auto avg(const X& operand) const {
    return aggregate(operand.avg());
  }

  /// Returns the statement that `all` runs, with its parameters as placeholders.
  std::string sql() const { return query_.sql(); }
  const detail::UntypedQuery& untyped() const noexcept { return query_; }

 private:
  template <class X>
  auto aggregate(const X& function) const {
    detail::check_table<T, detail::RootOf<X>>();
    return detail::read_one<typename detail::Operand<X>::Output>(
        [&](detail::Decoder value) { query_.aggregate(function.untyped(), value); });
  }

  detail::UntypedQuery query_;
};

}  // namespace mb::rows
