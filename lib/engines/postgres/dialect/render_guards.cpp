// The server silently drops or breaks some objects when what they depend on changes. Where mb cannot keep
// such an object, a guard names it and stops the migration.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/touched_tables.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

constexpr const char* by_hand = "by hand, or in a migration before this one.";

constexpr const char* dependents_of_columns = R"(
    WITH RECURSIVE {}
    SELECT pg_describe_object(classid, objid, 0) || ' (' || relation || '.' || name || ')'
    FROM going JOIN pg_attribute ON (attrelid, attname) = (relation, name)
    JOIN pg_depend ON (refclassid, refobjid, refobjsubid, deptype) = ('pg_class'::regclass, attrelid, attnum, 'a')
    WHERE CASE classid WHEN 'pg_attrdef'::regclass THEN false
      WHEN 'pg_constraint'::regclass THEN (SELECT contype <> 'n' FROM pg_constraint WHERE oid = objid)
      WHEN 'pg_class'::regclass THEN NOT (numbered AND objid IN (SELECT seqrelid FROM pg_sequence)){}
      ELSE true END
    UNION ALL SELECT format('the inherited column %s.%I (NO INHERIT and INHERIT again make it that table''s own)', relation, name)
    FROM going JOIN pg_attribute ON (attrelid, attname) = (relation, name) JOIN pg_class c ON c.oid = relation
    WHERE NOT attislocal AND NOT relispartition)";

void guard_dropped_columns(const ChangeList& list, StatementWrappers& wrappers) {
  std::set<std::pair<QualifiedName, std::string>> added;
  for (const auto& [at, op] : changes_of<AddColumn>(list)) added.emplace(op->table, op->column.name);
  std::vector<std::string> rows;
  std::size_t first = list.changes.size();
  for (const auto& [at, op] : changes_of<DropColumn>(list)) {
    if (added.contains({op->table, op->column.name})) continue;
    first = std::min(first, at);
    rows.push_back(fmt::format("{}, {}, {}", regclass(op->table), text_literal(op->column.name),
                               op->column.generation != Generation::none));
  }
  if (rows.empty()) return;
  // These indexes are mb's own, and are meant to go with their columns.
  std::string own;
  for (const Change& change : list.changes) {
    const auto* op = change.recorded_only ? std::get_if<DropConstraint>(&change.operation) : nullptr;
    if (op == nullptr || !is_plain_index(op->constraint.kind)) continue;
    own += fmt::format(
        "\n        AND coalesce(pg_partition_root(objid), objid) IS DISTINCT FROM to_regclass({})",
        text_literal(quote(QualifiedName{op->table.schema, op->constraint.name})));
  }
  wrappers.add_before(
      first, refuse_objects(fmt::format(dependents_of_columns,
                                        with_descendants("going", {"name", "numbered"}, rows), own),
                            "dropping a column would also drop what mb does not manage: %s",
                            fmt::format("Drop that, or make it again without the column: {}", by_hand)));
}

constexpr const char* dependents_of_values = R"(
    WITH RECURSIVE {}
    SELECT pg_describe_object(classid, objid, 0) || ' (' || relation || '.' || name || ')'
    FROM rewritten JOIN pg_attribute ON (attrelid, attname) = (relation, name)
    JOIN pg_depend ON (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)
    WHERE CASE classid
      WHEN 'pg_constraint'::regclass THEN (SELECT contype = 'f' OR pg_get_constraintdef(oid) ~ old FROM pg_constraint WHERE oid = objid)
      WHEN 'pg_class'::regclass THEN (SELECT concat(pg_get_expr(indexprs, indrelid), ' ', pg_get_expr(indpred, indrelid)) ~ old FROM pg_index WHERE indexrelid = objid)
      WHEN 'pg_policy'::regclass THEN (SELECT concat(pg_get_expr(polqual, polrelid), ' ', pg_get_expr(polwithcheck, polrelid)) ~ old FROM pg_policy WHERE oid = objid)
      WHEN 'pg_trigger'::regclass THEN pg_get_triggerdef(objid) ~ old END)";

std::string regex_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : text)
    escaped += std::string_view("\\^$.|?*+()[]{}").find(c) == std::string_view::npos ? std::string(1, c)
                                                                                     : fmt::format("\\{}", c);
  return escaped;
}

