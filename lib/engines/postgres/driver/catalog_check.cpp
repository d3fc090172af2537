#include "engines/postgres/driver/catalog_check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "model/lookup.hpp"
#include "model/touched_tables.hpp"
#include "sql/quote.hpp"
#include "support/log.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::postgres {
namespace {

using namespace change;
using Tables = std::vector<TouchedTable>;

// A definition is given by numbers, which no rename changes. The value `*` says that an aspect does not
// apply. An index of a partition goes by the name of the index that it is a part of.
constexpr const char* facts_sql = R"(
WITH RECURSIVE touched (place, relation, child) AS (
  SELECT place - 1, to_regclass(name)::oid, '' COLLATE "C" FROM unnest($names) WITH ORDINALITY AS listed (name, place)
  UNION SELECT place, inhrelid, (SELECT format('%s.%s', relnamespace::regnamespace, relname) FROM pg_class WHERE oid = inhrelid)
  FROM touched JOIN pg_inherits ON inhparent = relation),
published AS MATERIALIZED (SELECT pubname, relid FROM pg_publication, pg_get_publication_tables(pubname::text))
SELECT place, child, kind, name, aspect, CASE value WHEN '*' THEN value ELSE md5(value) END FROM touched, LATERAL (
  SELECT 'table', '', aspect, value FROM pg_class, LATERAL (VALUES
      ('', relkind::text), ('owner', relowner::text), ('row-level security', relrowsecurity::text),
      ('forced row-level security', relforcerowsecurity::text), ('replica identity', relreplident::text),
      ('persistence', relpersistence::text), ('tablespace', reltablespace::text), ('comment', obj_description(oid, 'pg_class'))
    UNION ALL SELECT 'option ' || split_part(option, '=', 1), option FROM unnest(reloptions) AS option
    UNION ALL SELECT 'place in the publication ' || pubname, '' FROM published WHERE relid = relation
    UNION ALL SELECT format('grant of %s to %s', privilege_type, grantee::regrole), '' FROM aclexplode(relacl) WHERE grantee <> relowner
    ) AS facts (aspect, value) WHERE oid = relation
  UNION ALL SELECT 'column', attname::text, aspect, value FROM pg_attribute, LATERAL (SELECT typstorage, typcollation FROM pg_type WHERE oid = atttypid OFFSET 0) t, LATERAL (VALUES
      ('', ''), ('type', concat(atttypid, ' ', atttypmod)), ('NOT NULL', attnotnull::text), ('identity', attidentity::text),
      ('generation', attgenerated::text), ('default', (SELECT '' FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, attnum))),
      ('text', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, attnum))),
      ('collation', CASE attcollation WHEN 0 THEN '*' ELSE nullif(attcollation, 100)::text END),
      ('storage', CASE typstorage WHEN 'p' THEN '*' ELSE nullif(attstorage, typstorage)::text END),
      ('compression', CASE typstorage WHEN 'p' THEN '*' ELSE nullif(attcompression::text, '') END),
      ('statistics target', nullif(attstattarget, -1)::text), ('comment', col_description(attrelid, attnum))
    UNION ALL SELECT 'option ' || split_part(option, '=', 1), option FROM unnest(attoptions) AS option WHERE starts_with(option, 'n_distinct')
    UNION ALL SELECT format('grant of %s to %s', privilege_type, grantee::regrole), '' FROM aclexplode(attacl)
    UNION ALL SELECT sequence.* FROM pg_depend, LATERAL (SELECT * FROM pg_sequence, pg_class WHERE seqrelid = objid AND oid = objid OFFSET 0) s, LATERAL (
        VALUES ('sequence''s settings', concat_ws(' ', seqincrement, seqcache, seqcycle))
        UNION ALL SELECT format('sequence''s grant of %s to %s', privilege_type, grantee::regrole), '' FROM aclexplode(relacl) WHERE grantee <> relowner) AS sequence
      WHERE (refclassid, refobjid, refobjsubid, classid) = ('pg_class'::regclass, attrelid, attnum, 'pg_class'::regclass)
    ) AS facts (aspect, value) WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped
  UNION ALL SELECT 'index', (SELECT relname::text FROM pg_class WHERE oid = coalesce(pg_partition_root(indexrelid), indexrelid)), aspect, value
    FROM pg_index, LATERAL (SELECT * FROM pg_class WHERE oid = indexrelid OFFSET 0) c, LATERAL (VALUES
      ('', ''), ('definition', concat_ws(' ', indkey, indoption, indnkeyatts, indisunique, indnullsnotdistinct, relam, indpred IS NULL, reloptions)),
      ('text', pg_get_indexdef(indexrelid)), ('name in a partition', CASE WHEN relispartition THEN relname::text END),
      ('use as replica identity', nullif(indisreplident, false)::text), ('clustering', nullif(indisclustered, false)::text),
      ('tablespace', nullif(reltablespace, 0)::text), ('comment', obj_description(indexrelid, 'pg_class'))
    ) AS facts (aspect, value) WHERE indrelid = relation
  UNION ALL SELECT 'constraint', conname::text, aspect, value FROM pg_constraint, LATERAL (VALUES
      ('', ''), ('definition', concat_ws(' ', contype, CASE WHEN contype <> 'c' THEN conkey END, confrelid, confkey, confdeltype, confupdtype, condeferrable, condeferred)),
      ('text', pg_get_expr(conbin, conrelid)), ('MATCH FULL', nullif(confmatchtype = 'f', false)::text),
      ('list of columns to set', CASE WHEN confdeltype IN ('n', 'd') THEN cardinality(confdelsetcols)::text ELSE '*' END),
      ('NO INHERIT', nullif(contype = 'c' AND connoinherit, false)::text), ('validity', nullif(convalidated, false)::text),
      ('comment', obj_description(oid, 'pg_constraint'))
    ) AS facts (aspect, value) WHERE conrelid = relation AND contype NOT IN ('n', 't') AND conparentid = 0 AND coninhcount = 0
  UNION ALL SELECT 'trigger', tgname::text, aspect, value FROM pg_trigger, LATERAL (VALUES
      ('', ''), ('definition', concat_ws(' ', tgfoid, tgtype, tgargs, tgattr, tgqual IS NULL)), ('text', pg_get_triggerdef(oid)),
      ('enabled state', tgenabled::text), ('comment', obj_description(oid, 'pg_trigger'))
    ) AS facts (aspect, value) WHERE tgrelid = relation AND NOT tgisinternal
  UNION ALL SELECT 'policy', polname::text, aspect, value FROM pg_policy, LATERAL (VALUES
      ('', ''), ('definition', concat_ws(' ', polcmd, polpermissive, polroles, polqual IS NULL, polwithcheck IS NULL)),
      ('text', concat(pg_get_expr(polqual, polrelid), pg_get_expr(polwithcheck, polrelid))), ('comment', obj_description(oid, 'pg_policy'))
    ) AS facts (aspect, value) WHERE polrelid = relation
  UNION ALL SELECT 'rule', rulename::text, '', ev_enabled::text FROM pg_rewrite WHERE ev_class = relation AND rulename <> '_RETURN'
  UNION ALL SELECT 'statistics object', stxname::text, '', concat(stxkeys, stxstattarget) FROM pg_statistic_ext WHERE stxrelid = relation
) AS facts (kind, name, aspect, value) WHERE value IS NOT NULL)";

