// Which enum types stay, and which columns have to be converted.

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "diff/delta.hpp"
#include "diff/hazards.hpp"
#include "diff/recoding.hpp"
#include "model/constraints.hpp"
#include "model/describe.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

using NameMap = std::map<QualifiedName, QualifiedName>;

bool owns_its_type(const QualifiedName& table, const Column& column) {
  return column.domain ==
         enum_domain({table.schema, enum_name(table.name, column.name)}, column.domain.array);
}

/// Returns a map from old names to new. The type of a single column follows that column's renames.
NameMap match_enums(const Matching& matching, const Delta& delta) {
  NameMap new_names;
  std::set<QualifiedName> taken;
  for (const auto& [name, table] : delta.tables) {
    for (const ColumnPair& column : table.columns) {
      if (!owns_its_type(table.old_name, *column.before) || !owns_its_type(name, *column.after)) continue;
      if (new_names.contains(enum_of(column.before->domain)) ||
          !taken.insert(enum_of(column.after->domain)).second)
        continue;
      new_names[enum_of(column.before->domain)] = enum_of(column.after->domain);
    }
  }
  for (const auto& [name, old] : matching.enums) {
    if (!taken.contains(name)) new_names.try_emplace(old, name);
  }
  return new_names;
}

class ColumnComparer {
 public:
  ColumnComparer(const SchemaSpec& before, const DesiredSchema& after, Delta& delta, Diagnostics& diagnostics)
      : before_(before),
        after_(after),
        delta_(delta),
        diagnostics_(diagnostics),
        old_sets_(before, no_notes_),
        new_sets_(after.spec, after.notes) {}

  void run(const Matching& matching) {
    enum_names_ = match_enums(matching, delta_);
    compare_enums();
    for (auto& [name, table] : delta_.tables) {
      if (table.after->kind == TableKind::lookup)
        table.rows = labels_between(old_sets_.named(table.old_name), new_sets_.named(name));
      for (ColumnPair& column : table.columns) compare_column(table, column);
    }
    for (auto& [name, table] : delta_.tables) {
      for (ColumnPair& column : table.columns) find_leader(table, column);
    }
    for (auto& [name, table] : delta_.tables) {
      for (ColumnPair& column : table.columns) follow_leader(column);
    }
    for (const auto& [name, table] : delta_.tables) {
      for (const ColumnPair& column : table.columns) refuse_if_impossible(table, column);
    }
  }

 private:
  const LabelDelta& labels_between(const LabelSet& old_set, const LabelSet& new_set) {
    const auto [known, added] = label_deltas_.try_emplace({&old_set, &new_set});
    if (added) known->second = match_labels(old_set.names(), new_set.names(), *new_set.notes, diagnostics_);
    return known->second;
  }

  void compare_enums() {
    std::set<QualifiedName> kept;
    for (const auto& [old, type] : all_enums(before_)) {
      if (const auto name = enum_names_.find(old); name != enum_names_.end()) {
        const LabelDelta& labels = labels_between(old_sets_.named(old), new_sets_.named(name->second));
        // The server can add and rename labels, but not remove one, nor let two change places.
        const bool in_place =
            labels.removed.empty() && std::ranges::none_of(labels.moves, [&](const LabelMove& move) {
              return move.merges || holds(type->values, move.to);
            });
        if (in_place) {
          delta_.enums[old] = {old, name->second, labels};
          kept.insert(name->second);
          continue;
        }
        delta_.remade_enums[old] = name->second;
      }
      delta_.dropped_enums.push_back(old);
    }
    for (const auto& [name, type] : all_enums(after_.spec)) {
      if (!kept.contains(name)) delta_.created_enums.push_back(name);
    }
  }

  const ColumnNotes& notes_for(const TablePair& table, const ColumnPair& column) const {
    return notes_of(notes_of(after_.notes.tables, table.name).columns, column.after->name);
  }

