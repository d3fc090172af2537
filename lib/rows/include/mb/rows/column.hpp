#pragma once

// `rows::columns<T>`, which has a Column for each field of T.

#include <mb/rows/expression.hpp>

namespace mb::rows {
namespace detail {

/// Returns a copy that is never destroyed, so that a global object may use its columns to the very end.
const UntypedExpression* keep_expression(const UntypedExpression& expression);

/// The source of a column is a table's tag, or else the reference through which the table is reached.
template <class Source>
struct SourceOf {
  using Root = Source;
  using Tag = Source;
  static constexpr bool is_joined = false;
  static constexpr bool may_be_absent() { return false; }

  static UntypedExpression untyped() { return UntypedExpression::source(description_of<Tag>()); }
};

/// This describes a column as a field of its table.
template <class C>
struct ColumnOf {
  static constexpr bool is_column = false;
};

template <class ItsSource, int... Steps>
struct ColumnOf<Column<ItsSource, Steps...>> {
  static constexpr bool is_column = true;
  using Source = SourceOf<ItsSource>;
  using Tag = typename Source::Tag;
  using Path = Position<Steps...>;
  using Place = Location<Tag, Steps...>;
  using Found = typename Place::Found;

  static constexpr bool may_be_absent() {
    return Source::may_be_absent() || Place::may_be_absent || Found::Form::nullable;
  }
};

/// The column is a field of the table itself, and not one that a reference leads to.
template <class C>
concept IsOwnColumn = ColumnOf<C>::is_column && !ColumnOf<C>::Source::is_joined;

template <class F>
concept IsList = F::role == Role::related && F::is_list;

template <class F>
concept LeadsToOne = F::relation >= 0 && !IsList<F>;

template <class S, int... Steps>
struct SourceOf<Column<S, Steps...>> {
  using Through = ColumnOf<Column<S, Steps...>>;
  using Root = typename Through::Source::Root;
  using Tag = typename Through::Found::Target;
  static constexpr bool is_joined = true;
  static constexpr bool may_be_absent() { return Through::may_be_absent(); }

  static UntypedExpression untyped() {
    return Through::Source::untyped().join(Through::Found::relation, description_of<Tag>());
  }
};

/// A null in a field that has an initialiser is selected as that initialiser, as it is read in a record.
template <class Form, class Tag, class Path>
struct OrInitializer : Form {
  static void read(RowReader& reader, typename Form::Type& value) {
    if (!skip_nulls(reader, Form::width)) return Form::read(reader, value);
    const auto record = Access::make<RecordOf<Tag>>();
    RowWriter writer{reader.arena.values(Form::width), reader.arena};
    LocationAt<Tag, Path>::write(record, writer);
    RowReader initial{writer.values, reader.arena};
    Form::read(initial, value);
  }
};

template <class S, int... Steps>
struct Operand<Column<S, Steps...>> {
 private:
  using Self = ColumnOf<Column<S, Steps...>>;
  using Tag = typename Self::Tag;
  using Found = typename Self::Found;
  using Own = decltype(operand_form<Found>());
  static constexpr bool is_key = std::is_same_v<typename Mapping<Tag>::Key, List<typename Self::Path>>;
  static constexpr bool has_initializer = Found::is_initialized && DefaultMade<RecordOf<Tag>>;

 public:
  static constexpr bool is_value = false;
  static constexpr bool may_be_null = Self::may_be_absent();
  using Root = typename Self::Source::Root;
  using Form = std::conditional_t<is_key, Keyed<Own, Tag>, Own>;
  using Output = std::conditional_t<
      may_be_null, OrNull<Own>,
      std::conditional_t<has_initializer, OrInitializer<Own, Tag, typename Self::Path>, Own>>;

