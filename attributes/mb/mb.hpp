// What marked code may include: a few value types, and quiet from the compiler about `mb::` attributes.
// It needs C++17; OneOf needs C++20.

// Only GCC 12 and later can be told about one namespace. Elsewhere the whole warning has to go.
// This is outside the include guard because GCC does not keep it in a precompiled header.
#if defined(__clang__)
#ifndef MB_KEEP_ATTRIBUTE_WARNINGS
#pragma clang diagnostic ignored "-Wunknown-attributes"
#endif
#elif defined(__GNUC__) && __GNUC__ >= 12
#pragma GCC diagnostic ignored_attributes "mb::"
#elif defined(__GNUC__) && !defined(MB_KEEP_ATTRIBUTE_WARNINGS)
#pragma GCC diagnostic ignored "-Wattributes"
#elif defined(_MSC_VER) && !defined(MB_KEEP_ATTRIBUTE_WARNINGS)
#pragma warning(disable : 5030)
#endif

#ifndef MB_MB_HPP
#define MB_MB_HPP

// IWYU pragma: always_keep

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

/// `MB_MARK(db, name("x"))` is `[[mb::db, mb::name("x")]]` under Clang, which mb reads with, and nothing
/// elsewhere. It is for a class that also has an `__attribute__`, as GCC 12 rejects the two together.
#if defined(__clang__)
#define MB_MARK(...) [[using mb: __VA_ARGS__]]
#else
#define MB_MARK(...)
#endif

namespace mb {

namespace rows {
/// A record with a private constructor or a private bit-field makes this its friend.
struct Access;
}  // namespace rows

/// A `uuid` column. It starts as the nil UUID, and sorts as PostgreSQL sorts it.
struct Uuid {
  std::array<std::uint8_t, 16> bytes{};

  /// Reads `xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx`, in either case.
  static constexpr std::optional<Uuid> parse(std::string_view text) noexcept {
    if (text.size() != 36) return std::nullopt;
    Uuid uuid;
    std::size_t at = 0;
    for (std::size_t byte = 0; byte < 16; ++byte) {
      if (follows_dash(byte) && text[at++] != '-') return std::nullopt;
      const int high = hex_value(text[at++]);
      const int low = hex_value(text[at++]);
      if (high < 0 || low < 0) return std::nullopt;
      uuid.bytes[byte] = static_cast<std::uint8_t>(high * 16 + low);
    }
    return uuid;
  }

  std::string to_string() const {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (std::size_t byte = 0; byte < 16; ++byte) {
      if (follows_dash(byte)) text += '-';
      text += digits[bytes[byte] / 16U];
      text += digits[bytes[byte] % 16U];
    }
    return text;
  }

  constexpr bool is_nil() const noexcept { return *this == Uuid{}; }

  friend constexpr bool operator==(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) == 0; }
  friend constexpr bool operator!=(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) != 0; }
  friend constexpr bool operator<(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) < 0; }
  friend constexpr bool operator>(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) > 0; }
  friend constexpr bool operator<=(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) <= 0; }
  friend constexpr bool operator>=(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) >= 0; }
#ifdef __cpp_lib_three_way_comparison
  friend constexpr auto operator<=>(const Uuid& a, const Uuid& b) noexcept { return compare(a, b) <=> 0; }
#endif

 private:
  static constexpr bool follows_dash(std::size_t byte) noexcept {
    return byte == 4 || byte == 6 || byte == 8 || byte == 10;
  }
  static constexpr int hex_value(char digit) noexcept {
    if (digit >= '0' && digit <= '9') return digit - '0';
    if (digit >= 'a' && digit <= 'f') return digit - 'a' + 10;
    if (digit >= 'A' && digit <= 'F') return digit - 'A' + 10;
    return -1;
  }
  static constexpr int compare(const Uuid& a, const Uuid& b) noexcept {
    for (std::size_t byte = 0; byte < 16; ++byte) {
      if (a.bytes[byte] != b.bytes[byte]) return a.bytes[byte] - b.bytes[byte];
    }
    return 0;
  }
};

/// A required reference to the record T, which may be incomplete. Key is a std::tuple for a composite key.
template <class T, class Key = Uuid>
struct Ref {
  using record_type = T;
  using key_type = Key;

  Key key{};

  constexpr Ref() = default;
  constexpr Ref(Key target) : key(std::move(target)) {}

  friend constexpr bool operator==(const Ref& a, const Ref& b) { return a.key == b.key; }
  friend constexpr bool operator!=(const Ref& a, const Ref& b) { return !(a.key == b.key); }
  friend constexpr bool operator<(const Ref& a, const Ref& b) { return a.key < b.key; }
  friend constexpr bool operator>(const Ref& a, const Ref& b) { return b.key < a.key; }
  friend constexpr bool operator<=(const Ref& a, const Ref& b) { return !(b.key < a.key); }
  friend constexpr bool operator>=(const Ref& a, const Ref& b) { return !(a.key < b.key); }
#ifdef __cpp_lib_three_way_comparison
  friend constexpr std::weak_ordering operator<=>(const Ref& a, const Ref& b) {
    if (a.key < b.key) return std::weak_ordering::less;
    return b.key < a.key ? std::weak_ordering::greater : std::weak_ordering::equivalent;
  }
#endif
};