  std::optional<LocatedString> convert_of(const TablePair& table, const ColumnPair& column) const {
    std::optional<LocatedString> written = notes_for(table, column).convert;
    if (!written || table.after->kind == TableKind::external) return std::nullopt;
    // A `convert` runs after the renames, but may well have been written with the old names in mind.
    std::map<std::string, std::string> renames = table.column_names;
    std::erase_if(renames, [&](const auto& names) { return table.column(names.first) != nullptr; });
    written->text = delta_.parser().rename_columns(Fragment::expression, written->text, renames);
    return written;
  }

  bool has_same_type(const ColumnPair& column) const {
    const Domain& then = column.before->domain;
    if (!is_enum(then)) return then == column.after->domain;
    const auto kept = delta_.enums.find(enum_of(then));
    return kept != delta_.enums.end() && column.after->domain == enum_domain(kept->second.name, then.array);
  }

  void compare_column(const TablePair& table, ColumnPair& column) {
    const LabelSet* old_set = old_sets_.of(*column.before);
    const LabelSet* new_set = new_sets_.of(*column.after);
    const bool was_array = parts_of(column.before->domain).array;
    const bool is_array = parts_of(column.after->domain).array;
    if (was_array != is_array) {
      // A list of labels may move between an array and JSON.
      const LabelSet* old_list = was_array ? old_set : old_sets_.listed_in(*column.before);
      const LabelSet* new_list = is_array ? new_set : new_sets_.listed_in(*column.after);
      old_set = new_list != nullptr ? old_list : nullptr;
      if (old_set != nullptr) new_set = new_list;
    }
    if (old_set != nullptr && new_set != nullptr) {
      compare_labels(table, column, *old_set, *new_set);
    } else {
      compare_values(table, column, new_set);
    }
    if (const BoxedOptional<Recoding>& reverse = notes_for(table, column).recoding) {
      // Only the comparison knows the values of the labels that were added, which no row may hold.
      Names removed = column.conversion ? column.conversion->removed : Names();
      std::erase_if(removed, [&](const std::string& value) {
        return std::ranges::count(reverse->moves, value, &LabelMove::from) > 0;
      });
      column.conversion = {
          .moves = reverse->moves, .recodes = true, .exhaustive = reverse->exhaustive, .removed = removed};
    }
  }

  /// Compares a column that has labels on one side at most.
  void compare_values(const TablePair& table, ColumnPair& column, const LabelSet* new_set) {
    const bool same_type = has_same_type(column);
    if (column.after->shape && new_set == nullptr)
      column.shape = compare_shapes(*column.before, *column.after, notes_for(table, column), diagnostics_);
    const bool needs_new_values = !same_type || !column.shape.mismatches.empty() ||
                                  (!column.shape.moves.empty() && !holds_json(*column.after));
    const std::optional<LocatedString> expression =
        needs_new_values ? convert_of(table, column) : std::nullopt;
    if (new_set != nullptr && !expression && table.after->kind != TableKind::external)
      column.conversion = recode_unknown(column, *new_set);
    if (column.conversion || (same_type && !expression)) return;
    column.conversion = {is_enum(column.after->domain) ? moves_from_text(*new_set) : std::vector<LabelMove>(),
                         expression};
  }

  void compare_labels(const TablePair& table, ColumnPair& column, const LabelSet& old_set,
                      const LabelSet& new_set) {
    const bool same_type = has_same_type(column);
    const bool in_column = old_set.home == LabelSet::Home::column || new_set.home == LabelSet::Home::column;
    const bool same_set =
        old_set.home == new_set.home &&
        (in_column || notes_of(old_set.home == LabelSet::Home::enum_type ? enum_names_ : delta_.table_names,
                               old_set.name) == new_set.name);
    const LabelDelta& labels = labels_between(old_set, new_set);
    column.relabelling = {old_set.name, new_set.name, same_set, labels, new_set.notes, new_set.where};
    // Labels that carry over need no `convert`, so one left from an earlier change must not run again.
    const std::optional<LocatedString> expression =
        !labels.removed.empty() || (in_column && !same_type) ? convert_of(table, column) : std::nullopt;
    Conversion conversion{in_column ? std::vector<LabelMove>() : labels.moves, expression};
    if (in_column && !expression) conversion = recode(column, old_set, new_set, labels);
    for (const std::string& removed : in_column ? Names() : labels.removed) {
      // The removed label's name now means another label, so its rows must fail rather than pass for that
      // one.
      if (holds(new_set.names(), removed))
        conversion.moves.push_back({removed, removed + " (removed)", true});
    }
    const bool touches_rows =
        !conversion.moves.empty() || !conversion.removed.empty() || conversion.expression;
    if (!same_type || (!is_enum(column.after->domain) && touches_rows)) column.conversion = conversion;
  }

