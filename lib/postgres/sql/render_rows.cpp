#include <fmt/format.h>

#include <algorithm>

#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "postgres/sql/conversion.hpp"
#include "postgres/sql/quote.hpp"
#include "postgres/sql/render_parts.hpp"
#include "postgres/sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace change;

std::string abort_if(const std::string& query, const std::string& message, std::string_view hint) {
  return fmt::format("IF EXISTS ({}) THEN\n  RAISE EXCEPTION USING MESSAGE = {},\n    HINT = {};\nEND IF;\n",
                     query, text_literal(message), text_literal(hint));
}

/// Keeps writers out from a check until the statement that relies on it.
std::string lock(const QualifiedName& table) {
  return fmt::format("LOCK TABLE {} IN ACCESS EXCLUSIVE MODE;\n", quote(table));
}

std::string sequence_of(const QualifiedName& table, const std::string& column) {
  return fmt::format("pg_get_serial_sequence({}, {})", text_literal(quote(table)), text_literal(column));
}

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

std::string new_value(const ChangeType& op) {
  if (!op.expression.empty() && op.moves.empty()) return assigned(op.expression, op.to);
  if (op.moves.empty()) return converted(quote(op.column), op.from, op.to);
  const std::string label =
      op.expression.empty() ? quote(op.column) + "::text" : "(" + op.expression + ")::text";
  std::string mapping = "CASE " + label;
  for (const LabelMove& move : op.moves) {
    mapping += fmt::format(" WHEN {} THEN {}", text_literal(move.from), text_literal(move.to));
  }
  return fmt::format("({} ELSE {} END)::{}", mapping, label, type_sql(op.to));
}

std::string conversion_guards(std::span<const ChangeType* const> changes) {
  std::string guards;
  for (const ChangeType* op : changes) {
    const std::string damaged =
        op->expression.empty() ? is_damaged_by_conversion(quote(op->column), op->from, op->to) : "";
    if (damaged.empty()) continue;
    guards += abort_if(fmt::format("SELECT FROM {} AS mb_row WHERE {}", quote(op->table), damaged),
                       fmt::format("{}.{} holds a value that {} would cut or round", dotted(op->table),
                                   op->column, describe(op->to)),
                       "Correct those rows, or say how to convert them with [[mb::convert(\"...\")]].");
  }
  // Some hosts round the text form of floats, and a row policy would hide rows from the check.
  const bool floats = std::ranges::any_of(
      changes, [](const ChangeType* op) { return holds_floats(op->from) || holds_floats(op->to); });
  const std::string exact = floats ? "SET LOCAL extra_float_digits = 3;\n" : "";
  return guards.empty()
             ? exact
             : exact + do_block(lock(changes[0]->table) + "SET LOCAL row_security = off;\n" + guards);
}

std::string restart_above_largest(const SetGeneration& op) {
  return do_block(
      fmt::format("PERFORM setval({0}, max(mb_row.{1})) FROM {2} AS mb_row HAVING max(mb_row.{1}) > 0;\n",
                  sequence_of(op.table, op.column), quote(op.column), quote(op.table)));
}

bool is_identity(Generation generation) {
  return generation == Generation::identity || generation == Generation::identity_always;
}

}  // namespace

std::string do_block(const std::string& statements) {
  // A line inside a literal must not be indented, so the indent follows only the ends that the renderer
  // wrote.
  std::string body = "\n#variable_conflict use_column\nBEGIN\n  ";
  char open_quote = 0;
  for (const char c : trim(statements)) {
    if (c == '\'' || c == '"') open_quote = open_quote == 0 ? c : open_quote == c ? '\0' : open_quote;
    body += c;
    if (c == '\n' && open_quote == 0) body += "  ";
  }
  // The only variable is FOUND, which a column may be called too.
  if (statements.find("\"found\"") == std::string::npos) body.erase(0, body.find("\nBEGIN"));
  return "DO " + dollar_quote(body + "\nEND\n") + ";\n";
}

std::string change_types_sql(std::span<const ChangeType* const> changes) {
  std::vector<std::string> actions;
  std::string sequences;
  for (const ChangeType* op : changes) {
    const bool plain =
        op->expression.empty() && op->moves.empty() && is_widening(op->from, op->to) && !is_enum(op->from);
    actions.push_back(fmt::format("ALTER COLUMN {} TYPE {}{}", quote(op->column), type_sql(op->to),
                                  plain ? "" : " USING " + new_value(*op)));
    if (op->serial) {
      sequences +=
          do_block(fmt::format("EXECUTE 'ALTER SEQUENCE ' || {} || {};\n", sequence_of(op->table, op->column),
                               text_literal(" AS " + type_sql(op->to))));
    }
  }
  return fmt::format("{}ALTER TABLE {}{}{};\n{}", conversion_guards(changes), quote(changes[0]->table),
                     actions.size() == 1 ? " " : "\n  ", join(actions, ",\n  "), sequences);
}

