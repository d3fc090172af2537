#pragma once

// Turns changes into the text of a SQLite migration.
//
// SQLite alters little in place, so the changes are not written one by one. The renames come first, in place,
// so that SQLite carries them into views and triggers. Then come the new tables, one rebuild for each table
// that needs it, the drops, the indexes, triggers and views, and last the checks of the whole.

#include <string>
#include <vector>

#include "mb/diff.hpp"

namespace mb::sqlite {

/// The text of one file for each list. `before` is the schema that the first starts from.
std::vector<std::string> render(const SchemaSpec& before, const std::vector<ChangeList>& steps);

}  // namespace mb::sqlite
