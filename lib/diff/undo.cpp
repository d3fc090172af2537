// An undo is planned like any other change, from the later schema back to the earlier. The changes only tell
// it which objects are the same ones, and what is gone for good.

#include <fmt/format.h>

#include <algorithm>

#include "diff/consent.hpp"
#include "diff/diff.hpp"
#include "diff/flattening.hpp"
#include "diff/label_sets.hpp"
#include "diff/plan.hpp"
#include "diff/state.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "support/any_of.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace change;

/// Follows each object of the earlier schema through the changes.
class RenameTracker {
 public:
  explicit RenameTracker(const SchemaSpec& before) : earlier{before} {
    for (const auto& [name, table] : all_tables(before)) {
      if (table->kind == TableKind::view) continue;
      Origin& origin = tables_[name] = {name};
      for (const Column& column : table->columns) origin.parts[column.name] = column.name;
    }
    for (const auto& [name, type] : all_enums(before)) enums_[name] = name;
  }

  void operator()(const RenameTable& op) { move(tables_, op.table, op.to); }
  void operator()(const RenameEnum& op) { move(enums_, op.type, op.to); }
  void operator()(const RenameColumn& op) {
    if (tables_.contains(op.table)) move(tables_.at(op.table).parts, op.from, op.to);
  }
  void operator()(const DropEnum& op) {
    if (op.successor) move(enums_, op.type, *op.successor);
    enums_.erase(op.type);
  }

  void operator()(const DropTable& op) {
    if (!tables_.contains(op.table)) return;
    if (op.definition.kind == TableKind::table && !copied_.contains({op.table, {}})) {
      lost.push_back("the rows of " + dotted(tables_.at(op.table).name));
    }
    tables_.erase(op.table);
  }

  void operator()(const DropColumn& op) {
    const std::string name = earlier_name(op.table, op.column.name);
    if (name.empty()) return;
    if (!copied_.contains({op.table, op.column.name})) lost.push_back("the values of " + name);
    tables_.at(op.table).parts.erase(op.column.name);
  }

  void operator()(const RenameLabel& op) { note_label(op.type, op.from, op.to); }

  void operator()(const SetLookupRow& op) {
    if (op.from && op.to && op.from->key != op.to->key) note_label(op.table, op.from->key, op.to->key);
  }

  void operator()(const ChangeType& op) {
    const std::string name = earlier_name(op.table, op.column);
    if (name.empty()) return;
    if (!op.expression.empty()) {
      lost.push_back(
          fmt::format("the values that {} had before they were converted: the converted ones stay", name));
      converted.insert(dotted(op.table) + "." + op.column);
    }
    if (op.recodes) return note_recoding(op, name);
    for (const LabelMove& move : op.moves) {
      const QualifiedName set = is_enum(op.from) ? enum_of(op.from) : lookup_of(op.table, op.column);
      // A new label that replaces a single other has only taken its name.
      const bool merges = move.merges && (had_label(set, move.to) ||
                                          std::ranges::count(op.moves, move.to, &LabelMove::to) > 1);
      if (merges) {
        lost.push_back(fmt::format("which rows of {} held '{}' rather than '{}'", name, move.from, move.to));
      } else {
        note_label(set, move.from, move.to);
        if (move.merges) moved_.emplace(set, move.from);
      }
    }
  }

  void operator()(const SetShape& op) {
    const std::string name = earlier_name(op.table, op.column);
    if (name.empty()) return;
    for (const ShapeMove& move : op.moves) {
      if (!move.to) continue;
      if (!op.from) {
        lost.push_back(
            fmt::format("the name '{}' within {}, whose earlier shape was not recorded", move.from, name));
      } else if (!move.merges) {
        earlier_notes(op.table, op.column).parts[earlier_path(op, move.path)][move.from].former_names = {
            {{{}, *move.to}, {}, true}};
      } else if (op.rewrites) {
        lost.push_back(fmt::format("which rows of {} held '{}' rather than '{}'", name, move.from, *move.to));
      }
    }
  }

  void operator()(const FillColumn& op) {
    if (const std::string name = earlier_name(op.table, op.column); !name.empty()) {
      lost.push_back(fmt::format("which rows of {} were null", name));
    }
  }

