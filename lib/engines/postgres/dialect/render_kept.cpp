// To change a column's type, mb and the server drop what depends on the column and make it again. What the
// snapshot does not model would be lost with it, so a block before reads that from the catalog, and a block
// after puts it back.

#include <fmt/format.h>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"

namespace mb::postgres {
namespace {

using namespace change;

// These steps need a query `remade` of (index, its later name, its table's later name). The server chooses
// new names for the indexes of partitions, and may swap them.
constexpr const char* index_steps = R"(
    SELECT phase, step FROM remade AS r (root, later, owner),
      LATERAL (SELECT root UNION SELECT relid FROM pg_partition_tree(root)) AS tree (member)
      JOIN pg_class c ON c.oid = member JOIN pg_index ON indexrelid = member,
      LATERAL (SELECT CASE member WHEN root THEN later ELSE format('%s.%I', relnamespace::regnamespace, relname) END,
        CASE member WHEN root THEN owner ELSE indrelid::regclass::text END) AS names (name, relation),
      LATERAL (SELECT * FROM (VALUES
        (1, member <> root, format($$SELECT format('alter index %%s rename to mb_%s', indexrelid::regclass) FROM pg_index
          WHERE indrelid = %s AND pg_partition_root(indexrelid) = %L::regclass$$, member::oid, indrelid, later)),
        (2, member <> root, format('alter index %s.mb_%s rename to %I', relnamespace::regnamespace, member::oid, relname)),
        (3, obj_description(member, 'pg_class') <> '', format('comment on index %s is %L', name, obj_description(member, 'pg_class'))),
        (3, reltablespace <> 0, (SELECT format('alter index %s set tablespace %I', name, spcname) FROM pg_tablespace t WHERE t.oid = reltablespace)),
        (3, indisclustered, format('alter table %s cluster on %I', relation, (parse_ident(name))[2])),
        (3, indisreplident, format('alter table only %s replica identity using index %I', relation, (parse_ident(name))[2]))
        ) AS settings (phase, is_set, step) WHERE is_set
        UNION ALL SELECT 3, true, format('alter index %s alter %s set statistics %s', name, attnum, attstattarget)
          FROM pg_attribute WHERE attrelid = member AND attstattarget >= 0) AS steps)";

constexpr const char* conversion_steps = R"(
    WITH RECURSIVE {retyped},
    attribute AS (SELECT a.* FROM retyped JOIN pg_attribute a ON (attrelid, attname) = (relation, name)),
    dependent AS (SELECT DISTINCT classid::regclass, objid FROM attribute
      JOIN pg_depend ON (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum)),
    policy AS (SELECT p.*, format('%I on %s', polname, polrelid::regclass) AS name FROM dependent
      JOIN pg_policy p ON (classid, objid) = ('pg_policy'::regclass, p.oid)),
    trigger AS (SELECT t.*, format('%I on %s', tgname, tgrelid::regclass) AS name FROM dependent
      JOIN pg_trigger t ON (classid, objid) = ('pg_trigger'::regclass, t.oid)),
    remade AS (SELECT DISTINCT indexrelid::regclass, format('%s.%I', relnamespace::regnamespace, relname), indrelid::regclass::text
      FROM retyped JOIN pg_index ON indrelid = relation JOIN pg_class ON oid = indexrelid WHERE NOT relispartition){indexes}
    UNION ALL SELECT phase, step FROM policy, LATERAL (VALUES (0, 'drop policy ' || name),
      (1, concat('create policy ', name, CASE WHEN NOT polpermissive THEN ' as restrictive' END, ' for ',
        CASE polcmd WHEN 'r' THEN 'select' WHEN 'a' THEN 'insert' WHEN 'w' THEN 'update' WHEN 'd' THEN 'delete' ELSE 'all' END,
        ' to ', CASE polroles WHEN '{{0}}' THEN 'public' ELSE array_to_string(polroles::regrole[], ', ') END,
        ' using (' || pg_get_expr(polqual, polrelid) || ')', ' with check (' || pg_get_expr(polwithcheck, polrelid) || ')')),
      (2, 'comment on policy ' || name || ' is ' || quote_literal(obj_description(oid, 'pg_policy')))) AS steps (phase, step)
    UNION ALL SELECT phase, step FROM trigger, LATERAL (VALUES (0, CASE tgparentid WHEN 0 THEN 'drop trigger ' || name END),
      (1, CASE tgparentid WHEN 0 THEN pg_get_triggerdef(oid) END), {trigger_settings}) AS steps (phase, step)
    UNION ALL SELECT 1, format('SELECT %L FROM pg_attribute WHERE (attrelid, attnum) = (%s, %s) AND attstorage <> %L',
        format('alter table only %s alter %I set %s', attrelid::regclass, attname, setting), attrelid, attnum, 'p')
      FROM attribute JOIN pg_type t ON t.oid = atttypid, LATERAL (VALUES
        ('storage ' || CASE nullif(attstorage, typstorage) WHEN 'p' THEN 'plain' WHEN 'e' THEN 'external' WHEN 'm' THEN 'main' WHEN 'x' THEN 'extended' END),
        ('compression ' || CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END)) AS settings (setting) WHERE setting IS NOT NULL
    UNION ALL SELECT 1, format('alter statistics %s.%I set statistics %s', stxnamespace::regnamespace, stxname, stxstattarget)
      FROM dependent JOIN pg_statistic_ext s ON (classid, objid) = ('pg_statistic_ext'::regclass, s.oid) WHERE stxstattarget >= 0)";

