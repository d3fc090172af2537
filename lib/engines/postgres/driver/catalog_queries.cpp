#include "engines/postgres/driver/catalog_queries.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace mb::postgres {
namespace {

std::string schema_oids_sql(const CatalogScope& scope) {
  if (!scope.schemas.empty()) {
    return fmt::format("SELECT oid FROM pg_namespace WHERE nspname = ANY ({})", server_array(scope.schemas));
  }
  return R"(SELECT oid FROM pg_namespace
WHERE NOT starts_with(nspname, 'pg_') AND nspname NOT IN ('information_schema', 'supabase_migrations')
  AND NOT (EXISTS (SELECT FROM pg_roles WHERE rolname = 'supabase_admin') AND nspname IN (
    'auth', 'storage', 'realtime', '_realtime', 'extensions', 'graphql', 'graphql_public', 'pgbouncer', 'pgsodium',
    'pgsodium_masks', 'vault', 'net', 'supabase_functions')))";
}

std::string schema_name_sql(std::string_view oid) {
  return fmt::format("(SELECT nspname FROM pg_namespace WHERE oid = {})", oid);
}

/// Whether an object is in a schema of the scope, and no part of an extension.
std::string is_users_sql(const CatalogScope& scope, std::string_view catalog,
                         std::string_view schema_column) {
  return fmt::format(
      "o.{} = ANY (ARRAY({})) AND o.oid NOT IN (SELECT objid FROM pg_depend "
      "WHERE classid = '{}'::regclass AND deptype = 'e')",
      schema_column, schema_oids_sql(scope), catalog);
}

/// The oids of the relations or types in scope. `prefix` is that of the catalog's columns.
std::string chosen_sql(const CatalogScope& scope, std::string_view catalog, const std::string& prefix) {
  if (!scope.only) {
    return fmt::format("SELECT o.oid FROM {} o WHERE {}", catalog,
                       is_users_sql(scope, catalog, prefix + "namespace"));
  }
  std::vector<std::string> schemas;
  std::vector<std::string> names;
  for (const QualifiedName& name : *scope.only) {
    schemas.push_back(name.schema);
    names.push_back(name.name);
  }
  return fmt::format(
      "SELECT (SELECT oid FROM {0} WHERE {1}name = w.name::name AND {1}namespace = "
      "(SELECT oid FROM pg_namespace WHERE nspname = w.schema::name)) AS oid "
      "FROM unnest({2}, {3}) w (schema, name)",
      catalog, prefix, server_array(schemas), server_array(names));
}

/// schema, owner, name, what
std::string others_sql(const CatalogScope& scope) {
  if (scope.only) return "SELECT WHERE false;";
  return fmt::format(R"(
SELECT schemaname, tablename, policyname, 'is a row policy' FROM pg_policies
WHERE schemaname IN (SELECT nspname FROM pg_namespace WHERE oid IN ({schemas}))
UNION ALL SELECT schemaname, tablename, rulename, 'is a rule' FROM pg_rules
WHERE schemaname IN (SELECT nspname FROM pg_namespace WHERE oid IN ({schemas}))
UNION ALL SELECT {function_schema}, proname, '', CASE prokind WHEN 'p' THEN 'is a procedure' ELSE 'is a function' END
FROM pg_proc o WHERE {functions} AND proname <> 'mb_audit'
UNION ALL SELECT {type_schema}, typname, '', CASE typtype WHEN 'd' THEN 'is a domain' ELSE 'is a range type' END
FROM pg_type o WHERE {types} AND typtype IN ('d', 'r')
UNION ALL SELECT {relation_schema}, relname, '',
  CASE relkind WHEN 'c' THEN 'is a composite type' ELSE 'is a sequence that no column owns' END
FROM pg_class o WHERE {relations} AND relkind IN ('c', 'S')
  AND o.oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype IN ('a', 'i')
                    AND refclassid = classid)
UNION ALL SELECT n.nspname, coalesce(i.name, n.nspname), '', 'is ' || CASE WHEN i.type ~ '^[aeiou]' THEN 'an ' ELSE 'a ' END || i.type
FROM pg_depend d, pg_namespace n, LATERAL (SELECT type, coalesce(name, identity) AS name FROM pg_identify_object(classid, objid, 0)) i
WHERE refclassid = 'pg_namespace'::regclass AND n.oid = refobjid AND n.oid IN ({schemas})
  AND classid NOT IN ('pg_class'::regclass, 'pg_type'::regclass, 'pg_proc'::regclass, 'pg_extension'::regclass,
                      'pg_default_acl'::regclass, 'pg_publication_namespace'::regclass)
  AND NOT EXISTS (SELECT FROM pg_depend e WHERE (e.classid, e.objid, e.deptype) = (d.classid, d.objid, 'e'))
UNION ALL SELECT '', pubname, '', 'is a publication' FROM pg_publication
UNION ALL SELECT '', evtname, '', 'is an event trigger' FROM pg_event_trigger
UNION ALL SELECT '', srvname, '', 'is a foreign server' FROM pg_foreign_server
UNION ALL SELECT '', nspname, '', 'is a schema with default privileges' FROM pg_namespace
WHERE oid IN ({schemas}) AND oid IN (SELECT defaclnamespace FROM pg_default_acl)
UNION ALL SELECT '', nspname, '', 'is a schema with a comment' FROM pg_namespace
WHERE oid IN ({schemas}) AND obj_description(oid, 'pg_namespace') <> 'standard public schema'
UNION ALL SELECT {type_schema}, typname, '', 'has a comment' FROM pg_type o
WHERE {types} AND typtype = 'e' AND obj_description(oid, 'pg_type') IS NOT NULL
UNION ALL SELECT {extension_schema}, extname, '', 'is an extension' FROM pg_extension o
WHERE extnamespace IN ({schemas});)",
                     fmt::arg("schemas", schema_oids_sql(scope)),
                     fmt::arg("function_schema", schema_name_sql("o.pronamespace")),
                     fmt::arg("functions", is_users_sql(scope, "pg_proc", "pronamespace")),
                     fmt::arg("type_schema", schema_name_sql("o.typnamespace")),
                     fmt::arg("types", is_users_sql(scope, "pg_type", "typnamespace")),
                     fmt::arg("relation_schema", schema_name_sql("o.relnamespace")),
                     fmt::arg("relations", is_users_sql(scope, "pg_class", "relnamespace")),
                     fmt::arg("extension_schema", schema_name_sql("o.extnamespace")));
}