  static const UntypedExpression& untyped(const Column<S, Steps...>&) {
    static_assert(Found::role != Role::related,
                  "mb::rows: this field has no column. Use it with children(), load(), link() or unlink()");
    static const UntypedExpression* const expression =
        keep_expression(Self::Source::untyped().columns(Self::Place::first_column(), Found::Form::width));
    return *expression;
  }
};

/// A flattened struct has a member for each of its fields, and few calls, whose names would clash with those.
template <class Self, class Found, class S, int... Steps>
// NOLINTNEXTLINE(bugprone-crtp-constructor-accessibility): a Column is an aggregate.
struct ColumnMembers : ExpressionCalls<Self> {};

template <class Self, class Object, class Accessor, class Shape, unsigned Flags, class S, int... Steps>
struct ColumnMembers<Self, Field<Object, Flattened<Accessor, Shape, Flags>>, S, Steps...>
    : NullTests<Self>,
      Shape::template Of<Unoptional<MemberType<Accessor, Object>>>::template Columns<S, Steps...> {};

template <class Self, class Object, class Accessor, int Relation, class Shape, class Target, class S,
          int... Steps>
struct ColumnMembers<Self, Field<Object, Related<Accessor, Relation, Shape, Target>>, S, Steps...> {};

/// The name is the message. After a static_assert, each use of the columns would be one more error.
template <class T>
inline constexpr bool is_a_record_whose_generated_header_is_included = is_described<T>;

template <class Source>
inline constexpr typename Mapping<typename SourceOf<Source>::Tag>::template Columns<Source> joined_columns{};

template <class X>
concept IsFractionalOperand =
    (IsOperand<X> && IsFractional<FormOf<X>>) || (!IsOperand<X> && std::is_floating_point_v<Unoptional<X>>);

}  // namespace detail

template <class Source, int... Position>
struct Column : detail::ColumnMembers<Column<Source, Position...>,
                                      typename detail::ColumnOf<Column<Source, Position...>>::Found, Source,
                                      Position...> {
  /// Gives the columns of the record that this field refers to.
  auto operator->() const {
    using Found = typename detail::ColumnOf<Column>::Found;
    if constexpr (Found::role == detail::Role::flattened) {
      return this;
    } else if constexpr (detail::LeadsToOne<Found>) {
      return &detail::joined_columns<Column>;
    } else {
      static_assert(detail::LeadsToOne<Found>,
                    "mb::rows: -> follows a single reference, which this field is not");
    }
  }

  /// Gives an assignment for `set`, and changes nothing.
  template <class C = Column, class V = detail::Braced<detail::FormOf<C>>>
  [[nodiscard]] auto operator=(const V& value) const {
    using namespace detail;
    using Form = FormOf<C>;
    using Found = typename ColumnOf<C>::Found;
    constexpr bool one_table = IsOwnColumn<C> && same_table<RootOf<C>, RootOf<V>>;
    constexpr bool fits =
        !one_table || (suits<Form, V>() && !(IsWholeNumber<Form> && IsFractionalOperand<V>));
    static_assert(one_table,
                  "mb::rows: set() uses only the table's own columns, and this belongs to another table");
    static_assert(types_match<typename Form::Type, Shown<V>, fits>,
                  "mb::rows: a value of this type cannot be assigned to the column");
    constexpr bool takes_null =
        Found::role == Role::flattened ? Operand<C>::may_be_null : (Found::flags & not_null) == 0;
    static_assert(takes_null || !NullLiteral<V>,
                  "mb::rows: the column is required, so it cannot be set to null");
    const UntypedExpression& column = detail::untyped(*this);
    return Assignment<RootOf<C>>(column.apply(Operator::assign, detail::beside<Form>(column, value)));
  }
};

/// This has a member for each field of the record T, under the field's name. The second argument is as in
/// detail::Mapping.
template <class T, std::size_t = sizeof(Access::Table<T>)>
  requires detail::is_a_record_whose_generated_header_is_included<T>
inline constexpr typename Access::Table<T>::template Columns<T> columns{};

}  // namespace mb::rows
