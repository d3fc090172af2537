// Relationships that change their form, and whose links have to be carried over.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "diff/delta.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

constexpr const char* one_at_a_time =
    "make these changes in two migrations, one relationship or key at a time";

/// Whether the same columns point at the same table on both sides, as when only `on_delete` changes.
bool same_reference(const Constraint& added, const OldConstraint& dropped) {
  return dropped.translated && added.kind == ConstraintKind::foreign_key &&
         added.target == dropped.translated->target &&
         same_columns(added.columns, dropped.translated->columns);
}

class LinkFinder {
 public:
  explicit LinkFinder(Delta& delta) : delta_(delta) {
    for (const Relink& relink : delta.relinks) {
      relinked_.emplace(relink.table, relink.before);
      relinked_.emplace(relink.table, relink.after);
    }
  }

  /// `keys` name their targets as the new schema does.
  void look_at(const QualifiedName& junction, const std::vector<Constraint>& keys, bool into_junction) {
    std::vector<LinkMove> moves;
    for (const std::size_t parent : {0, 1}) {
      const auto child = delta_.tables.find(keys[1 - parent].target);
      if (child == delta_.tables.end() || (parent == 1 && keys[0].target == keys[1].target)) continue;
      for (const Constraint& reference : references(child->second, keys[parent].target, into_junction)) {
        moves.push_back({junction, into_junction, keys[parent], keys[1 - parent], reference});
      }
    }
    if (moves.empty()) return;
    const LinkMove& move = moves[0];
    const QualifiedName& child = move.to_child.target;
    if (moves.size() > 1 || !moved_.emplace(child, move.reference).second) {
      refuse(child, fmt::format("cannot tell which reference between {} and {} the junction {} stands for",
                                dotted(child), dotted(move.to_parent.target), dotted(junction)));
    } else if (!is_steady(move.to_parent.target) || !is_steady(child) || !refers_to_key(move)) {
      refuse(child, fmt::format("cannot carry the links of {} over while a key that they point at changes",
                                dotted(junction)));
    } else {
      delta_.link_moves.push_back(move);
    }
  }

 private:
  /// Returns the child's foreign keys to the parent that are dropped, or that are added.
  std::vector<Constraint> references(const TablePair& child, const QualifiedName& parent, bool going) const {
    std::vector<Constraint> found;
    const auto keep = [&](const Constraint& key) {
      if (key.kind == ConstraintKind::foreign_key && !relinked_.contains({child.name, key}))
        found.push_back(key);
    };
    for (const OldConstraint& dropped : child.dropped_constraints) {
      const auto replaces = [&](const Constraint& added) { return same_reference(added, dropped); };
      if (going && notes_of(delta_.table_names, dropped.stored.target) == parent &&
          std::ranges::none_of(child.added_constraints, replaces)) {
        keep(dropped.stored);
      }
    }
    for (const Constraint& added : child.added_constraints) {
      const auto replaced = [&](const OldConstraint& dropped) { return same_reference(added, dropped); };
      if (!going && added.target == parent && std::ranges::none_of(child.dropped_constraints, replaced))
        keep(added);
    }
    return found;
  }

  /// Whether the table's key keeps its columns and their values.
  bool is_steady(const QualifiedName& name) const {
    const auto table = delta_.tables.find(name);
    return table != delta_.tables.end() &&
           std::ranges::any_of(table->second.constraints, [&](const ConstraintPair& pair) {
             return pair.after.kind == ConstraintKind::primary_key &&
                    std::ranges::none_of(pair.after.columns,
                                         [&](const auto& column) { return table->second.converts(column); });
           });
  }

  bool refers_to_key(const LinkMove& move) const {
    const TablePair& parent = delta_.tables.at(move.to_parent.target);
    const TablePair& child = delta_.tables.at(move.to_child.target);
    const bool converted = std::ranges::any_of(move.reference.columns, [&](const std::string& column) {
      return move.into_junction && child.converts(notes_of(child.column_names, column));
    });
    return !converted && move.to_parent.target_columns == parent.after->primary_key.columns &&
           move.reference.target_columns ==
               (move.into_junction ? parent.before : parent.after)->primary_key.columns;
  }

  void refuse(const QualifiedName& table, std::string problem) {
    delta_.refusals.push_back({table, std::move(problem), one_at_a_time});
  }

  Delta& delta_;
  std::set<std::pair<QualifiedName, Constraint>> relinked_;
  std::set<std::pair<QualifiedName, Constraint>> moved_;
};