constexpr const char* trigger_settings = R"(
      (2, 'alter table only ' || tgrelid::regclass || ' ' || CASE tgenabled WHEN 'D' THEN 'disable'
        WHEN 'A' THEN 'enable always' WHEN 'R' THEN 'enable replica' END || ' trigger ' || quote_ident(tgname)),
      (2, 'comment on trigger ' || name || ' is ' || quote_literal(obj_description(oid, 'pg_trigger'))))";

// A column list of ON DELETE is kept by position, as the columns may get other names meanwhile.
constexpr const char* clauses_sql =
    R"(  PERFORM set_config('mb.clauses', coalesce(json_object_agg(key, json_build_object(
      'match', CASE confmatchtype WHEN 'f' THEN ' match full' END,
      'columns', (SELECT ' (' || string_agg(quote_ident(columns[array_position(conkey, number)]), ', ') || ')'
        FROM unnest(confdelsetcols) AS number),
      'ending', concat(CASE WHEN contype = 'c' AND connoinherit THEN ' no inherit' END,
        CASE WHEN unchanged AND NOT convalidated THEN ' not valid' END))), '{{}}')::text, false)
    FROM ({}) AS old (key, relation, name, columns, unchanged)
    JOIN pg_constraint ON (conrelid, conname) = (relation, name);
)";

constexpr const char* constraint_steps = R"(
    SELECT 1, format('comment on constraint %s is %L', later, description) FROM ({}) AS old (relation, name, later)
      JOIN pg_constraint ON (conrelid, conname) = (relation, name)
      JOIN pg_description ON (classoid, objoid) = ('pg_constraint'::regclass, oid))";

