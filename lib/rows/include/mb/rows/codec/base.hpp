#pragma once

// What all codecs share, and the Converter through which a user adds a type.

#include <cstdint>
#include <mb/rows/codec/conversions.hpp>
#include <mb/rows/codec/traits.hpp>
#include <mb/rows/mapping.hpp>
#include <type_traits>

namespace mb::rows {

/// Specialize this to store a type that mb does not know, or to store one in another way:
///
///   template <>
///   struct mb::rows::Converter<Money> {
///     static std::int64_t to_column(const Money& money);
///     static Money from_column(std::int64_t cents);
///   };
///
/// The type in between is any that a field may have. `from_column` may return an optional, which is empty for
/// a bad value, and may take text as a `std::string_view`. An exception from either becomes a ValueError.
template <class T>
struct Converter {};

namespace detail {

/// This decides which operators a column has.
enum class Category : std::uint8_t {
  boolean,
  number,
  text,
  bytes,
  uuid,
  instant,
  date,
  duration,
  label,
  json,
  list,
  other,
};

/// A codec has the constants of BasicCodec, and these functions:
///
///   Value write(const T&, Arena&)          the Value may point into the argument
///   void read(const Value&, T&, Arena&)    it throws for a null, unless the codec is `nullable`
///   bool is_zero(const T&)                 an optional that holds 0 is not zero
///   T make(const Value&, Arena&)           only where T may have no default constructor
template <class T, class Shape = Plain>
struct Codec;

template <Category Which, bool TakesDocument = false>
struct BasicCodec {
  static constexpr bool supported = true;
  static constexpr Category category = Which;
  static constexpr bool nullable = false;
  /// In a JSON column, the field holds the whole document, and does its own parsing if it needs any.
  static constexpr bool takes_document = TakesDocument;
};

struct NoCodec : BasicCodec<Category::other> {
  static constexpr bool supported = false;
};

/// This is the base of a codec that leaves the work to another.
template <class Inner, bool Nullable = Inner::nullable>
struct CodecLike {
  static constexpr bool supported = Inner::supported;
  static constexpr Category category = Inner::category;
  static constexpr bool nullable = Nullable;
  static constexpr bool takes_document = Inner::takes_document;
};

template <class SomeCodec, class T>
T decode(const Value& value, Arena& arena) {
  if constexpr (requires { SomeCodec::make(value, arena); }) {
    return SomeCodec::make(value, arena);
  } else {
    T made = Access::make<T>();
    SomeCodec::read(value, made, arena);
    return made;
  }
}

/// Writes a value that may be a temporary, as a getter's result is.
template <class SomeCodec, class T>
Value write_result(T&& value, Arena& arena) {
  if constexpr (std::is_lvalue_reference_v<T>) {
    return SomeCodec::write(value, arena);
  } else {
    return arena.copy(SomeCodec::write(value, arena));
  }
}

/// Whether two functions write the same Value, or both fail.
bool write_alike(FunctionRef<Value(Arena&)> a, FunctionRef<Value(Arena&)> b);

/// Whether the value is stored as `T()` is. That needs no `==`, which a class may lack.
template <class SomeCodec, class T>
bool is_stored_as_default(const T& value) {
  if constexpr (DefaultMade<T>) {
    return write_alike([&](Arena& arena) { return SomeCodec::write(value, arena); },
                       [](Arena& arena) { return write_result<SomeCodec>(Access::make<T>(), arena); });
  } else {
    return false;
  }
}

/// An empty container may have no address, which an engine would take for NULL.
inline Value value_of_span(Kind kind, const void* data, std::size_t size) noexcept {
  return Value::of_data(kind, size == 0 ? "" : data, size);
}

/// Returns the result of `action`. An error from it names the step, which is a key or an index.
template <class Step, class Action>
decltype(auto) within(Step step, const Action& action) {
  try {
    return action();
  } catch (BadValue& error) {
    add_step(error, step);
    throw;
  }
}

}  // namespace detail
}  // namespace mb::rows