  void operator()(const CopyLinks& op) {
    if (!op.into_junction) copied_.emplace(op.junction, "");
    for (const std::string& column : op.into_junction ? op.columns : std::vector<std::string>()) {
      copied_.emplace(op.to_child.target, column);
    }
  }

  void operator()(const FollowKey& op) {
    for (const std::string& column : op.reference.columns) copied_.emplace(op.table, column);
  }

  /// These changes neither rename anything nor destroy a value.
  template <AnyOf<CreateSchema, CreateExtension, CreateEnum, AddLabel, CreateTable, RenameSequence, SetKind,
                  SetAudit, DropAuditFunction, SetRowSecurity, SetComment, AddColumn, SetDefault, SetNullable,
                  SetGeneration, AddConstraint, DropConstraint, RenameConstraint, ValidateConstraint,
                  SetDefaultSchema>
                Other>
  void operator()(const Other& /*op*/) {}

  /// The undo's new names are the earlier ones.
  Matching matching() const {
    Matching matching;
    for (const auto& [now, origin] : tables_) {
      matching.tables[origin.name] = now;
      for (const auto& [column, earlier_column] : origin.parts)
        matching.columns[origin.name][earlier_column] = column;
    }
    for (const auto& [now, name] : enums_) matching.enums[name] = now;
    return matching;
  }

  DesiredSchema earlier;
  std::vector<std::string> lost;
  /// No cast can bring back the values of these columns.
  std::set<std::string> converted;

 private:
  struct Origin {
    QualifiedName name;
    /// This maps a column's current name to its earlier one.
    std::map<std::string, std::string> parts;
  };

  template <class Map>
  static void move(Map& map, const typename Map::key_type& from, const typename Map::key_type& to) {
    if (auto node = map.extract(from)) {
      node.key() = to;
      map.insert(std::move(node));
    }
  }

  /// Returns an empty name for a column that the changes made, or that mb does not manage.
  std::string earlier_name(const QualifiedName& table, const std::string& column) const {
    const Origin& origin = notes_of(tables_, table);
    if (!origin.parts.contains(column)) return {};
    return dotted(origin.name) + "." + origin.parts.at(column);
  }

  ColumnNotes& earlier_notes(const QualifiedName& table, const std::string& column) {
    const Origin& origin = tables_.at(table);
    return earlier.notes.tables[origin.name].columns[origin.parts.at(column)];
  }

  static ShapePath earlier_path(const SetShape& op, const ShapePath& later) {
    ShapePath path = later;
    for (const ShapeMove& move : op.moves) {
      const std::size_t depth = move.path.size();
      if (move.is_key && depth < later.size() &&
          std::equal(move.path.begin(), move.path.end(), later.begin()) &&
          later[depth] == "." + move.to.value_or(""))
        path[depth] = "." + move.from;
    }
    return path;
  }

  /// Where several values became one, the undo gives back the value that was not merged in.
  void note_recoding(const ChangeType& op, const std::string& name) {
    Recoding reverse{.exhaustive = op.exhaustive};
    const Origin& origin = tables_.at(op.table);
    const ValueShape* old_labels =
        stored_enum(*find_column(*find_table(earlier.spec, origin.name), origin.parts.at(op.column)));
    for (const bool merges : {false, true}) {
      for (const LabelMove& move : op.moves) {
        if (move.merges != merges) continue;
        // A move from a value to itself is listed only where all values are.
        const bool was_there = merges && !op.exhaustive &&
                               (old_labels == nullptr ||
                                std::ranges::count(old_labels->labels, move.to, &StoredLabel::name) > 0);
        if (was_there || std::ranges::count(reverse.moves, move.to, &LabelMove::from) > 0) {
          lost.push_back(
              fmt::format("which rows of {} held '{}' rather than '{}'", name, move.from, move.to));
        } else {
          reverse.moves.push_back({move.to, move.from});
        }
      }
    }
    if (!reverse.moves.empty()) earlier_notes(op.table, op.column).recoding = std::move(reverse);
  }

  /// Returns the current name of the lookup table that a column referred to.
  QualifiedName lookup_of(const QualifiedName& table, const std::string& column) const {
    const Origin& origin = tables_.at(table);
    for (const auto& [name, key] : find_table(earlier.spec, origin.name)->foreign_keys) {
      if (key.columns != std::vector{origin.parts.at(column)}) continue;
      const auto now =
          std::ranges::find_if(tables_, [&](const auto& named) { return named.second.name == key.target; });
      if (now != tables_.end()) return now->first;
    }
    return {};
  }