constexpr const char* view_steps = R"(
    WITH view (name, columns, uncommented) AS ({views}),
    kept AS (SELECT c.*, columns, uncommented FROM view JOIN pg_class c ON oid = to_regclass(name)),
    attribute AS (SELECT a.*, uncommented, format('%s.%I', oid::regclass, attname) AS name FROM kept
      JOIN pg_attribute a ON attrelid = oid WHERE attname = ANY (columns))
    {grants}
    UNION ALL SELECT phase, step FROM kept, LATERAL (VALUES
      (2, 'alter view ' || oid::regclass || ' owner to ' || nullif(relowner::regrole, quote_ident(current_user)::regrole)),
      (1, 'alter view ' || oid::regclass || ' set (' || (SELECT string_agg(option, ', ') FROM unnest(reloptions) AS option
        WHERE option NOT LIKE 'security_invoker=%') || ')'),
      (1, CASE WHEN '' = ANY (uncommented) THEN 'comment on view ' || oid::regclass || ' is ' || quote_literal(obj_description(oid, 'pg_class')) END)
      ) AS steps (phase, step)
    UNION ALL SELECT 1, 'comment on column ' || name || ' is ' || quote_literal(col_description(attrelid, attnum))
      FROM attribute WHERE attname = ANY (uncommented)
    UNION ALL SELECT 1, format('alter view %s alter %I set default %s', attrelid::regclass, attname, pg_get_expr(adbin, adrelid))
      FROM attribute JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    UNION ALL SELECT 4, format('grant %s (%I) on %s to %s', privilege_type, attname, attrelid::regclass,
      {grantee})
      FROM attribute, aclexplode(attacl)
    UNION ALL SELECT 1, concat(pg_get_triggerdef(t.oid), format('; comment on trigger %I on %s is ', tgname, tgrelid::regclass)
      || quote_literal(obj_description(t.oid, 'pg_trigger'))) FROM kept JOIN pg_trigger t ON tgrelid = kept.oid
    UNION ALL SELECT 1, concat(pg_get_ruledef(r.oid), format(' comment on rule %I on %s is ', rulename, ev_class::regclass)
      || quote_literal(obj_description(r.oid, 'pg_rewrite'))) FROM kept JOIN pg_rewrite r ON ev_class = kept.oid WHERE rulename <> '_RETURN')";

constexpr const char* enum_steps =
    R"(  SELECT concat_ws(';', 'alter type ' || heir || ' owner to ' || nullif(typowner::regrole, quote_ident(current_user)::regrole),
      'comment on type ' || heir || ' is ' || quote_literal(obj_description(oid, 'pg_type')),
      CASE WHEN typacl IS NOT NULL THEN 'revoke all on type ' || heir || ' from public' END,
      (SELECT string_agg(format('grant usage on type %s to %s', heir,
        {}), ';')
        FROM aclexplode(typacl) WHERE grantee <> typowner))
    INTO steps FROM pg_type, CAST({} AS text) AS heir WHERE oid = {}::regtype;
  EXECUTE steps;
)";

std::string key_of(const AddConstraint& op) {
  return text_literal(quote(op.table) + "." + quote(op.constraint.name));
}

}  // namespace

void keep_through_conversions(const ChangeList& list, StatementWrappers& wrappers) {
  const auto changes = changes_of<ChangeType>(list);
  if (changes.empty()) return;
  std::vector<std::string> rows;
  for (const auto& [at, op] : changes) rows.push_back(regclass(op->table) + ", " + text_literal(op->column));
  const std::string query =
      fmt::format(conversion_steps, fmt::arg("retyped", with_descendants("retyped", {"name"}, rows)),
                  fmt::arg("indexes", index_steps), fmt::arg("trigger_settings", trigger_settings));
  wrappers.add_before(changes.begin()->first,
                      "-- Sets aside the policies and triggers that read these columns, and notes the "
                      "settings that a new type resets.\n" +
                          save_steps("retyped", query));
  wrappers.add_after(changes.rbegin()->first,
                     "-- Puts back those policies, triggers and settings.\n" + run_saved_steps("retyped"));
}

std::string kept_clause(const AddConstraint& op, std::string_view clause) {
  return fmt::format("current_setting('mb.clauses')::json -> {} ->> '{}'", key_of(op), clause);
}

