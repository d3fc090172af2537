#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

struct EnumType {
  EntryEnum entry;
  /// The value of each label: an enumerator's own, or a OneOf's position.
  std::vector<llvm::APSInt> values;
  /// From the `name` and `schema` attributes.
  std::string name;
  std::string schema;
};

/// The labels of an enum or a OneOf. There are none when the unit has only a declaration of the enum.
EnumType read_enum(Unit& unit, clang::QualType type, clang::SourceLocation needed_at);

/// Null when no label has that value.
const EntryLabel* label_of(const EnumType& type, const llvm::APSInt& value);

}  // namespace mb::scan
