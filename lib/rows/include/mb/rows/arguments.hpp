#pragma once

// What the calls of a table and of a batch take: keys, the options of an insert, and the values for raw SQL.

#include <mb/rows/column.hpp>
#include <mb/rows/results.hpp>

namespace mb::rows {
namespace detail {

template <class T, class... Columns>
struct StoreZero {
  static bool covers(std::size_t column) {
    return ((column >= first<Columns> && column < first<Columns> + ColumnOf<Columns>::Found::Form::width) ||
            ...);
  }

 private:
  template <class C>
  static constexpr auto first = static_cast<std::size_t>(ColumnOf<C>::Place::first_column());
};

template <class Option>
inline constexpr bool is_store_zero = false;
template <class T, class... Columns>
inline constexpr bool is_store_zero<StoreZero<T, Columns...>> = true;

/// This is the option of an insert that says which zeros it stores.
template <class T>
struct Zeros {
  Zeros() = default;
  template <class Other, class... Columns>
  Zeros(StoreZero<Other, Columns...>) noexcept : stores(StoreZero<Other, Columns...>::covers) {
    check_table<T, Other>();
  }

  StoresZero stores = stores_no_zero;
};

/// These are the options of an upsert, in any order: its unique columns, and `store_zero`.
template <class T, std::size_t Count>
class UpsertOptions {
 public:
  template <class... Options>
  explicit UpsertOptions(const Options&... options) {
    static_assert(((is_store_zero<Options> || IsOwnColumn<Options>) && ...),
                  "mb::rows: after the record, upsert() takes the table's unique columns and store_zero()");
    static_assert((same_table<T, RootOf<Options>> && ...), "mb::rows: this column belongs to another table");
    static_assert((is_store_zero<Options> + ... + 0) <= 1,
                  "mb::rows: name all the fields in one store_zero()");
    (add(options), ...);
  }

  StoresZero stores_zero() const noexcept { return zeros_.stores; }
  Expressions unique() const noexcept { return {unique_, size_}; }

 private:
  template <class Option>
  void add(const Option& option) {
    if constexpr (is_store_zero<Option>) zeros_ = option;
    if constexpr (IsOperand<Option>) unique_[size_++] = detail::untyped(option);
  }

  Zeros<T> zeros_;
  UntypedExpression unique_[Count + 1];
  std::size_t size_ = 0;
};

/// Returns an Encoder's function, which refers to the record.
template <class T>
auto record_writer(const RecordOf<T>& record, StoresZero stores_zero) {
  return [&record, stores_zero](RowWriter& writer) { Row<T>::write(record, writer, stores_zero); };
}

/// Refers to the key of a row of T, in any of its spellings, for the length of one call. Only a parameter
/// that is no template takes braces, and this one does so without narrowing or copying the parts.
template <class T>
class KeyArgument {
 public:
  template <class... Parts>
  KeyArgument(const Parts&... parts) noexcept : write_(write<Parts...>) {
    using Given =
        std::conditional_t<sizeof...(Parts) == 1, At<0, Parts..., void>, std::tuple<const Parts&...>>;
    using Form = typename PrimaryKey<T>::Form;
    constexpr bool is_key = accepts<Form, Given> && !NullLiteral<Given> &&
                            !(IsWholeNumber<Form> && std::is_floating_point_v<Given>);
    static_assert(types_match<typename Form::Type, Given, is_key>,
                  "mb::rows: this is not a key of the table");
    [[maybe_unused]] std::size_t at = 0;
    if constexpr (sizeof...(Parts) <= most_parts) ((parts_[at++] = __builtin_addressof(parts)), ...);
  }

  void operator()(RowWriter& writer) const { write_(parts_, writer); }

 private:
  /// No index of PostgreSQL has more columns.
  static constexpr std::size_t most_parts = 32;

  template <class... Parts>
  static void write([[maybe_unused]] const void* const* parts, RowWriter& writer) {
    using Form = typename PrimaryKey<T>::Form;
    if constexpr (sizeof...(Parts) == 1) {
      detail::put<Form>(*static_cast<const Parts*>(*parts)..., writer);
    } else {
      [&]<std::size_t... Index>(std::index_sequence<Index...>) {
        detail::put<Form>(std::tie(*static_cast<const Parts*>(parts[Index])...), writer);
      }(std::index_sequence_for<Parts...>{});
    }
  }

  const void* parts_[most_parts];
  void (*write_)(const void* const*, RowWriter&);
};

/// These are the arguments of raw SQL. A composite key takes a parameter for each of its columns.
template <class... Arguments>
struct SqlArguments {
  static constexpr std::size_t count = (std::size_t{NaturalForm<Arguments>::width} + ... + 0);

  static auto writer(const Arguments&... arguments) {
    (check_types<NaturalForm<Arguments>>(), ...);
    return
        [&]([[maybe_unused]] RowWriter& writer) { (NaturalForm<Arguments>::write(arguments, writer), ...); };
  }
};

}  // namespace detail

/// An insert leaves a `generated` or `default_sql` field that holds its zero value to the database. Given
/// this, it stores the zero in these fields.
template <class First, class... Rest>
auto store_zero(const First&, const Rest&...) {
  using namespace detail;
  constexpr bool are_own =
      IsOwnColumn<First> && ((IsOwnColumn<Rest> && same_table<RootOf<First>, RootOf<Rest>>) && ...);
  static_assert(are_own, "mb::rows: store_zero() takes the columns of one table");
  return std::conditional_t<are_own, StoreZero<RootOf<First>, First, Rest...>, StoreZero<void>>{};
}

}  // namespace mb::rows