/// A foreign key that mb does not manage would still point at the old values, and SQL would still spell them.
void guard_rewritten_values(const ChangeList& list, StatementWrappers& wrappers) {
  const auto changes = changes_of<ChangeType>(list);
  std::vector<std::string> rows;
  for (const auto& [at, op] : changes) {
    std::vector<std::string> old;
    for (const LabelMove& move : op->moves) {
      if (move.from != move.to) old.push_back(regex_escaped(replace_all(move.from, "'", "''")));
    }
    if (old.empty() && op->expression.empty()) continue;
    rows.push_back(fmt::format(
        "{}, {}, {}", regclass(op->table), text_literal(op->column),
        old.empty() ? "NULL::text" : text_literal(fmt::format("[ '({{,]({})([ ')}},]|$)", join(old, "|")))));
  }
  if (rows.empty()) return;
  wrappers.add_before(
      changes.begin()->first,
      refuse_objects(
          fmt::format(dependents_of_values, with_descendants("rewritten", {"name", "old"}, rows)),
          "a column gets other values, and what mb does not manage relies on the old ones: %s",
          fmt::format("Declare that in the records; or drop it {} Then make it again for the new values.",
                      by_hand)));
}

void guard_dropped_relations(const ChangeList& list, StatementWrappers& wrappers) {
  std::set<QualifiedName> views;
  for (const auto& [at, op] : changes_of<CreateTable>(list)) {
    if (op->definition.kind == TableKind::view) views.insert(op->table);
  }
  for (const auto& [at, op] : changes_of<DropTable>(list)) {
    // Dropping a view or a lookup table needs no consent, so it must take no other object with it.
    if (op->definition.kind == TableKind::view && !views.contains(op->table)) {
      wrappers.add_before(
          at,
          refuse_objects(
              fmt::format(
                  "\n    SELECT pg_describe_object(tableoid, oid, 0) FROM pg_trigger WHERE tgrelid = {0}\n"
                  "    UNION SELECT pg_describe_object(tableoid, oid, 0) FROM pg_rewrite WHERE ev_class = "
                  "{0} AND rulename <> '_RETURN'",
                  regclass(op->table)),
              "dropping a view would also drop what mb does not manage: %s",
              fmt::format("Drop that {}", by_hand)));
    } else if (op->definition.kind == TableKind::lookup) {
      std::vector<std::string> keys;
      for (const LookupRow& row : op->definition.rows) keys.push_back(row.key);
      wrappers.add_before(
          at, do_block(fmt::format("  ALTER TABLE {} NO FORCE ROW LEVEL SECURITY;\n", quote(op->table)) +
                       abort_if(fmt::format("SELECT FROM {} WHERE \"key\" <> ALL ({})", quote(op->table),
                                            text_array(keys)),
                                fmt::format("the lookup table {} holds a row that is no label of its enum",
                                            dotted(op->table)),
                                "Delete that row.")));
    }
  }
}

void guard_dropped_indexes(const ChangeList& list, StatementWrappers& wrappers) {
  std::set<std::pair<QualifiedName, std::string>> succeeded;
  for (const auto& [at, op] : changes_of<AddConstraint>(list)) {
    if (op->predecessor) succeeded.emplace(op->predecessor->table, op->predecessor->name);
  }
  for (const auto& [at, op] : changes_of<DropConstraint>(list)) {
    if (op->method == Method::concurrently || succeeded.contains({op->table, op->constraint.name})) continue;
    if (const std::string guard = replica_identity_guard(*op); !guard.empty()) wrappers.add_before(at, guard);
    if (!op->returns) continue;
    wrappers.add_before(
        at, refuse_objects(
                fmt::format("\n    SELECT oid::regclass::text FROM pg_class JOIN pg_index ON indexrelid = "
                            "oid WHERE oid = {}\n"
                            "      AND (indisclustered OR reltablespace <> 0 OR obj_description(oid, "
                            "'pg_class') IS NOT NULL)",
                            regclass({op->table.schema, op->constraint.name})),
                "the index %s is built again by a later file, and would lose its comment, tablespace or "
                "clustering",
                "Generate this migration without --online; or remove those, and set them again afterwards."));
  }
}