  /// Labels are text, so they can stand for a value of another type only when they are spelled like one.
  static bool reads_as(const LabelSet& set, const Domain& domain) {
    const TypeParts type = parts_of(domain);
    return !type.array && std::ranges::any_of(set.labels, [&](const StoredLabel& label) {
      return type.family == Family::boolean
                 ? label.name == "true" || label.name == "false"
                 : label.name.find_first_of("0123456789") == (label.name.starts_with('-') ? 1U : 0U);
    });
  }

  bool is_possible(const ColumnPair& column) const {
    const Domain& from = column.before->domain;
    const Domain& to = column.after->domain;
    const LabelSet* new_set = new_sets_.of(*column.after);
    if (new_set != nullptr && new_set->storage == EnumStorage::label && !parts_of(to).array)
      return can_convert(from, enum_domain({"any", "enum"})) || reads_as(*new_set, from);
    return can_convert(from, to) ||
           (is_enum(from) && !from.array && reads_as(*old_sets_.of(*column.before), to));
  }

  /// Returns the SQL that takes a wrapper's member out of a JSON object, or puts it into one, which no cast
  /// does. It is empty for any other change.
  std::string wrapper_conversion(const TablePair& table, const ColumnPair& column) const {
    const auto holds_object = [](const Column& one) {
      return holds_json(one) && one.shape->kind == ValueShape::Kind::object;
    };
    const Dialect& dialect = *delta_.dialect;
    const std::string name = quote(column.after->name);
    const std::string& wrapped = notes_for(table, column).wrapped;
    if (holds_object(*column.before) && !wrapped.empty() && !holds_json(*column.after)) {
      // Where the engine has the cast, it serves a column of text too.
      std::string cast = fmt::format("{}::jsonb ->> {}", name, text_literal(wrapped));
      if (dialect.parser().parse_fragment(Fragment::expression, cast).problem.empty()) return cast;
      return dialect.json_member_sql(column.after->name, {wrapped}, *column.after);
    }
    const TypeParts from = parts_of(column.before->domain);
    if (!holds_object(*column.after) || column.after->shape->children.size() != 1 ||
        holds_json(*column.before) || from.array || from.family == Family::json ||
        from.family == Family::user_defined)
      return {};
    const ValueShape& member = column.after->shape->children.front();
    // Text may be the whole object already, unless the member is text itself.
    if (from.family == Family::text && member.kind != ValueShape::Kind::string) return {};
    Column old = *column.before;
    old.name = column.after->name;
    return fmt::format("CASE WHEN {} IS NOT NULL THEN {} END", name,
                       dialect.json_object_sql({{member.name, name, &old}}, {}));
  }

