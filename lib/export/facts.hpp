#pragma once

// The facts about a table that several exports need.

#include <string>

#include "mb/spec.hpp"

namespace mb::exports {

/// Returns `post`, or `blog.post` outside the default schema.
std::string shown_name(const QualifiedName& name, const std::string& default_schema);
/// Returns the type's name for a reader, which for an enum is its bare name.
std::string shown_type(const Domain& domain);

/// Returns the foreign key that the column is part of, or null.
const ForeignKey* foreign_key_of(const Table& table, const std::string& column);
/// Whether no two rows can agree in all of these columns.
bool is_unique(const Table& table, const std::vector<std::string>& columns);
bool is_optional(const Table& table, const ForeignKey& key);

}  // namespace mb::exports