class RelinkFinder {
 public:
  RelinkFinder(const SchemaSpec& before, const SchemaSpec& after, Matching& matching, Delta& delta)
      : before_(before), after_(after), matching_(matching), delta_(delta) {}

  void run() {
    // Replacing a reference that is part of a key replaces that key too, for those that refer to it in turn.
    for (std::size_t found = 0; true; found = handled_.size()) {
      for (const auto& [name, old_name] : matching_.tables)
        look_at(name, *find_table(before_, old_name), *find_table(after_, name));
      if (handled_.size() == found) return;
    }
  }

 private:
  std::vector<std::string> old_names(const QualifiedName& table, std::vector<std::string> columns) const {
    for (std::string& column : columns) column = notes_of(notes_of(matching_.columns, table), column);
    return columns;
  }

  void look_at(const QualifiedName& name, const Table& then, const Table& now) {
    for (const auto& [key_name, key] : now.foreign_keys) {
      const auto old_target = matching_.tables.find(key.target);
      if (old_target == matching_.tables.end() || handled_.contains({name, key_name})) continue;
      const std::vector<std::string> old_key = old_names(key.target, key.target_columns);
      std::vector<const ForeignKey*> outdated;
      for (const auto& [old_key_name, old] : then.foreign_keys) {
        if (old.target == old_target->second && !same_columns(old.target_columns, old_key) &&
            !stays(name, now, old)) {
          outdated.push_back(&old);
        }
      }
      if (!outdated.empty() && !stays_as(name, then, key)) pair_up(name, now, key, outdated);
    }
  }

  bool is_same(const QualifiedName& table, const ForeignKey& key, const ForeignKey& old) const {
    return notes_of(matching_.tables, key.target) == old.target &&
           same_columns(old_names(table, key.columns), old.columns) &&
           same_columns(old_names(key.target, key.target_columns), old.target_columns);
  }
  bool stays(const QualifiedName& table, const Table& now, const ForeignKey& old) const {
    return std::ranges::any_of(now.foreign_keys,
                               [&](const auto& named) { return is_same(table, named.second, old); });
  }
  bool stays_as(const QualifiedName& table, const Table& then, const ForeignKey& key) const {
    return std::ranges::any_of(then.foreign_keys,
                               [&](const auto& named) { return is_same(table, key, named.second); });
  }

  /// Returns what a reference's columns are named after: `author`, for `author_id` and for `author_org`.
  static std::string stem(const std::string& column, const ForeignKey& key) {
    const std::string suffix = "_" + (key.columns.size() == 1 ? "id" : key.target_columns[0]);
    return column.ends_with(suffix) ? column.substr(0, column.size() - suffix.size()) : column;
  }

  /// Whether the foreign key's target gets another key, as it also does when a reference in its key is
  /// replaced.
  bool gets_another_key(const ForeignKey& key) const {
    const auto is_replaced = [&](const std::string& column) {
      return replaced_.contains({key.target, column});
    };
    return std::ranges::any_of(key.target_columns, is_replaced) ||
           old_names(key.target, find_table(after_, key.target)->primary_key.columns) !=
               find_table(before_, matching_.tables.at(key.target))->primary_key.columns;
  }

  void pair_up(const QualifiedName& name, const Table& now, const ForeignKey& key,
               std::vector<const ForeignKey*> outdated) {
    const std::string old_column = old_names(name, key.columns)[0];
    std::erase_if(outdated, [&](const ForeignKey* old) {
      return old->columns[0] != old_column && stem(old->columns[0], *old) != stem(key.columns[0], key);
    });
    // While the target keeps its key, other columns make another foreign key, which is dropped and added.
    const bool has_same_column =
        outdated.size() == 1 && key.columns.size() == 1 && outdated[0]->columns == Names{old_column};
    if (!gets_another_key(key) && !has_same_column) return;
    handled_.emplace(name, key.name);
    const bool shares_columns = std::ranges::any_of(now.foreign_keys, [&](const auto& other) {
      return other.first != key.name &&
             std::ranges::find_first_of(key.columns, other.second.columns) != key.columns.end();
    });
    if (outdated.size() != 1 || shares_columns ||
        find_table(after_, key.target)->kind == TableKind::external) {
      delta_.refusals.push_back(
          {name,
           fmt::format("{} gets another key, and the links to it through {} cannot be carried over",
                       dotted(key.target), key.name),
           "if a key field was only renamed, give it [[mb::renamed_from]]; else change nothing but the key "
           "in this migration"});
      return;
    }
    const ForeignKey& old = *outdated[0];
    const bool overwrites = std::ranges::any_of(old_names(name, key.columns), [&](const std::string& column) {
      return !column.empty() && !holds(old.columns, column);
    });
    if (overwrites) {
      delta_.refusals.push_back(
          {name,
           fmt::format("{} would take over a column of {} that holds other data", key.name, dotted(name)),
           one_at_a_time});
      return;
    }
    for (const std::string& column : key.columns) {
      matching_.columns[name].erase(column);
      replaced_.emplace(name, column);
    }
    delta_.relinks.push_back({name, as_constraint(old), as_constraint(key)});
  }

