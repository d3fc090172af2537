#include "engines/sqlite/dialect/table_edit.hpp"

#include <algorithm>

#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using enum ConstraintKind;

bool is_same(Constraint left, const Constraint& right) {
  return dialect().parser().same_sql(std::exchange(left.sql, right.sql), right.sql) && left == right;
}

bool has_same(const std::vector<Constraint>& constraints, const Constraint& wanted) {
  return std::ranges::any_of(constraints, [&](const Constraint& one) { return is_same(one, wanted); });
}

class TableComparer {
 public:
  TableComparer(const SchemaSpec& before, const SchemaSpec& after, const Lineage& lineage,
                const TableLineage& table, const PendingRows* rows)
      : before_(before), after_(after), lineage_(lineage), table_(table), rows_(rows) {}

  bool is_untouched() const {
    const auto has_same_labels = [&](const Column& column) {
      const QualifiedName type = enum_of(column.domain);
      return !is_enum(column.domain) || *find_enum(before_, type) == *find_enum(after_, type);
    };
    return rows_ == nullptr && table_.old_stored == table_.stored && table_.renamed_columns.empty() &&
           table_.old_name == table_.name && old_ == new_ &&
           std::ranges::all_of(new_.columns, has_same_labels);
  }

  TableEdit compare() && {
    if (!table_.external) {
      renamed_ = with_new_names();
      edit_.rebuilds = needs_rebuild();
      compare_indexes();
      find_columns_to_check();
    }
    compare_triggers();
    return std::move(edit_);
  }

 private:
  /// A constraint as SQLite has it after the renames.
  Constraint with_new_names(Constraint constraint) const {
    constraint.columns = table_.columns(constraint.columns);
    if (!constraint.sql.empty() && !table_.renamed_columns.empty()) {
      constraint.sql =
          dialect().parser().rename_columns(fragment_of(constraint), constraint.sql, table_.renamed_columns);
    }
    if (constraint.kind != foreign_key) return constraint;
    constraint.target = lineage_.new_names.at(constraint.target);
    constraint.target_columns = lineage_.tables.at(constraint.target).columns(constraint.target_columns);
    return constraint;
  }

  Table with_new_names() const {
    Table table{.name = old_.name, .columns = old_.columns};
    for (Column& column : table.columns) column.name = table_.column(column.name);
    for (const Constraint& constraint : constraints_of(old_))
      insert_constraint(table, with_new_names(constraint));
    return table;
  }

  bool needs_rebuild() {
    if (rows_ != nullptr && (rows_->needs_copy || !rows_->required_if_empty.empty())) return true;
    if (is_strict(old_) != is_strict(new_)) return true;
    std::vector<Constraint> added = table_constraints(new_);
    for (const Constraint& old : table_constraints(old_)) {
      const Constraint renamed = with_new_names(old);
      const auto same =
          std::ranges::find_if(added, [&](const Constraint& one) { return is_same(one, renamed); });
      if (same == added.end()) return true;
      added.erase(same);
    }
    for (const Column& column : new_.columns) {
      const Column* old = find_column(renamed_, column.name);
      if (old == nullptr ? !add_in_place(column, added)
                         : column_sql(*old, renamed_, before_) != column_sql(column, new_, after_))
        return true;
    }
    return !added.empty();
  }

  /// SQLite takes some columns only while the table is empty. An optional reference can bring its foreign
  /// key, which is then taken out of `constraints`.
  bool add_in_place(const Column& column, std::vector<Constraint>& constraints) {
    const std::string value = default_sql(column);
    const bool suits_any_rows = value.empty() ? column.nullable : has_constant_default(column);
    const auto has_its_name = [&](const Column& old) { return folded(old.name) == folded(column.name); };
    if (!suits_any_rows || rows_->query.value(column.name) != (value.empty() ? "NULL" : value) ||
        std::ranges::any_of(renamed_.columns, has_its_name))
      return false;
    std::string definition = column_sql(column, new_, after_);
    const auto key = std::ranges::find_if(constraints, [&](const Constraint& one) {
      return one.kind == foreign_key && one.columns == std::vector{column.name};
    });
    if (key != constraints.end() && value.empty()) {
      definition += " " + column_reference_sql(*key, after_);
      constraints.erase(key);
    }
    edit_.added_columns.push_back(std::move(definition));
    return true;
  }

