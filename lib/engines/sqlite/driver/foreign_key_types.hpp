#pragma once

// SQLite lets a foreign key join columns of any two types, and the model does not, unless one of the types is
// the engine's own.

#include "mb/spec.hpp"

namespace mb::sqlite {

/// Where both sides of a key list the same labels, they come to share one enum. Where they differ otherwise,
/// one side gets a type of SQLite's own that treats values as before.
void reconcile_foreign_key_types(SchemaSpec& spec);

}  // namespace mb::sqlite
