#pragma once

// The arguments of one statement, in the arrays that libpq takes. One object serves call after call, so that
// none allocates.

#include <span>
#include <string_view>
#include <vector>

#include "driver.hpp"
#include "postgres/bytes.hpp"
#include "postgres/libpq.hpp"

namespace mb::rows::detail::postgres {

class Parameters {
 public:
  /// Encodes the arguments in place of what it held. Throws a ValueError that names the column.
  void bind(const Statement& statement, const Value* arguments);
  /// Adds bytes that are in the binary format of the type, and that outlive the call. Null data is NULL.
  void add_binary(Oid type, std::string_view bytes);

  int size() const noexcept { return static_cast<int>(types_.size()); }
  /// A type is 0 where the server infers it, and the value is then text.
  const std::vector<Oid>& types() const noexcept { return types_; }
  const char* const* values() const noexcept { return values_.data(); }
  const int* lengths() const noexcept { return lengths_.data(); }
  const int* formats() const noexcept { return formats_.data(); }

 private:
  void encode(std::size_t at, const Parameter& parameter, const Value& value);

  ByteWriter bytes_;
  std::vector<Oid> types_;
  std::vector<const char*> values_;
  std::vector<int> lengths_;
  std::vector<int> formats_;
};

}  // namespace mb::rows::detail::postgres
