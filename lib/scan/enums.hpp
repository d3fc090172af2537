#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

struct EnumType {
  EntryEnum entry;
  /// This holds the value of each label: an enumerator's own, or a OneOf's position.
  std::vector<llvm::APSInt> values;
  /// This holds the C++ name of each label of an enum.
  std::vector<std::string> enumerators;
  /// The name and the schema come from the attributes `name` and `schema`.
  std::string name;
  std::string schema;
};

/// Reads the labels of an enum or a OneOf. There are none when the unit has only a declaration of the enum.
EnumType read_enum(Unit& unit, clang::QualType type, clang::SourceLocation needed_at);

/// Returns null when no label has that value.
const EntryLabel* label_of(const EnumType& type, const llvm::APSInt& value);

}  // namespace mb::scan
