#include <fmt/format.h>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

std::vector<std::string> prefixed(std::string_view alias, const Names& columns) {
  std::vector<std::string> all;
  for (const std::string& column : columns) all.push_back(fmt::format("{}.{}", alias, quote(column)));
  return all;
}

std::string pairwise(const std::vector<std::string>& left, std::string_view sign,
                     const std::vector<std::string>& right, std::string_view separator) {
  std::vector<std::string> pairs;
  for (std::size_t at = 0; at < left.size(); ++at)
    pairs.push_back(fmt::format("{} {} {}", left[at], sign, right.at(at)));
  return join(pairs, separator);
}

/// Deleting or renaming a label must not cascade into the rows of a table that refers to it.
std::string referrer_guard(const SetLookupRow& op) {
  return do_block(
      fmt::format(R"(  FOR item IN SELECT conrelid::regclass AS relation, attname FROM pg_constraint
      JOIN pg_attribute ON (attrelid, attnum) = (conrelid, conkey[1]) WHERE confrelid = {} AND {} LOOP
    EXECUTE format('select exists (select from %s where %I = %L)', item.relation, item.attname, {}) INTO is_held;
    IF is_held THEN
      RAISE EXCEPTION '% still holds the label %', item.relation, {} USING HINT = 'Correct those rows.';
    END IF;
  END LOOP;
)",
                  regclass(op.table), op.to ? "confupdtype IN ('n', 'd')" : "confdeltype IN ('c', 'n', 'd')",
                  text_literal(op.from->key), text_literal(op.from->key)),
      "item record; is_held boolean;");
}

}  // namespace

std::string statement(const SetNullable& op) {
  std::string alter = fmt::format("ALTER TABLE {} ALTER COLUMN {} {} NOT NULL;\n", quote(op.table),
                                  quote(op.column), op.nullable ? "DROP" : "SET");
  if (!op.unless_filled) return alter;
  return do_block(
      fmt::format("  IF EXISTS (SELECT FROM {} WHERE {} IS NULL) THEN\n    RAISE WARNING USING MESSAGE = "
                  "{};\n  ELSE\n    {}  END IF;\n",
                  quote(op.table), quote(op.column),
                  text_literal(fmt::format("{}.{} is back without its values, so it stays nullable",
                                           dotted(op.table), op.column)),
                  alter));
}

std::string statement(const FillColumn& op) {
  return fmt::format("{3}UPDATE {0} SET {1} = {2} WHERE {1} IS NULL;\n", quote(op.table), quote(op.column),
                     assigned(op.expression, op.domain),
                     op.spares_audit ? "SET LOCAL mb.filling = 'on';\n" : "");
}

std::string statement(const FollowKey& op) {
  const Constraint& key = op.reference;
  return fmt::format(
             "UPDATE {} AS child SET {} = parent.{}\n  FROM {} AS parent WHERE {};\n", quote(op.table),
             quote(op.into), quote(op.from), quote(key.target),
             pairwise(prefixed("child", key.columns), "=", prefixed("parent", key.target_columns), " AND ")) +
         do_block(abort_if(fmt::format("SELECT FROM {} WHERE {} IS NOT NULL AND {} IS NULL", quote(op.table),
                                       quote(op.column), quote(op.into)),
                           fmt::format("{}.{} holds a value that no converted key of {} takes the place of",
                                       dotted(op.table), op.column, dotted(key.target)),
                           "Make the conversion give every key a value, or correct those rows."));
}

std::string statement(const CopyLinks& op) {
  const QualifiedName& child = op.to_child.target;
  const std::vector<std::string> held = prefixed("child", op.columns);
  const std::vector<std::string> child_key = prefixed("child", op.to_child.target_columns);
  if (op.into_junction) {
    return do_block(lock(child)) +
           fmt::format("INSERT INTO {} ({}, {})\n  SELECT {}, {} FROM {} AS child WHERE ({}) IS NOT NULL;\n",
                       quote(op.junction), quote_list(op.to_parent.columns), quote_list(op.to_child.columns),
                       join(held, ", "), join(child_key, ", "), quote(child), join(held, ", "));
  }
  const std::vector<std::string> desired = prefixed("link", op.to_parent.columns);
  const std::string same_child = pairwise(prefixed("link", op.to_child.columns), "=", child_key, " AND ");
  std::vector<std::string> targets;
  for (const std::string& column : op.columns) targets.push_back(quote(column));
  const std::string problem =
      fmt::format("a row of {} is linked to more than one row of {}, which a single reference cannot hold",
                  dotted(child), dotted(op.to_parent.target));
  const std::string hint = fmt::format("Delete the extra links from {}.", dotted(op.junction));
  return do_block(lock(op.junction) +
                  abort_if(fmt::format("SELECT FROM {} GROUP BY {} HAVING count(*) > 1", quote(op.junction),
                                       quote_list(op.to_child.columns)),
                           problem, hint) +
                  abort_if(fmt::format("SELECT FROM {} AS link, {} AS child\n    WHERE {} AND ({})",
                                       quote(op.junction), quote(child), same_child,
                                       pairwise(held, "<>", desired, " OR ")),
                           problem, hint)) +
         fmt::format("UPDATE {} AS child SET {}\n  FROM {} AS link WHERE {};\n", quote(child),
                     pairwise(targets, "=", desired, ", "), quote(op.junction), same_child);
}

std::string statement(const SetLookupRow& op) {
  if (!op.from) {
    return fmt::format("INSERT INTO {} (\"key\", \"value\") VALUES ({}, {});\n", quote(op.table),
                       text_literal(op.to->key), text_literal(op.to->value));
  }
  const std::string where = "WHERE \"key\" = " + text_literal(op.from->key);
  if (!op.to) return referrer_guard(op) + fmt::format("DELETE FROM {} {};\n", quote(op.table), where);
  return (op.from->key == op.to->key ? "" : referrer_guard(op)) +
         fmt::format("UPDATE {} SET {}\"value\" = {} {};\n", quote(op.table),
                     op.from->key == op.to->key ? "" : "\"key\" = " + text_literal(op.to->key) + ", ",
                     text_literal(op.to->value), where);
}

// A concurrent build that failed leaves an invalid index, which IF NOT EXISTS then passes over. `mb db push`
// drops such an index before it tries again; other tools do not. A small table is mended here, and a large
// one is refused rather than locked.
std::string statement(const ValidateConstraint& op) {
  if (!has_index(op.constraint.kind)) {
    return fmt::format("ALTER TABLE {} VALIDATE CONSTRAINT {};\n", quote(op.table),
                       quote(op.constraint.name));
  }
  const QualifiedName index{op.table.schema, op.constraint.name};
  const std::string invalid = fmt::format(
      "SELECT FROM pg_index WHERE indexrelid = {}::regclass AND NOT indisvalid", text_literal(quote(index)));
  return index_identity_guard(op.table, op.constraint) +
         do_block(fmt::format("  IF EXISTS ({})\n      AND pg_relation_size({}) < 8388608 THEN\n    REINDEX "
                              "INDEX {};\n  END IF;\n",
                              invalid, text_literal(quote(op.table)), quote(index)) +
                  abort_if(invalid, fmt::format("the concurrent build of {} did not finish", dotted(index)),
                           fmt::format("Run REINDEX INDEX CONCURRENTLY {}, then push again.", quote(index))));
}

}  // namespace mb::postgres
