#pragma once

// The names that mb gives to keys. SQLite's tables do not store them, so they are derived again here.

#include <mb/rows/catalog.hpp>
#include <string>

namespace mb::rows::detail::sqlite {

std::string primary_key_name(const Catalog::Table& table);
std::string foreign_key_name(const Catalog::Table& table, const Catalog::ForeignKey& key);

}  // namespace mb::rows::detail::sqlite
