#pragma once

// Finds the foreign key that refused a write, as SQLite says only that one did. Rows that were dangling
// before are not taken for the cause, and no data changes.

#include <optional>
#include <string>

#include "sqlite/schema.hpp"

namespace mb::rows::detail::sqlite {

struct BrokenKey {
  ForeignKey key;
  /// These are the values that had no row, as SQL literals. They are empty where they are not known.
  std::string values;
};

/// The statement has just failed, and its values are still bound. It is run once more, and undone.
std::optional<BrokenKey> key_broken_by(Session& session, sqlite3_stmt* statement);

/// COMMIT has just failed. This rolls the transaction back.
std::optional<BrokenKey> key_broken_at_commit(Session& session);

}  // namespace mb::rows::detail::sqlite
