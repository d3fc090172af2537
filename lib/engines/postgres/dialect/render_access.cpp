// Every statement that reads or writes rows by a query goes between the two blocks that this file writes.
// Between them the owner sees all rows, the user's triggers and rules do not fire, constraints are checked at
// once, and a published table can be updated. If the role may not arrange that, the settings of settings.hpp
// turn a hidden row into an error.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/query.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "engines/postgres/dialect/settings.hpp"
#include "model/literal.hpp"
#include "sql/quote.hpp"
#include "support/any_of.hpp"

namespace mb::postgres {
namespace {

using namespace change;
using Accesses = std::vector<RowAccess>;

constexpr int inserts = 4;
constexpr int deletes = 8;
constexpr int updates = 16;

Accesses accesses_of(const FillColumn& op) {
  Accesses all = {{op.table, updates}};
  for (const QualifiedName& read :
       parse_query("SELECT (" + op.expression + ")", [](const std::string&) { return ""; }).value.reads)
    all.push_back({read});
  return all;
}
Accesses accesses_of(const FollowKey& op) { return {{op.table, updates}, {op.reference.target}}; }
Accesses accesses_of(const CopyLinks& op) {
  return op.into_junction ? Accesses{{op.junction, inserts}, {op.to_child.target}}
                          : Accesses{{op.to_child.target, updates}, {op.junction}};
}
Accesses accesses_of(const SetLookupRow& op) {
  return {{op.table, !op.from ? inserts : op.to ? updates : deletes}};
}
Accesses accesses_of(const SetShape& op) { return op.rewrites ? Accesses{{op.table, updates}} : Accesses(); }
Accesses accesses_of(const SetNullable& op) { return op.unless_filled ? Accesses{{op.table}} : Accesses(); }
Accesses accesses_of(const SetGeneration& op) {
  return op.to != Generation::none ? Accesses{{op.table}} : Accesses();
}

// Row security does not apply to the rewrite of a table, but it does apply to the guards before it.
Accesses accesses_of(const ChangeType& op) {
  const bool asks = op.exhaustive || !op.removed.empty() || (op.numbered && !op.expression.empty()) ||
                    (op.expression.empty() && !damaged_values_sql("t", "c", op.from, op.to).empty());
  return asks ? Accesses{{op.table}} : Accesses();
}

// The server checks a foreign key with a query, and so misses the rows that a forced policy hides.
Accesses accesses_of(const ValidateConstraint& op) {
  return op.constraint.kind == ConstraintKind::foreign_key ? Accesses{{op.table}, {op.constraint.target}}
                                                           : Accesses();
}
Accesses accesses_of(const AddConstraint& op) {
  return op.method == Method::not_valid ? Accesses()
                                        : accesses_of(ValidateConstraint{op.table, op.constraint});
}

template <AnyOf<CreateSchema, CreateExtension, CreateEnum, DropEnum, RenameEnum, AddLabel, RenameLabel,
                CreateTable, DropTable, RenameTable, RenameSequence, SetKind, SetAudit, DropAuditFunction,
                SetRowSecurity, SetComment, AddColumn, DropColumn, RenameColumn, SetDefault, DropConstraint,
                RenameConstraint, SetDefaultSchema>
              Other>
Accesses accesses_of(const Other& /*op*/) {
  return {};
}

constexpr const char* reading_steps = R"(
    SELECT phase, format('alter table only %s %s', relation, action) FROM (
      SELECT relation, 'no force row level security', 'force row level security'
        FROM used JOIN pg_class ON oid = relation
        WHERE relforcerowsecurity{} AND pg_has_role(relowner, 'USAGE'))";

constexpr const char* writing_steps = R"(
      UNION SELECT relation, format('disable trigger %I', tgname),
          format('enable %s trigger %I', CASE tgenabled WHEN 'A' THEN 'always' WHEN 'R' THEN 'replica' END, tgname)
        FROM used JOIN pg_trigger ON tgrelid = relation
        WHERE NOT tgisinternal AND tgenabled <> 'D' AND tgtype & writes <> 0{}
      UNION SELECT relation, format('disable rule %I', rulename),
          format('enable %s rule %I', CASE ev_enabled WHEN 'A' THEN 'always' WHEN 'R' THEN 'replica' END, rulename)
        FROM used JOIN pg_rewrite ON ev_class = relation WHERE ev_enabled <> 'D' AND writes <> 0
      UNION SELECT relation, 'replica identity full',
          CASE relreplident WHEN 'd' THEN 'replica identity default' WHEN 'n' THEN 'replica identity nothing' END
        FROM used JOIN pg_class ON oid = relation
        WHERE writes > 4 AND relkind = 'r' AND relreplident <> 'f' AND pg_get_replica_identity_index(oid) IS NULL
          AND EXISTS (SELECT FROM pg_publication, pg_get_publication_tables(pubname::text) AS member
                      WHERE member.relid = relation OR member.relid IN (SELECT pg_partition_ancestors(relation))))";

constexpr const char* online_warning = R"(  IF removals IS NOT NULL THEN
    RAISE WARNING 'this file blocks writers until it ends, as it has to: %', removals;
  END IF;
)";

}  // namespace

