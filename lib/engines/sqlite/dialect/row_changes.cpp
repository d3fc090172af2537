#include "engines/sqlite/dialect/row_changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "engines/sqlite/dialect/conversion.hpp"
#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/links.hpp"
#include "engines/sqlite/dialect/lookup_rows.hpp"
#include "engines/sqlite/dialect/pending_tables.hpp"
#include "model/lookup.hpp"
#include "support/any_of.hpp"
#include "support/ranges.hpp"

namespace mb::sqlite {
namespace {

using namespace change;
using Values = RowQuery::Values;
using Moves = std::vector<LabelMove>;

/// These changes leave every value as it is. Comparing the tables before and after finds what they do.
template <class Op>
concept LeavesValues =
    AnyOf<Op, CreateSchema, SetDefaultSchema, CreateExtension, CreateEnum, DropEnum, RenameEnum, CreateTable,
          DropTable, RenameTable, RenameSequence, SetKind, SetAudit, DropAuditFunction, SetRowSecurity,
          SetComment, RenameColumn, SetDefault, SetGeneration, AddConstraint, DropConstraint,
          RenameConstraint, ValidateConstraint>;

std::string guarded(const std::string& value, const std::vector<Refusal>& refusals) {
  std::string cases;
  for (const Refusal& refusal : refusals) {
    cases += fmt::format("\n      WHEN {}\n        THEN {}", refusal.condition,
                         raise_sql(refusal.message, refusal.help));
  }
  return cases.empty() ? value : fmt::format("CASE{}\n      ELSE {} END", cases, value);
}

/// Adds the conversion to `values`, unless it leaves the column as it is.
void put(Values& values, const std::string& column, const RowQuery& query, const Conversion& conversion) {
  std::string value = guarded(conversion.value, conversion.refusals);
  if (value != query.reference(column)) values[column] = std::move(value);
}

/// A label that moves twice, as through a spare name, moves once.
void add_move(Moves& moves, const std::string& from, const std::string& to) {
  const auto earlier = std::ranges::find(moves, from, &LabelMove::to);
  if (earlier == moves.end()) return moves.push_back({from, to});
  earlier->to = to;
}

/// The new table's check would refuse a label that the new enum lacks, but without naming it.
ChangeType with_lost_labels(ChangeType op, const SchemaSpec& spec) {
  if (!is_enum(op.from) || !is_enum(op.to) || !op.expression.empty()) return op;
  for (const std::string& label : find_enum(spec, enum_of(op.from))->values) {
    if (!holds(find_enum(spec, enum_of(op.to))->values, label) && !holds(op.removed, label) &&
        std::ranges::count(op.moves, label, &LabelMove::from) == 0)
      op.removed.push_back(label);
  }
  return op;
}

class RowPlanner {
 public:
  RowPlanner(const Lineage& lineage, SchemaState& state)
      : lineage_(lineage), state_(state), pending_(lineage, spec_, changes_) {}

  RowChanges run(const ChangeList& list) && {
    for (const Change& change : list.changes) {
      const Operation& operation = change.operation;
      finish_group_before(operation);
      // The owner of an external enum renames its labels, but mb's own tables hold them too.
      if (!change.recorded_only || std::holds_alternative<RenameLabel>(operation))
        std::visit(*this, operation);
      if (conversions_.empty()) state_.apply(operation);
    }
    convert();
    rename_labels();
    cascade_lookup_keys();
    return std::move(changes_);
  }

  void operator()(const LeavesValues auto& /*op*/) {}
  void operator()(const AddLabel& /*op*/) {}
  void operator()(const RenameLabel& op) { add_move(renamed_labels_[op.type], op.from, op.to); }
  void operator()(const ChangeType& op) { conversions_.push_back(&op); }

  void operator()(const AddColumn& op) {
    PendingRows& rows = pending_.rows(op.table);
    std::string value = default_sql(op.column);
    if (op.column.generation != Generation::none) {
      // The rowids can be the new key, unless they were the old one.
      value = generated_key(*rows.table->before) == nullptr
                  ? rows.query.rowid()
                  : fmt::format("row_number() OVER (ORDER BY {})", rows.query.rowid());
    }
    rows.query.add_column(op.column.name, value.empty() ? "NULL" : value);
    if (!value.empty()) rows.changed.insert(op.column.name);
  }

  void operator()(const DropColumn& op) { pending_.rows(op.table).query.drop_column(op.column.name); }

  void operator()(const SetNullable& op) {
    if (op.unless_filled) pending_.rows(op.table).required_if_empty.insert(op.column);
  }

  void operator()(const FillColumn& op) {
    pending_.assign(op.table, [&](const RowQuery& query) {
      const std::string old = query.reference(op.column);
      const Conversion fill = fill_column(op, old, table(op.table), spec_);
      const std::string value = old == "NULL" ? fill.value : fmt::format("coalesce({}, {})", old, fill.value);
      return Values{{op.column, guarded(value, fill.refusals)}};
    });
  }