std::vector<CatalogFact> read(Connection& connection, const Tables& tables, bool after) {
  std::vector<std::string> names;
  for (const TouchedTable& table : tables) names.push_back(quote(after ? table.after.value() : table.before));
  const Rows rows =
      connection.query("SET LOCAL jit = off;" + replace_all(facts_sql, "$names", server_array(names)));
  std::vector<CatalogFact> facts;
  for (int row = 0; row < rows.size(); ++row) {
    facts.push_back({static_cast<std::size_t>(rows.number(row, 0)), rows.text(row, 1), rows.text(row, 2),
                     rows.text(row, 3), rows.text(row, 4), rows.text(row, 5)});
  }
  return facts;
}

Tables tables_that_stay(const CatalogCheck& check) {
  Tables tables = touched_tables(check.changes);
  std::erase_if(tables, [](const TouchedTable& table) { return !table.after; });
  return tables;
}

template <class... Kinds>
bool is_any_of(const Operation& operation) {
  return (std::holds_alternative<Kinds>(operation) || ...);
}

/// Whether this change to a table, or to its part of that name, accounts for a difference in the fact.
bool accounts_for(const Operation& operation, const std::string& part, const CatalogFact& fact) {
  const std::string& aspect = fact.aspect;
  const bool is_it = part == fact.name;
  if (const auto* view = std::get_if<DropTable>(&operation)) {
    const Column* column = find_column(view->definition, fact.name);
    // The columns of a view are those of its new query.
    if (fact.kind == "column") return column != nullptr;
    return fact.kind == "table" && (aspect == "option security_invoker" ||
                                    (aspect == "comment" && !view->definition.comment.empty()));
  }
  if (const auto* view = std::get_if<CreateTable>(&operation))
    return fact.kind == "table" && aspect == "comment" && !view->definition.comment.empty();
  if (is_any_of<SetAudit>(operation)) return fact.kind == "trigger" && fact.name == "mb_audit";
  if (is_any_of<SetRowSecurity>(operation)) return aspect == "row-level security";
  if (is_any_of<SetComment>(operation))
    return is_it && aspect == "comment" && is_one_of(fact.kind, {"table", "column"});
  if (is_any_of<DropConstraint>(operation))
    return is_it && is_one_of(fact.kind, {"index", "constraint"}) &&
           is_one_of(aspect, {"definition", "text", "validity"});
  if (fact.kind != "column" || !is_it) return false;
  if (is_any_of<ChangeType>(operation)) return aspect == "type" || aspect == "storage";
  if (is_any_of<SetNullable>(operation)) return aspect == "NOT NULL";
  if (const auto* numbered = std::get_if<SetGeneration>(&operation))
    return is_one_of(aspect, {"identity", "default", "text"}) ||
           (numbered->to == Generation::none && aspect.starts_with("sequence"));
  return is_any_of<SetDefault>(operation) && is_one_of(aspect, {"default", "text"});
}

