#pragma once

// The triggers that keep audit columns, and that keep an `identity_always` key from being written.

#include <string>
#include <vector>

#include "mb/spec.hpp"

namespace mb::sqlite {

/// A row of sqlite_schema.
struct SchemaObject {
  std::string name;
  std::string sql;
  bool operator==(const SchemaObject&) const = default;
};

std::vector<SchemaObject> triggers_of(const QualifiedName& name, const Table& table, const SchemaSpec& spec);

/// The first of SQLite's three words for the rowid that is not the name of one of these columns.
std::string rowid_word(const std::vector<std::string>& columns);
std::vector<std::string> column_names(const Table& table);

}  // namespace mb::sqlite
