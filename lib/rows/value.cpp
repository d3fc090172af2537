#include <algorithm>
#include <cstring>
#include <mb/rows/value.hpp>
#include <memory>
#include <new>

namespace mb::rows::detail {

/// The block's memory follows it.
struct Arena::Block {
  Block* previous;
  std::size_t size;
};

// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): clearing the first block would slow every call.
Arena::Arena() noexcept : start_(first_), next_(first_), end_(first_ + sizeof first_) {}

Arena::~Arena() {
  if (blocks_ == nullptr) return;
  release();
  ::operator delete(blocks_);
}

void Arena::grow(std::size_t size) {
  size = std::max({size, std::size_t{4096}, 2 * static_cast<std::size_t>(end_ - start_)});
  blocks_ = new (::operator new(sizeof(Block) + size)) Block{blocks_, size};
  start_ = next_ = reinterpret_cast<char*>(blocks_ + 1);
  end_ = start_ + size;
}

void Arena::release() noexcept {
  next_ = start_;
  while (blocks_ != nullptr && blocks_->previous != nullptr) {
    Block* const older = blocks_->previous;
    blocks_->previous = older->previous;
    ::operator delete(older);
  }
}

Value* Arena::values(std::size_t count) {
  auto* const values = reinterpret_cast<Value*>(allocate(count * sizeof(Value)));
  std::uninitialized_value_construct_n(values, count);
  return values;
}

std::string_view Arena::copy(std::string_view text) {
  char* const copied = allocate(text.size());
  std::copy(text.begin(), text.end(), copied);
  return {copied, text.size()};
}

Value Arena::copy(const Value& value) {
  if (value.data == nullptr) return value;
  Value copied = value;
  if (value.kind == Kind::list || value.kind == Kind::object) {
    const std::size_t count = value.kind == Kind::list ? value.size : 2 * value.size;
    Value* const items = values(count);
    std::transform(value.items(), value.items() + count, items,
                   [&](const Value& item) { return copy(item); });
    copied.data = items;
  } else {
    copied.data = copy(std::string_view{static_cast<const char*>(value.data),
                                        value.kind == Kind::uuid ? 16 : value.size})
                      .data();
  }
  return copied;
}

void RowWriter::copy_values() {
  for (std::size_t column = 0; column < at; ++column) values[column] = arena.copy(values[column]);
}

void throw_bad_value(std::string_view cause) { throw BadValue{std::string(cause)}; }

}  // namespace mb::rows::detail
