#pragma once

#include <span>
#include <string>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"

namespace mb {

struct StoredChanges {
  /// The migration, as messages name it.
  std::string file;
  ChangeList list;
};

/// The schema that these lists build from nothing, in this order. When a change does not fit, as after a
/// merge of two branches, throws an Error that names both files.
SchemaSpec replay(const Dialect& dialect, std::span<const StoredChanges> migrations);

}  // namespace mb
