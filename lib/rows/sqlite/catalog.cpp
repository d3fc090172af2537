// Reads SQLite's catalog through its pragmas, which one query can join for all the tables.

#include <algorithm>
#include <map>
#include <utility>

#include "dialect.hpp"
#include "lease.hpp"
#include "reflect/catalog_reader.hpp"
#include "sqlite/column_types.hpp"
#include "sqlite/constraint_names.hpp"
#include "sqlite/definition.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// The subquery makes the connection notice what another one has changed.
constexpr const char* tables_sql = R"(
SELECT name, type, strict FROM pragma_table_list
WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' AND name <> 'mb_history'
  AND EXISTS (SELECT 1 FROM main.sqlite_schema))";

/// `$1` is `all`, `one` for the table `$2`, or `around` for those that refer to it too. A view or a virtual
/// table that cannot be opened has no columns, and would make the other pragmas fail.
/// Searching the statements first spares most calls of a pragma, unless they spell the name with doubled
/// quotes.
constexpr const char* chosen_sql = R"(
WITH chosen (name) AS MATERIALIZED (
  SELECT t.name FROM pragma_table_list AS t WHERE t.schema = 'main' AND t.ncol > 0
    AND ($1 = 'all' OR t.name = $2 OR $1 = 'around' AND t.name IN (
      SELECT s.name FROM main.sqlite_schema AS s
      WHERE s.type = 'table' AND (instr(lower(s.sql), lower($2)) OR $2 GLOB '*["''`]*')
        AND EXISTS (SELECT 1 FROM pragma_foreign_key_list(s.name, 'main') WHERE "table" = $2 COLLATE NOCASE)))))";

constexpr const char* columns_sql = R"(
SELECT t.name, c.name, c.type, c."notnull", c.dflt_value, c.hidden > 1, c.pk
FROM chosen AS t CROSS JOIN pragma_table_xinfo(t.name, 'main') AS c WHERE c.hidden <> 1)";

/// A foreign key may spell its target's columns in another case, or leave them out to mean the primary key.
constexpr const char* foreign_keys_sql = R"(
SELECT t.name, k.seq, k."table", k.on_delete, k.on_update, k."from",
       coalesce((SELECT c.name FROM pragma_table_xinfo(k."table", 'main') AS c
                 WHERE iif(k."to" IS NULL, c.pk = k.seq + 1, c.name = k."to" COLLATE NOCASE)), k."to")
FROM chosen AS t CROSS JOIN pragma_foreign_key_list(t.name, 'main') AS k ORDER BY t.name, k.id DESC, k.seq)";

constexpr const char* indexes_sql = R"(
SELECT t.name, i.origin = 'pk', c.seqno, i.name, i."unique", c.name
FROM chosen AS t CROSS JOIN pragma_index_list(t.name, 'main') AS i CROSS JOIN pragma_index_info(i.name, 'main') AS c)";

/// A table comes after its indexes, as it may rename them.
constexpr const char* definitions_sql = R"(
SELECT tbl_name, type, name, sql FROM main.sqlite_schema
WHERE tbl_name COLLATE NOCASE IN chosen AND sql IS NOT NULL ORDER BY type)";

struct StoredTable : CatalogTable {
  bool is_virtual = false;
  bool strict = false;
  /// A key with no index of its own is the rowid.
  bool key_has_index = false;
  bool key_is_fixed = false;
};

/// The tables are filed under their names in lower case.
using StoredTables = std::map<std::string, StoredTable>;

StoredTables read_tables(Pool& pool) {
  StoredTables tables;
  query_catalog(pool, tables_sql, {}, [&](CatalogRow row) {
    const std::string name = row.text();
    const std::string kind = row.text();
    StoredTable& table = tables[fold_case(name)];
    table.name = name;
    table.view = kind == "view";
    table.is_virtual = kind == "virtual";
    table.strict = row.flag();
  });
  return tables;
}

