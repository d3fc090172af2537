// Which enum types stay, and which columns have to be converted.

#include <algorithm>

#include "diff/delta.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "postgres/sql/expression.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

/// Keys that refer to keys can form a ring.
constexpr int max_reference_depth = 64;

using NameMap = std::map<QualifiedName, QualifiedName>;

bool owns_its_type(const QualifiedName& table, const Column& column) {
  return column.domain == enum_domain({table.schema, enum_name(table.name, column.name)});
}

/// Old name to new. The type of a single column goes where that column goes.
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

std::vector<std::string> keys_of(const Table& lookup) {
  std::vector<std::string> keys;
  for (const LookupRow& row : lookup.rows) keys.push_back(row.key);
  return keys;
}

/// The enum type or the lookup table that limits a column's values.
std::optional<QualifiedName> label_set(const SchemaSpec& spec, const Table& table, const Column& column,
                                       int depth = 0) {
  if (is_enum(column.domain)) return enum_of(column.domain);
  if (column.domain != primitive_domain("text") || depth > max_reference_depth) return std::nullopt;
  for (const auto& [name, key] : table.foreign_keys) {
    const auto at = std::ranges::find(key.columns, column.name);
    if (at == key.columns.end()) continue;
    const Table& target = *find_table(spec, key.target);
    if (target.kind == TableKind::lookup) return key.target;
    const Column& referred = *find_column(target, key.target_columns[at - key.columns.begin()]);
    if (&referred == &column) continue;
    if (auto set = label_set(spec, target, referred, depth + 1)) return set;
  }
  return std::nullopt;
}

class ColumnComparer {
 public:
  ColumnComparer(const SchemaSpec& before, const Linked& after, Delta& delta, Diagnostics& diagnostics)
      : before_(before), after_(after), delta_(delta), diagnostics_(diagnostics) {}

  void run(const Matching& matching) {
    enum_names_ = match_enums(matching, delta_);
    compare_enums();
    for (auto& [name, table] : delta_.tables) {
      if (table.after->kind == TableKind::lookup) table.rows = labels_between(table.old_name, name);
      for (ColumnPair& column : table.columns) compare_column(table, column);
    }
    for (auto& [name, table] : delta_.tables) {
      for (ColumnPair& column : table.columns) find_leader(table, column);
    }
    for (auto& [name, table] : delta_.tables) {
      for (ColumnPair& column : table.columns) follow_leader(column);
    }
  }

 private:
  static std::vector<std::string> labels_in(const SchemaSpec& spec, const QualifiedName& set) {
    const Enum* type = find_enum(spec, set);
    return type != nullptr ? type->values : keys_of(*find_table(spec, set));
  }

  const std::map<std::string, LabelNotes>& label_notes(const QualifiedName& set) const {
    return find_enum(after_.spec, set) != nullptr ? notes_of(after_.notes.enums, set).labels
                                                  : notes_of(after_.notes.tables, set).labels;
  }

  const LabelDelta& labels_between(const QualifiedName& old_set, const QualifiedName& new_set) {
    const auto [known, added] = label_deltas_.try_emplace({old_set, new_set});
    if (added) {
      known->second = match_labels(labels_in(before_, old_set), labels_in(after_.spec, new_set),
                                   label_notes(new_set), diagnostics_);
    }
    return known->second;
  }

  void compare_enums() {
    std::set<QualifiedName> kept;
    for (const auto& [old, type] : all_enums(before_)) {
      if (const auto name = enum_names_.find(old); name != enum_names_.end()) {
        const LabelDelta& labels = labels_between(old, name->second);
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
      }
      delta_.dropped_enums.push_back(old);
    }
    for (const auto& [name, type] : all_enums(after_.spec)) {
      if (!kept.contains(name)) delta_.created_enums.push_back(name);
    }
  }

