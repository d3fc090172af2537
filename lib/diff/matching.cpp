#include "diff/matching.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>

#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using NameMap = std::map<QualifiedName, QualifiedName>;
/// What the sources declare, with the names that each may have had. Columns and labels have no schema.
using Declared = std::map<QualifiedName, const std::vector<FormerName>*>;

std::string shown(const QualifiedName& name) { return name.schema.empty() ? name.name : dotted(name); }

/// The rules of `renamed_from`, for the objects of one kind in one scope.
class RenameRules {
 public:
  RenameRules(const std::set<QualifiedName>& stored, const Declared& declared, std::string_view kind,
              Diagnostics& diagnostics)
      : stored_(stored), declared_(declared), kind_(kind), diagnostics_(diagnostics) {}

  NameMap match() {
    NameMap old_names;
    for (const auto& [name, former] : declared_) {
      const FormerName* source = stored_.contains(name) ? nullptr : only_source(name);
      if (source != nullptr && claim(name, *source)) old_names[name] = source->name;
    }
    for (const auto& [name, former] : declared_) {
      if (!stored_.contains(name)) continue;
      if (!claims_.contains(name)) old_names[name] = name;
      for (const FormerName* source : sources(name)) refuse_if_ambiguous(name, *source);
    }
    return old_names;
  }

 private:
  /// Returns the object's written former names that the snapshot has.
  std::vector<const FormerName*> sources(const QualifiedName& name) const {
    std::vector<const FormerName*> found;
    const std::vector<FormerName>& all = *declared_.at(name);
    for (const FormerName& former : all) {
      if (former.derived || !stored_.contains(former.name)) continue;
      // One attribute can mean several SQL names. It has already acted if the object's own name is among
      // them.
      const bool spent = std::ranges::any_of(all, [&](const FormerName& other) {
        return !other.derived && other.where == former.where && other.name == name;
      });
      if (!spent || !stored_.contains(name)) found.push_back(&former);
    }
    return found;
  }

  const FormerName* only_source(const QualifiedName& name) {
    const std::vector<const FormerName*> found = sources(name);
    if (found.empty()) return nullptr;
    for (const FormerName* other : found) {
      if (other->where == found[0]->where || other->name == found[0]->name) continue;
      diagnostics_
          .error(other->where,
                 fmt::format("the {} {} cannot be both {} and {} renamed", kind_, shown(name),
                             shown(found[0]->name), shown(other->name)),
                 "remove the renamed_from that is stale")
          .remarks.push_back({found[0]->where, "the other is here"});
    }
    return found[0];
  }

  bool claim(const QualifiedName& name, const FormerName& source) {
    const auto [earlier, first] = claims_.try_emplace(source.name, source.where);
    if (first) return true;
    diagnostics_
        .error(source.where,
               fmt::format("the {} {} is renamed twice, here to {}", kind_, shown(source.name), shown(name)),
               "keep renamed_from only on the one that is to keep the data")
        .remarks.push_back({earlier->second, "the other is here"});
    return false;
  }

  // The snapshot has both names. That is harmless only while the old name lives on as an object of its own,
  // and the new one is not just now passing to another.
  void refuse_if_ambiguous(const QualifiedName& name, const FormerName& source) {
    const QualifiedName& old = source.name;
    if (declared_.contains(old) && !claims_.contains(old) && !claims_.contains(name) && sources(old).empty())
      return;
    std::string help = fmt::format(
        "if this renamed_from has already acted, remove it. Otherwise use two migrations:\n"
        "1. free the name {0}: rename that {1} to a spare name such as {0}_old, and run `mb generate`;\n"
        "2. rename {2} to {0}, and the spare name to its final one, and run `mb generate` again",
        name.name, kind_, old.name);
    if (declared_.contains(old)) {
      help = fmt::format(
          "if this renamed_from has already acted, remove it. Otherwise use two migrations:\n"
          "1. rename {0} to a spare name such as {0}_tmp, and {1} to {1}_tmp, and run `mb generate`;\n"
          "2. rename each spare name to its final one, and run `mb generate` again",
          old.name, name.name);
    } else if (kind_ == "label") {
      help += fmt::format(".\nTo merge the two labels, write [[mb::replaces(\"{}\")]] instead", old.name);
    }
    diagnostics_.error(
        source.where,
        fmt::format("cannot rename the {} {} to {}: the snapshot has both", kind_, shown(old), shown(name)),
        help);
  }

