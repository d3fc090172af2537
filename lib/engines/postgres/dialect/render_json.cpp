// Renames keys and labels within stored JSON. A value of another shape than the declared one stays as it is.

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "engines/postgres/dialect/blocks.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/render_parts.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/json.hpp"

namespace mb::postgres {
namespace {

using Moves = std::vector<const ShapeMove*>;

/// `value` is a name, so that repeating it costs nothing. Each move's path starts with the `depth` steps that
/// led to it.
std::string rewritten(const std::string& value, const Moves& moves, std::size_t depth) {
  const std::string item = fmt::format("mb_{}", depth + 1);
  const std::string line = "\n" + std::string(4 + (2 * depth), ' ');
  std::string keys;
  std::string labels;
  std::map<std::string, Moves> below;
  for (const ShapeMove* move : moves) {
    if (move->path.size() > depth) {
      below[move->path[depth]].push_back(move);
    } else if (move->is_key) {
      keys += fmt::format(" WHEN {} THEN {}", text_literal(move->from),
                          text_literal(move->to.value_or(move->from)));
    } else {
      labels += fmt::format(" WHEN {} THEN {}", text_literal(compact_json(move->from)),
                            text_literal(move->to ? compact_json(*move->to) : "null"));
    }
  }
  if (!labels.empty()) return fmt::format("CASE {0}{1} ELSE {0} END", value, labels);
  const auto inner = [&](const Moves& some) { return rewritten(item + ".value", some, depth + 1); };
  if (below.contains("[]")) {
    return fmt::format(
        "CASE WHEN jsonb_typeof({0}) = 'array' AND {0} <> '[]' THEN ({3}SELECT jsonb_agg({1} ORDER BY "
        "{2}.ordinality){3}"
        "FROM jsonb_array_elements({0}) WITH ORDINALITY AS {2}) ELSE {0} END",
        value, inner(below.at("[]")), item, line);
  }
  const std::string key =
      keys.empty() ? item + ".key" : fmt::format("CASE {0}.key{1} ELSE {0}.key END", item, keys);
  std::string member = item + ".value";
  if (below.contains("{}")) {
    member = inner(below.at("{}"));
  } else if (!below.empty()) {
    std::string cases;
    for (const auto& [step, some] : below)
      cases += fmt::format(" WHEN {} THEN {}", text_literal(step.substr(1)), inner(some));
    member = fmt::format("CASE {}{} ELSE {} END", key, cases, member);
  }
  return fmt::format(
      "CASE WHEN jsonb_typeof({0}) = 'object' AND {0} <> '{{}}' THEN ({4}SELECT jsonb_object_agg({1}, {2}){4}"
      "FROM jsonb_each({0}) AS {3}) ELSE {0} END",
      value, key, member, item, line);
}

}  // namespace

std::string statement(const change::SetShape& op) {
  if (!op.rewrites) return {};
  const std::string value =
      fmt::format("mb_row.{}{}", quote(op.column), op.domain.kind == DomainKind::embed ? "" : "::jsonb");
  const std::string name = dotted(op.table) + "." + op.column;
  Moves keys;
  Moves kept;
  Moves removed;
  for (const ShapeMove& move : op.moves) {
    if (move.is_key) keys.push_back(&move);
    (move.to ? kept : removed).push_back(&move);
  }
  const auto with = [&](const Moves& moves) { return moves.empty() ? value : rewritten(value, moves, 0); };
  const auto differs = [&](const std::string& one, const std::string& other) {
    return fmt::format("SELECT FROM {} AS mb_row WHERE {}\n    <> {}", quote(op.table), one, other);
  };
  const auto size_of = [](const std::string& json) {
    return fmt::format("jsonb_array_length(jsonb_path_query_array({}, 'strict $.**'))", json);
  };
  std::string guards;
  if (!keys.empty()) {
    guards += abort_if(differs(size_of(with(keys)), size_of(value)),
                       name + " holds an object with both the old and the new key of a renamed member",
                       "Remove one of the two keys from those rows.");
  }
  if (!removed.empty()) {
    removed.insert(removed.end(), keys.begin(), keys.end());
    guards += abort_if(differs(with(removed), with(keys)), name + " still holds a label that is removed",
                       "Correct those rows, or move them to another label with [[mb::replaces(\"...\")]].");
  }
  // This lock makes writers wait, but not readers.
  std::string sql =
      guards.empty()
          ? ""
          : do_block(fmt::format("  LOCK TABLE {} IN SHARE ROW EXCLUSIVE MODE;\n", quote(op.table)) + guards);
  if (kept.empty()) return sql;
  return sql + fmt::format("UPDATE {} AS mb_row SET {} = {}\n  WHERE {} <> {};\n", quote(op.table),
                           quote(op.column), assigned(with(kept), op.domain), value, with(kept));
}

}  // namespace mb::postgres
