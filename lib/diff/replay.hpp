#pragma once

#include <span>
#include <string>

#include "mb/diff.hpp"

namespace mb {

struct StoredChanges {
  /// The migration, as messages name it.
  std::string file;
  ChangeList list;
};

/// The schema that these lists build from nothing, in this order. When a change does not fit, as after a
/// merge of two branches, throws an Error that names both files.
SchemaSpec replay(std::span<const StoredChanges> migrations);

}  // namespace mb
