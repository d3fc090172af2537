#pragma once

// What a table's triggers say of it. mb's own keep the audit columns, or refuse a value for a key that is
// always generated. They are known by their names, and compared with what the dialect would write.

#include "engine/inspector.hpp"
#include "engines/sqlite/driver/stored_schema.hpp"

namespace mb::sqlite {

/// Sets the table's `audit` and the generation of its key. Every other trigger gets a note. `expected` may be
/// null.
void read_triggers(const QualifiedName& name, const StoredRelation& relation, const Table* expected,
                   Table& table, std::vector<CatalogNote>& notes);

}  // namespace mb::sqlite
