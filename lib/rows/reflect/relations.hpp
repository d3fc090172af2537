#pragma once

// Finds the relations of a table in the foreign keys from it and to it, and the names that stand for them.

#include <array>
#include <mb/rows/reflected.hpp>
#include <string>
#include <vector>

#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail {

struct NamedRelation {
  /// Its `field` is a name that no other relation has.
  RelationInfo info;
  std::string target_schema;
  std::string target_table;
  bool single = false;
  /// A name in an earlier list comes before the same name in a later list of another relation.
  std::array<std::vector<std::string>, 3> names;

  bool has_name(std::string_view name) const;
};

TableName name_of(const CatalogTable& table);
bool refers_to(const Catalog::ForeignKey& key, const Catalog::Table& table);

/// `around` has the table, and those that refer to it.
std::vector<NamedRelation> find_relations(const CatalogTable& table, const std::vector<CatalogTable>& around);

/// Does the work of `ReflectedTable::relation`.
ReflectedTable::Relation choose_relation(const std::vector<NamedRelation>& relations, const TableInfo& table,
                                         std::string_view name, ReflectedTable::Use use,
                                         std::string_view key);

}  // namespace mb::rows::detail