  /// For free text that becomes labels: any old label that the source names may be among its values.
  std::vector<LabelMove> moves_from_text(const QualifiedName& set) const {
    const std::vector<std::string> labels = labels_in(after_.spec, set);
    std::vector<LabelMove> moves;
    for (const auto& [label, notes] : label_notes(set)) {
      std::vector<std::string> olds;
      for (const FormerName& former : notes.former_names) olds.push_back(former.name.name);
      for (const Written& replaced : notes.replaces) olds.push_back(replaced.text);
      for (const std::string& old : olds) {
        if (!holds(labels, old)) moves.push_back({old, label, true});
      }
    }
    return moves;
  }

  std::optional<Written> convert_of(const TablePair& table, const ColumnPair& column) const {
    std::optional<Written> written =
        notes_of(notes_of(after_.notes.tables, table.name).columns, column.after->name).convert;
    if (!written || table.after->kind == TableKind::external) return std::nullopt;
    // It runs after the renames, but may well have been written with the old names in mind.
    std::map<std::string, std::string> renames = table.column_names;
    std::erase_if(renames, [&](const auto& names) { return table.column(names.first) != nullptr; });
    written->text = postgres::rename_columns(postgres::Fragment::expression, written->text, renames);
    return written;
  }

  void compare_column(const TablePair& table, ColumnPair& column) {
    const Domain& then = column.before->domain;
    const Domain& now = column.after->domain;
    const std::optional<QualifiedName> old_set = label_set(before_, *table.before, *column.before);
    const std::optional<QualifiedName> new_set = label_set(after_.spec, *table.after, *column.after);
    bool same_type = then == now;
    if (is_enum(then)) {
      const auto kept = delta_.enums.find(enum_of(then));
      same_type = kept != delta_.enums.end() && now == enum_domain(kept->second.name);
    }
    if (!old_set || !new_set) {
      if (same_type) return;
      column.conversion = {is_enum(now) ? moves_from_text(*new_set) : std::vector<LabelMove>(),
                           convert_of(table, column)};
      return;
    }
    const bool same_set = notes_of(is_enum(then) ? enum_names_ : delta_.table_names, *old_set) == *new_set &&
                          is_enum(then) == is_enum(now);
    const LabelDelta& labels = labels_between(*old_set, *new_set);
    column.relabelling = {*old_set, *new_set, same_set, labels};
    // Labels that carry over need no `convert`, so one left from an earlier change must not run again.
    Conversion conversion{labels.moves, labels.removed.empty() ? std::nullopt : convert_of(table, column)};
    const std::vector<std::string> new_labels =
        labels.removed.empty() ? Names() : labels_in(after_.spec, *new_set);
    for (const std::string& removed : labels.removed) {
      // Its name now means another label, and its rows must fail rather than pass for that one.
      if (holds(new_labels, removed)) conversion.moves.push_back({removed, removed + " (removed)", true});
    }
    if (!same_type || (!is_enum(now) && (!conversion.moves.empty() || conversion.expression)))
      column.conversion = conversion;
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

  void follow_leader(ColumnPair& column) {
    if (!column.conversion || !column.conversion->reference) return;
    Conversion& follower = *column.conversion;
    Conversion* leader = &follower;
    for (; leader->reference && follower.depth <= max_reference_depth; ++follower.depth)
      leader = &leader_of(*leader);
    if (leader->reference) {
      follower = {follower.moves, follower.expression};
    } else if (leader->expression) {
      leader->staged = follower.staged = true;
    }
  }

  const SchemaSpec& before_;
  const Linked& after_;
  Delta& delta_;
  Diagnostics& diagnostics_;
  NameMap enum_names_;
  std::map<std::pair<QualifiedName, QualifiedName>, LabelDelta> label_deltas_;
};

}  // namespace

void compare_columns(const SchemaSpec& before, const Linked& after, const Matching& matching, Delta& delta,
                     Diagnostics& diagnostics) {
  ColumnComparer(before, after, delta, diagnostics).run(matching);
}

}  // namespace mb
