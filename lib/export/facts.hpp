#pragma once

// What more than one export says about a table.

#include <string>

#include "mb/spec.hpp"

namespace mb::exports {

/// `post`, or `blog.post` outside the default schema.
std::string shown_name(const QualifiedName& name, const std::string& default_schema);
/// The column's type as a reader knows it: an enum by its bare name.
std::string shown_type(const Domain& domain);

/// The foreign key that a column is part of, or null.
const ForeignKey* foreign_key_of(const Table& table, const std::string& column);
/// Whether no two rows can agree in all of these columns.
bool is_unique(const Table& table, const std::vector<std::string>& columns);
bool is_optional(const Table& table, const ForeignKey& key);

}  // namespace mb::exports