/// A column of pgvector's `vector(N)`.
template <std::size_t N>
struct Vector {
  std::array<float, N> values{};

  static constexpr std::size_t size() noexcept { return N; }
  constexpr float& operator[](std::size_t at) noexcept { return values[at]; }
  constexpr const float& operator[](std::size_t at) const noexcept { return values[at]; }
  constexpr float* data() noexcept { return values.data(); }
  constexpr const float* data() const noexcept { return values.data(); }
  constexpr auto begin() noexcept { return values.begin(); }
  constexpr auto begin() const noexcept { return values.begin(); }
  constexpr auto end() noexcept { return values.end(); }
  constexpr auto end() const noexcept { return values.end(); }

  friend bool operator==(const Vector& a, const Vector& b) { return a.values == b.values; }
  friend bool operator!=(const Vector& a, const Vector& b) { return a.values != b.values; }
#ifdef __cpp_lib_three_way_comparison
  friend auto operator<=>(const Vector& a, const Vector& b) { return a.values <=> b.values; }
#else
  friend bool operator<(const Vector& a, const Vector& b) { return a.values < b.values; }
#endif
};

namespace detail {

constexpr std::size_t mix(std::size_t seed, std::size_t value) noexcept { return (seed ^ value) * 16777619U; }

template <class Key>
std::size_t hash_key(const Key& key) {
  return std::hash<Key>{}(key);
}

template <class... Parts>
std::size_t hash_key(const std::tuple<Parts...>& key) {
  std::size_t seed = 0;
  std::apply([&](const Parts&... parts) { ((seed = mix(seed, std::hash<Parts>{}(parts))), ...); }, key);
  return seed;
}

}  // namespace detail

#if __cplusplus >= 202002L || (defined(_MSVC_LANG) && _MSVC_LANG >= 202002L)

namespace detail {

template <std::size_t N>
struct Label {
  char text[N]{};
  constexpr Label(const char (&literal)[N]) noexcept {
    for (std::size_t at = 0; at < N; ++at) text[at] = literal[at];
  }
};

/// Not constexpr, so a call ends the compilation with this name in the message.
inline void this_text_is_not_a_label_of_the_OneOf() {}

}  // namespace detail

/// An enum column whose labels need not be C++ names. It starts as the first label.
template <detail::Label... Labels>
class OneOf {
  static_assert(sizeof...(Labels) > 0, "mb::OneOf needs at least one label");

 public:
  static constexpr std::array<std::string_view, sizeof...(Labels)> labels{std::string_view(Labels.text)...};

  constexpr OneOf() = default;
  /// Text that is no label does not compile. Use parse() for text that is known only at run time.
  consteval OneOf(const char* text) : index_(find(text)) {
    if (index_ == labels.size()) detail::this_text_is_not_a_label_of_the_OneOf();
  }

  static constexpr std::optional<OneOf> parse(std::string_view text) noexcept {
    OneOf value;
    value.index_ = find(text);
    if (value.index_ == labels.size()) return std::nullopt;
    return value;
  }

  constexpr std::size_t index() const noexcept { return index_; }
  constexpr std::string_view label() const noexcept { return labels[index_]; }

  friend constexpr bool operator==(const OneOf&, const OneOf&) = default;
  friend constexpr auto operator<=>(const OneOf&, const OneOf&) = default;

 private:
  static constexpr std::size_t find(std::string_view text) noexcept {
    std::size_t at = 0;
    while (at < labels.size() && labels[at] != text) ++at;
    return at;
  }

  std::size_t index_ = 0;
};

#endif

}  // namespace mb

// NOLINTBEGIN(bugprone-std-namespace-modification): the standard allows these

template <>
struct std::hash<mb::Uuid> {
  std::size_t operator()(const mb::Uuid& uuid) const noexcept {
    std::size_t seed = 2166136261U;
    for (const std::uint8_t byte : uuid.bytes) seed = mb::detail::mix(seed, byte);
    return seed;
  }
};

template <class T, class Key>
struct std::hash<mb::Ref<T, Key>> {
  std::size_t operator()(const mb::Ref<T, Key>& ref) const { return mb::detail::hash_key(ref.key); }
};

template <std::size_t N>
struct std::hash<mb::Vector<N>> {
  std::size_t operator()(const mb::Vector<N>& vector) const noexcept {
    std::size_t seed = 0;
    for (const float value : vector) seed = mb::detail::mix(seed, std::hash<float>{}(value));
    return seed;
  }
};

#if __cplusplus >= 202002L || (defined(_MSVC_LANG) && _MSVC_LANG >= 202002L)
template <mb::detail::Label... Labels>
struct std::hash<mb::OneOf<Labels...>> {
  std::size_t operator()(const mb::OneOf<Labels...>& value) const noexcept { return value.index(); }
};
#endif

// NOLINTEND(bugprone-std-namespace-modification)

#endif  // MB_MB_HPP
