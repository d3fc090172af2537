#pragma once

// A stored view as the model has it. SQLite works out its columns only when it compiles it, which fails for a
// view that calls a function of the application's, or that reads a table which is gone.

#include <map>
#include <string>

#include "engine/inspector.hpp"
#include "engines/sqlite/driver/stored_schema.hpp"

namespace mb::sqlite {

/// Adds the view to the catalog, which must have its tables by now; or else a note on why it is left out.
/// `names` has the model's name for each folded stored name. `expected` may be null.
void read_view(const Connection& connection, const QualifiedName& name, const StoredRelation& relation,
               const Table* expected, const std::map<std::string, QualifiedName>& names, Catalog& catalog);

}  // namespace mb::sqlite