void keep_through_constraints(const ChangeList& list, StatementWrappers& wrappers) {
  std::vector<std::string> clauses;
  std::vector<std::string> constraints;
  std::vector<std::string> indexes;
  std::size_t last = 0;
  for (const auto& [at, op] : changes_of<AddConstraint>(list)) {
    if (!op->predecessor) continue;
    last = at;
    const Predecessor& old = *op->predecessor;
    const Constraint& now = op->constraint;
    if (is_plain_index(now.kind)) {
      indexes.push_back(fmt::format(
          "to_regclass({}), {}, {}", text_literal(quote(QualifiedName{old.table.schema, old.name})),
          text_literal(quote(QualifiedName{op->table.schema, now.name})), text_literal(quote(op->table))));
      continue;
    }
    const std::string named = regclass(old.table) + ", " + text_literal(old.name);
    clauses.push_back(fmt::format("{}, {}, {}, {}", key_of(*op), named, text_array(now.columns),
                                  old.unchanged && op->method == Method::direct));
    constraints.push_back(named + ", " + text_literal(quote(now.name) + " on " + quote(op->table)));
  }
  const auto drops = changes_of<DropConstraint>(list);
  if (drops.empty() || (constraints.empty() && indexes.empty())) return;
  std::string query =
      indexes.empty() ? "" : fmt::format("\n    WITH remade AS ({}){}", values_list(indexes), index_steps);
  if (!constraints.empty())
    query +=
        (query.empty() ? "" : "\n    UNION ALL") + fmt::format(constraint_steps, values_list(constraints));
  wrappers.add_before(
      drops.begin()->first,
      "-- Notes the clauses, comments and settings of the constraints and indexes that are made again "
      "below.\n" +
          save_steps("constraints", query,
                     clauses.empty() ? "" : fmt::format(clauses_sql, values_list(clauses))));
  wrappers.add_after(last, "-- Puts back their comments and settings.\n" + run_saved_steps("constraints"));
}

void keep_through_views(const ChangeList& list, StatementWrappers& wrappers) {
  std::map<QualifiedName, const Table*> dropped;
  const auto drops = changes_of<DropTable>(list);
  for (const auto& [at, op] : drops) {
    if (op->definition.kind == TableKind::view) dropped[op->table] = &op->definition;
  }
  std::vector<std::string> rows;
  std::size_t last = 0;
  for (const auto& [at, op] : changes_of<CreateTable>(list)) {
    if (op->definition.kind != TableKind::view || !dropped.contains(op->table)) continue;
    last = at;
    const Table& old = *dropped.at(op->table);
    // A comment that either snapshot has is mb's to set or to remove. An empty name stands for the view.
    std::vector<std::string> columns;
    std::vector<std::string> uncommented(old.comment.empty() && op->definition.comment.empty() ? 1 : 0);
    for (const Column& column : op->definition.columns) {
      const Column* before = find_column(old, column.name);
      columns.push_back(column.name);
      if (before != nullptr && before->comment.empty() && column.comment.empty())
        uncommented.push_back(column.name);
    }
    rows.push_back(fmt::format("{}, {}, {}", text_literal(quote(op->table)), text_array(columns),
                               text_array(uncommented)));
  }
  if (rows.empty()) return;
  const std::string query = fmt::format(view_steps, fmt::arg("views", values_list(rows)),
                                        fmt::arg("grants", grant_steps()), fmt::arg("grantee", grantee_sql));
  wrappers.add_before(
      drops.begin()->first,
      "-- Notes the owners, grants, triggers, rules and comments of the views that are made again below.\n" +
          save_steps("views", query));
  wrappers.add_after(last, "-- Puts back what those views had.\n" + run_saved_steps("views"));
}

void keep_through_enums(const ChangeList& list, StatementWrappers& wrappers) {
  for (const auto& [at, op] : changes_of<DropEnum>(list)) {
    if (!op->successor) continue;
    wrappers.add_before(at,
                        "-- The new type takes over the old one's owner, grants and comment.\n" +
                            do_block(fmt::format(enum_steps, grantee_sql, text_literal(quote(*op->successor)),
                                                 text_literal(quote(op->type))),
                                     "steps text;"));
  }
}

}  // namespace mb::postgres
