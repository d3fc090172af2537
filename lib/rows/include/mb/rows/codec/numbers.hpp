#pragma once

// The codecs of booleans, numbers, enums and sets of bits.

#include <mb/rows/codec/base.hpp>

namespace mb::rows::detail {

struct BooleanCodec : BasicCodec<Category::boolean> {
  static Value write(bool flag, Arena&) noexcept { return Value::of_integer(Kind::boolean, flag ? 1 : 0); }
  static void read(const Value& value, bool& flag, Arena&) {
    const bool is_plain = value.kind == Kind::boolean ||
                          (value.kind == Kind::integer && (value.integer == 0 || value.integer == 1));
    flag = is_plain ? value.integer != 0 : read_boolean(value);
  }
  static bool is_zero(bool flag) noexcept { return !flag; }
};

/// The standard's traits leave out 128-bit integers in strict mode.
template <class T>
concept Integer = std::is_integral_v<T> || std::is_same_v<T, Int128> || std::is_same_v<T, Uint128>;

template <class T>
inline constexpr bool has_sign = static_cast<T>(-1) < static_cast<T>(1);
template <class T>
inline constexpr Int128 greatest_of =
    static_cast<Int128>(~Uint128{0} >> (128 - 8 * sizeof(T) + (has_sign<T> || sizeof(T) == 16 ? 1 : 0)));
template <>
inline constexpr Int128 greatest_of<bool> = 1;
template <class T>
inline constexpr Int128 least_of = has_sign<T> ? -greatest_of<T> - 1 : 0;

template <class T>
struct IntegerCodec : BasicCodec<Category::number> {
  static Value write(T number, [[maybe_unused]] Arena& arena) {
    if constexpr (std::is_same_v<T, Uint128>) {
      if (number >> 127 != 0) throw_bad_value("a number of 2^127 or more cannot be stored");
    }
    if constexpr (greatest_of<T> > INT64_MAX) {
      if (!fits<std::int64_t>(static_cast<Int128>(number)))
        return write_integer(static_cast<Int128>(number), arena);
    }
    // The size is that of the narrowest signed type that holds every T.
    constexpr std::size_t size = sizeof(T) >= 8 ? 8 : sizeof(T) * (has_sign<T> ? 1 : 2);
    return Value::of_integer(Kind::integer, static_cast<std::int64_t>(number), size);
  }
  static void read(const Value& value, T& number, Arena&) {
    number = value.kind == Kind::integer && fits<T>(value.integer)
                 ? static_cast<T>(value.integer)
                 : static_cast<T>(read_integer(value, least_of<T>, greatest_of<T>));
  }
  static bool is_zero(T number) noexcept { return number == T{}; }

 private:
  template <class Target>
  static bool fits(Int128 number) noexcept {
    return number >= least_of<Target> && number <= greatest_of<Target>;
  }
};

template <class T>
struct RealCodec : BasicCodec<Category::number> {
  static Value write(T number, [[maybe_unused]] Arena& arena) {
    if constexpr (sizeof(T) > sizeof(double)) {
      return write_long_double(number, arena);
    } else {
      return Value::of_real(static_cast<double>(number), sizeof(T));
    }
  }
  static void read(const Value& value, T& number, Arena&) {
    if constexpr (sizeof(T) > sizeof(double)) {
      number = read_long_double(value);
    } else if constexpr (sizeof(T) == sizeof(double)) {
      number = value.kind == Kind::real && value.size != sizeof(float) ? value.real : read_double(value);
    } else {
      number = read_float(value);
    }
  }
  static bool is_zero(T number) noexcept { return number >= 0 && number <= 0; }
};

/// This serves an enum with no labels, and a QFlags.
template <class T, class Number, class Enum = T>
struct NumberedCodec : BasicCodec<Category::number> {
  static Value write(T flags, Arena& arena) {
    return IntegerCodec<Number>::write(static_cast<Number>(flags), arena);
  }
  static void read(const Value& value, T& flags, Arena& arena) {
    flags = T(static_cast<Enum>(decode<IntegerCodec<Number>, Number>(value, arena)));
  }
  static bool is_zero(T flags) noexcept { return static_cast<Number>(flags) == Number{}; }
};

inline Value value_of_label(std::string_view label, std::int64_t number) noexcept {
  Value value = value_of_span(Kind::label, label.data(), label.size());
  value.integer = number;
  return value;
}

inline bool is_text(const Value& value) noexcept {
  return value.kind == Kind::text || value.kind == Kind::label;
}

/// The column decides whether the label or the number is stored. A number needs no label, as flags have none.
template <class T, class Shape>
struct EnumCodec : BasicCodec<Category::label> {
  using Number = std::underlying_type_t<T>;
  using Numbered = NumberedCodec<T, Number>;
  static constexpr auto& labels = Shape::template Of<T>::labels;

