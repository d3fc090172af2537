#pragma once

// A form says how one C++ type lies in the columns of a row. Every form has these members:
//
//   Type, width     the C++ type, and the number of its columns;
//   nullable        whether it reads a row of nulls as an empty value;
//   readable        whether a value can be made for reading into;
//   Unsupported     a List that starts with the first type inside it that has no codec;
//   write, read     which move the writer or the reader on by `width`;
//   is_zero         whether an insert leaves a defaulted field with this value to the database.

#include <cstddef>
#include <mb/rows/codec.hpp>
#include <mb/rows/record.hpp>
#include <optional>
#include <tuple>

namespace mb::rows::detail {

inline void put_each(RowWriter& writer, int count, const Value& value) {
  while (count-- > 0) writer.put(value);
}

/// Moves past the next columns if they are all null.
inline bool skip_nulls(RowReader& reader, std::size_t count) {
  for (std::size_t column = 0; column < count; ++column) {
    if (reader.values[reader.at + column].kind != Kind::null) return false;
  }
  reader.at += count;
  return true;
}

/// The value is one column.
template <class T, class ItsShape = Plain, unsigned Flags = 0>
struct Scalar {
  using Type = T;
  using Shape = ItsShape;
  using Coder = FieldCodec<T, Shape, Flags>;
  /// This writes a value of another type for the same column.
  template <class Other>
  using For = Scalar<Other, Plain, Flags>;
  static constexpr unsigned flags = Flags;
  static constexpr int width = 1;
  static constexpr bool supported = Coder::supported;
  static constexpr bool nullable = Coder::nullable;
  static constexpr bool readable = true;
  using Unsupported = std::conditional_t<supported, List<>, List<T>>;

  // The public calls refuse an unsupported type, where the compiler's message is short.
  static void write(const T& value, RowWriter& writer) {
    if constexpr (supported) writer.put(Coder::write(value, writer.arena));
    if constexpr (!supported) throw_bad_value("its type has no mb::rows::Converter");
  }
  static void read(RowReader& reader, T& value) {
    if constexpr (supported) Coder::read(reader.values[reader.at], value, reader.arena);
    if constexpr (!supported) throw_bad_value("its type has no mb::rows::Converter");
    ++reader.at;
  }
  static bool is_zero(const T& value) {
    if constexpr (supported) return Coder::is_zero(value);
    return false;
  }
};

/// This takes the place of a form after a compile error, and accepts everything, so that no other follows.
struct Invalid : Scalar<int> {};

/// The value is a tuple or a pair, with a form for each part.
template <class T, class... Parts>
struct Tuple {
  using Type = T;
  using Unsupported = Concatenated<typename Parts::Unsupported...>;
  static constexpr int width = (Parts::width + ... + 0);
  static constexpr bool nullable = false;
  static constexpr bool readable = (Parts::readable && ...);

  static void write(const T& value, RowWriter& writer) {
    std::apply([&](const auto&... parts) { (Parts::write(parts, writer), ...); }, value);
  }
  static void read(RowReader& reader, T& value) {
    std::apply([&](auto&... parts) { (Parts::read(reader, parts), ...); }, value);
  }
  static bool is_zero(const T& value) {
    return std::apply([](const auto&... parts) { return (Parts::is_zero(parts) && ...); }, value);
  }
};

/// One form stands for itself, and several for a tuple.
template <class... Parts>
struct Together {
  using Form = Tuple<std::tuple<typename Parts::Type...>, Parts...>;
};

template <class Only>
struct Together<Only> {
  using Form = Only;
};

/// Returns the value inside an optional or an owning pointer, after putting a new one there.
template <class Inner, class Holder>
Inner& renew(Holder& holder) {
  if constexpr (OwningPointer<Holder>) {
    return detail::emplace_pointee(holder);
  } else {
    if constexpr (std::is_default_constructible_v<Inner>) {
      holder.emplace();
    } else {
      holder.emplace(Access::make<Inner>());
    }
    return const_cast<Inner&>(*holder);
  }
}

/// The value is an optional or an owning pointer, which is empty when all its columns are null.
template <class T, class Inner>
struct Nullable {
  using Type = T;
  using Unsupported = typename Inner::Unsupported;
  static constexpr int width = Inner::width;
  static constexpr bool nullable = true;
  static constexpr bool readable = Inner::readable && DefaultMade<typename Inner::Type>;

  static void write(const T& value, RowWriter& writer) {
    if (!value) return put_each(writer, width, Value{});
    Inner::write(*value, writer);
  }
  static void read(RowReader& reader, T& value) {
    if (skip_nulls(reader, width)) return detail::clear_pointer(value);
    Inner::read(reader, renew<typename Inner::Type>(value));
  }
  static bool is_zero(const T& value) { return !value; }
};

template <class Form>
using OrNull = std::conditional_t<Form::nullable, Form, Nullable<std::optional<typename Form::Type>, Form>>;

/// The value is the key of a row of `ItsTarget`, so a Ref or a record may stand for it.
template <class Form, class ItsTarget>
struct Keyed : Form {
  using Target = ItsTarget;
  using Key = Form;
};

/// The value is a Ref.
template <class T, class ItsTarget, class KeyForm>
struct Referring {
  using Type = T;
  using Target = ItsTarget;
  using Key = KeyForm;
  using Unsupported = typename Key::Unsupported;
  static constexpr int width = Key::width;
  static constexpr bool nullable = false;
  static constexpr bool readable = true;

  static void write(const T& value, RowWriter& writer) { Key::write(value.key, writer); }
  static void read(RowReader& reader, T& value) { Key::read(reader, value.key); }
  static bool is_zero(const T& value) { return Key::is_zero(value.key); }
};

template <class T>
inline constexpr bool is_ref = false;
template <class T, class Key>
inline constexpr bool is_ref<Ref<T, Key>> = true;

template <class T>
inline constexpr bool is_tuple = false;
template <class... Parts>
inline constexpr bool is_tuple<std::tuple<Parts...>> = true;
template <class First, class Second>
inline constexpr bool is_tuple<std::pair<First, Second>> = true;

/// This is the form of a Ref's Key, whose shape the generated header gives.
template <class Key, class Shape>
struct ShapedKey {
  using Form = Scalar<Key, Shape>;
};

template <class... Parts>
struct ShapedKey<std::tuple<Parts...>, Plain> {
  using Form = Tuple<std::tuple<Parts...>, Scalar<Parts>...>;
};

template <class... Parts, class... Shapes>
struct ShapedKey<std::tuple<Parts...>, Each<Shapes...>> {
  using Form = Tuple<std::tuple<Parts...>, Scalar<Parts, Shapes>...>;
};

/// This is the form of a value that no field gives a shape, as in raw SQL.
template <class T>
struct Natural {
  using Form = Scalar<T>;
};

template <class T>
using NaturalForm = typename Natural<T>::Form;

template <class T, class Key>
struct Natural<Ref<T, Key>> {
  using Form = Referring<Ref<T, Key>, T, NaturalForm<Key>>;
};

template <class T, class Key>
struct Natural<std::optional<Ref<T, Key>>> {
  using Form = OrNull<NaturalForm<Ref<T, Key>>>;
};

template <class... Parts>
struct Natural<std::tuple<Parts...>> {
  using Form = Tuple<std::tuple<Parts...>, NaturalForm<Parts>...>;
};

template <class First, class Second>
struct Natural<std::pair<First, Second>> {
  using Form = Tuple<std::pair<First, Second>, NaturalForm<First>, NaturalForm<Second>>;
};

}  // namespace mb::rows::detail