std::string statement(const SetNullable& op) {
  std::string alter = fmt::format("ALTER TABLE {} ALTER COLUMN {} {} NOT NULL;\n", quote(op.table),
                                  quote(op.column), op.nullable ? "DROP" : "SET");
  if (!op.unless_filled) return alter;
  return do_block(
      fmt::format("IF EXISTS (SELECT FROM {} WHERE {} IS NULL) THEN\n  RAISE WARNING USING MESSAGE = "
                  "{};\nELSE\n  {}END IF;\n",
                  quote(op.table), quote(op.column),
                  text_literal(fmt::format("{}.{} is back without its values, so it stays nullable",
                                           dotted(op.table), op.column)),
                  alter));
}

std::string identity_clause(const QualifiedName& table, const std::string& column, Generation generation) {
  std::string clause =
      fmt::format("GENERATED {} AS IDENTITY", generation == Generation::identity ? "BY DEFAULT" : "ALWAYS");
  // The server shortens a long name its own way, and a later rename must know the result.
  const std::string sequence = sequence_name(table.name, column);
  if (sequence == table.name + "_" + column + "_seq") return clause;
  return fmt::format("{} (SEQUENCE NAME {})", clause, quote(QualifiedName{table.schema, sequence}));
}

std::string statement(const SetGeneration& op) {
  const std::string alter = fmt::format("ALTER TABLE {} ALTER COLUMN {}", quote(op.table), quote(op.column));
  if (is_identity(op.from) && is_identity(op.to)) {
    return fmt::format("{} SET GENERATED {};\n", alter,
                       op.to == Generation::identity ? "BY DEFAULT" : "ALWAYS");
  }
  std::string sql;
  if (is_identity(op.from)) sql = alter + " DROP IDENTITY;\n";
  if (op.from == Generation::serial) {
    sql = alter + " DROP DEFAULT;\n" +
          do_block(fmt::format("EXECUTE 'DROP SEQUENCE ' || {};\n", sequence_of(op.table, op.column)));
  }
  if (is_identity(op.to))
    sql += fmt::format("{} ADD {};\n", alter, identity_clause(op.table, op.column, op.to));
  if (op.to == Generation::serial) {
    const std::string sequence =
        quote(QualifiedName{op.table.schema, sequence_name(op.table.name, op.column)});
    sql += fmt::format("CREATE SEQUENCE {} AS {} OWNED BY {}.{};\n{} SET DEFAULT nextval({});\n", sequence,
                       type_sql(op.domain), quote(op.table), quote(op.column), alter, text_literal(sequence));
  }
  return op.to == Generation::none ? sql : sql + restart_above_largest(op);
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
  const std::vector<std::string> linked = prefixed("link", op.to_parent.columns);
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
                                       pairwise(held, "<>", linked, " OR ")),
                           problem, hint)) +
         fmt::format("UPDATE {} AS child SET {}\n  FROM {} AS link WHERE {};\n", quote(child),
                     pairwise(targets, "=", linked, ", "), quote(op.junction), same_child);
}

std::string statement(const SetLookupRow& op) {
  if (!op.from) {
    return fmt::format("INSERT INTO {} (\"key\", \"value\") VALUES ({}, {});\n", quote(op.table),
                       text_literal(op.to->key), text_literal(op.to->value));
  }
  const std::string where = "WHERE \"key\" = " + text_literal(op.from->key);
  if (!op.to) return fmt::format("DELETE FROM {} {};\n", quote(op.table), where);
  return fmt::format("UPDATE {} SET {}\"value\" = {} {};\n", quote(op.table),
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
  return do_block(
      fmt::format(
          "IF EXISTS ({})\n    AND pg_relation_size({}) < 8388608 THEN\n  REINDEX INDEX {};\nEND IF;\n",
          invalid, text_literal(quote(op.table)), quote(index)) +
      abort_if(invalid, fmt::format("the concurrent build of {} did not finish", dotted(index)),
               fmt::format("Run REINDEX INDEX CONCURRENTLY {}, then push again.", quote(index))));
}

}  // namespace mb::postgres