  static Value write(T item, Arena& arena) {
    for (const Enumerator<T>& known : labels) {
      if (known.value == item) return value_of_label(known.label, static_cast<std::int64_t>(item));
    }
    Value number = Numbered::write(item, arena);
    if (number.kind == Kind::integer) number = Value::of_integer(Kind::label, number.integer);
    return number;
  }
  static void read(const Value& value, T& item, Arena& arena) {
    const bool by_label = is_text(value);
    for (const Enumerator<T>& known : labels) {
      if (by_label ? known.label == value.text()
                   : value.kind == Kind::integer && static_cast<std::int64_t>(known.value) == value.integer) {
        item = known.value;
        return;
      }
    }
    if (by_label && !is_number(value.text())) throw_unknown_label(value);
    Numbered::read(value, item, arena);
  }
  static bool is_zero(T item) noexcept { return Numbered::is_zero(item); }

 private:
  /// SQLite's `numeric` and the keys of a map have a number as text. Among labels like `404`, it is a label.
  static bool is_number(std::string_view text) noexcept {
    const auto has_only_digits = [](std::string_view word) {
      return !word.empty() && word.find_first_not_of("-0123456789") == std::string_view::npos;
    };
    for (const Enumerator<T>& known : labels) {
      if (has_only_digits(known.label)) return false;
    }
    return has_only_digits(text);
  }
};

template <class T>
struct OneOfCodec : BasicCodec<Category::label> {
  static Value write(T item, Arena&) noexcept {
    return value_of_label(item.label(), static_cast<std::int64_t>(item.index()));
  }
  static void read(const Value& value, T& item, Arena&) {
    const auto found = T::parse(
        is_text(value) ? value.text()
                       : T::labels[static_cast<std::size_t>(read_integer(value, 0, T::labels.size() - 1))]);
    if (!found) throw_unknown_label(value);
    item = *found;
  }
  static bool is_zero(T item) noexcept { return item.index() == 0; }
};

/// A bitset is written as `to_string` writes it, with its highest bit first, and a QBitArray with its lowest.
template <class T>
struct BitsCodec : BasicCodec<Category::other> {
  static constexpr bool is_qt = requires(const T& bits) { bits.testBit(0); };
  static constexpr bool is_fixed = !requires(T& bits) { bits.resize(0); };

  static Value write(const T& bits, Arena& arena) {
    const std::size_t count = list_size(bits);
    char* const digits = arena.allocate(count);
    for (std::size_t at = 0; at < count; ++at) digits[at] = bits[position(at, count)] ? '1' : '0';
    if constexpr (is_fixed) {
      // As a label, the bits also suit an integer column.
      if (count <= 64) return value_of_label({digits, count}, static_cast<std::int64_t>(bits.to_ullong()));
    }
    return Value::of_text({digits, count});
  }
  static void read(const Value& value, T& bits, Arena& arena) {
    const std::string_view digits = read_bits(value, is_fixed ? list_size(bits) : 0, arena);
    if constexpr (!is_fixed) bits.resize(static_cast<Index>(digits.size()));
    for (std::size_t at = 0; at < digits.size(); ++at) bits[position(at, digits.size())] = digits[at] == '1';
  }
  static bool is_zero(const T& bits) { return bits == T(); }

 private:
  using Index = decltype(std::declval<const T&>().size());
  static Index position(std::size_t digit, std::size_t count) noexcept {
    return static_cast<Index>(is_qt ? digit : count - 1 - digit);
  }
};

}  // namespace mb::rows::detail
