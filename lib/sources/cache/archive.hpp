#pragma once

// The binary serialisation of the cache, and of the messages between mb and its scanner. JSON would cost a
// run with no changes more than all its other work. Only the build of mb that wrote such bytes ever reads
// them.

#include <cstdint>
#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb::sources {

// A struct takes part by listing its members in an overload of `members`.
void members(auto& visit, Location& where) { visit(where.file, where.line, where.column); }
void members(auto& visit, Remark& remark) { visit(remark.where, remark.message); }
void members(auto& visit, Diagnostic& found) {
  visit(found.where, found.message, found.help, found.remarks, found.severity, found.code);
}

class Packer {
 public:
  std::string bytes;
  void operator()(const auto&... values) { (put(values), ...); }

 private:
  template <class T>
  void put(const T& value) {
    if constexpr (std::is_scalar_v<T>) {
      // NOLINTNEXTLINE(bugprone-sizeof-expression): a pointer is packed as an identity, within one run
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { value.size(); }) {
      put(static_cast<std::uint32_t>(value.size()));
      if constexpr (std::is_arithmetic_v<typename T::value_type>) {
        bytes.append(reinterpret_cast<const char*>(value.data()),
                     value.size() * sizeof(typename T::value_type));
      } else {
        for (const auto& item : value) put(item);
      }
    } else {
      members(*this, const_cast<T&>(value));
    }
  }
};

class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}
  void operator()(auto&... values) { (get(values), ...); }
  bool read_exactly() const { return !damaged_ && rest_.empty(); }

 private:
  void copy(void* into, std::size_t size) {
    damaged_ = damaged_ || size > rest_.size();
    if (damaged_ || size == 0) return;
    std::memcpy(into, rest_.data(), size);
    rest_.remove_prefix(size);
  }

  template <class T>
  void get(T& value) {
    if constexpr (std::is_same_v<T, bool>) {
      char byte = 0;
      copy(&byte, 1);
      value = byte != 0;
    } else if constexpr (std::is_scalar_v<T>) {
      copy(&value, sizeof value);
    } else if constexpr (requires { value.second; }) {
      (*this)(value.first, value.second);
    } else if constexpr (requires { value.size(); }) {
      std::uint32_t count = 0;
      get(count);
      damaged_ = damaged_ || count > rest_.size();
      if (!damaged_) get_items(value, count);
    } else {
      members(*this, value);
    }
  }

  template <class T>
  void get_items(T& items, std::uint32_t count) {
    if constexpr (std::is_arithmetic_v<typename T::value_type>) {
      items.resize(count);
      copy(items.data(), count * sizeof(typename T::value_type));
    } else if constexpr (requires { typename T::key_type; }) {
      for (; count > 0 && !damaged_; --count) {
        typename T::key_type key{};
        get(key);
        get(items.try_emplace(items.end(), std::move(key))->second);
      }
    } else {
      items.reserve(std::min<std::uint32_t>(count, 4096));
      for (; count > 0 && !damaged_; --count) get(items.emplace_back());
    }
  }

  std::string_view rest_;
  bool damaged_ = false;
};

std::string pack(const auto&... values) {
  Packer packer;
  packer(values...);
  return std::move(packer.bytes);
}

/// Returns nothing unless the bytes are exactly one T.
template <class T>
std::optional<T> unpack(std::string_view bytes) {
  std::optional<T> value(std::in_place);
  Unpacker unpacker(bytes);
  unpacker(*value);
  if (!unpacker.read_exactly()) value.reset();
  return value;
}

}  // namespace mb::sources
