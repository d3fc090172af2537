#pragma once

// The C++ type that stands for a column's type.

#include <span>
#include <string>
#include <string_view>

#include "mb/spec.hpp"

namespace mb::pull {

/// A SQL type that is common enough for the header to declare a name for it.
struct TypeAlias {
  std::string_view sql;
  std::string_view name;
  std::string_view definition;
};

std::span<const TypeAlias> type_aliases();

struct CppType {
  std::string spelling;
  /// The argument of `mb::type`; empty when the spelling says it all.
  std::string sql;
  bool embedded = false;
  /// It is marked `mb::array`, and `sql` is the type of its elements.
  bool array = false;
};

/// For any domain but an enum. A type that C++ has no exact match for is held as its text.
CppType cpp_type_of(const Domain& domain);

}  // namespace mb::pull