constexpr const char* details_template = R"(
SELECT attrelid, attnum, attname, format_type(atttypid, atttypmod), format_type(atttypid, -1), atttypid, attnotnull,
       attidentity, attgenerated,
       CASE WHEN attcollation NOT IN (0, 100) AND attcollation <> (SELECT typcollation FROM pg_type WHERE oid = atttypid)
            THEN (SELECT collname FROM pg_collation WHERE oid = attcollation) END
FROM pg_attribute WHERE attrelid = $chosen AND attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum;

SELECT adrelid, adnum, pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = $chosen;

SELECT refobjid, refobjsubid, format('nextval(%s::regclass)', '''' || replace(objid::regclass::text, '''', '''''') || ''''),
       objid::regclass
FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND classid = refclassid AND deptype = 'a' AND refobjid = $chosen
  AND (SELECT true FROM pg_sequence WHERE seqrelid = objid);

SELECT conrelid, conname, contype, array_to_string(conkey, ' '), confrelid, array_to_string(confkey, ' '),
       confdeltype, confupdtype, condeferrable, condeferred, convalidated, pg_get_expr(conbin, conrelid),
       pg_get_constraintdef(oid), conindid,
       contype = 'f' AND oid IN (SELECT tgconstraint FROM pg_trigger WHERE tgenabled IN ('D', 'R'))
FROM pg_constraint WHERE conrelid = $chosen AND conparentid = 0 AND (contype <> 'n' OR NOT convalidated);

SELECT indrelid, indexrelid, x.relname, indisunique, indisvalid, pg_get_indexdef(indexrelid),
       indkey::text,
       (SELECT string_agg(quote_ident((SELECT attname FROM pg_attribute WHERE attrelid = indrelid AND attnum = k)),
                          ', ' ORDER BY n) FROM unnest(indkey) WITH ORDINALITY u (k, n)),
       (SELECT json_agg((SELECT opcname FROM pg_opclass WHERE oid = k) ORDER BY n)
        FROM unnest(indclass) WITH ORDINALITY u (k, n))
FROM pg_index, LATERAL (SELECT relname FROM pg_class WHERE oid = indexrelid OFFSET 0) x WHERE indrelid = $chosen;

SELECT objoid, objsubid, description FROM pg_description WHERE classoid = 'pg_class'::regclass AND objoid = $chosen;

SELECT ev_class, pg_get_viewdef(ev_class),
       (SELECT json_agg((SELECT json_build_array((SELECT nspname FROM pg_namespace WHERE oid = relnamespace), relname)
                         FROM pg_class WHERE oid = refobjid))
        FROM pg_depend WHERE classid = 'pg_rewrite'::regclass AND objid = r.oid AND refclassid = 'pg_class'::regclass
          AND refobjid <> ev_class)
FROM pg_rewrite r WHERE ev_class = $chosen AND rulename = '_RETURN';

SELECT tgrelid, tgname, (SELECT proname FROM pg_proc WHERE oid = tgfoid), tgnargs, tgenabled IN ('O', 'A'),
       tgtype = 23 AND tgqual IS NULL AND tgattr = '',
       (SELECT prosrc LIKE ALL ('{%created_at%,%updated_at%,%created_by%,%updated_by%}') FROM pg_proc WHERE oid = tgfoid)
FROM pg_trigger WHERE tgrelid = $chosen AND NOT tgisinternal;
)";

