// Reads PostgreSQL's catalog. `information_schema` would be slower, and hides what the role does not own.

#include <algorithm>
#include <map>
#include <utility>

#include "driver.hpp"
#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail::postgres {
namespace {

constexpr const char* tables_sql = R"(
SELECT c.oid::bigint, nspname::text, relname::text, relkind IN ('v', 'm'), pg_table_is_visible(c.oid),
       c.oid IN (SELECT tgrelid FROM pg_trigger WHERE tgname = 'mb_audit')
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
WHERE relkind IN ('r', 'p', 'f', 'v', 'm') AND NOT starts_with(nspname, 'pg_')
  AND nspname NOT IN ('information_schema', 'supabase_migrations') AND (nspname, relname) <> ('mb', 'history')
  AND c.oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e'))";

constexpr const char* around_sql = R"(
  AND c.oid IN (
    WITH chosen AS (SELECT t.oid FROM pg_class t JOIN pg_namespace s ON s.oid = t.relnamespace
                    WHERE s.nspname = $1::name AND t.relname = $2::name)
    TABLE chosen UNION SELECT conrelid FROM pg_constraint WHERE confrelid IN (TABLE chosen) AND conparentid = 0))";

/// These are the types that lead to a domain or an enum, and `hstore`.
constexpr const char* types_sql = R"(
WITH RECURSIVE used (id) AS (
  SELECT atttypid FROM pg_attribute WHERE attrelid = ANY ($1::oid[]) AND attnum > 0
  UNION SELECT CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END FROM used JOIN pg_type ON oid = id)
SELECT t.oid::bigint, typtype = 'd', typtype = 'e', typname = 'hstore' AND typtype = 'b',
       (CASE WHEN typtype = 'd' THEN typbasetype WHEN typlen = -1 THEN typelem END)::bigint,
       format_type(typbasetype, typtypmod), typnotnull, pg_get_expr(typdefaultbin, 0),
       ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
FROM pg_type t WHERE t.oid IN (TABLE used))";

constexpr const char* columns_sql = R"(
SELECT attrelid::bigint, attname::text, attnum, format_type(atttypid, atttypmod), atttypid::bigint, attnotnull,
       attidentity::text, attgenerated <> '', pg_get_expr(adbin, adrelid)
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid = ANY ($1::oid[]) AND attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum)";

/// A foreign key to a partitioned table has a copy for each partition, which is left out. Columns are given
/// by number, as a subquery for their names would raise the estimate so far that the server compiles the
/// query.
constexpr const char* constraints_sql = R"(
SELECT conrelid::bigint, conname::text, contype::text, pg_get_expr(conbin, conrelid), conkey,
       nspname::text, relname::text,
       CASE WHEN contype = 'f' THEN ARRAY(SELECT attname::text FROM pg_attribute
         WHERE attrelid = confrelid AND attnum = ANY (confkey) ORDER BY array_position(confkey, attnum)) END,
       confdeltype::text, confupdtype::text
FROM pg_constraint k LEFT JOIN pg_class c ON c.oid = confrelid LEFT JOIN pg_namespace s ON s.oid = relnamespace
WHERE conrelid = ANY ($1::oid[]) AND contype IN ('p', 'f', 'c')
  AND (conparentid = 0 OR conrelid <> (SELECT p.conrelid FROM pg_constraint p WHERE p.oid = k.conparentid)))";

constexpr const char* indexes_sql = R"(
SELECT indrelid::bigint, relname::text, (indkey::int2[])[:indnkeyatts - 1], indisunique,
       pg_get_expr(indpred, indrelid, true),
       CASE WHEN indexprs IS NOT NULL THEN ARRAY(SELECT pg_get_indexdef(indexrelid, n::int, true)
         FROM unnest(indkey) WITH ORDINALITY u (k, n)) END,
       CASE WHEN indexprs IS NOT NULL OR indpred IS NOT NULL THEN ARRAY(SELECT DISTINCT refobjsubid FROM pg_depend
         WHERE classid = 'pg_class'::regclass AND objid = indexrelid AND refobjsubid > 0 ORDER BY 1) END
FROM pg_index JOIN pg_class c ON c.oid = indexrelid WHERE indrelid = ANY ($1::oid[]) AND NOT indisprimary)";

struct StoredTable : CatalogTable {
  std::map<std::int64_t, std::string> numbered_columns;

  /// An expression has the number 0, and gets an empty name.
  std::vector<std::string> names_of(const std::vector<std::int64_t>& numbers) {
    std::vector<std::string> names;
    for (const std::int64_t number : numbers) names.push_back(numbered_columns[number]);
    return names;
  }
};

struct StoredType {
  bool is_domain = false;
  bool is_enum = false;
  bool is_hstore = false;
  /// This is a domain's base type, or an array's element.
  std::int64_t inner = 0;
  std::string base_name;
  bool not_null = false;
  std::optional<std::string> default_sql;
  std::vector<std::string> labels;
};

std::string action_name(std::string_view letter) {
  if (letter == "r") return "restrict";
  if (letter == "c") return "cascade";
  if (letter == "n") return "set_null";
  return letter == "d" ? "set_default" : "no_action";
}

