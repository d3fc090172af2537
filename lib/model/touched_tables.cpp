#include "model/touched_tables.hpp"

#include <algorithm>
#include <deque>

#include "model/constraints.hpp"

namespace mb {
namespace {

using namespace change;

/// Maps the current names of a table's parts to their earlier ones. The earlier name is empty for a part that
/// the changes added.
class Origins {
 public:
  std::string of(const std::string& name) const {
    const auto found = earlier_.find(name);
    return found == earlier_.end() ? name : found->second;
  }
  void set(const std::string& name, std::string earlier) { earlier_[name] = std::move(earlier); }
  std::string remove(const std::string& name) {
    std::string earlier = of(name);
    earlier_[name].clear();
    return earlier;
  }

 private:
  std::map<std::string, std::string> earlier_;
};

class TableTracker {
 public:
  void follow(const Operation& operation) {
    operation_ = &operation;
    std::visit([&](const auto& op) { take(op); }, operation);
  }

  std::vector<TouchedTable> finish() && {
    std::vector<TouchedTable> all;
    for (State& state : states_) all.push_back(std::move(state.table));
    return all;
  }

 private:
  struct State {
    TouchedTable table;
    Origins columns;
    Origins constraints;
  };

  /// Returns null for a table that the changes made.
  State* find(const QualifiedName& name) {
    const auto [found, added] = by_name_.try_emplace(name);
    if (added) found->second = &states_.emplace_back(State{{name, name}});
    return found->second;
  }

  void edit(State& state, const std::string& part) { state.table.edits.emplace_back(part, operation_); }

  void edit_column(const QualifiedName& table, const std::string& column) {
    State* state = find(table);
    if (state != nullptr && (column.empty() || !state->columns.of(column).empty()))
      edit(*state, column.empty() ? "" : state->columns.of(column));
  }

  static void move(Origins& origins, std::map<std::string, std::string>& names, const std::string& from,
                   const std::string& to) {
    const std::string earlier = origins.remove(from);
    if (!to.empty()) origins.set(to, earlier);
    if (!earlier.empty()) names[earlier] = to;
  }

  void take(const CreateTable& op) {
    const auto view =
        op.definition.kind == TableKind::view ? dropped_views_.find(op.table) : dropped_views_.end();
    State* state = by_name_[op.table] = view == dropped_views_.end() ? nullptr : view->second;
    if (state == nullptr) return;
    state->table.after = op.table;
    edit(*state, {});
  }

  void take(const DropTable& op) {
    State* state = find(op.table);
    by_name_.erase(op.table);
    if (state == nullptr) return;
    state->table.after.reset();
    edit(*state, {});
    if (op.definition.kind == TableKind::view) dropped_views_[op.table] = state;
  }

  void take(const RenameTable& op) {
    State* state = by_name_[op.to] = find(op.table);
    by_name_.erase(op.table);
    if (state != nullptr) state->table.after = op.to;
  }

  void take(const AddColumn& op) {
    if (State* state = find(op.table)) state->columns.set(op.column.name, {});
  }
  void take(const DropColumn& op) {
    if (State* state = find(op.table)) move(state->columns, state->table.columns, op.column.name, {});
  }
  void take(const RenameColumn& op) {
    if (State* state = find(op.table)) move(state->columns, state->table.columns, op.from, op.to);
  }
  void take(const RenameConstraint& op) {
    if (State* state = find(op.table))
      move(state->constraints, state->table.constraints, op.from.name, op.to.name);
  }

  void take(const DropConstraint& op) {
    State* state = find(op.table);
    if (state == nullptr) return;
    const std::string earlier = state->constraints.of(op.constraint.name);
    if (!earlier.empty()) edit(*state, earlier);
    move(state->constraints, state->table.constraints, op.constraint.name, {});
  }

  void take(const AddConstraint& op) {
    State* state = find(op.table);
    if (state == nullptr) return;
    // A change list of an earlier mb names no predecessor, but a dropped constraint that is equal is one.
    const auto is_twin = [&](const auto& edit) {
      const auto* dropped = std::get_if<DropConstraint>(edit.second);
      return dropped != nullptr && dropped->constraint == op.constraint;
    };
    const auto twin = std::ranges::find_if(state->table.edits, is_twin);
    const std::string earlier = op.predecessor                     ? op.predecessor->name
                                : twin != state->table.edits.end() ? twin->first
                                                                   : "";
    state->constraints.set(op.constraint.name, earlier);
    if (!earlier.empty()) state->table.constraints[earlier] = op.constraint.name;
  }

  void take(const CopyLinks& op) {
    find(op.junction);
    find(op.to_child.target);
  }

  void take(const ChangeType& op) { edit_column(op.table, op.column); }
  void take(const SetDefault& op) { edit_column(op.table, op.column); }
  void take(const SetNullable& op) { edit_column(op.table, op.column); }
  void take(const SetGeneration& op) { edit_column(op.table, op.column); }
  void take(const SetShape& op) { edit_column(op.table, op.column); }
  void take(const SetComment& op) { edit_column(op.table, op.column); }
  void take(const FillColumn& op) { edit_column(op.table, op.column); }
  void take(const FollowKey& op) { edit_column(op.table, op.column); }

  void take(const SetKind& op) { edit_column(op.table, {}); }
  void take(const SetAudit& op) { edit_column(op.table, {}); }
  void take(const SetRowSecurity& op) { edit_column(op.table, {}); }
  void take(const SetLookupRow& op) { edit_column(op.table, {}); }
  void take(const ValidateConstraint& op) { edit_column(op.table, {}); }

  // These change no table of the model.
  void take(const CreateSchema& /*op*/) {}
  void take(const SetDefaultSchema& /*op*/) {}
  void take(const CreateExtension& /*op*/) {}
  void take(const CreateEnum& /*op*/) {}
  void take(const DropEnum& /*op*/) {}
  void take(const RenameEnum& /*op*/) {}
  void take(const AddLabel& /*op*/) {}
  void take(const RenameLabel& /*op*/) {}
  void take(const RenameSequence& /*op*/) {}
  void take(const DropAuditFunction& /*op*/) {}

  std::deque<State> states_;
  std::map<QualifiedName, State*> by_name_;
  std::map<QualifiedName, State*> dropped_views_;
  const Operation* operation_ = nullptr;
};

}  // namespace

std::vector<TouchedTable> touched_tables(std::span<const Change> changes) {
  TableTracker tracker;
  for (const Change& change : changes) {
    // An index that goes with its column needs no SQL of its own, and is gone all the same.
    const auto* dropped = std::get_if<DropConstraint>(&change.operation);
    if (!change.recorded_only || (dropped != nullptr && is_plain_index(dropped->constraint.kind)))
      tracker.follow(change.operation);
  }
  return std::move(tracker).finish();
}

}  // namespace mb