void guard_moved_tables(const ChangeList& list, StatementWrappers& wrappers) {
  for (const auto& [at, op] : changes_of<RenameTable>(list)) {
    if (op->table.schema == op->to.schema) continue;
    wrappers.add_before(at,
                        refuse_objects(fmt::format(R"(
    SELECT pubname::text FROM pg_publication p JOIN pg_publication_namespace ON pnpubid = p.oid
    WHERE pnnspid = {}::regnamespace
      AND NOT EXISTS (SELECT FROM pg_publication_namespace WHERE pnpubid = p.oid AND pnnspid = {}::regnamespace)
      AND NOT EXISTS (SELECT FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid = {}))",
                                                   text_literal(quote(op->table.schema)),
                                                   text_literal(quote(op->to.schema)), regclass(op->table)),
                                       fmt::format("in another schema, {} would leave the publication %s",
                                                   replace_all(dotted(op->table), "%", "%%")),
                                       fmt::format("Add the table itself to that publication {}", by_hand)));
  }
}

// `code` is the function's body without comments, and `bare` is also without strings. A trigger function that
// tests which table it runs for may use the name for another table.
constexpr const char* functions_sql = R"sql(  FOR item IN
    WITH RECURSIVE {gone},
    name AS (SELECT *, regexp_replace(coalesce(old_column, old_table), '(\W)', '\\\1', 'g') AS pattern FROM gone
      WHERE NOT EXISTS (SELECT FROM pg_attribute WHERE (attrelid, attname) = (relation, old_column))),
    routine AS MATERIALIZED (SELECT oid, proargtypes, code, regexp_replace(code, $$'[^']*'$$, '', 'g') AS bare
      FROM pg_proc, regexp_replace(prosrc, $$('[^']*')|--[^\n]*|/\*([^*]|\*+[^*/])*\*+/$$, '\1 ', 'g') AS code
      WHERE oid >= 16384 AND proname <> 'mb_audit' AND prolang > 13 AND prosqlbody IS NULL
        AND oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_proc'::regclass AND deptype = 'e'))
    SELECT object, string_agg(DISTINCT concat_ws('.', old_table, old_column), ', ') AS names, bool_or(sure) AS sure FROM (
      SELECT 'function ' || r.oid::regprocedure AS object, name.*, fires AND bare !~* '\mtg_(table_name|relname|relid)\M'
          AND (bare ~ ('\m([Nn][Ee][Ww]|[Oo][Ll][Dd])\s*\.\s*"' || pattern || '"')
            OR old_column = lower(old_column) AND bare ~* ('\m(new|old)\s*\.\s*' || pattern || '(?![\w$])')) AS sure
      FROM name JOIN routine r ON strpos(lower(code), lower(coalesce(old_column, old_table))) > 0,
        LATERAL (SELECT old_column IS NOT NULL AND EXISTS (SELECT FROM pg_trigger WHERE (tgrelid, tgfoid) = (relation, r.oid))) AS t (fires)
      WHERE code ~* ('(?<!\w)' || pattern || '(?!\w)')
        AND (fires OR old_column IS NULL OR (SELECT reltype FROM pg_class WHERE oid = relation) = ANY (proargtypes)
          OR code ~* ('(?<!\w)' || regexp_replace(old_table, '(\W)', '\\\1', 'g') || '(?!\w)'))
      UNION ALL SELECT pg_describe_object(t.tableoid, t.oid, 0) || ', which calls ' || tgfoid::regproc || ',', name.*, true
      FROM name JOIN pg_trigger t ON tgrelid = relation AND tgparentid = 0 AND tgname <> 'mb_audit'
      WHERE position('\x00'::bytea || convert_to(old_column, getdatabaseencoding()) || '\x00'::bytea IN '\x00'::bytea || tgargs) > 0
    ) AS uses GROUP BY object ORDER BY sure, object
  LOOP
{stop}    RAISE WARNING '% may still use %, which this migration renames or drops', item.object, item.names;
  END LOOP;
{fail})sql";

constexpr const char* stop_sql =
    R"(    broken := concat_ws('; ', broken, CASE WHEN item.sure THEN item.object || ' uses ' || item.names END);
    CONTINUE WHEN item.sure;
)";

constexpr const char* fail_sql = R"(  IF broken <> '' THEN
    RAISE EXCEPTION USING ERRCODE = 'dependent_objects_still_exist',
      MESSAGE = 'this migration renames or drops a column that a trigger needs: ' || broken,
      HINT = 'Give it the new name in this file, above this check, or in a migration before this one. '
        || 'If it works as it is, delete the body of this check.';
  END IF;
)";

