#pragma once

// Writes and reads the bytes of PostgreSQL's binary formats, in which every number is big-endian.

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <mb/rows/value.hpp>
#include <string_view>
#include <type_traits>
#include <vector>

namespace mb::rows::detail::postgres {

template <class Integer>
Integer big_endian(Integer number) noexcept {
  const auto bits = static_cast<std::make_unsigned_t<Integer>>(number);
  if constexpr (std::endian::native == std::endian::big || sizeof number == 1) {
    return number;
  } else if constexpr (sizeof number == 2) {
    return static_cast<Integer>(__builtin_bswap16(bits));
  } else if constexpr (sizeof number == 4) {
    return static_cast<Integer>(__builtin_bswap32(bits));
  } else {
    return static_cast<Integer>(__builtin_bswap64(bits));
  }
}

class ByteWriter {
 public:
  const char* data() const noexcept { return memory_.data(); }
  std::size_t size() const noexcept { return size_; }
  std::size_t capacity() const noexcept { return memory_.size(); }
  void clear() noexcept { size_ = 0; }

  template <class Integer>
  void put(Integer number) {
    number = big_endian(number);
    std::memcpy(extend(sizeof number), &number, sizeof number);
  }
  void append(std::string_view bytes) { std::copy(bytes.begin(), bytes.end(), extend(bytes.size())); }

  /// Leaves room for the length of what follows, and returns the position to give to `end_field`.
  std::size_t begin_field() {
    extend(sizeof(std::int32_t));
    return size_;
  }
  void end_field(std::size_t start) noexcept {
    const std::int32_t length = big_endian(static_cast<std::int32_t>(size_ - start));
    std::memcpy(memory_.data() + start - sizeof length, &length, sizeof length);
  }

 private:
  char* extend(std::size_t count) {
    if (count > memory_.size() - size_) [[unlikely]] {
      memory_.resize(size_ + std::max(count, size_ / 2) + 256);
    }
    size_ += count;
    return memory_.data() + size_ - count;
  }

  std::vector<char> memory_;
  std::size_t size_ = 0;
};

/// Throws BadValue if the bytes end too early.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) noexcept : rest_(bytes) {}

  std::string_view take(std::size_t count) {
    if (count > rest_.size()) throw_bad_value("the server sent too few bytes for its type");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }
  template <class Integer>
  Integer get() {
    Integer number = 0;
    const std::string_view bytes = take(sizeof number);
    std::memcpy(&number, bytes.data(), bytes.size());
    return big_endian(number);
  }
  /// Reads a length and as many bytes. The data of a NULL is null.
  std::string_view field() {
    const auto length = get<std::int32_t>();
    return length < 0 ? std::string_view() : take(static_cast<std::size_t>(length));
  }
  std::string_view rest() const noexcept { return rest_; }

 private:
  std::string_view rest_;
};

}  // namespace mb::rows::detail::postgres
