#pragma once

// The codecs of text, bytes and uuids.

#include <mb/rows/codec/base.hpp>
#include <mb/rows/codec/numbers.hpp>
#include <string>
#include <string_view>

namespace mb::rows::detail {

inline std::string_view text_of(const Value& value, Arena& arena) {
  return value.kind == Kind::text ? value.text() : read_text(value, arena);
}

/// This serves the strings and the string views of every character type.
template <class T>
struct StringCodec : BasicCodec<Category::text, true> {
  using Unit = std::remove_cv_t<typename T::value_type>;

  static Value write(const T& text, [[maybe_unused]] Arena& arena) {
    if constexpr (sizeof(Unit) == 1) {
      return value_of_span(Kind::text, text.data(), text.size());
    } else {
      return write_wide(text.data(), list_size(text), sizeof(Unit), arena);
    }
  }
  static void read(const Value& value, T& text, Arena& arena) {
    if constexpr (requires { text.utf16(); }) {
      // Qt's own decoders would drop a byte order mark, and replace what is not UTF-8.
      const WideText wide = read_wide(value, sizeof(Unit), arena);
      text = T(static_cast<const Unit*>(wide.units), static_cast<decltype(text.size())>(wide.count));
    } else if constexpr (sizeof(Unit) > 1) {
      const WideText wide = read_wide(value, sizeof(Unit), arena);
      text.assign(static_cast<const Unit*>(wide.units), wide.count);
    } else if constexpr (requires { text.remove_prefix(0); }) {
      const std::string_view kept = keep_text(text_of(value, arena));
      text = T(reinterpret_cast<const Unit*>(kept.data()), kept.size());
    } else if constexpr (std::is_same_v<T, std::string>) {
      // A new string takes half the instructions of `assign`, which grows the empty one.
      text = std::string(text_of(value, arena));
    } else {
      const std::string_view stored = text_of(value, arena);
      text.assign(reinterpret_cast<const Unit*>(stored.data()), stored.size());
    }
  }
  static bool is_zero(const T& text) { return text.size() == 0; }
};

template <class T>
struct CStringCodec : BasicCodec<Category::text, true> {
  static constexpr bool nullable = true;

  static Value write(const char* text, Arena&) noexcept {
    return text == nullptr ? Value() : Value::of_text(text);
  }
  static void read(const Value& value, T& text, Arena& arena) {
    text = value.kind == Kind::null ? nullptr : const_cast<T>(keep_text(read_c_string(value, arena)).data());
  }
  static bool is_zero(const char* text) noexcept { return text == nullptr; }
};

/// The text ends at the first NUL, or else fills the array.
template <std::size_t Size>
struct CharArrayCodec : BasicCodec<Category::text, true> {
  static Value write(const char (&text)[Size], Arena&) noexcept {
    const std::string_view whole(text, Size);
    return Value::of_text(whole.substr(0, whole.find('\0')));
  }
  static void read(const Value& value, char (&text)[Size], Arena& arena) {
    read_chars(value, text, Size, arena);
  }
  static bool is_zero(const char (&text)[Size]) noexcept { return text[0] == '\0'; }
};

/// As a label, a char suits a text column and an integer one. NUL is the empty text.
struct CharCodec : BasicCodec<Category::text> {
  static Value write(char letter, Arena& arena) {
    return value_of_label(arena.copy(std::string_view(&letter, letter == '\0' ? 0U : 1U)), letter);
  }
  static void read(const Value& value, char& letter, Arena& arena) {
    if (is_text(value)) return read_chars(value, &letter, 1, arena);
    letter = static_cast<char>(read_integer(value, -128, 255));
  }
  static bool is_zero(char letter) noexcept { return letter == '\0'; }
};

template <class T>
struct PathCodec : BasicCodec<Category::text> {
  using Native = typename T::string_type;

