#pragma once

// The rows of lookup tables, and the columns that follow a key of one when it is renamed.

#include <map>
#include <set>
#include <string>
#include <utility>

#include "engines/sqlite/dialect/lineage.hpp"
#include "engines/sqlite/dialect/migration_writer.hpp"

namespace mb::sqlite {

void write_lookup_row(const change::SetLookupRow& op, const std::string& stored_table, MigrationWriter& out);

using TableColumn = std::pair<QualifiedName, std::string>;
/// For each column, those that refer to it with ON UPDATE CASCADE.
using Cascades = std::multimap<TableColumn, TableColumn>;

/// Only tables that may hold rows, and that mb manages, count as referring.
Cascades find_cascades(const SchemaSpec& spec, const Lineage& lineage);
/// The columns that an update of `key` reaches, through any number of foreign keys.
std::set<TableColumn> cascaded_columns(const Cascades& cascades, const TableColumn& key);

}  // namespace mb::sqlite