  const std::set<QualifiedName>& stored_;
  const Declared& declared_;
  std::string_view kind_;
  Diagnostics& diagnostics_;
  std::map<QualifiedName, Location> claims_;
};

/// Lets objects that are named after something else follow its rename. `agree(new, old)` says whether two
/// could be the same one.
void follow_derived(NameMap& old_names, const std::set<QualifiedName>& stored, const Declared& declared,
                    const std::function<bool(const QualifiedName&, const QualifiedName&)>& agree) {
  NameMap holders;
  for (const auto& [name, old] : old_names) holders[old] = name;
  for (const auto& [name, former_names] : declared) {
    if (const auto own = old_names.find(name);
        own != old_names.end() && (own->second != name || agree(name, name)))
      continue;
    for (const FormerName& former : *former_names) {
      if (!former.derived || !stored.contains(former.name) || !agree(name, former.name)) continue;
      if (const auto holder = holders.find(former.name); holder != holders.end()) {
        // A new object that merely has the old name loses the match to the renamed one.
        if (holder->second != former.name || agree(former.name, former.name)) continue;
        old_names.erase(former.name);
      }
      if (old_names.contains(name)) holders.erase(name);
      old_names[name] = former.name;
      holders[former.name] = name;
      break;
    }
  }
}

/// Returns the tables that the table's foreign keys point at. With `column`, only keys that hold it count.
std::multiset<QualifiedName> targets_of(const Table& table, const std::string& column = {}) {
  std::multiset<QualifiedName> targets;
  for (const auto& [name, key] : table.foreign_keys) {
    if (column.empty() || holds(key.columns, column)) targets.insert(key.target);
  }
  return targets;
}

bool same_targets(const std::multiset<QualifiedName>& now, const std::multiset<QualifiedName>& then,
                  const NameMap& tables) {
  std::multiset<QualifiedName> translated;
  for (const QualifiedName& target : now) translated.insert(notes_of(tables, target));
  return translated == then;
}

NameMap match_tables(const SchemaSpec& before, const DesiredSchema& after, Diagnostics& diagnostics) {
  std::set<QualifiedName> stored;
  Declared declared;
  for (const auto& [name, table] : all_tables(before)) {
    if (table->kind != TableKind::view) stored.insert(name);
  }
  for (const auto& [name, table] : all_tables(after.spec)) {
    if (table->kind != TableKind::view) declared[name] = &notes_of(after.notes.tables, name).former_names;
  }
  NameMap tables = RenameRules(stored, declared, "table", diagnostics).match();
  const NameMap records = tables;
  follow_derived(tables, stored, declared, [&](const QualifiedName& name, const QualifiedName& old) {
    const Table& now = *find_table(after.spec, name);
    const Table& then = *find_table(before, old);
    return now.kind == then.kind && same_targets(targets_of(now), targets_of(then), records);
  });
  // The rows of a lookup table come from the source alone, so one cannot take over a table of other rows.
  std::erase_if(tables, [&](const auto& names) {
    return find_table(after.spec, names.first)->kind == TableKind::lookup &&
           find_table(before, names.second)->kind != TableKind::lookup;
  });
  return tables;
}

