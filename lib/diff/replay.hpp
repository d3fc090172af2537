#pragma once

// Rebuilds a schema from stored change lists, for `merge`, `check`, `drift` and `rollback`.

#include <span>
#include <string>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"

namespace mb {

struct StoredChanges {
  /// This is the migration's file, as messages name it.
  std::string file;
  ChangeList list;
};

/// Returns the schema that these lists build from nothing, in this order. When a change does not fit, as
/// after a merge of two branches, it throws an Error that names both files.
SchemaSpec replay(const Dialect& dialect, std::span<const StoredChanges> migrations);

}  // namespace mb
