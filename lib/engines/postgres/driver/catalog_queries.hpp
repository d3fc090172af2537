#pragma once

// The SQL of the catalog reader. It joins little, and leaves that to the reader: the catalog's statistics are
// often stale just after a migration, and a bad plan would make the time grow with the square of the tables.

#include <string>

#include "engines/postgres/driver/catalog.hpp"

namespace mb::postgres {

/// oid, schema, name, kind, is a partition, persistence, row security, forced, options, inherits, in scope
std::string relations_sql(const CatalogScope& scope);

/// The results of details_sql, in order.
enum class Detail {
  columns,
  defaults,
  serials,
  constraints,
  indexes,
  comments,
  views,
  triggers,
  labels,
  others,
  settings
};

/// `oids` is a list of relations, separated by commas.
std::string details_sql(const CatalogScope& scope, const std::string& oids);

}  // namespace mb::postgres