  /// `set` is the current name. The answer errs towards yes.
  bool had_label(const QualifiedName& set, const std::string& label) const {
    if (!enums_.contains(set) && !tables_.contains(set)) return true;
    const auto& labels = enums_.contains(set) ? notes_of(earlier.notes.enums, enums_.at(set)).labels
                                              : notes_of(earlier.notes.tables, tables_.at(set).name).labels;
    const auto was_renamed_to_it = [&](const auto& named) {
      return !moved_.contains({set, named.first}) && named.second.former_names.at(0).name.name == label;
    };
    if (std::ranges::any_of(labels, was_renamed_to_it)) return true;
    if (enums_.contains(set)) return holds(find_enum(earlier.spec, enums_.at(set))->values, label);
    return std::ranges::count(find_table(earlier.spec, tables_.at(set).name)->rows, label, &LookupRow::key) >
           0;
  }

  void note_label(const QualifiedName& set, const std::string& from, const std::string& to) {
    if (!enums_.contains(set) && !tables_.contains(set)) return;
    auto& labels = enums_.contains(set) ? earlier.notes.enums[enums_.at(set)].labels
                                        : earlier.notes.tables[tables_.at(set).name].labels;
    labels[from].former_names = {{{{}, to}, {}, true}};
  }

  std::map<QualifiedName, Origin> tables_;
  std::map<QualifiedName, QualifiedName> enums_;
  /// A new label replaced these labels.
  std::set<std::pair<QualifiedName, std::string>> moved_;
  /// The links of these columns and junctions live on elsewhere, from where the undo copies them back.
  std::set<std::pair<QualifiedName, std::string>> copied_;
};

/// The values of a struct that was flattened or embedded are not gone, as the undo copies them back.
void forget_copied(const DesiredSchema& earlier, std::vector<std::string>& lost) {
  for (const auto& [table, notes] : earlier.notes.tables) {
    for (const auto& [column, own] : notes.columns) {
      if (!own.copied_from.empty())
        std::erase(lost, fmt::format("the values of {}.{}", dotted(table), column));
    }
  }
}

}  // namespace

Undo plan_undo(const Dialect& dialect, const SchemaSpec& before, std::span<const Change> changes,
               const Consent& consent, Diagnostics& diagnostics) {
  const std::string by_hand =
      fmt::format("write the undo yourself, as .mb/{}/changes/<version>_<slug>.down{}", dialect.info().folder,
                  dialect.info().extension);
  RenameTracker tracker(before);
  SchemaState state(dialect, before);
  for (const Change& change : changes) {
    try {
      state.apply(change.operation);
    } catch (const Conflict& conflict) {
      throw Error({}, fmt::format("cannot undo \"{}\": {}", describe(change.operation), conflict.what()),
                  by_hand);
    }
    std::visit(tracker, change.operation);
  }
  const SchemaSpec later = std::move(state).finish();
  const Delta delta = compare(dialect, later, tracker.earlier, tracker.matching(), diagnostics);
  for (const Refusal& refusal : delta.refusals)
    diagnostics.error({}, "cannot undo this: " + refusal.problem, by_hand);
  diagnostics.throw_if_failed();

  const std::optional<DesiredSchema> filled = with_copied_members(later, tracker.earlier, delta);
  Plan plan = dialect.plan({later, filled ? *filled : tracker.earlier, delta, {.undoing = true}, {}});
  // The remedies are about editing the source, which a rollback does not read.
  for (Hazard& hazard : plan.hazards) {
    hazard.remedy.clear();
    hazard.remarks.clear();
  }
  const auto needs_consent = [&](const Hazard& hazard) {
    const auto was_converted = [&](const std::string& name) { return tracker.converted.contains(name); };
    return hazard.drops_data ||
           (hazard.risk == Risk::destructive && std::ranges::any_of(hazard.names, was_converted));
  };
  if (auto blocked = find_blocked(consent, plan.hazards, needs_consent, "mb db rollback"); !blocked.empty()) {
    throw Error(std::move(blocked), Exit::blocked);
  }
  if (filled) forget_copied(*filled, tracker.lost);
  return {std::move(plan.diff), std::move(tracker.lost), names_in_use(consent, plan.hazards)};
}

}  // namespace mb
