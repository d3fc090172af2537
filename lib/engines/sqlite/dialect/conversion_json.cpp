// Moves within stored JSON, and between JSON and columns.
//
// To rename keys and labels, a recursive query takes a document apart, as far down as any move reaches, and
// the pieces are joined again in their order. Each node knows its `place`, a number for a path of the shape.
// Numbers keep their digits, and a value of another shape than the declared one stays as it is.

#include <fmt/format.h>

#include <map>

#include "engines/sqlite/dialect/casts.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/conversion.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using Words = std::vector<std::string>;

std::string case_of(const std::string& branches, const std::string& otherwise) {
  return branches.empty() ? otherwise : fmt::format("CASE{} ELSE {} END", branches, otherwise);
}

class JsonMover {
 public:
  explicit JsonMover(const std::vector<ShapeMove>& moves) {
    for (const ShapeMove& move : moves) add(move);
  }

  bool changes_values() const { return !keys_.empty() || !labels_.empty(); }

  /// A mark follows each opening bracket, so that the comma before the first member can be found and taken
  /// out.
  Steps rewritten() const {
    return over_nodes(fmt::format(
        "SELECT json(replace(replace(group_concat(piece, ''), char(1) || ',', ''), char(1), '')) FROM ("
        "SELECT sort, iif(sort = '', '', ',') || iif(name IS NULL, '', json_quote(name) || ':') || "
        "iif({0}, substr(raw, 1, 1) || char(1), {1}) AS piece FROM mb_node AS n UNION ALL "
        "SELECT sort || '~', substr(raw, -1) FROM mb_node AS n WHERE {0} ORDER BY 1 LIMIT -1 OFFSET 0)",
        is_opened, case_of(labels_, "raw")));
  }

  Steps has_both_keys() const {
    if (key_places_.empty()) return {};
    return over_nodes(
        fmt::format("SELECT 1 FROM mb_node WHERE parent IN ({}) AND name IS NOT NULL "
                    "GROUP BY substr(sort, 1, length(sort) - 10), name HAVING count(*) > 1",
                    join(key_places_, ", ")));
  }

  Steps has_removed_label() const {
    return removed_.empty() ? Steps() : over_nodes("SELECT 1 FROM mb_node WHERE " + join(removed_, " OR "));
  }

 private:
  static constexpr const char* is_opened = "n.place IS NOT NULL AND n.type IN ('array', 'object')";

  void add(const ShapeMove& move) {
    Words path;
    std::size_t place = places_[path];
    for (const std::string& step : move.path) {
      path.push_back(step);
      place = places_.try_emplace(path, places_.size()).first->second;
    }
    const std::string from = text_literal(move.from);
    if (move.is_key) {
      keys_ += fmt::format(" WHEN n.place = {} AND j.key = {} THEN {}", place, from,
                           text_literal(move.to.value_or(move.from)));
      key_places_.push_back(std::to_string(place));
      return;
    }
    const std::string is_label = fmt::format("place = {} AND atom = {}", place, from);
    if (move.to) {
      labels_ += fmt::format(" WHEN {} THEN {}", is_label, text_literal(compact_json(*move.to)));
    } else {
      removed_.push_back(is_label);
    }
  }

  std::string child_place(const std::string& key) const {
    std::string branches;
    for (const auto& [path, place] : places_) {
      if (path.empty()) continue;
      const std::string& step = path.back();
      branches += fmt::format(
          " WHEN n.place = {} AND n.type = '{}'{} THEN {}", places_.at({path.begin(), path.end() - 1}),
          step == "[]" ? "array" : "object",
          step.starts_with('.') ? fmt::format(" AND {} = {}", key, text_literal(step.substr(1))) : "", place);
    }
    return case_of(branches, "NULL");
  }