  void refuse_if_impossible(const TablePair& table, const ColumnPair& column) {
    const std::optional<Conversion>& conversion = column.conversion;
    if (table.after->kind == TableKind::external ||
        (conversion && (conversion->expression || conversion->reference)))
      return;
    const std::string name = dotted(table.name) + "." + column.after->name;
    const std::string way =
        fmt::format("say what each value becomes with [[mb::convert(\"<SQL on {}>\")]]", column.after->name);
    if (const std::string sql = conversion ? wrapper_conversion(table, column) : ""; !sql.empty()) {
      delta_.impossible.push_back(
          {table.name, fmt::format("{} changes between an object and the value of its one member", name),
           "say what each value becomes, as with " + attribute_text("convert", sql), column.after->name});
    } else if (!column.shape.moves.empty() && !holds_json(*column.after)) {
      delta_.impossible.push_back(
          {table.name,
           fmt::format("{} is of the type {}, in which mb cannot rename members or labels", name,
                       describe(column.after->domain)),
           way, column.after->name});
    } else if (conversion && !(conversion->recodes && !conversion->moves.empty()) && !is_possible(column)) {
      const LabelSet* set = new_sets_.of(*column.after);
      const bool to_labels =
          set != nullptr && set->storage == EnumStorage::label && !parts_of(column.after->domain).array;
      delta_.impossible.push_back(
          {table.name,
           fmt::format("no value of {} can be converted from {} to {}", name, describe(column.before->domain),
                       to_labels ? "a label of " + dotted(set->name) : describe(column.after->domain)),
           way, column.after->name});
    }
  }

  void find_leader(const TablePair& table, ColumnPair& column) const {
    if (!column.conversion) return;
    for (const auto& [name, stored] : table.before->foreign_keys) {
      const std::optional<Constraint> key = translate(as_constraint(stored), &table, delta_);
      if (!key) continue;
      const auto at = std::ranges::find(key->columns, column.after->name);
      const bool stays = std::ranges::any_of(table.after->foreign_keys, [&](const auto& named) {
        return named.second.target == key->target && same_columns(named.second.columns, key->columns);
      });
      if (at == key->columns.end() || !stays) continue;
      const std::string& key_column = key->target_columns[at - key->columns.begin()];
      const TablePair& target = delta_.tables.at(key->target);
      if (!target.converts(key_column) || target.column(key_column) == &column) continue;
      if (target.after->kind == TableKind::external) continue;
      column.conversion->reference = key;
      column.conversion->key_column = key_column;
      return;
    }
  }

  Conversion& leader_of(const Conversion& follower) {
    return *const_cast<ColumnPair*>(delta_.tables.at(follower.reference->target).column(follower.key_column))
                ->conversion;
  }

  /// References can form a cycle. The others then follow its first column with a `convert`, or else any
  /// column.
  static void break_cycle(std::span<Conversion* const> cycle) {
    const auto own =
        std::ranges::find_if(cycle, [](const Conversion* one) { return one->expression.has_value(); });
    Conversion& leader = own != cycle.end() ? **own : *cycle.front();
    leader.reference.reset();
    leader.key_column.clear();
  }

  /// Each chain of references is walked once.
  void follow_leader(ColumnPair& column) {
    if (!column.conversion) return;
    std::vector<Conversion*> chain;
    std::set<const Conversion*> seen;
    Conversion* next = &*column.conversion;
    for (; next->reference && !leaders_.contains(next); next = &leader_of(*next)) {
      if (!seen.insert(next).second) {
        break_cycle({std::ranges::find(chain, next), chain.end()});
        return follow_leader(column);
      }
      chain.push_back(next);
    }
    Conversion* leader = next->reference ? leaders_.at(next) : next;
    for (auto follower = chain.rbegin(); follower != chain.rend(); next = *follower++) {
      (*follower)->depth = next->depth + 1;
      leaders_[*follower] = leader;
      if (leader->expression) leader->staged = (*follower)->staged = true;
    }
  }

  const SchemaSpec& before_;
  const DesiredSchema& after_;
  Delta& delta_;
  Diagnostics& diagnostics_;
  NameMap enum_names_;
  const Notes no_notes_;
  LabelSets old_sets_;
  LabelSets new_sets_;
  std::map<std::pair<const LabelSet*, const LabelSet*>, LabelDelta> label_deltas_;
  /// This maps each reference's conversion to the one at the end of its chain.
  std::map<const Conversion*, Conversion*> leaders_;
};

}  // namespace

void compare_columns(const SchemaSpec& before, const DesiredSchema& after, const Matching& matching,
                     Delta& delta, Diagnostics& diagnostics) {
  ColumnComparer(before, after, delta, diagnostics).run(matching);
}

}  // namespace mb