std::vector<RowAccess> row_accesses(const Operation& operation) {
  return std::visit([](const auto& op) { return accesses_of(op); }, operation);
}

void open_rows(const ChangeList& list, StatementWrappers& wrappers) {
  if (!depends_on_settings(list)) return;
  std::set<QualifiedName> created;
  for (const auto& [at, op] : changes_of<CreateTable>(list)) created.insert(op->table);
  std::map<QualifiedName, int> tables;
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < list.changes.size(); ++at) {
    for (const RowAccess& access :
         list.changes[at].recorded_only ? Accesses() : row_accesses(list.changes[at].operation)) {
      if (created.contains(access.table)) continue;
      tables[access.table] |= access.writes;
      places.push_back(at);
    }
  }
  if (tables.empty()) return;
  // The conversions of a table are one statement, and the triggers that they set aside must come back in
  // between.
  for (const auto& [at, op] : changes_of<ChangeType>(list)) places.push_back(at);
  std::ranges::sort(places);

  std::vector<std::string> rows;
  for (const auto& [table, writes] : tables)
    rows.push_back(fmt::format("to_regclass({}), {}",
                               text_literal(table.schema.empty() ? quote(table.name) : quote(table)),
                               writes));
  const bool writes = std::ranges::any_of(tables, [](const auto& table) { return table.second != 0; });
  // The audit trigger ignores a fill by itself, so it need not be disabled, which would take a lock.
  const bool spares_audit = std::ranges::any_of(changes_of<FillColumn>(list),
                                                [](const auto& fill) { return fill.second->spares_audit; });
  // A table whose row security is still off may get it before these statements end.
  const char* is_active = changes_of<SetRowSecurity>(list).empty() ? " AND row_security_active(oid)" : "";
  const std::string query = fmt::format(
      "\n    WITH RECURSIVE {}{}{}\n    ) AS paused (relation, pause, resume), LATERAL (VALUES (0, pause), "
      "(1, resume)) AS steps (phase, action)\n    WHERE action IS NOT NULL",
      with_descendants("used", {"writes"}, rows), fmt::format(reading_steps, is_active),
      writes ? fmt::format(writing_steps,
                           spares_audit ? " AND tgname <> " + text_literal(audit_trigger_name) : "")
             : "");
  wrappers.add_before(
      places.front(),
      fmt::format("-- Lets the next statements see every row{}.\n",
                  writes ? ", and write it with no trigger firing and no check put off" : "") +
          save_steps("paused", query,
                     std::string(list.online ? online_warning : "") +
                         (writes ? "  SET CONSTRAINTS ALL IMMEDIATE;\n" : "")));
  wrappers.add_after(places.back(), "-- Turns on again what was turned off for those statements.\n" +
                                        run_saved_steps("paused"));
}

}  // namespace mb::postgres
