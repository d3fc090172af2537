#pragma once

// A SQLite database as a schema of the model.
//
// For `pull`, every table is read by itself. For a comparison, only the tables of the snapshot are read, each
// beside what is expected of it: that settles its schema, the case of its names, the names of its
// constraints, and which of the types that look alike a column has.

#include "engine/inspector.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

/// For a comparison, SQL stays as the database holds it. `scope.schemas` is ignored, as there is one.
Catalog read_catalog(const Connection& connection, const CatalogScope& scope);

}  // namespace mb::sqlite