/// relation, name, what
constexpr const char* settings_template = R"(
SELECT oid, '', what FROM pg_class, LATERAL (VALUES
  (CASE WHEN relkind IN ('r', 'p') AND relreplident <> 'd' THEN 'has the replica identity ' ||
     CASE relreplident WHEN 'f' THEN 'FULL' WHEN 'n' THEN 'NOTHING' ELSE 'USING INDEX' END END),
  ('is in the tablespace ' || (SELECT spcname FROM pg_tablespace t WHERE t.oid = reltablespace)),
  (CASE WHEN relacl <> acldefault('r', relowner) THEN 'has grants' END)) v (what)
WHERE oid = $chosen AND what IS NOT NULL
UNION ALL SELECT relid, '', 'is in the publication ' || pubname FROM pg_publication, pg_get_publication_tables(pubname::text)
WHERE relid = $chosen
UNION ALL SELECT attrelid, attname, what FROM pg_attribute, LATERAL (VALUES
  (CASE WHEN attstorage <> (SELECT typstorage FROM pg_type WHERE oid = atttypid) OR attcompression <> ''
     THEN 'has storage settings' END),
  (CASE WHEN attstattarget >= 0 OR attoptions::text LIKE '%n_distinct%' THEN 'has statistics settings' END),
  (CASE WHEN cardinality(attacl) > 0 THEN 'has grants' END)) v (what)
WHERE attrelid = $chosen AND attnum > 0 AND NOT attisdropped AND what IS NOT NULL
UNION ALL SELECT indrelid, (SELECT relname FROM pg_class WHERE oid = indexrelid), what FROM pg_index, LATERAL (VALUES
  (CASE WHEN indisclustered THEN 'is the index that its table is clustered on' END),
  (CASE WHEN obj_description(indexrelid, 'pg_class') IS NOT NULL THEN 'has a comment' END)) v (what)
WHERE indrelid = $chosen AND what IS NOT NULL
UNION ALL SELECT conrelid, conname, 'has a comment' FROM pg_constraint
WHERE conrelid = $chosen AND obj_description(oid, 'pg_constraint') IS NOT NULL
UNION ALL SELECT refobjid, (SELECT attname FROM pg_attribute WHERE (attrelid, attnum) = (refobjid, refobjsubid)), what
FROM pg_depend, LATERAL (SELECT * FROM pg_sequence s, pg_class c WHERE seqrelid = objid AND c.oid = objid OFFSET 0) s, LATERAL (VALUES
  (CASE WHEN (seqstart, seqincrement, seqmin, seqcache, seqcycle) <> (1, 1, 1, 1, false)
          OR seqmax NOT IN (32767, 2147483647, 9223372036854775807) THEN 'has settings on its sequence ' || relname END),
  (CASE WHEN relacl <> acldefault('s', relowner) THEN 'has grants on its sequence ' || relname END),
  (CASE WHEN obj_description(objid, 'pg_class') IS NOT NULL THEN 'has a comment on its sequence ' || relname END)) v (what)
WHERE refclassid = 'pg_class'::regclass AND classid = refclassid AND deptype IN ('a', 'i') AND refobjid = $chosen
  AND what IS NOT NULL;)";

}  // namespace

std::string relations_sql(const CatalogScope& scope) {
  return fmt::format(R"(
WITH chosen AS MATERIALIZED ({})
SELECT c.oid, {}, relname, relkind, relispartition, relpersistence, relrowsecurity, relforcerowsecurity,
       array_to_string(reloptions, ','), c.oid IN (SELECT inhrelid FROM pg_inherits), (c.oid IN (TABLE chosen)) IS TRUE
FROM pg_class c
WHERE relkind IN ('r', 'p', 'v', 'm', 'f')
  AND (c.oid IN (TABLE chosen) OR c.oid IN (SELECT confrelid FROM pg_constraint
                                            WHERE contype = 'f' AND conparentid = 0 AND (conrelid IN (TABLE chosen)) IS TRUE)))",
                     chosen_sql(scope, "pg_class", "rel"), schema_name_sql("c.relnamespace"));
}

std::string details_sql(const CatalogScope& scope, const std::string& oids) {
  // Every enum, since a column may use one from outside the scope: oid, schema, name, in scope, labels,
  // and the oid of its array type.
  const std::string labels = fmt::format(
      "SELECT t.oid, {}, typname, t.oid IN ({}), (SELECT json_agg(enumlabel ORDER BY enumsortorder) FROM "
      "pg_enum "
      "WHERE enumtypid = t.oid), typarray FROM pg_type t WHERE typtype = 'e';",
      schema_name_sql("t.typnamespace"), chosen_sql(scope, "pg_type", "typ"));
  const std::string chosen = fmt::format("ANY ('{{{}}}'::oid[])", oids);
  return replace_all(details_template, "$chosen", chosen) + labels + others_sql(scope) +
         (scope.only ? "SELECT WHERE false" : replace_all(settings_template, "$chosen", chosen));
}

}  // namespace mb::postgres
