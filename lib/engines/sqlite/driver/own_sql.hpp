#pragma once

// Which of a catalog's types and SQL only SQLite reads. Nothing here knows another engine, so SQL counts as
// portable only if it keeps to a short list of standard words, and to columns that every engine holds alike.

#include "engine/inspector.hpp"

namespace mb::sqlite {

/// Fills `own_types` and `own_sql`.
void list_own_sql(Catalog& catalog);

}  // namespace mb::sqlite
