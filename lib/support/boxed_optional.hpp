#pragma once

#include <memory>
#include <optional>
#include <utility>

namespace mb {

/// A std::optional that keeps its value on the heap. Each column has room for many attributes and uses few of
/// them, so this more than halves the memory that a large schema takes.
template <class Value>
class BoxedOptional {
 public:
  BoxedOptional() = default;
  BoxedOptional(std::nullopt_t /*none*/) {}
  BoxedOptional(Value value) { emplace(std::move(value)); }
  BoxedOptional(std::optional<Value> value) {
    if (value) emplace(std::move(*value));
  }
  BoxedOptional(const BoxedOptional& other) {
    if (other) emplace(*other);
  }
  BoxedOptional(BoxedOptional&& other) noexcept = default;
  BoxedOptional& operator=(const BoxedOptional& other) { return *this = BoxedOptional(other); }
  BoxedOptional& operator=(BoxedOptional&& other) noexcept = default;
  ~BoxedOptional() = default;

  Value& emplace(Value value = {}) { return *(value_ = std::make_unique<Value>(std::move(value))); }
  void reset() { value_.reset(); }

  bool has_value() const { return value_ != nullptr; }
  explicit operator bool() const { return has_value(); }
  Value& operator*() { return *value_; }
  const Value& operator*() const { return *value_; }
  Value* operator->() { return value_.get(); }
  const Value* operator->() const { return value_.get(); }
  Value value_or(Value other) const { return value_ ? *value_ : std::move(other); }
  operator std::optional<Value>() const { return value_ ? std::optional<Value>(*value_) : std::nullopt; }

  bool operator==(const BoxedOptional& other) const {
    return value_ && other.value_ ? *value_ == *other.value_ : value_ == other.value_;
  }

 private:
  std::unique_ptr<Value> value_;
};

}  // namespace mb
