#pragma once

// SQLite has no schemas, so an object outside the default schema gets its schema before its name.

#include <string>

#include "mb/spec.hpp"

namespace mb::sqlite {

/// The name that a table, a view or an index has in the database.
inline std::string stored_name(const QualifiedName& name, const std::string& default_schema) {
  return name.schema == default_schema ? name.name : name.schema + "_" + name.name;
}

}  // namespace mb::sqlite
