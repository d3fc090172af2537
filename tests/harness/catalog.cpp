#include "harness/catalog.hpp"

#include "diff/diff.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/driver/inspector.hpp"
#include "inspect/compare.hpp"

namespace mb::test {
namespace {

constexpr const char* catalog_query = R"sql(
WITH space AS (
  SELECT oid, nspname FROM pg_namespace
  WHERE nspname !~ '^pg_' AND nspname NOT IN ('information_schema', 'mb', 'supabase_migrations')
), relation AS (
  SELECT c.*, nspname || '.' || relname AS name FROM pg_class c JOIN space ON space.oid = relnamespace WHERE c.oid >= 16384
)
SELECT coalesce(string_agg(line, E'\n' ORDER BY line COLLATE "C"), '') FROM (
  SELECT concat_ws(' ', name, relkind, reloptions, relrowsecurity, obj_description(oid, 'pg_class'),
      CASE WHEN relkind = 'i' THEN pg_get_indexdef(oid) END, (SELECT indisvalid FROM pg_index WHERE indexrelid = relation.oid),
      CASE WHEN relkind = 'v' THEN
        (SELECT string_agg(word, ' ' ORDER BY word) FROM regexp_split_to_table(pg_get_viewdef(oid), '[\s,]+') word) END,
      (SELECT format_type(seqtypid, NULL) FROM pg_sequence WHERE seqrelid = relation.oid),
      CASE WHEN (SELECT array_agg(attname::text ORDER BY attnum) FROM pg_attribute WHERE attrelid = relation.oid AND attnum > 0)
          = '{key,value}' THEN query_to_xml('SELECT * FROM ' || oid::regclass || ' ORDER BY 1', true, true, '')::text END)
    FROM relation
  UNION ALL
  SELECT concat_ws(' ', name || '.' || attname, format_type(atttypid, atttypmod), attnotnull, attidentity,
      pg_get_expr(adbin, adrelid), col_description(attrelid, attnum))
    FROM relation JOIN pg_attribute ON attrelid = relation.oid LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relkind IN ('r', 'v') AND attnum > 0 AND NOT attisdropped
  UNION ALL
  SELECT concat_ws(' ', name, conname, pg_get_constraintdef(c.oid)) FROM relation JOIN pg_constraint c ON conrelid = relation.oid
    WHERE contype <> 'n'
  UNION ALL
  SELECT concat_ws(' ', pg_get_triggerdef(t.oid), tgenabled) FROM relation JOIN pg_trigger t ON tgrelid = relation.oid
    WHERE NOT tgisinternal
  UNION ALL
  SELECT concat_ws(' ', nspname || '.' || typname, (SELECT array_agg(enumlabel ORDER BY enumlabel) FROM pg_enum WHERE enumtypid = t.oid))
    FROM pg_type t JOIN space ON space.oid = typnamespace WHERE t.oid >= 16384 AND typtype = 'e'
  UNION ALL
  SELECT concat_ws(' ', nspname || '.' || proname, md5(prosrc)) FROM pg_proc p JOIN space ON space.oid = pronamespace
    WHERE p.oid >= 16384
) AS lines (line))sql";

}  // namespace

std::string catalog_of(TestDatabase& database) { return database.query(catalog_query); }

std::string catalog_of_fresh(const SchemaSpec& spec) {
  static TestDatabase scratch;
  return catalog_of_fresh(spec, scratch);
}

std::string catalog_of_fresh(const SchemaSpec& spec, TestDatabase& scratch) {
  Diagnostics diagnostics;
  const Diff diff = plan_changes(postgres::dialect(), {}, {spec}, {}, diagnostics);
  scratch.execute("ROLLBACK; BEGIN");
  // An external table exists by other means, which here are the same statements.
  for (ChangeList step : diff.steps) {
    for (Change& change : step.changes) {
      if (const auto* created = std::get_if<change::CreateTable>(&change.operation);
          created != nullptr && change.recorded_only) {
        scratch.execute("CREATE SCHEMA IF NOT EXISTS \"" + created->table.schema + "\"");
      }
      change.recorded_only = false;
    }
    scratch.execute(postgres::render(step));
  }
  return catalog_of(scratch);
}

std::string drift_of(TestDatabase& database, const SchemaSpec& spec) {
  std::string lines;
  for (const Difference& difference :
       compare_with_database(*postgres::make_inspector(database.connection()), {spec}).differences) {
    lines += difference.sentence() + "\n";
  }
  return lines;
}

void apply_steps(TestDatabase& database, const Diff& diff) {
  // Statements that are sent together are one transaction.
  for (const ChangeList& step : diff.steps) database.execute(postgres::render(step));
}

}  // namespace mb::test
