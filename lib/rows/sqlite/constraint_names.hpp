#pragma once

// The names that mb gives to keys. SQLite's tables do not store them, so they are derived again here.

#include <string>

#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail::sqlite {

std::string primary_key_name(const CatalogTable& table);
std::string foreign_key_name(const CatalogTable& table, const Catalog::ForeignKey& key);

}  // namespace mb::rows::detail::sqlite
