#pragma once

// The forms of a single reference: a Ref, a record by value, a pointer of any kind, or an optional of one.

#include <mb/rows/forms.hpp>

namespace mb::rows::detail {

template <class T>
concept ReferenceWrapper = requires(const T& wrapper) {
  requires std::is_same_v<decltype(wrapper.get()), typename T::type&>;
  requires std::is_convertible_v<const T&, typename T::type&>;
};

/// A holder has one value or none. A pointer to char is text.
template <class T>
concept Holder =
    OptionalLike<T> || ReferenceWrapper<T> || (PointerLike<T> && !std::is_convertible_v<T, const char*>);

/// Calls the function with what is inside all the holders, and returns whether there was anything.
template <class T, class Function>
bool with_content(const T& value, const Function& function) {
  if constexpr (ReferenceWrapper<T>) {
    return detail::with_content(value.get(), function);
  } else if constexpr (OptionalLike<T>) {
    return value.has_value() && detail::with_content(*value, function);
  } else if constexpr (Holder<T>) {
    const auto* const content = detail::pointee_address(value);
    return content != nullptr && detail::with_content(*content, function);
  } else {
    function(value);
    return true;
  }
}

template <class T>
struct Held : PointeeOf<T> {};
template <OptionalLike T>
struct Held<T> : std::remove_cv<typename T::value_type> {};

template <class T>
using HeldBy = typename Held<T>::type;

template <class T>
using Unoptional = typename std::conditional_t<OptionalLike<T>, Held<T>, std::type_identity<T>>::type;

/// `Type` is what is inside all the holders, and `borrowed` says whether one of them does not own it.
template <class T>
struct Content {
  using Type = T;
  static constexpr bool borrowed = false;
};

template <Holder T>
struct Content<T> {
  using Type = typename Content<HeldBy<T>>::Type;
  static constexpr bool borrowed = !(OptionalLike<T> || OwningPointer<T>) || Content<HeldBy<T>>::borrowed;
};

template <class T>
using ContentOf = typename Content<T>::Type;

template <class Named>
struct NamedRecord {
  using Type = Named;
};

template <class T, class Key>
struct NamedRecord<Ref<T, Key>> {
  using Type = std::remove_cv_t<T>;
};

/// This is the table that a reference of the type T leads to. A generated header may name it instead.
template <class T, class Given>
using TargetOf = std::conditional_t<std::is_void_v<Given>, typename NamedRecord<ContentOf<T>>::Type, Given>;

template <class Tag, class Key = typename Mapping<Tag>::Key>
struct KeyFields;

/// The value is a record, of which only the key is stored. The target's mapping is not needed until then, so
/// records may refer to each other.
template <class T, class Target, int Width>
struct KeyOnly {
  using Type = T;
  using Unsupported = List<>;
  static constexpr int width = Width;
  static constexpr bool nullable = false;
  static constexpr bool readable = true;

  static void write(const T& record, RowWriter& writer) { KeyFields<Target>::write(record, writer); }
  static void read(RowReader& reader, T& record) { KeyFields<Target>::read(reader, record); }
  static bool is_zero(const T& record) { return KeyFields<Target>::is_zero(record); }
};

/// The value does not own its target, so it is read empty. While it is empty its columns are left alone, or
/// else reading and updating a row would lose the link.
template <class T, class Inner>
struct Borrowed : Inner {
  using Type = T;
  static constexpr bool nullable = !ReferenceWrapper<T>;

  static void write(const T& value, RowWriter& writer) {
    if (detail::with_content(value, [&](const auto& record) { Inner::write(record, writer); })) return;
    put_each(writer, Inner::width, Value::omitted());
  }
  static void read(RowReader& reader, T& value) {
    if constexpr (nullable) value = T{};
    reader.at += Inner::width;
  }
  static bool is_zero(const T&) { return false; }
};

template <class T, class Target, int Width, class KeyShape>
auto reference_form() {
  if constexpr (Content<T>::borrowed) {
    return Borrowed<T, decltype(reference_form<ContentOf<T>, Target, Width, KeyShape>())>{};
  } else if constexpr (Holder<T>) {
    return Nullable<T, decltype(reference_form<HeldBy<T>, Target, Width, KeyShape>())>{};
  } else if constexpr (is_ref<T>) {
    return Referring<T, Target, typename ShapedKey<typename T::key_type, KeyShape>::Form>{};
  } else {
    return KeyOnly<T, Target, Width>{};
  }
}

}  // namespace mb::rows::detail