// The server rewrites an index's text, so to compare it, the wanted index is made on an empty copy of the
// table and rolled back.
constexpr const char* index_identity_sql = R"(  BEGIN
    EXECUTE format('create temporary table %I (like %s); create index mb_wanted on pg_temp.%1$I %3$s',
      {name}, {table}, {definition});
    wanted := substring(pg_get_indexdef(to_regclass('pg_temp.mb_wanted')) FROM ' USING .*');
    RAISE SQLSTATE 'MB000';
  EXCEPTION WHEN SQLSTATE 'MB000' OR insufficient_privilege THEN
  END;
  IF EXISTS (SELECT FROM pg_class LEFT JOIN pg_index ON indexrelid = oid WHERE oid = to_regclass({index})
      AND ((indrelid, indisunique) IS DISTINCT FROM ({table}::regclass::oid, {unique})
        OR substring(pg_get_indexdef(oid) FROM ' USING .*') <> wanted)) THEN
    RAISE EXCEPTION USING ERRCODE = 'dependent_objects_still_exist', MESSAGE = {message},
      HINT = {hint};
  END IF;
)";

}  // namespace

std::string replica_identity_guard(const DropConstraint& op) {
  const ConstraintKind kind = op.constraint.kind;
  if (kind != ConstraintKind::primary_key && kind != ConstraintKind::unique &&
      kind != ConstraintKind::unique_sql_index)
    return {};
  return refuse_objects(fmt::format("\n    SELECT indexrelid::regclass::text FROM pg_index WHERE indexrelid "
                                    "= to_regclass({}) AND indisreplident",
                                    text_literal(quote(QualifiedName{op.table.schema, op.constraint.name}))),
                        "the index %s is its table's replica identity, and this migration would drop it",
                        fmt::format("Choose another with ALTER TABLE ... REPLICA IDENTITY: {}", by_hand));
}

std::string index_identity_guard(const QualifiedName& table, const Constraint& index) {
  const QualifiedName name{table.schema, index.name};
  return do_block(
      fmt::format(
          index_identity_sql, fmt::arg("name", text_literal(table.name)),
          fmt::arg("table", text_literal(quote(table))),
          fmt::arg("definition",
                   text_literal(index.sql.empty() ? "(" + quote_list(index.columns) + ")" : index.sql)),
          fmt::arg("index", text_literal(quote(name))),
          fmt::arg("unique", index.kind == ConstraintKind::unique_sql_index),
          fmt::arg("message",
                   text_literal(fmt::format(
                       "{} already exists, and is not the index that this migration builds", dotted(name)))),
          fmt::arg("hint", text_literal("Rename or drop it. If the file that builds the index is recorded as "
                                        "applied, run its statement by hand."))),
      "wanted text;");
}

std::string function_guard(const ChangeList& list, bool stops) {
  std::vector<std::string> rows;
  const std::vector<TouchedTable> tables = touched_tables(list.changes);
  std::set<std::string> names;
  for (const auto& [at, op] : changes_of<CreateTable>(list)) names.insert(op->table.name);
  for (const TouchedTable& table : tables) {
    const std::string start = fmt::format("{}, {}, ", table.after ? regclass(*table.after) : "NULL::regclass",
                                          text_literal(table.before.name));
    if (table.after != table.before && !names.contains(table.before.name))
      rows.push_back(start + "NULL::text");
    for (const auto& [column, later] : table.columns) {
      if (table.after && column != later) rows.push_back(start + text_literal(column));
    }
  }
  if (rows.empty()) return {};
  return fmt::format(
      "{}\n{}", function_guard_title,
      do_block(fmt::format(functions_sql,
                           fmt::arg("gone", with_descendants("gone", {"old_table", "old_column"}, rows)),
                           fmt::arg("stop", stops ? stop_sql : ""), fmt::arg("fail", stops ? fail_sql : "")),
               "item record; broken text;"));
}

void guard_other_objects(const ChangeList& list, StatementWrappers& wrappers) {
  guard_dropped_columns(list, wrappers);
  guard_rewritten_values(list, wrappers);
  guard_dropped_relations(list, wrappers);
  guard_dropped_indexes(list, wrappers);
  guard_moved_tables(list, wrappers);
}

}  // namespace mb::postgres
