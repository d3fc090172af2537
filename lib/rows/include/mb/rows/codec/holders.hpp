#pragma once

// The codecs of what is stored as one other value: optionals, pointers, atomics, wrappers, a Ref, and the
// types that a user converts.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/strings.hpp>

namespace mb::rows::detail {

/// This serves `nullopt` and `nullptr` as arguments.
struct NullCodec : BasicCodec<Category::other> {
  static constexpr bool nullable = true;

  template <class T>
  static Value write(const T&, Arena&) noexcept {
    return {};
  }
};

template <class Inner, class T>
Value write_present(const T& held, Arena& arena) {
  Value value = Inner::write(held, arena);
  if constexpr (Inner::nullable) {
    if (value.kind == Kind::null) throw_empty_content();
  }
  if constexpr (Inner::category == Category::json) {
    if (value.kind == Kind::json) value.integer = held_document;
  }
  return value;
}

template <class T, class Shape, class Held = std::remove_cv_t<typename T::value_type>>
struct OptionalCodec : CodecLike<Codec<Held, Shape>, true> {
  using Inner = Codec<Held, Shape>;

  static Value write(const T& optional, Arena& arena) {
    return optional.has_value() ? detail::write_present<Inner>(*optional, arena) : Value();
  }
  static void read(const Value& value, T& optional, Arena& arena) {
    if (value.kind == Kind::null) {
      optional.reset();
    } else if constexpr (std::is_move_constructible_v<Held>) {
      optional.emplace(decode<Inner, Held>(value, arena));
    } else {
      optional.emplace();
      Inner::read(value, *optional, arena);
    }
  }
  static bool is_zero(const T& optional) noexcept { return !optional.has_value(); }
};

/// A raw pointer is read as an object from `new`, which the program then owns.
template <class T, class Shape>
struct PointerCodec : CodecLike<Codec<Pointee<T>, Shape>, true> {
  using Inner = Codec<Pointee<T>, Shape>;

  static Value write(const T& pointer, Arena& arena) {
    const Pointee<T>* const held = detail::pointee_address(pointer);
    return held == nullptr ? Value() : detail::write_present<Inner>(*held, arena);
  }
  static void read(const Value& value, T& pointer, Arena& arena) {
    if (value.kind == Kind::null) return detail::clear_pointer(pointer);
    detail::adopt(pointer, new Pointee<T>(decode<Inner, Pointee<T>>(value, arena)));
  }
  static bool is_zero(const T& pointer) { return detail::pointee_address(pointer) == nullptr; }
};

/// Nothing would own what such a pointer was read as, so only an empty one can be stored.
template <class T>
struct WeakPointerCodec : BasicCodec<Category::other> {
  static constexpr bool nullable = true;
  static constexpr std::string_view refusal =
      "a weak pointer cannot own a stored value; mark it [[mb::ignore]], or make it a shared pointer";

  static Value write(const T& pointer, Arena&) {
    if (!is_zero(pointer)) throw_bad_value(refusal);
    return {};
  }
  static void read(const Value& value, T& pointer, Arena&) {
    if (value.kind != Kind::null) throw_bad_value(refusal);
    detail::clear_pointer(pointer);
  }
  static bool is_zero(const T& pointer) { return detail::pointee_address(pointer) == nullptr; }
};

template <class T>
auto load_atomic(const T& atomic) {
  if constexpr (requires { atomic.loadAcquire(); }) {
    return atomic.loadAcquire();
  } else {
    return atomic.load();
  }
}

template <class T, class Shape, class Held = decltype(detail::load_atomic(std::declval<const T&>()))>
struct AtomicCodec : CodecLike<Codec<Held, Shape>> {
  using Inner = Codec<Held, Shape>;

  static Value write(const T& atomic, Arena& arena) {
    return detail::write_result<Inner>(detail::load_atomic(atomic), arena);
  }
  static void read(const Value& value, T& atomic, Arena& arena) {
    atomic = decode<Inner, Held>(value, arena);
  }
  static bool is_zero(const T& atomic) { return Inner::is_zero(detail::load_atomic(atomic)); }
};

template <class T, class Wrapped>
struct WrapperCodec;

template <class T, class Accessor, class Shape>
struct WrapperCodec<T, WrappedMember<Accessor, Shape>> : CodecLike<Codec<MemberType<Accessor, T>, Shape>> {
  using Held = MemberType<Accessor, T>;
  using Inner = Codec<Held, Shape>;