  void operator()(const SetShape& op) {
    if (!op.rewrites) return;
    pending_.assign(op.table, [&](const RowQuery& query) {
      Values values;
      put(values, op.column, query, move_json(op, query.reference(op.column)));
      return values;
    });
  }

  void operator()(const FollowKey& op) {
    pending_.assign(op.table, [&](const RowQuery& query) { return follow_key(op, query, lineage_); });
  }

  void operator()(const CopyLinks& op) {
    if (!op.into_junction) {
      return pending_.assign(op.to_child.target,
                             [&](const RowQuery& query) { return links_from_junction(op, query, lineage_); });
    }
    pending_.prepare_to_read(links_query(op, lineage_));
    insert_links(op, lineage_, changes_.before_rebuilds);
    changes_.written[op.junction].insert(op.to_parent.columns.begin(), op.to_parent.columns.end());
  }

  // A backfill may read a new row, or one that goes.
  void operator()(const SetLookupRow& op) {
    if (op.from) edited_lookups_.insert(op.table);
    write_lookup_row(op, lineage_.stored(op.table),
                     edited_lookups_.contains(op.table) ? changes_.after_rebuilds : changes_.before_rebuilds);
    if (!op.from || (op.to && op.to->key == op.from->key)) return;
    changes_.written[op.table].insert("key");
    if (op.to) add_move(moved_keys_[op.table], op.from->key, op.to->key);
  }

 private:
  const Table& table(const QualifiedName& name) const { return *find_table(spec_, name); }

  /// The conversions of one table act at once, and so do all renames of labels or of lookup keys.
  void finish_group_before(const Operation& next) {
    const auto* conversion = std::get_if<ChangeType>(&next);
    if (!conversions_.empty() && (conversion == nullptr || conversion->table != conversions_[0]->table))
      convert();
    if (!std::holds_alternative<RenameLabel>(next) && !std::holds_alternative<AddLabel>(next))
      rename_labels();
    if (!std::holds_alternative<SetLookupRow>(next)) cascade_lookup_keys();
  }

  void assign_conversions(std::span<const ChangeType* const> conversions) {
    const QualifiedName& name = conversions[0]->table;
    pending_.assign(name, [&](const RowQuery& query) {
      Values values;
      for (const ChangeType* op : conversions)
        put(values, op->column, query,
            change_type(with_lost_labels(*op, spec_), query.reference(op->column), table(name), spec_));
      return values;
    });
  }

  void convert() {
    if (conversions_.empty()) return;
    assign_conversions(conversions_);
    for (const ChangeType* op : std::exchange(conversions_, {})) state_.apply(*op);
  }

  void move_labels(const QualifiedName& name, const Column& column, const Moves& moves) {
    const ChangeType op{name, column.name, column.domain, column.domain, moves};
    assign_conversions(std::array{&op});
  }

  void rename_labels() {
    if (renamed_labels_.empty()) return;
    for (const auto& [name, lineage] : lineage_.tables) {
      // A table that is dropped may still be read, as a junction is for its links.
      if (lineage.external) continue;
      for (const Column& column : table(name).columns) {
        const auto moves =
            is_enum(column.domain) ? renamed_labels_.find(enum_of(column.domain)) : renamed_labels_.end();
        if (moves != renamed_labels_.end()) move_labels(name, column, moves->second);
      }
    }
    renamed_labels_.clear();
  }

  /// Foreign keys are off, so nothing follows a renamed key by itself.
  void cascade_lookup_keys() {
    if (moved_keys_.empty()) return;
    if (!cascades_) cascades_ = find_cascades(spec_, lineage_);
    for (const auto& [lookup, moves] : std::exchange(moved_keys_, {})) {
      for (const auto& [name, column] : cascaded_columns(*cascades_, {lookup, "key"}))
        move_labels(name, *find_column(table(name), column), moves);
    }
  }

  const Lineage& lineage_;
  SchemaState& state_;
  const SchemaSpec& spec_ = state_.spec();
  RowChanges changes_;
  PendingTables pending_;
  /// These are not yet applied to the state, as each sees the old types of all the columns.
  std::vector<const ChangeType*> conversions_;
  std::map<QualifiedName, Moves> renamed_labels_;
  std::map<QualifiedName, Moves> moved_keys_;
  /// No foreign key comes or goes between the edits of lookup rows, so these are found once.
  std::optional<Cascades> cascades_;
  std::set<QualifiedName> edited_lookups_;
};

}  // namespace

RowChanges plan_row_changes(const ChangeList& list, const Lineage& lineage, SchemaState& state) {
  return RowPlanner(lineage, state).run(list);
}

}  // namespace mb::sqlite
