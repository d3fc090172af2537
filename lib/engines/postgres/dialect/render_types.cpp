// A change of type: the guards on the rows, then one ALTER TABLE for all of a table's columns.

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using change::ChangeType;

bool moves_values(const ChangeType& op) {
  return std::ranges::any_of(op.moves, [](const LabelMove& move) { return move.from != move.to; });
}

/// Whether the column's labels are the elements of an array, in SQL or in JSON.
bool has_elements(const ChangeType& op) { return parts_of(op.from).array || parts_of(op.to).array; }

Domain text_array_domain() { return array_of(primitive_domain("text")); }

/// Returns the column's value as the text that its moves are written in, or for an array as an array of such
/// text.
std::string as_text(const ChangeType& op) {
  const TypeParts from = parts_of(op.from);
  if (!from.array && has_elements(op))
    return converted(quote(op.column), from, parts_of(text_array_domain()));
  if (from.is(Family::decimal)) return fmt::format("trim_scale({})::text", quote(op.column));
  return quote(op.column) + (from.array ? "::text[]" : "::text");
}

/// USING can hold no subquery, so values are replaced one by one. Each first gets a temporary name, as
/// another may be about to take its place.
std::string moved_elements(const ChangeType& op) {
  std::string value = op.expression.empty() ? as_text(op) : "(" + op.expression + ")::text::text[]";
  for (const bool aside : {true, false}) {
    for (const LabelMove& move : op.moves) {
      if (move.from == move.to) continue;
      const std::string spare = text_literal("mb: " + move.from);
      value = fmt::format("array_replace({}, {}, {})", value, aside ? text_literal(move.from) : spare,
                          aside ? spare : text_literal(move.to));
    }
  }
  return value;
}

std::string new_value(const ChangeType& op) {
  if (!moves_values(op)) {
    return op.expression.empty() ? converted(quote(op.column), parts_of(op.from), parts_of(op.to))
                                 : assigned(op.expression, op.to);
  }
  if (parts_of(op.to).array) return assigned(moved_elements(op), op.to);
  if (parts_of(op.from).array && op.expression.empty())
    return converted(moved_elements(op), parts_of(text_array_domain()), parts_of(op.to));
  const std::string label = op.expression.empty() ? as_text(op) : "(" + op.expression + ")::text";
  std::string mapping = "CASE " + label;
  for (const LabelMove& move : op.moves) {
    if (move.from != move.to)
      mapping += fmt::format(" WHEN {} THEN {}", text_literal(move.from), text_literal(move.to));
  }
  mapping += fmt::format(" ELSE {} END", label);
  return is_enum(op.to) ? fmt::format("({})::{}", mapping, type_sql(op.to)) : assigned(mapping, op.to);
}

std::string label_guards(const ChangeType& op) {
  const bool array = has_elements(op);
  const std::string name = dotted(op.table) + "." + op.column;
  const auto holds = [&](std::string_view test, const std::vector<std::string>& values) {
    return fmt::format("SELECT FROM {} AS mb_row{} WHERE {} {} ({})", quote(op.table),
                       array ? fmt::format(", unnest({}) AS mb_element", as_text(op)) : "",
                       array ? "mb_element" : as_text(op), test, text_array(values));
  };
  std::string guards;
  if (!op.removed.empty()) {
    guards +=
        abort_if(holds("= ANY", op.removed),
                 fmt::format("{} still holds a label that is removed: {}", name, join(op.removed, " or ")),
                 "Correct those rows, or move them to another label with [[mb::replaces(\"...\")]].");
  }
  if (!op.exhaustive) return guards;
  std::vector<std::string> known;
  for (const LabelMove& move : op.moves) known.push_back(move.from);
  return guards + abort_if(holds("<> ALL", known), name + " holds a value that stands for no enumerator",
                           "Correct those rows, or say how to convert them with [[mb::convert(\"...\")]].");
}

std::string conversion_guard(const ChangeType& op) {
  // Labels are moved in an array of text, so both the old values and the new type must convert to and from
  // that.
  const bool changes_form = moves_values(op) && parts_of(op.from).array != parts_of(op.to).array;
  if (!op.expression.empty() || op.from == op.to || (op.recodes && moves_values(op) && !changes_form))
    return {};
  const Domain to = changes_form && parts_of(op.to).array ? text_array_domain() : op.to;
  const std::string query = damaged_values_sql(quote(op.table), quote(op.column), op.from, to);
  if (query.empty()) return {};
  const Family family = parts_of(op.to).family;
  const bool may_be_time =
      family == Family::moment || family == Family::time || family == Family::user_defined;
  return abort_if(query,
                  fmt::format("{}.{} holds a value that {} would cut or round{}", dotted(op.table), op.column,
                              describe(op.to), may_be_time ? ", or that is ambiguous" : ""),
                  "Correct those rows, or say how to convert them with [[mb::convert(\"...\")]].");
}

/// Returns SQL for the COLLATE clause that keeps the column's collation, which the server would reset. It is
/// null where there is none.
std::string collation_sql(const ChangeType& op) {
  return fmt::format(
      "(SELECT ' collate ' || attcollation::regcollation FROM pg_attribute, pg_type t\n"
      "      WHERE (attrelid, attname, t.oid) = ({}, {}, {}::regtype)\n"
      "        AND attcollation NOT IN (0, '\"default\"'::regcollation) AND typcollation <> 0)",
      regclass(op.table), text_literal(op.column), text_literal(type_sql(op.to)));
}

std::string alter_sql(std::span<const ChangeType* const> changes) {
  std::vector<std::string> pieces;
  std::string sql = "ALTER TABLE " + quote(changes[0]->table);
  for (const ChangeType* op : changes) {
    sql += fmt::format("{}ALTER COLUMN {} TYPE {}",
                       changes.size() == 1 ? " "
                       : op == changes[0]  ? "\n  "
                                           : ",\n  ",
                       quote(op->column), type_sql(op->to));
    if (may_have_collation(op->from) && may_have_collation(op->to))
      pieces.insert(pieces.end(), {dollar_quote(std::exchange(sql, {})), collation_sql(*op)});
    const bool plain =
        op->expression.empty() && !moves_values(*op) && is_widening(op->from, op->to) && !is_enum(op->from);
    if (!plain) sql += " USING " + new_value(*op);
  }
  if (pieces.empty()) return sql + ";\n";
  if (!sql.empty()) pieces.push_back(dollar_quote(sql));
  return do_block(fmt::format("  EXECUTE concat({});\n", join(pieces, ",\n    ")));
}

}  // namespace

std::string change_types_sql(std::span<const ChangeType* const> changes) {
  std::string guards;
  std::string sequences;
  std::vector<const ChangeType*> rewritten;
  for (const ChangeType* op : changes) {
    guards += label_guards(*op) + conversion_guard(*op);
    sequences += follow_conversion_sql(*op);
    if (op->from != op->to || moves_values(*op) || !op->expression.empty()) rewritten.push_back(op);
  }
  return (guards.empty() ? "" : do_block(lock(changes[0]->table) + guards)) +
         (rewritten.empty() ? "" : alter_sql(rewritten)) + sequences;
}

}  // namespace mb::postgres