  static Value write(const T& path, Arena& arena) { return StringCodec<Native>::write(path.native(), arena); }
  static void read(const Value& value, T& path, Arena& arena) {
    path = decode<StringCodec<Native>, Native>(value, arena);
  }
  static bool is_zero(const T& path) { return path.empty(); }
};

template <class T>
struct QtUrlCodec : BasicCodec<Category::text> {
  static Value write(const T& url, Arena& arena) {
    if (!url.isValid() && !url.isEmpty()) throw_bad_value("the URL is not valid");
    const auto text = url.toEncoded();
    return Value::of_text(arena.copy(std::string_view(text.constData(), list_size(text))));
  }
  static void read(const Value& value, T& url, Arena& arena) {
    using Text = decltype(url.toString());
    const Text text = decode<StringCodec<Text>, Text>(value, arena);
    url = T(text);
    if (!url.isValid() && !text.isEmpty()) throw_mismatch(value, "a URL");
  }
  static bool is_zero(const T& url) { return url.isEmpty(); }
};

template <class T>
struct BoostUrlCodec : BasicCodec<Category::text> {
  static Value write(const T& url, Arena&) { return value_of_span(Kind::text, url.data(), url.size()); }
  static void read(const Value& value, T& url, Arena& arena) {
    try {
      url = T(text_of(value, arena));
    } catch (...) {
      rethrow_as_bad_value();
    }
  }
  static bool is_zero(const T& url) { return url.empty(); }
};

template <class T>
concept Byte = std::is_same_v<T, std::byte> || std::is_same_v<T, unsigned char>;

template <class T>
struct BytesCodec : BasicCodec<Category::bytes> {
  static Value write(const T& bytes, Arena&) noexcept {
    return value_of_span(Kind::bytes, bytes.data(), list_size(bytes));
  }
  static void read(const Value& value, T& bytes, Arena& arena) {
    const std::string_view stored = value.kind == Kind::bytes ? value.text() : read_bytes(value, arena);
    if constexpr (requires { bytes.toHex(); }) {
      bytes = T(stored.data(), static_cast<decltype(bytes.size())>(stored.size()));
    } else {
      const auto* const first = reinterpret_cast<const Element<T>*>(stored.data());
      bytes = T(first, first + stored.size());
    }
  }
  static bool is_zero(const T& bytes) noexcept { return bytes.size() == 0; }
};

template <class T>
struct FixedBytesCodec : BasicCodec<Category::bytes> {
  static Value write(const T& bytes, Arena&) noexcept {
    const std::size_t size = list_size(bytes);
    Value value = value_of_span(Kind::bytes, size == 0 ? nullptr : &bytes[0], size);
    value.integer = fixed_size;
    return value;
  }
  static void read(const Value& value, T& bytes, Arena& arena) {
    const std::size_t size = list_size(bytes);
    read_fixed_bytes(value, size == 0 ? nullptr : &bytes[0], size, arena);
  }
  static bool is_zero(const T& bytes) noexcept {
    for (const auto byte : bytes) {
      if (byte != Element<T>{}) return false;
    }
    return true;
  }
};

struct UuidCodec : BasicCodec<Category::uuid> {
  static Value write(const Uuid& uuid, Arena&) noexcept {
    return Value::of_data(Kind::uuid, uuid.bytes.data(), 16);
  }
  static void read(const Value& value, Uuid& uuid, Arena&) { read_uuid(value, uuid.bytes.data()); }
  static bool is_zero(const Uuid& uuid) noexcept { return uuid.is_nil(); }
};

template <class T>
struct BoostUuidCodec : BasicCodec<Category::uuid> {
  static Value write(const T& uuid, Arena&) noexcept { return Value::of_data(Kind::uuid, uuid.begin(), 16); }
  static void read(const Value& value, T& uuid, Arena&) { read_uuid(value, uuid.begin()); }
  static bool is_zero(const T& uuid) noexcept { return uuid.is_nil(); }
};

template <class T>
struct QtUuidCodec : BasicCodec<Category::uuid> {
  static Value write(const T& uuid, Arena& arena) {
    return arena.copy(Value::of_data(Kind::uuid, uuid.toRfc4122().constData(), 16));
  }
  static void read(const Value& value, T& uuid, Arena&) {
    char bytes[16];
    read_uuid(value, reinterpret_cast<std::uint8_t*>(bytes));
    uuid = T::fromRfc4122(decltype(uuid.toRfc4122())::fromRawData(bytes, 16));
  }
  static bool is_zero(const T& uuid) noexcept { return uuid.isNull(); }
};

}  // namespace mb::rows::detail