  void compare_indexes() {
    const std::vector<SchemaObject> old_indexes = indexes_of(table_.old_name, old_, before_);
    const std::vector<SchemaObject> renamed = indexes_of(table_.name, renamed_, after_);
    edit_.created_indexes = indexes_of(table_.name, new_, after_);
    for (std::size_t at = 0; at < old_indexes.size(); ++at) {
      const std::string& name = old_indexes[at].name;
      const auto stays = [&](const SchemaObject& one) {
        return one.name == name && same_sql(one.sql, renamed[at].sql);
      };
      if (edit_.rebuilds && !lineage_.wanted_names.contains(folded(name))) {
        edit_.replaced_objects.push_back(name);
      } else if (edit_.rebuilds || std::erase_if(edit_.created_indexes, stays) == 0) {
        edit_.dropped_indexes.push_back(name);
      }
    }
    for (const auto& [name, old] : renamed_.uniques) {
      if (stays_unique(old.columns))
        edit_.renamed_uniques.insert(stored_name({table_.old_name.schema, name}, default_schema_of(before_)));
    }
  }

  bool stays_unique(const std::vector<std::string>& columns) const {
    return new_.primary_key.columns == columns || std::ranges::any_of(new_.uniques, [&](const auto& named) {
             return named.second.columns == columns;
           });
  }

  void compare_triggers() {
    edit_.created_triggers = triggers_of(table_.name, new_, after_);
    for (const SchemaObject& old : triggers_of(table_.old_name, old_, before_)) {
      if (!holds(edit_.created_triggers, old)) {
        edit_.dropped_triggers.push_back(old.name);
      } else if (edit_.rebuilds) {
        edit_.replaced_objects.push_back(old.name);
      } else {
        std::erase(edit_.created_triggers, old);
      }
    }
  }

  /// A copy of the same values breaks no key. So a row that had no parent before is not in the way of an
  /// unrelated change.
  void find_columns_to_check() {
    std::set<std::string>& columns = edit_.columns_to_check;
    for (const Column& column : renamed_.columns) {
      if (rows_ != nullptr && rows_->changed.contains(column.name)) columns.insert(column.name);
    }
    std::vector<Constraint> old_keys = constraints_of(renamed_);
    for (Constraint& key : old_keys) key.name.clear();
    for (const auto& [name, key] : new_.foreign_keys) {
      Constraint unnamed = as_constraint(key);
      unnamed.name.clear();
      if (!has_same(old_keys, unnamed)) columns.insert(key.columns.begin(), key.columns.end());
    }
    for (const Constraint& old : old_keys) {
      if ((old.kind == primary_key || old.kind == unique) && !stays_unique(old.columns))
        columns.insert(old.columns.begin(), old.columns.end());
    }
    const std::vector<std::string>& key = renamed_.primary_key.columns;
    if (key != new_.primary_key.columns ||
        std::ranges::any_of(key, [&](const std::string& column) { return columns.contains(column); }))
      columns.insert("");
  }

  const SchemaSpec& before_;
  const SchemaSpec& after_;
  const Lineage& lineage_;
  const TableLineage& table_;
  /// This is null if no change touches the rows.
  const PendingRows* rows_;
  const Table& old_ = *table_.before;
  const Table& new_ = *find_table(after_, table_.name);
  /// The old table as the renames leave it.
  Table renamed_;
  TableEdit edit_{&table_, &new_};
};

}  // namespace

std::vector<TableEdit> plan_table_edits(const SchemaSpec& before, const SchemaSpec& after,
                                        const Lineage& lineage, const RowChanges& rows) {
  std::vector<TableEdit> edits;
  for (const auto& [name, table] : lineage.tables) {
    if (table.dropped) continue;
    const auto pending = rows.tables.find(name);
    TableComparer comparer(before, after, lineage, table,
                           pending == rows.tables.end() ? nullptr : &pending->second);
    if (!comparer.is_untouched()) edits.push_back(std::move(comparer).compare());
  }
  return edits;
}

}  // namespace mb::sqlite
