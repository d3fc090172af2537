#pragma once

// What only the headers of `mb export cpp` use: accessors for members that no plain pointer reaches, and the
// checks that find a header out of date.

#include <cstring>
#include <mb/rows/mapping.hpp>
#include <mb/rows/printed_names.hpp>
#include <mb/rows/value.hpp>

namespace mb::rows::detail {

template <class T, class>
struct DependentOn {
  using type = T;
};

/// This is T, but the compiler does not look into it until it knows `Parameter`.
template <class T, class Parameter>
using Later = typename DependentOn<T, Parameter>::type;

template <class>
inline constexpr bool never = false;

// Access is not checked in an explicit instantiation, so `extern template struct Expose<Tag, &A::secret_>;`
// may name private members. It defines the friend of `Exposed<Tag>`, from which Hidden gets them back.

#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wnon-template-friend"
#endif
template <class Tag>
struct Exposed {
  friend auto exposed(Exposed);
};
#pragma GCC diagnostic pop

template <class Tag, auto... Pointers>
struct Expose {
  friend auto exposed(Exposed<Tag> /*tag*/) { return std::type_identity<std::tuple<Member<Pointers>...>>(); }
};

template <class Tag, std::size_t Index>
struct Hidden : std::tuple_element_t<Index, typename decltype(exposed(Exposed<Tag>()))::type> {};

/// `Bits` has `get(object)` and `set(object, value)`.
template <class Bits>
struct BitField : Bits {
  static constexpr bool is_bit_field = true;

  template <class Object, class Function>
  static void modify(Object& object, const Function& function) {
    auto value = Bits::get(object);
    function(value);
    Bits::set(object, value);
    if (Bits::get(object) != value) throw_bad_value("the value does not fit in the bit-field");
  }
};

/// A member of a packed struct is copied, as no reference may point at it. Compilers pack no other types.
template <class Accessor>
struct Packed {
  template <class Object, class Type = MemberType<Accessor, Object>>
  static constexpr bool is_copied =
      alignof(Type) > 1 && std::is_trivially_copyable_v<Type> && !std::is_array_v<Type>;

  template <class Object>
  static decltype(auto) get(const Object& object) noexcept {
    if constexpr (is_copied<Object>) {
      MemberType<Accessor, Object> value{};
      std::memcpy(static_cast<void*>(&value), Accessor::address(object), sizeof value);
      return value;
    } else {
      return Accessor::get(object);
    }
  }

  template <class Object, class Function>
  static void modify(Object& object, const Function& function) {
    if constexpr (is_copied<Object>) {
      auto value = get(object);
      function(value);
      std::memcpy(const_cast<void*>(Accessor::address(object)), &value, sizeof value);
    } else {
      Accessor::modify(object, function);
    }
  }
};

// A signature sums up a type in a few letters, which are the same with every compiler and library. The
// scanner works it out too, so one that differs shows that a field has another type by now.

template <class T>
constexpr unsigned kind_of() {
  if constexpr (std::is_enum_v<T>) return 'e';
  if constexpr (std::is_pointer_v<T>) return 'p';
  if constexpr (std::is_array_v<T>) return 'a';
  if constexpr (std::is_same_v<T, bool>) return 'b';
  if constexpr (std::is_same_v<T, char>) return 'c';
  if constexpr (std::is_same_v<T, float>) return 'f';
  if constexpr (std::is_same_v<T, double>) return 'd';
  if constexpr (std::is_same_v<T, long>) return 'l';
  if constexpr (std::is_same_v<T, unsigned long>) return 'L';
  if constexpr (std::is_integral_v<T>) {
    const char* const by_size = std::is_signed_v<T> ? "kyskikkkl" : "kYSkIkkkL";
    if constexpr (sizeof(T) <= 8) return static_cast<unsigned>(by_size[sizeof(T)]);
  }
  return 'k';
}

template <class T>
inline constexpr unsigned long long signature = kind_of<T>();

template <class T, class Key>
inline constexpr unsigned long long signature<Ref<T, Key>> = 'r';

template <class T>
inline constexpr unsigned long long signature<std::optional<T>> = signature<std::remove_cv_t<T>> << 8U | '?';

template <template <class...> class Template, class First, class... Rest>
inline constexpr unsigned long long signature<Template<First, Rest...>> = [] {
  const unsigned held = kind_of<std::remove_cv_t<First>>();
  const bool is_integer =
      std::string_view("ysilYSIL").find(static_cast<char>(held)) != std::string_view::npos;
  return (is_integer ? unsigned{'n'} : held) << 8U | 't';
}();

template <class A, unsigned F, class S, int R, class T>
A accessor_in(Stored<A, F, S, R, T>*);
template <class A, int R, int W, unsigned F, class S, class T>
A accessor_in(Reference<A, R, W, F, S, T>*);
template <class A, int R, class S, class T>
A accessor_in(Related<A, R, S, T>*);
template <class A, class S, unsigned F>
A accessor_in(Flattened<A, S, F>*);
template <auto N, class A, class S, unsigned F>
A accessor_in(JsonMember<N, A, S, F>*);
template <class A, class S>
A accessor_in(WrappedMember<A, S>*);

template <class Class, class Item>
using ItemType = MemberType<decltype(detail::accessor_in(static_cast<Item*>(nullptr))), Class>;

template <class Class, class... Items>
struct Unchanged : Unchanged<Class, List<Items...>> {};

/// Clang takes a list with an error in it for an `int`. That error already says what to do.
template <class Class>
struct Unchanged<Class, int> {
  static constexpr bool types(const char*) { return true; }
  static constexpr bool size() { return true; }
};

/// `Items` are the fields or the members of `Class`, as a header lists them.
template <class Class, class... Items>
struct Unchanged<Class, List<Items...>> {
  /// `expected` has the signature of each, with a space after it.
  static constexpr bool types(const char* expected) {
    for (const auto found : std::initializer_list<unsigned long long>{signature<ItemType<Class, Items>>...}) {
      unsigned long long letters = 0;
      for (unsigned shift = 0; *expected != ' '; shift += 8)
        letters |= static_cast<unsigned long long>(*expected++) << shift;
      ++expected;
      if (found != letters) return false;
    }
    return true;
  }

  /// Whether the class has no room for more than these members.
  static constexpr bool size() {
    std::size_t end = std::is_polymorphic_v<Class> ? sizeof(void*) : 0;
    const std::size_t sizes[] = {sizeof(ItemType<Class, Items>)..., 0};
    const std::size_t alignments[] = {alignof(ItemType<Class, Items>)..., alignof(Class)};
    for (std::size_t at = 0; at <= sizeof...(Items); ++at)
      end = (end + alignments[at] - 1) / alignments[at] * alignments[at] + sizes[at];
    return end == sizeof(Class);
  }
};

/// Compiles `function`, whose structured binding has a name for each member of the class.
template <class Class, class Function>
constexpr bool binds(Function function) {
  if constexpr (requires { std::tuple_size<Class>::value; }) {
    return true;
  } else {
    return std::is_void_v<decltype(function(std::declval<Class&>()))>;
  }
}

}  // namespace mb::rows::detail
