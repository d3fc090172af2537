#include <fmt/format.h>

#include <algorithm>

#include "diff/label_sets.hpp"
#include "diff/planning.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "sql/type_rules.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace change;

std::string staging_column(const std::string& column) {
  return fit_name(std::string(staging_prefix) + column);
}

/// Returns the sequence that the column's default uses, as SQL names it, or an empty string.
std::string sequence_behind(const SqlParser& parser, const Column& column) {
  const std::optional<QualifiedName> sequence = parser.sequence_in(column.server_default.value_or(""));
  return !sequence ? "" : sequence->schema.empty() ? quote(sequence->name) : quote(*sequence);
}

class ColumnPlanner {
 public:
  explicit ColumnPlanner(Planning& planning)
      : planning_(planning), plan_(planning.plan), delta_(planning.delta) {
    for (const LinkMove& move : delta_.link_moves) {
      if (move.into_junction) continue;
      for (const std::string& column : move.reference.columns) linked_.emplace(move.to_child.target, column);
    }
    for (const Relink& relink : delta_.relinks) {
      for (const std::string& column : relink.after.columns) linked_.emplace(relink.table, column);
    }
    for (const QualifiedName& name : delta_.dropped_tables) going_.insert(name.name);
    for (const auto& [name, table] : delta_.tables) {
      for (const Column* column : table.dropped_columns) going_.insert(column->name);
    }
  }

  void run() {
    for (const auto& [name, table] : delta_.tables) loosen(table);
    stage_keys();
    for (const auto& [name, table] : delta_.tables) convert(table);
    for (const auto& [name, table] : delta_.tables) reshape(table);
    for (const auto& [name, table] : delta_.tables) add(table);
    for (const LinkMove& move : delta_.link_moves) copy_links(move);
    for (const auto& [name, table] : delta_.tables) fill(table);
    for (const Relink& relink : delta_.relinks) look_up_again(relink);
    for (const auto& [name, table] : delta_.tables) {
      for (const Column& column : table.after->columns) tighten(table, column);
    }
    // By now each sequence that a default may name is there.
    for (const auto& [name, table] : delta_.tables) {
      for (const Column& column : table.after->columns) set_default(table, column);
    }
  }

 private:
  /// Takes away what would stand in the way of a conversion, or of the column's new form.
  void loosen(const TablePair& table) {
    for (const ColumnPair& pair : table.columns) {
      const Column& now = plan_.column(table.name, pair.after->name);
      if (now.generation != Generation::none && pair.after->generation == Generation::none) {
        planning_.alter(table,
                        SetGeneration{table.name, now.name, now.domain, now.generation, Generation::none});
      }
      if (now.server_default && (pair.conversion || !pair.after->server_default)) {
        planning_.alter(table, SetDefault{table.name, now.name, now.server_default, std::nullopt});
      }
      if (!now.nullable && pair.after->nullable)
        planning_.alter(table, SetNullable{table.name, now.name, true});
    }
  }

  // An expression may give another value each time, or read other columns, so a reference cannot simply be
  // given the same one. It looks up the new value of the row that it points at.
  void stage_keys() {
    std::multimap<int, std::pair<const TablePair*, const ColumnPair*>> by_depth;
    for (const auto& [name, table] : delta_.tables) {
      for (const ColumnPair& pair : table.columns) {
        if (pair.conversion && pair.conversion->staged)
          by_depth.insert({pair.conversion->depth, {&table, &pair}});
      }
    }
    for (const auto& [depth, staged] : by_depth) {
      const auto& [table, pair] = staged;
      const Conversion& conversion = *pair->conversion;
      const Column staging{staging_column(pair->after->name), pair->after->domain, true};
      planning_.alter(*table, AddColumn{table->name, staging});
      if (conversion.reference) {
        planning_.alter(*table, FollowKey{table->name, *conversion.reference, pair->after->name, staging.name,
                                          staging_column(conversion.key_column)});
      } else {
        planning_.alter(*table,
                        FillColumn{table->name, staging.name, staging.domain, conversion.expression->text});
      }
    }
  }

  void convert(const TablePair& table) {
    std::vector<std::string> staged;
    for (const ColumnPair& pair : table.columns) {
      const bool external = table.after->kind == TableKind::external;
      Hazard hazard = pair.conversion ? planning_.hazards.converted(table, pair) : Hazard();
      std::string removals;
      for (const std::string& label :
           pair.relabelling && !external ? pair.relabelling->labels.removed : Names()) {
        Hazard removal = planning_.hazards.removed_label(table, pair, label);
        removals += removal.text + "\n";
        plan_.note(std::move(removal));
      }
      if (!pair.conversion) continue;
      const Column& now = plan_.column(table.name, pair.after->name);
      ChangeType change{table.name, now.name, now.domain, pair.after->domain, pair.conversion->moves};
      if (pair.conversion->expression) change.expression = pair.conversion->expression->text;
      if (pair.conversion->staged) {
        change.expression = quote(staged.emplace_back(staging_column(now.name)));
        change.moves.clear();
      }
      change.serial = now.generation == Generation::serial;
      change.numbered = now.generation != Generation::none && !change.expression.empty();
      if (is_integer(change.from) && is_widening(change.from, change.to) &&
          !planning_.borrows_sequence(*pair.after, planning_.after.spec))
        change.sequence = sequence_behind(parser_, *pair.after);
      if (!change.sequence.empty())
        hazard.text += fmt::format("; the sequence {} is widened with it", change.sequence);
      if (!pair.conversion->staged) {
        change.recodes = pair.conversion->recodes;
        change.exhaustive = pair.conversion->exhaustive;
        change.removed = pair.conversion->removed;
      }
      planning_.alter(table, change, std::move(hazard));
      if (!removals.empty()) plan_.note_label_removals(removals);
    }
    for (const std::string& name : staged)
      planning_.alter(table, DropColumn{table.name, plan_.column(table.name, name)});
  }