  static Value write(const T& wrapper, Arena& arena) {
    return detail::write_result<Inner>(Accessor::get(wrapper), arena);
  }
  static void read(const Value& value, T& wrapper, Arena& arena) {
    Accessor::modify(wrapper, [&](Held& held) { Inner::read(value, held, arena); });
  }
  static T make(const Value& value, Arena& arena)
    requires(!DefaultMade<T>)
  {
    return T{decode<Inner, Held>(value, arena)};
  }
  static bool is_zero(const T& wrapper) { return Inner::is_zero(Accessor::get(wrapper)); }
};

/// Returns what `convert`, which is the user's code, returns.
template <class Convert>
decltype(auto) call_user(const Convert& convert) {
  try {
    return convert();
  } catch (...) {
    rethrow_as_bad_value();
  }
}

/// Gives a class with `to_string()` and a static `parse()` the functions of a Converter.
template <class T>
struct TextConverter {
  static decltype(auto) to_column(const T& object) { return object.to_string(); }
  template <class Text>
  static auto from_column(Text&& text) -> decltype(T::parse(std::forward<Text>(text))) {
    return T::parse(std::forward<Text>(text));
  }
};

template <class Functions, class T>
using ConvertedType = std::remove_cvref_t<decltype(Functions::to_column(std::declval<const T&>()))>;

/// `Inner` is the codec of what `Functions::to_column` returns.
template <class T, class Functions, class Inner>
struct ConvertedCodec : CodecLike<Inner> {
  using Stored = ConvertedType<Functions, T>;

  static Value write(const T& object, Arena& arena) {
    // Even a reference or a view may point at a buffer that the next call uses again.
    return arena.copy(Inner::write(
        detail::call_user([&]() -> decltype(auto) { return Functions::to_column(object); }), arena));
  }
  static void read(const Value& value, T& object, Arena& arena) { object = make(value, arena); }
  static T make(const Value& value, Arena& arena) {
    auto result = detail::call_user([&] { return from_column(value, arena); });
    if constexpr (std::is_same_v<decltype(result), T>) {
      return result;
    } else if constexpr (requires { result.has_value(); }) {
      if (!result.has_value()) throw_mismatch(value, "a value that the field's type accepts");
      return std::move(*result);
    } else {
      return T(std::move(result));
    }
  }
  static bool is_zero(const T& object) { return is_stored_as_default<ConvertedCodec>(object); }

 private:
  /// Text is lent for the call, where the codec of a view would keep it for good.
  static auto from_column(const Value& value, Arena& arena) {
    constexpr bool is_view = std::is_same_v<Stored, std::string_view> || std::is_same_v<Stored, const char*>;
    if constexpr (!is_view && !std::is_same_v<Stored, std::string>) {
      return Functions::from_column(decode<Inner, Stored>(value, arena));
    } else if constexpr (requires { Functions::from_column(std::string()); }) {
      return Functions::from_column(std::string(text_of(value, arena)));
    } else {
      return Functions::from_column(std::string(read_c_string(value, arena)).c_str());
    }
  }
};

/// The column is JSON, so the value is a whole document, even if it is a number or a label.
template <class T, class Inner>
struct DocumentCodec : CodecLike<Inner> {
  static Value write(const T& object, Arena& arena) {
    const Value value = Inner::write(object, arena);
    return value.kind == Kind::null ? value : to_json(value, arena);
  }
  static void read(const Value& value, T& object, Arena& arena) {
    Inner::read(parsed(value, arena), object, arena);
  }
  static auto make(const Value& value, Arena& arena)
    requires(!DefaultMade<T> && !std::is_array_v<T>)
  {
    return decode<Inner, T>(parsed(value, arena), arena);
  }
  static bool is_zero(const T& object) { return Inner::is_zero(object); }

 private:
  static Value parsed(const Value& value, Arena& arena) {
    return is_unparsed(value) ? parse_json(value.text(), arena) : value;
  }
};

}  // namespace mb::rows::detail