  /// Where a number's digits cannot be found under its key, the text is made invalid, and json() aborts.
  Steps over_nodes(const std::string& select) const {
    constexpr const char* raw =
        "CASE WHEN j.type = 'text' THEN json_quote(j.atom) WHEN j.type IN ('true', 'false', 'null') THEN "
        "j.type "
        "WHEN typeof(j.value) <> 'real' THEN j.value || '' WHEN n.raw ->> j.fullkey = j.atom THEN n.raw -> "
        "j.fullkey ELSE '?' END";
    const std::string key = case_of(keys_, "j.key");
    return {
        {fmt::format("(WITH RECURSIVE mb_node(sort, parent, place, name, type, atom, raw) AS ("
                     "SELECT '', NULL, 0, NULL, json_type(v), iif(json_type(v) = 'text', v ->> '$', NULL), "
                     "json(v) UNION ALL\n        "
                     "SELECT n.sort || printf('%010d', j.id), n.place, {}, iif(n.type = 'object', {}, NULL), "
                     "j.type, j.atom, {} "
                     "FROM mb_node AS n, json_each(n.raw) AS j WHERE {})\n        {})",
                     child_place(key), key, raw, is_opened, select)}};
  }

  std::map<Words, std::size_t> places_;
  /// These two are the branches of a CASE.
  std::string keys_;
  std::string labels_;
  Words key_places_;
  Words removed_;
};

/// A value that has no JSON makes json() abort.
std::string member_json(const JsonMember& member) {
  if (member.column == nullptr) return fmt::format("json({})", member.value);
  const TypeParts type = parts_of(member.column->domain);
  if (type.is(Family::integer)) return member.value;
  if (type.is(Family::text) || type.is(Family::label) || type.is(Family::uuid))
    return member.value + " || ''";
  const std::string value = type.is(Family::decimal) ? fmt::format("CAST({} AS TEXT)", member.value)
                                                     : apply_steps(to_json_text(type), member.value);
  return fmt::format("json(iif({} IS NULL, 'null', coalesce({}, '?')))", member.value, value);
}

}  // namespace

Conversion move_json(const change::SetShape& op, const std::string& column) {
  const JsonMover mover(op.moves);
  const std::string name = dotted(op.table) + "." + op.column;
  Conversion conversion{mover.changes_values() ? apply_steps(mover.rewritten(), column) : column, {}};
  const auto refuse = [&](const Steps& steps, const char* message, const char* help) {
    if (!steps.list.empty())
      conversion.refusals.push_back({apply_steps(steps, column), name + message, help});
  };
  refuse(mover.changes_values() ? Steps{{fmt::format("NOT {}", json_has_no_nul)}} : Steps(),
         " holds a string with a NUL character, where SQLite would cut it", "Correct those rows.");
  refuse(mover.has_both_keys(), " holds an object with both the old and the new key of a renamed member",
         "Remove one of the two keys from those rows.");
  refuse(mover.has_removed_label(), " still holds a label that is removed", removed_label_help);
  return conversion;
}

std::string json_member_sql(const std::string& column, const std::vector<std::string>& path,
                            const Column& into) {
  std::string keys = "$";
  for (const std::string& key : path) keys += "." + compact_json(key);
  std::string member = fmt::format("nullif({} -> {}, 'null')", quote(column), text_literal(keys));
  if (parts_of(into.domain).is(Family::json)) return member;
  // The operator ->> would round a number, and give 1 for true.
  return fmt::format("iif(json_type({0}, {1}) = 'text', {0} ->> {1}, {2})", quote(column), text_literal(keys),
                     member);
}

std::string json_object_sql(const std::vector<JsonMember>& members,
                            const std::vector<std::string>& null_with) {
  Words arguments;
  for (const JsonMember& member : members)
    arguments.insert(arguments.end(), {text_literal(member.key), member_json(member)});
  const std::string built = fmt::format("json_object({})", join(arguments, ", "));
  Words present;
  for (const std::string& column : null_with) present.push_back(quote(column) + " IS NOT NULL");
  return present.empty() ? built : fmt::format("CASE WHEN {} THEN {} END", join(present, " OR "), built);
}

}  // namespace mb::sqlite
