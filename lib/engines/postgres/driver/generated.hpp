#pragma once

// What a push and a rollback add to SQL that mb wrote.

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/catalog_check.hpp"

namespace mb::postgres {

/// Gives the script its catalog check, and the settings and guards that its text lacks: because an earlier mb
/// wrote it, or because a concurrent statement must be alone in its file.
void protect_generated(Script& script, std::string_view text, CatalogCheck check);

}  // namespace mb::postgres
