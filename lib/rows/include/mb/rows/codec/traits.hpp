#pragma once

// Recognises the optionals, pointers and containers of the standard library, Boost, Qt and Abseil by their
// members, so that none of their headers is needed, and gives each family one interface.

#include <cstddef>
#include <mb/rows/codec/conversions.hpp>
#include <mb/rows/mapping.hpp>
#include <type_traits>
#include <utility>

namespace mb::rows::detail {

template <class T>
concept DefaultMade = requires { Access::make<T>(); };

template <class T>
concept OptionalLike = requires(T& optional) {
  typename T::value_type;
  optional.has_value();
  optional.reset();
  *optional;
};

template <class T>
concept WeakPointer = requires(const T& pointer) {
  pointer.lock();
  pointer.expired();
} || requires(const T& pointer) { pointer.toStrongRef(); } || (requires(T& pointer) {
  pointer.operator->();
  pointer.isNull();
  pointer.clear();
} && !requires(T& pointer) { pointer.reset(); });

template <class T>
concept OwningPointer = !OptionalLike<T> && requires(T& pointer) {
  pointer.operator->();
} && (requires(T& pointer) { pointer.reset(); } || requires(T& pointer) { pointer.detach(); });

template <class T>
concept PointerLike = std::is_pointer_v<T> || OwningPointer<T> || WeakPointer<T>;

template <class Pointer>
struct PointeeOf;
template <class T>
struct PointeeOf<T*> : std::remove_cv<T> {};
template <template <class...> class Pointer, class T, class... Rest>
struct PointeeOf<Pointer<T, Rest...>> : std::remove_cv<T> {};

template <class Pointer>
using Pointee = typename PointeeOf<Pointer>::type;

/// Returns null for a pointer that is empty or has expired.
template <class Pointer>
const Pointee<Pointer>* pointee_address(const Pointer& pointer) {
  if constexpr (std::is_pointer_v<Pointer>) {
    return pointer;
  } else if constexpr (requires { pointer.lock(); }) {
    return pointer.lock().get();
  } else if constexpr (requires { pointer.data(); }) {
    return pointer.data();
  } else {
    return pointer.get();
  }
}

/// Makes the pointer the owner of the object.
template <class Pointer>
void adopt(Pointer& pointer, Pointee<Pointer>* object) {
  if constexpr (requires { pointer.reset(object); }) {
    pointer.reset(object);
  } else {
    pointer = object;
  }
}

template <class Pointer>
void clear_pointer(Pointer& pointer) {
  if constexpr (requires { pointer.reset(); }) {
    pointer.reset();
  } else {
    pointer = Pointer();
  }
}

/// Points the pointer at a new object, and returns that.
template <class Pointer>
Pointee<Pointer>& emplace_pointee(Pointer& pointer) {
  auto* const object = new Pointee<Pointer>(Access::make<Pointee<Pointer>>());
  detail::adopt(pointer, object);
  return *object;
}

template <class T>
concept MapLike = requires(const T& map) {
  typename T::key_type;
  typename T::mapped_type;
  map.begin();
};

/// A valarray has no iterators of its own.
template <class T>
concept IndexedOnly = requires(const T& list) {
  list.cshift(1);
  list[0];
};

template <class T>
concept ListLike = std::is_bounded_array_v<T> || IndexedOnly<T> || (!MapLike<T> && requires(const T& list) {
                     typename T::value_type;
                     list.begin() != list.end();
                   });

template <class Container>
struct ElementOf {
  using type = std::remove_cv_t<typename Container::value_type>;
};
template <class T, std::size_t Size>
struct ElementOf<T[Size]> : std::remove_cv<T> {};
template <std::size_t Size>
struct ElementOf<Vector<Size>> : std::type_identity<float> {};
/// Boost's pointer containers give their elements by reference, and take them by pointer.
template <class Container>
  requires requires { typename Container::auto_type; }
struct ElementOf<Container> : std::remove_cvref<typename Container::reference> {};

template <class Container>
using Element = typename ElementOf<Container>::type;

template <class Container>
std::size_t list_size(const Container& list) {
  if constexpr (std::is_array_v<Container>) {
    return std::extent_v<Container>;
  } else if constexpr (requires { list.size(); }) {
    return static_cast<std::size_t>(list.size());
  } else {
    std::size_t count = 0;
    for (auto item = list.begin(); item != list.end(); ++item) ++count;
    return count;
  }
}

/// Whether the container can be emptied, and grows by `append`.
template <class T>
concept Growable = requires(T& list) { list.clear(); };

template <Growable Container>
void append(Container& list, Element<Container> element) {
  if constexpr (requires { list.set_capacity(1); }) {
    // A full circular buffer would drop its first element.
    if (list.full()) list.set_capacity(list.size() + 1);
  }
  if constexpr (requires { typename Container::auto_type; }) {
    list.push_back(new Element<Container>(std::move(element)));
  } else if constexpr (requires { list.push_back(std::move(element)); }) {
    list.push_back(std::move(element));
  } else if constexpr (requires { list.before_begin(); }) {
    auto last = list.before_begin();
    for (auto next = list.begin(); next != list.end(); ++next) ++last;
    list.insert_after(last, std::move(element));
  } else {
    list.insert(std::move(element));
  }
}

/// Prepares a container to take `count` elements: by `append` if it is Growable, and else by position.
template <class Container>
void make_room(Container& list, std::size_t count) {
  if constexpr (Growable<Container>) {
    list.clear();
    if constexpr (requires { list.set_capacity(count); }) {
      if (list.capacity() < count) list.set_capacity(count);
    } else if constexpr (requires { list.max_size(); }) {
      if (count > static_cast<std::size_t>(list.max_size()))
        throw_bad_value("the list has more items than the field can hold");
    }
    if constexpr (requires { list.reserve(1); }) list.reserve(static_cast<decltype(list.size())>(count));
  } else if constexpr (IndexedOnly<Container>) {
    list.resize(count);
  } else {
    expect_size(Value::of_data(Kind::list, nullptr, count), detail::list_size(list));
  }
}

/// Replaces the elements with those that `make` returns for each position below `count`.
template <class Container, class Make>
void assign_list(Container& list, std::size_t count, const Make& make) {
  detail::make_room(list, count);
  if constexpr (requires { list.before_begin(); }) {
    auto last = list.before_begin();
    for (std::size_t at = 0; at < count; ++at) last = list.insert_after(last, make(at));
  } else if constexpr (Growable<Container>) {
    for (std::size_t at = 0; at < count; ++at) detail::append(list, make(at));
  } else {
    for (std::size_t at = 0; at < count; ++at) list[at] = make(at);
  }
}

}  // namespace mb::rows::detail