  void reshape(const TablePair& table) {
    for (const ColumnPair& pair : table.columns) {
      const Column& column = *pair.after;
      if (pair.before->shape == column.shape) continue;
      SetShape change{table.name, column.name, column.domain, pair.before->shape, column.shape};
      if (pair.relabelling && stored_enum(column) != nullptr) {
        for (const LabelMove& move : pair.relabelling->labels.moves)
          change.moves.push_back({stored_enum_path(column), move.from, move.to, false, move.merges});
      } else if (holds_json(column)) {
        change.moves = pair.shape.moves;
        change.rewrites = !change.moves.empty();
      }
      const std::vector<Hazard> hazards = planning_.hazards.reshaped(table, pair);
      planning_.alter(table, change);
      for (const Hazard& hazard : hazards) plan_.note_on_last(hazard);
    }
  }

  /// A backfill that is the same for every row can be the new column's default for a moment, and touch no
  /// row.
  bool starts_as_default(const TablePair& table, const Column& column) const {
    const auto& backfill = planning_.hazards.notes_for(table, column.name).backfill;
    if (!backfill || table.column(column.name) != nullptr || !can_wait(table, column) ||
        linked_.contains({table.name, column.name}))
      return false;
    const ParsedFragment parsed = parser_.parse_fragment(Fragment::expression, backfill->text).value;
    return parsed.mentions.empty() && !parsed.has_subquery && !parser_.may_be_volatile(backfill->text);
  }

  /// Returns the SQL for the rows that have no value yet, if there is any.
  std::optional<std::string> filling(const TablePair& table, const Column& column) const {
    const ColumnPair* pair = table.column(column.name);
    if (pair != nullptr && (column.nullable || !pair->before->nullable)) return std::nullopt;
    if (table.after->kind == TableKind::external) return std::nullopt;
    if (const auto& backfill = planning_.hazards.notes_for(table, column.name).backfill) {
      return starts_as_default(table, column) ? std::nullopt : std::optional(backfill->text);
    }
    // Added with its column, such a default would rewrite the table under a lock.
    const bool is_volatile = column.server_default && parser_.may_be_volatile(*column.server_default);
    return pair == nullptr && is_volatile && can_wait(table, column) ? column.server_default : std::nullopt;
  }

  /// Whether the column's values and its NOT NULL can be left to later files.
  bool can_wait(const TablePair& table, const Column& column) const {
    return planning_.is_online(table) && column.generation == Generation::none &&
           !holds(table.after->primary_key.columns, column.name);
  }

  bool fills_later(const TablePair& table, const Column& column, const std::string& expression) const {
    if (!can_wait(table, column) || linked_.contains({table.name, column.name})) return false;
    const std::string text = lower_case(expression);
    return std::ranges::none_of(
        going_, [&](const std::string& name) { return text.find(lower_case(name)) != std::string::npos; });
  }

  void add(const TablePair& table) {
    for (const Column* declared : table.added_columns) {
      Column column = *declared;
      if (starts_as_default(table, column)) {
        column.server_default = planning_.dialect.assigned(
            planning_.hazards.notes_for(table, column.name).backfill->text, column.domain);
      }
      const bool comes_back_empty =
          planning_.mode.undoing && !column.server_default && column.generation == Generation::none;
      if (filling(table, column) || linked_.contains({table.name, column.name}) || comes_back_empty) {
        column = {column.name,      column.domain,  true,        std::nullopt,
                  Generation::none, column.comment, column.shape};
      }
      planning_.alter(table, AddColumn{table.name, column}, planning_.hazards.added_column(table, column));
    }
  }

  /// Returns the current names of old columns of a table that stays.
  Names current_names(const TablePair& table, Names columns) const {
    for (std::string& column : columns) {
      column = table.column_names.contains(column) ? table.column_names.at(column)
                                                   : planning_.temporary_names.column(table.name, column);
    }
    return columns;
  }

  void copy_links(const LinkMove& move) {
    const TablePair& child = delta_.tables.at(move.to_child.target);
    plan_.add(
        CopyLinks{move.into_junction ? move.junction : planning_.temporary_names.object(move.junction),
                  move.to_parent, move.to_child,
                  move.into_junction ? current_names(child, move.reference.columns) : move.reference.columns,
                  move.into_junction},
        planning_.hazards.moved_links(move));
  }