void add_column(StoredTable& table, CatalogRow row) {
  Catalog::Column& column = table.columns.emplace_back();
  column.name = row.text();
  column.declared_type = row.text();
  column.nullable = !row.flag();
  column.default_sql = row.optional_text();
  if (same_name(column.default_sql.value_or(""), "null")) column.default_sql.reset();
  column.computed = row.flag();
  table.traits.push_back({read_declared_type(column, table.strict), column.declared_type});
  if (const auto place = static_cast<std::size_t>(row.integer()); place > 0) {
    table.primary_key.resize(std::max(place, table.primary_key.size()));
    table.primary_key[place - 1] = column.name;
    column.nullable = false;
  }
}

std::string action_name(std::string_view sql) {
  std::string name = fold_case(sql);
  std::ranges::replace(name, ' ', '_');
  return name;
}

void add_foreign_key_column(StoredTable& table, CatalogRow row) {
  if (row.integer() == 0) table.foreign_keys.emplace_back();
  Catalog::ForeignKey& key = table.foreign_keys.back();
  key.target_table = row.text();
  key.on_delete = action_name(row.text());
  key.on_update = action_name(row.text());
  key.columns.push_back(row.text());
  key.target_columns.push_back(row.text());
}

void add_index_column(StoredTable& table, CatalogRow row) {
  if (row.flag()) {
    table.key_has_index = true;
    return;
  }
  if (row.integer() == 0) table.indexes.emplace_back();
  Catalog::Index& index = table.indexes.back();
  index.name = row.text();
  index.unique = row.flag();
  index.columns.push_back(row.text());
}

Names columns_in(std::string_view sql, const StoredTable& table) {
  Names columns;
  for (const Catalog::Column& column : table.columns) columns.push_back(column.name);
  return columns_named_in(sql, std::move(columns));
}

void add_index_definition(StoredTable& table, Catalog::Index& index, const IndexDefinition& definition) {
  if (!definition.condition.empty()) index.where = definition.condition;
  if (!index.where && std::ranges::count(index.columns, "") == 0) return;
  std::string sql = definition.condition;
  for (std::size_t at = 0; at < std::min(definition.terms.size(), index.columns.size()); ++at) {
    if (index.columns[at].empty()) index.columns[at] = definition.terms[at];
    sql += "," + definition.terms[at];
  }
  table.named_columns[index.name] = columns_in(sql, table);
}

void add_check(StoredTable& table, const Check& check) {
  const int column = check.name.empty() ? position_of(table, check.column) : -1;
  if (column >= 0 && read_type_check(check.condition, table.columns[column], table.traits[column].form))
    return;
  table.checks.push_back({check.name, check.condition});
  table.named_columns[check.name] = columns_in(check.condition, table);
}

void add_table_definition(StoredTable& table, const TableDefinition& definition) {
  table.primary_key_name = definition.key_name;
  for (std::size_t at = 0; at < std::min(definition.foreign_keys.size(), table.foreign_keys.size()); ++at)
    table.foreign_keys[at].name = definition.foreign_keys[at].name;
  for (const Check& check : definition.checks) add_check(table, check);
  // SQLite makes up the name of a unique's index, even if the constraint has one.
  for (const UniqueKey& unique : definition.uniques) {
    for (Catalog::Index& index : table.indexes) {
      if (!unique.name.empty() && index.name.starts_with("sqlite_autoindex_") &&
          std::ranges::equal(index.columns, unique.columns, same_name))
        index.name = unique.name;
    }
  }
}

void add_definition(StoredTable& table, CatalogRow row) {
  const std::string kind = row.text();
  const std::string name = row.text();
  const std::string sql = row.text();
  const auto index = std::ranges::find(table.indexes, name, &Catalog::Index::name);
  if (kind == "index" && index != table.indexes.end()) add_index_definition(table, *index, parse_index(sql));
  if (kind == "table" && !table.is_virtual) add_table_definition(table, parse_table(sql));
  table.audited |= kind == "trigger" && name == table.name + "_mb_audit";
  table.key_is_fixed |= kind == "trigger" && name == table.name + "_mb_identity_update";
}

