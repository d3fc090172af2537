// Reads PostgreSQL's catalog. `information_schema` would be slower, and hides what the role does not own.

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
SELECT attrelid::bigint, attname::text, format_type(atttypid, atttypmod), atttypid::bigint, attnotnull,
       attndims > 1, attidentity::text, attgenerated <> '', pg_get_expr(adbin, adrelid)
FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
WHERE attrelid = ANY ($1::oid[]) AND attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum)";

/// A foreign key to a partitioned table has a copy for each partition, which is left out.
constexpr const char* constraints_sql = R"(
SELECT conrelid::bigint, conname::text, contype::text, pg_get_expr(conbin, conrelid),
       ARRAY(SELECT (SELECT attname::text FROM pg_attribute WHERE (attrelid, attnum) = (conrelid, conkey[n]))
             FROM generate_series(1, cardinality(conkey)) n),
       nspname::text, relname::text,
       ARRAY(SELECT (SELECT attname::text FROM pg_attribute WHERE (attrelid, attnum) = (confrelid, confkey[n]))
             FROM generate_series(1, cardinality(confkey)) n),
       confdeltype::text, confupdtype::text
FROM pg_constraint k LEFT JOIN pg_class c ON c.oid = confrelid LEFT JOIN pg_namespace s ON s.oid = relnamespace
WHERE conrelid = ANY ($1::oid[]) AND contype IN ('p', 'f', 'c')
  AND NOT EXISTS (SELECT FROM pg_constraint p WHERE (p.oid, p.conrelid) = (k.conparentid, k.conrelid)))";

constexpr const char* indexes_sql = R"(
SELECT indrelid::bigint, relname::text,
       ARRAY(SELECT coalesce((SELECT attname::text FROM pg_attribute WHERE (attrelid, attnum) = (indrelid, indkey[n - 1])),
                             pg_get_indexdef(indexrelid, n, true))
             FROM generate_series(1, indnkeyatts) n),
       indisunique, pg_get_expr(indpred, indrelid, true),
       CASE WHEN indexprs IS NOT NULL OR indpred IS NOT NULL THEN
         ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = indrelid AND attnum IN (
           SELECT refobjsubid FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = indexrelid) ORDER BY attnum) END
FROM pg_index JOIN pg_class c ON c.oid = indexrelid WHERE indrelid = ANY ($1::oid[]) AND NOT indisprimary)";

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

void add_constraint(CatalogTable& table, CatalogRow row) {
  std::string name = row.text();
  const std::string kind = row.text();
  std::string check = row.text();
  if (kind == "c") {
    table.named_columns[name] = row.texts();
    table.checks.push_back({std::move(name), std::move(check)});
  } else if (kind == "p") {
    table.primary_key_name = std::move(name);
    table.primary_key = row.texts();
  } else {
    table.foreign_keys.push_back({std::move(name), row.texts(), row.text(), row.text(), row.texts(),
                                  action_name(row.text()), action_name(row.text())});
  }
}

void add_index(CatalogTable& table, CatalogRow row) {
  table.indexes.push_back({row.text(), row.texts(), row.flag(), row.optional_text()});
  if (auto named = row.texts(); !named.empty())
    table.named_columns[table.indexes.back().name] = std::move(named);
}

class Reading {
 public:
  Reading(Pool& pool, const Catalog::Table* around) : pool_(pool) {
    const auto add = [&](CatalogRow row) {
      CatalogTable& table = tables_[row.integer()];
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
        CatalogTable& table = tables_.at(row.integer());
        add(table, row);
      });
    };
    read(columns_sql, [&](CatalogTable& table, CatalogRow row) { add_column(table, row); });
    read(constraints_sql, add_constraint);
    read(indexes_sql, add_index);
  }

  std::vector<CatalogTable> tables() && {
    std::vector<CatalogTable> tables;
    for (auto& [oid, table] : tables_) tables.push_back(std::move(table));
    return tables;
  }

 private:
  void add_column(CatalogTable& table, CatalogRow row) {
    Catalog::Column& column = table.columns.emplace_back();
    ColumnTraits& traits = table.traits.emplace_back();
    column.name = row.text();
    column.declared_type = row.text();
    const std::int64_t type = row.integer();
    column.nullable = !row.flag();
    if (row.flag()) traits.form.special = JsonForm::Special::text_elements;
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
    for (; stored->is_domain; stored = &types_[stored->inner]) {
      type = column_type(stored->base_name + "[]");
      traits.form.special = JsonForm::Special::text_elements;
    }
    if (stored->is_enum) type = {Type::enumeration, type.array};
    if (stored->is_hstore) traits.form.special = JsonForm::Special::hstore;
    column.labels = stored->labels;
    column.type = type.type == Type::other ? traits.type_name : spell_type(type);
    // A duration has no months, and does not tell a day from 24 hours. The text does.
    if (type.type == Type::interval) type = {Type::other, type.array};
  }

  Pool& pool_;
  std::map<std::int64_t, CatalogTable> tables_;
  std::map<std::int64_t, StoredType> types_;
};

class PostgresCatalogReader final : public CatalogReader {
 public:
  std::vector<CatalogTable> list(Pool& pool) const override { return Reading(pool, nullptr).tables(); }

  std::vector<CatalogTable> read(Pool& pool, const Catalog::Table* around) const override {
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