  const SchemaSpec& before_;
  const SchemaSpec& after_;
  Matching& matching_;
  Delta& delta_;
  std::set<std::pair<QualifiedName, std::string>> handled_;
  std::set<std::pair<QualifiedName, std::string>> replaced_;
};

/// Puts each relink after the one that fills the key that it copies.
std::vector<Relink> in_order_of_need(const std::vector<Relink>& relinks) {
  std::multimap<QualifiedName, const Relink*> by_table;
  for (const Relink& relink : relinks) by_table.emplace(relink.table, &relink);
  std::vector<Relink> order;
  std::set<const Relink*> seen;
  const std::function<void(const Relink&)> visit = [&](const Relink& relink) {
    if (!seen.insert(&relink).second) return;
    const std::vector<std::string>& key = relink.after.target_columns;
    for (auto [at, end] = by_table.equal_range(relink.after.target); at != end; ++at) {
      if (std::ranges::find_first_of(key, at->second->after.columns) != key.end()) visit(*at->second);
    }
    order.push_back(relink);
  };
  for (const Relink& relink : relinks) visit(relink);
  return order;
}

}  // namespace

std::vector<Constraint> junction_keys(const Table& table) {
  if (table.kind != TableKind::table || table.foreign_keys.size() != 2) return {};
  std::vector<Constraint> keys;
  std::vector<std::string> columns;
  for (const auto& [name, key] : table.foreign_keys) {
    keys.push_back(as_constraint(key));
    columns.insert(columns.end(), key.columns.begin(), key.columns.end());
  }
  const bool holds_more = std::ranges::any_of(table.columns, [&](const Column& column) {
    const bool fills_itself = column.nullable || column.server_default;
    return !fills_itself && !holds(columns, column.name);
  });
  if (holds_more || !same_columns(columns, table.primary_key.columns)) return {};
  if (keys[0].columns[0].size() > keys[1].columns[0].size()) std::swap(keys[0], keys[1]);
  return keys;
}

void find_relinks(const SchemaSpec& before, const SchemaSpec& after, Matching& matching, Delta& delta) {
  RelinkFinder(before, after, matching, delta).run();
  delta.relinks = in_order_of_need(delta.relinks);
}

void find_link_moves(const SchemaSpec& before, const SchemaSpec& after, Delta& delta) {
  for (const Relink& relink : delta.relinks) {
    const auto is_converted = [](const TablePair& table, const std::vector<std::string>& old_columns) {
      return std::ranges::any_of(
          old_columns, [&](const auto& old) { return table.converts(notes_of(table.column_names, old)); });
    };
    if (is_converted(delta.tables.at(relink.after.target), relink.before.target_columns) ||
        is_converted(delta.tables.at(relink.table), relink.before.columns)) {
      delta.refusals.push_back(
          {relink.table,
           fmt::format(
               "{} gets another key while its old one is converted, so links to it cannot be carried over",
               dotted(relink.after.target)),
           one_at_a_time});
    }
  }
  LinkFinder finder(delta);
  for (const QualifiedName& name : delta.created_tables) {
    if (const auto keys = junction_keys(*find_table(after, name)); !keys.empty())
      finder.look_at(name, keys, true);
  }
  for (const QualifiedName& name : delta.dropped_tables) {
    std::vector<Constraint> keys = junction_keys(*find_table(before, name));
    for (Constraint& key : keys) {
      // Where the key itself is gone, the table's name is enough for the refusal that follows.
      const QualifiedName target = notes_of(delta.table_names, key.target);
      key = translate(key, nullptr, delta).value_or(key);
      key.target = target;
    }
    if (!keys.empty()) finder.look_at(name, keys, false);
  }
}

}  // namespace mb