/// The name that the fact's object has after the changes. Nothing when they drop it.
std::optional<std::string> later_name(const TouchedTable& table, const CatalogFact& fact) {
  if (!is_one_of(fact.kind, {"column", "index", "constraint"})) return fact.name;
  const std::map<std::string, std::string>& names = fact.kind == "column" ? table.columns : table.constraints;
  const auto found = names.find(fact.name);
  return found == names.end()    ? fact.name
         : found->second.empty() ? std::optional<std::string>()
                                 : found->second;
}

}  // namespace

std::vector<CatalogFact> read_facts(Connection& connection, const CatalogCheck& check) {
  const Tables tables = tables_that_stay(check);
  return tables.empty() ? std::vector<CatalogFact>() : read(connection, tables, false);
}

void compare_facts(Connection& connection, const CatalogCheck& check,
                   const std::vector<CatalogFact>& before) {
  if (before.empty()) return;
  const Tables tables = tables_that_stay(check);
  std::map<std::tuple<std::size_t, std::string, std::string, std::string, std::string>, std::string> after;
  for (CatalogFact& fact : read(connection, tables, true))
    after[{fact.table, fact.child, fact.kind, fact.name, fact.aspect}] = std::move(fact.value);
  // The server prints SQL with the names and the types of the moment.
  const bool respells = std::ranges::any_of(check.changes, [](const Change& change) {
    return is_any_of<RenameTable, RenameColumn, RenameEnum, RenameLabel, RenameSequence, RenameConstraint,
                     ChangeType>(change.operation);
  });
  std::map<std::string, std::string> changed;
  for (const CatalogFact& fact : before) {
    const TouchedTable& table = tables.at(fact.table);
    const std::optional<std::string> name = later_name(table, fact);
    if (!name || fact.value == "*" || (respells && fact.aspect == "text")) continue;
    const auto now = after.find({fact.table, fact.child, fact.kind, *name, fact.aspect});
    if (now != after.end() && (now->second == fact.value || now->second == "*")) continue;
    if (std::ranges::any_of(table.edits,
                            [&](const auto& edit) { return accounts_for(*edit.second, edit.first, fact); }))
      continue;
    const std::string object =
        (fact.child.empty() ? dotted(table.before) : fact.child) + (fact.name.empty() ? "" : "." + fact.name);
    if (holds(check.allowed, object)) continue;
    const bool is_gone = !after.contains({fact.table, fact.child, fact.kind, *name, ""});
    const std::string aspect = is_one_of(fact.aspect, {"", "text"}) ? "definition" : fact.aspect;
    changed.try_emplace(object, fmt::format("the {} {} {}", fact.kind, object,
                                            is_gone              ? "is gone"
                                            : now == after.end() ? "has lost its " + aspect
                                                                 : "has another " + aspect));
  }
  if (changed.empty()) return;
  std::vector<std::string> sentences;
  std::string flags;
  for (const auto& [object, sentence] : changed) {
    sentences.push_back(sentence);
    flags += " --allow-change " + shell_word(object);
  }
  const std::string message = "this changes what its change list does not name: " + join(sentences, "; ");
  if (check.only_warns) return log::info("  WARNING: " + message);
  throw ServerError({.code = collateral_change_code,
                     .message = message,
                     .hint = "if that is meant, run the same command with" + flags});
}

}  // namespace mb::postgres
