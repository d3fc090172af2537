#pragma once

// Decides which C++ values may stand beside a column or for a key, and writes them. A value keeps its own
// type as far as the database, so nothing is narrowed on the way.

#include <mb/rows/operand_forms.hpp>

namespace mb::rows::detail {

template <class T>
concept NullLiteral = std::is_same_v<T, std::nullopt_t> || std::is_same_v<T, std::nullptr_t>;

constexpr bool is_moment(Category category) {
  return category == Category::instant || category == Category::date;
}

/// Whether values of the two forms can be compared.
template <class A, class B>
constexpr bool are_alike() {
  using TypeA = typename Leaf<A>::Type;
  using TypeB = typename Leaf<B>::Type;
  constexpr Category category = category_of<A>;
  if constexpr (is_ref<typename A::Type> && is_ref<typename B::Type>) {
    return std::is_same_v<typename A::Type::record_type, typename B::Type::record_type>;
  } else if constexpr (IsInvalid<A> || IsInvalid<B> || std::is_same_v<TypeA, TypeB>) {
    return true;
  } else if constexpr (IsDistinct<A> && IsDistinct<B>) {
    return false;
  } else if constexpr (ListLike<TypeA> && ListLike<TypeB> && category == Category::list) {
    return std::is_same_v<Element<TypeA>, Element<TypeB>> ||
           are_alike<Scalar<Element<TypeA>>, Scalar<Element<TypeB>>>();
  } else if constexpr (category == category_of<B>) {
    return category != Category::label && category != Category::json && category != Category::list &&
           category != Category::other;
  } else {
    return is_moment(category) && is_moment(category_of<B>);
  }
}

/// Writes the value as the form's columns. Its result is `std::false_type` for a value of the wrong type, so
/// one function both checks and writes.
template <class Form, class V>
auto put(const V& value, RowWriter& writer);

template <class Form, class V>
using Verdict = decltype(detail::put<Form>(std::declval<const V&>(), std::declval<RowWriter&>()));

template <class Form, class V>
inline constexpr bool accepts = Verdict<Form, V>::value;

template <class Form, class V>
std::true_type put_as(const V& value, RowWriter& writer) {
  Form::write(value, writer);
  return {};
}

template <class Form, class V>
std::true_type put_converted(const V& value, RowWriter& writer) {
  const typename Form::Type converted = value;
  Form::write(converted, writer);
  writer.copy_values();
  return {};
}

/// Text for a OneOf is checked here, so that every engine refuses a wrong label alike.
template <class Form, class V>
std::true_type put_label(const V& text, RowWriter& writer) {
  return detail::put_as<Form>(
      decode<typename Form::Coder, typename Form::Type>(Codec<V>::write(text, writer.arena), writer.arena),
      writer);
}

template <class V, class T>
concept ConvertsExactly = std::is_class_v<T> && std::is_convertible_v<const V&, T> &&
                          (!std::is_arithmetic_v<V> || requires(const V& value) { T{value}; });

template <class Form, class V>
auto put_scalar(const V& value, RowWriter& writer) {
  using T = typename Form::Type;
  using Own = typename Form::template For<V>;
  constexpr bool is_alike = Own::supported && are_alike<Form, Own>();
  constexpr bool is_label = category_of<Own> == Category::text && requires { T::labels; };
  // A Converter may change the unit, so a conversion to its type comes first. Any other comes last.
  constexpr bool may_convert =
      IsConverted<Form> || (!is_alike && !is_label && category_of<Form> != Category::text);
  if constexpr (may_convert && ConvertsExactly<V, T>) {
    return detail::put_converted<Form>(value, writer);
  } else if constexpr (is_alike && category_of<Form> == Category::list) {
    return detail::put_as<Scalar<V, typename Form::Shape, Form::flags>>(value, writer);
  } else if constexpr (is_alike) {
    return detail::put_as<Own>(value, writer);
  } else if constexpr (is_label) {
    return detail::put_label<Form>(value, writer);
  } else {
    return std::false_type{};
  }
}

template <class... Parts, class V>
auto put_parts(List<Parts...>, const V& tuple, RowWriter& writer) {
  if constexpr (sizeof...(Parts) != std::tuple_size_v<V>) {
    return std::false_type{};
  } else {
    return std::apply(
        [&]<class... Vs>(const Vs&... parts) {
          (detail::put<Parts>(parts, writer), ...);
          return std::bool_constant<(accepts<Parts, Vs> && ...)>{};
        },
        tuple);
  }
}

/// This lists a form for each column of a key.
template <class Form>
struct Leaves : std::type_identity<List<Form>> {};
template <HasTarget Form>
  requires(Form::width > 1)
struct Leaves<Form> : Leaves<typename Form::Key> {};
template <class T, class... Parts>
struct Leaves<Tuple<T, Parts...>> : std::type_identity<Concatenated<typename Leaves<Parts>::type...>> {};

/// A tuple has a value for each part, or else for each column, as the key of a Ref has.
template <class T, class... Parts, class V>
auto put_tuple(const Tuple<T, Parts...>*, const V& value, RowWriter& writer) {
  if constexpr (!is_tuple<V>) {
    return detail::put_parts(List<Parts...>{}, std::tie(value), writer);
  } else if constexpr (std::tuple_size_v<V> == sizeof...(Parts)) {
    return detail::put_parts(List<Parts...>{}, value, writer);
  } else {
    return detail::put_parts(typename Leaves<Tuple<T, Parts...>>::type{}, value, writer);
  }
}

/// A key whose columns are all in one flattened struct may be given as that struct.
template <class Tag, class V, class First, class... Rest>
auto put_key_struct(List<First, Rest...>, const V& value, RowWriter& writer) {
  using Start = LocationAt<Tag, First>;
  if constexpr (requires {
                  requires std::is_same_v<typename Start::Inner, V>;
                  requires(std::is_same_v<typename LocationAt<Tag, Rest>::Outer, typename Start::Outer> &&
                           ...);
                }) {
    Start::Within::write(value, writer);
    (LocationAt<Tag, Rest>::Within::write(value, writer), ...);
    return std::true_type{};
  } else {
    return std::false_type{};
  }
}

template <class Form, class V>
auto put_key(const V& value, RowWriter& writer) {
  using Target = typename Form::Target;
  using Key = typename Form::Key;
  if constexpr (accepts<Key, V>) {
    return detail::put<Key>(value, writer);
  } else if constexpr (is_ref<V>) {
    if constexpr (RecordFor<typename NamedRecord<V>::Type, Target>) {
      return detail::put<Key>(value.key, writer);
    } else {
      return std::false_type{};
    }
  } else if constexpr (is_tuple<V> && Key::width == 1) {
    return detail::put_parts(List<Form>{}, value, writer);
  } else if constexpr (!is_mapped<Target>) {
    return std::false_type{};
  } else if constexpr (RecordFor<V, Target>) {
    return detail::put_as<KeyFields<Target>>(value, writer);
  } else {
    return detail::put_key_struct<Target>(typename Mapping<Target>::Key{}, value, writer);
  }
}

template <class Form, class V>
auto put(const V& value, RowWriter& writer) {
  if constexpr (IsInvalid<Form>) {
    return std::true_type{};
  } else if constexpr (std::is_same_v<V, typename Form::Type>) {
    return detail::put_as<Form>(value, writer);
  } else if constexpr (NullLiteral<V>) {
    put_each(writer, Form::width, Value{});
    return std::true_type{};
  } else if constexpr (Holder<V>) {
    if (!detail::with_content(value, [&](const auto& content) { detail::put<Form>(content, writer); }))
      put_each(writer, Form::width, Value{});
    return Verdict<Form, ContentOf<V>>{};
  } else if constexpr (HasTarget<Form>) {
    return detail::put_key<Form>(value, writer);
  } else if constexpr (IsScalar<Form> && !is_ref<V>) {
    return detail::put_scalar<Form>(value, writer);
  } else if constexpr (!IsScalar<Form> && is_tuple<typename Form::Type>) {
    return detail::put_tuple(static_cast<const Form*>(nullptr), value, writer);
  } else {
    return std::false_type{};
  }
}

}  // namespace mb::rows::detail