void add_constraint(StoredTable& table, CatalogRow row) {
  std::string name = row.text();
  const std::string kind = row.text();
  std::string check = row.text();
  std::vector<std::string> columns = table.names_of(row.integers());
  if (kind == "c") {
    table.named_columns[name] = std::move(columns);
    table.checks.push_back({std::move(name), std::move(check)});
  } else if (kind == "p") {
    table.primary_key_name = std::move(name);
    table.primary_key = std::move(columns);
  } else {
    table.foreign_keys.push_back({std::move(name), std::move(columns), row.text(), row.text(), row.texts(),
                                  action_name(row.text()), action_name(row.text())});
  }
}

void add_index(StoredTable& table, CatalogRow row) {
  Catalog::Index index{row.text(), table.names_of(row.integers()), row.flag(), row.optional_text()};
  const std::vector<std::string> terms = row.texts();
  for (std::size_t at = 0; at < std::min(terms.size(), index.columns.size()); ++at) {
    if (index.columns[at].empty()) index.columns[at] = terms[at];
  }
  if (const auto named = row.integers(); !named.empty())
    table.named_columns[index.name] = table.names_of(named);
  table.indexes.push_back(std::move(index));
}

class Reading {
 public:
  Reading(Pool& pool, const CatalogTable* around) : pool_(pool) {
    const auto add = [&](CatalogRow row) {
      StoredTable& table = tables_[row.integer()];
      table.schema = row.text();
      table.name = row.text();
      table.view = row.flag();
      table.visible = row.flag();
      table.audited = row.flag();
    };
    if (around == nullptr) {
      query_catalog(pool, tables_sql, {}, add);
    } else {
      query_catalog(pool, std::string(tables_sql) + around_sql, {around->schema, around->name}, add);
    }
  }

  void read_details() {
    std::string oids;
    for (const auto& [oid, table] : tables_) oids += (oids.empty() ? "" : ",") + std::to_string(oid);
    oids = "{" + oids + "}";
    query_catalog(pool_, types_sql, {oids}, [&](CatalogRow row) {
      StoredType& type = types_[row.integer()];
      type = {row.flag(), row.flag(), row.flag(),          row.integer(),
              row.text(), row.flag(), row.optional_text(), row.texts()};
    });
    const auto read = [&](const char* sql, const auto& add) {
      query_catalog(pool_, sql, {oids}, [&](CatalogRow row) {
        StoredTable& table = tables_.at(row.integer());
        add(table, row);
      });
    };
    read(columns_sql, [&](StoredTable& table, CatalogRow row) { add_column(table, row); });
    read(constraints_sql, add_constraint);
    read(indexes_sql, add_index);
  }

  std::vector<CatalogTable> tables() && {
    std::vector<CatalogTable> tables;
    for (auto& [oid, table] : tables_) tables.push_back(std::move(table));
    return tables;
  }

 private:
  void add_column(StoredTable& table, CatalogRow row) {
    Catalog::Column& column = table.columns.emplace_back();
    ColumnTraits& traits = table.traits.emplace_back();
    column.name = row.text();
    table.numbered_columns[row.integer()] = column.name;
    column.declared_type = row.text();
    const std::int64_t type = row.integer();
    column.nullable = !row.flag();
    const std::string identity = row.text();
    column.computed = row.flag();
    if (!column.computed) column.default_sql = row.optional_text();
    column.generated = !identity.empty() || column.default_sql.value_or("").starts_with("nextval(");
    traits.fixed = identity == "a";
    set_type(column, traits, type);
  }

  void set_type(Catalog::Column& column, ColumnTraits& traits, std::int64_t oid) {
    traits.type_name = column.declared_type;
    const StoredType* stored = &types_[oid];
    for (; stored->is_domain; stored = &types_[stored->inner]) {
      traits.type_name = stored->base_name;
      column.nullable &= !stored->not_null;
      if (!column.default_sql) column.default_sql = stored->default_sql;
    }
    ColumnType& type = traits.form.type;
    type = column_type(traits.type_name);
    if (type.array) stored = &types_[stored->inner];
    for (; stored->is_domain; stored = &types_[stored->inner]) type = column_type(stored->base_name + "[]");
    if (type.array) traits.form.special = JsonForm::Special::text_elements;
    if (stored->is_enum) type = {Type::enumeration, type.array};
    if (stored->is_hstore) traits.form.special = JsonForm::Special::hstore;
    column.labels = stored->labels;
    column.type = type.type == Type::other ? traits.type_name : spell_type(type);
    // A duration has no months, and does not tell a day from 24 hours. The text does.
    if (type.type == Type::interval) type = {Type::other, type.array};
  }

  Pool& pool_;
  std::map<std::int64_t, StoredTable> tables_;
  std::map<std::int64_t, StoredType> types_;
};

class PostgresCatalogReader final : public CatalogReader {
 public:
  std::vector<CatalogTable> list(Pool& pool) const override { return Reading(pool, nullptr).tables(); }

  std::vector<CatalogTable> read(Pool& pool, const CatalogTable* around) const override {
    Reading reading(pool, around);
    reading.read_details();
    return std::move(reading).tables();
  }

  bool has_name(const CatalogTable& table, std::string_view schema, std::string_view name) const override {
    return table.name == name && (schema.empty() ? table.visible : table.schema == schema);
  }
};

}  // namespace

const CatalogReader& catalog_reader() {
  static constexpr PostgresCatalogReader reader;
  return reader;
}

}  // namespace mb::rows::detail::postgres