void complete_keys(StoredTable& table, const StoredTables& tables) {
  if (!table.primary_key.empty() && table.primary_key_name.empty())
    table.primary_key_name = primary_key_name(table);
  if (table.primary_key.size() == 1 && !table.key_has_index) {
    const int key = position_of(table, table.primary_key[0]);
    table.columns[key].generated = true;
    table.traits[key].fixed = table.key_is_fixed;
  }
  for (Catalog::ForeignKey& key : table.foreign_keys) {
    if (const auto target = tables.find(fold_case(key.target_table)); target != tables.end())
      key.target_table = target->second.name;
    if (key.name.empty()) key.name = foreign_key_name(table, key);
  }
}

void read_details(Pool& pool, std::string_view which, std::string_view name, StoredTables& tables) {
  for (const auto& query :
       {std::pair(columns_sql, &add_column), std::pair(foreign_keys_sql, &add_foreign_key_column),
        std::pair(indexes_sql, &add_index_column), std::pair(definitions_sql, &add_definition)}) {
    query_catalog(pool, std::string(chosen_sql) + query.first, {which, name}, [&](CatalogRow row) {
      const auto table = tables.find(fold_case(row.text()));
      if (table != tables.end()) query.second(table->second, row);
    });
  }
}

/// A view has no checks, so a column that it passes on takes its type from the table.
void read_view_types(Pool& pool, StoredTable& view, StoredTables& tables) {
  const std::vector<ColumnOrigin> origins =
      Lease(pool).connection().origins("SELECT * FROM main." + quote_name(view.name));
  for (std::size_t at = 0; at < std::min(origins.size(), view.columns.size()); ++at) {
    const auto found = tables.find(fold_case(origins[at].table));
    if (found == tables.end() || found->second.view) continue;
    const StoredTable& table = found->second;
    if (table.columns.empty()) read_details(pool, "one", table.name, tables);
    if (const int column = position_of(table, origins[at].column); column >= 0) {
      view.columns[at].type = table.columns[column].type;
      view.columns[at].labels = table.columns[column].labels;
      view.traits[at].form = table.traits[column].form;
    }
  }
}

class SqliteCatalogReader final : public CatalogReader {
 public:
  std::vector<CatalogTable> list(Pool& pool) const override {
    std::vector<CatalogTable> listed;
    for (const auto& [name, table] : read_tables(pool)) listed.push_back(table);
    return listed;
  }

  std::vector<CatalogTable> read(Pool& pool, const CatalogTable* around) const override {
    StoredTables tables = read_tables(pool);
    const std::string only = around == nullptr ? "" : around->name;
    read_details(pool, around == nullptr ? "all" : "around", only, tables);
    for (auto& [name, table] : tables) {
      if (table.view && !table.columns.empty()) read_view_types(pool, table, tables);
    }
    std::vector<CatalogTable> chosen;
    for (auto& [name, table] : tables) {
      if (around != nullptr && table.name != only && table.columns.empty()) continue;
      if (around != nullptr && table.name.starts_with(around->schema_prefix))
        table.schema_prefix = around->schema_prefix;
      complete_keys(table, tables);
      chosen.push_back(table);
    }
    return chosen;
  }

  /// mb stores a table outside the default schema as `<schema>_<table>`.
  bool has_name(const CatalogTable& table, std::string_view schema, std::string_view name) const override {
    const bool is_default = schema.empty() || schema == "main" || schema == "public";
    const std::string flat = is_default ? std::string(name) : std::string(schema).append("_").append(name);
    return same_name(table.name, flat);
  }
};

}  // namespace

const CatalogReader& catalog_reader() {
  static constexpr SqliteCatalogReader reader;
  return reader;
}

}  // namespace mb::rows::detail::sqlite