std::map<std::string, std::string> match_columns(const Table& then, const Table& now, const TableNotes& notes,
                                                 const NameMap& tables, Diagnostics& diagnostics) {
  std::map<std::string, std::string> columns;
  if (std::ranges::all_of(notes.columns,
                          [](const auto& named) { return named.second.former_names.empty(); })) {
    for (const Column& column : now.columns) {
      if (find_column(then, column.name) != nullptr) columns[column.name] = column.name;
    }
    return columns;
  }
  std::set<QualifiedName> stored;
  Declared declared;
  for (const Column& column : then.columns) stored.insert({{}, column.name});
  for (const Column& column : now.columns)
    declared[{{}, column.name}] = &notes_of(notes.columns, column.name).former_names;
  NameMap names = RenameRules(stored, declared, "column", diagnostics).match();
  follow_derived(names, stored, declared, [&](const QualifiedName& name, const QualifiedName& old) {
    return same_targets(targets_of(now, name.name), targets_of(then, old.name), tables);
  });
  for (const auto& [name, old] : names) columns[name.name] = old.name;
  return columns;
}

}  // namespace

Matching match_names(const SchemaSpec& before, const DesiredSchema& after, Diagnostics& diagnostics) {
  Matching matching{match_tables(before, after, diagnostics)};
  for (const auto& [name, old] : matching.tables) {
    matching.columns[name] = match_columns(*find_table(before, old), *find_table(after.spec, name),
                                           notes_of(after.notes.tables, name), matching.tables, diagnostics);
  }
  std::set<QualifiedName> stored;
  Declared declared;
  for (const auto& [name, type] : all_enums(before)) stored.insert(name);
  for (const auto& [name, type] : all_enums(after.spec))
    declared[name] = &notes_of(after.notes.enums, name).former_names;
  matching.enums = RenameRules(stored, declared, "enum", diagnostics).match();
  return matching;
}

LabelDelta match_labels(const std::vector<std::string>& before, const std::vector<std::string>& after,
                        const std::map<std::string, LabelNotes>& notes, Diagnostics& diagnostics,
                        std::string_view kind) {
  std::set<QualifiedName> stored;
  Declared declared;
  for (const std::string& label : before) stored.insert({{}, label});
  for (const std::string& label : after) declared[{{}, label}] = &notes_of(notes, label).former_names;
  NameMap old_names = RenameRules(stored, declared, kind, diagnostics).match();
  for (const auto& [label, former_names] : declared) {
    for (const FormerName& former : *former_names) {
      if (!former.derived || !stored.contains(former.name)) continue;
      if (notes_of(old_names, former.name) == former.name) old_names.erase(former.name);
      old_names[label] = former.name;
    }
  }

  LabelDelta delta;
  for (const auto& [label, old] : old_names) stored.erase(old);
  std::map<std::string, Location> replaced;
  for (const std::string& label : after) {
    const auto old = old_names.find({{}, label});
    if (old == old_names.end()) delta.added.push_back(label);
    if (old != old_names.end() && old->second.name != label) delta.moves.push_back({old->second.name, label});
    for (const LocatedString& gone : notes_of(notes, label).replaces) {
      if (!stored.contains({{}, gone.text})) continue;
      if (const auto [earlier, first] = replaced.try_emplace(gone.text, gone.where); first) {
        delta.moves.push_back({gone.text, label, true});
      } else {
        diagnostics
            .error(gone.where, fmt::format("two labels replace '{}'", gone.text), "keep one of the two")
            .remarks.push_back({earlier->second, "the other is here"});
      }
    }
  }
  for (const std::string& label : before) {
    if (stored.contains({{}, label}) && !replaced.contains(label)) delta.removed.push_back(label);
  }
  return delta;
}

std::string likely_successor(const std::string& removed, const LabelDelta& labels) {
  std::string similar = closest_match(removed, labels.added);
  if (!similar.empty() || labels.added.empty()) return similar;
  const auto nth =
      static_cast<std::size_t>(std::ranges::find(labels.removed, removed) - labels.removed.begin());
  return labels.added[std::min(nth, labels.added.size() - 1)];
}

}  // namespace mb