  void fill(const TablePair& table) {
    for (const Column& column : table.after->columns) {
      const std::optional<std::string> expression = filling(table, column);
      if (!expression || is_relinked(table, column)) continue;
      const bool later = fills_later(table, column, *expression);
      const FillColumn change{table.name, column.name, column.domain, *expression,
                              later && table.after->audit != Audit::none};
      if (later) {
        planning_.phases.fills.push_back({change, planning_.hazards.filled(table, column.name, false)});
        filled_later_.emplace(std::pair(table.name, column.name), change);
      } else {
        planning_.alter(table, change, planning_.hazards.filled(table, column.name, true));
      }
    }
  }

  bool is_relinked(const TablePair& table, const Column& column) const {
    return linked_.contains({table.name, column.name}) &&
           std::ranges::any_of(delta_.relinks, [&](const Relink& relink) {
             return relink.table == table.name && holds(relink.after.columns, column.name);
           });
  }

  void look_up_again(const Relink& relink) {
    const TablePair& table = delta_.tables.at(relink.table);
    const TablePair& target = delta_.tables.at(relink.after.target);
    Constraint old = relink.before;
    old.columns = current_names(table, old.columns);
    old.target = target.name;
    old.target_columns = current_names(target, old.target_columns);
    for (std::size_t at = 0; at < relink.after.columns.size(); ++at) {
      const Column& column = *find_column(*table.after, relink.after.columns[at]);
      // Where the old key was converted, which is refused, only --manual gets here.
      if (delta_.refusals.empty()) {
        planning_.alter(
            table, FollowKey{table.name, old, old.columns[0], column.name, relink.after.target_columns[at]},
            planning_.hazards.filled(table, column.name, true));
      }
      if (const auto expression = filling(table, column); expression && !column.nullable) {
        planning_.alter(table, FillColumn{table.name, column.name, column.domain, *expression});
      }
    }
  }

  void require(const TablePair& table, const Column& column) {
    const ColumnPair* pair = table.column(column.name);
    Hazard hazard = pair != nullptr ? planning_.hazards.made_required(table, *pair) : Hazard();
    const bool has_values =
        pair != nullptr || filling(table, column) || linked_.contains({table.name, column.name});
    const SetNullable change{table.name, column.name, false, !has_values};
    if (!can_wait(table, column)) return planning_.alter(table, change, std::move(hazard));

    // The server skips its scan under the lock when a valid check already says that there is no null.
    const Constraint check{ConstraintKind::check,
                           fit_name(fmt::format("mb_{}_not_null", column.name)),
                           {},
                           quote(column.name) + " IS NOT NULL"};
    OnlinePhases& later = planning_.phases;
    later.null_checks.push_back({AddConstraint{table.name, check, Method::not_valid}, std::move(hazard)});
    // Rows may have been written between the fill and the check.
    if (const auto again = filled_later_.find({table.name, column.name}); again != filled_later_.end()) {
      later.validations.push_back({again->second});
    }
    later.validations.push_back({ValidateConstraint{table.name, check}});
    // A second validation costs nothing, and shows whoever reads that file alone that the next line is quick.
    later.finishes.push_back({ValidateConstraint{table.name, check}});
    later.finishes.push_back({change});
    later.finishes.push_back({DropConstraint{table.name, check}});
  }

  void set_default(const TablePair& table, const Column& column) {
    const std::optional<std::string>& now = plan_.column(table.name, column.name).server_default;
    if (now != column.server_default)
      planning_.alter(table, SetDefault{table.name, column.name, now, column.server_default});
  }

  void tighten(const TablePair& table, const Column& column) {
    const Column& now = plan_.column(table.name, column.name);
    if (now == column) return;
    if (!planning_.borrows_sequence(column, planning_.after.spec)) set_default(table, column);
    if (now.nullable && !column.nullable) require(table, column);
    if (now.generation != column.generation) {
      const ColumnPair* pair = table.column(column.name);
      planning_.alter(table,
                      SetGeneration{table.name, column.name, column.domain, now.generation, column.generation,
                                    pair != nullptr ? sequence_behind(parser_, *pair->before) : ""});
    }
    if (now.comment != column.comment)
      planning_.alter(table, SetComment{table.name, column.name, now.comment, column.comment});
  }

  Planning& planning_;
  PlanBuilder& plan_;
  const Delta& delta_;
  const SqlParser& parser_ = planning_.dialect.parser();
  /// These columns get their values from existing links.
  std::set<std::pair<QualifiedName, std::string>> linked_;
  /// These are the names of the tables and columns that the main file drops, and that a fill may read.
  std::set<std::string> going_;
  std::map<std::pair<QualifiedName, std::string>, FillColumn> filled_later_;
};

}  // namespace

bool Planning::borrows_sequence(const Column& column, const SchemaSpec& spec) const {
  const std::optional<QualifiedName> sequence =
      column.server_default ? dialect.parser().sequence_in(*column.server_default) : std::nullopt;
  return sequence && has_sequence(spec, *sequence);
}

void plan_columns(Planning& planning) { ColumnPlanner(planning).run(); }

}  // namespace mb
