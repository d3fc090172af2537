// Decides the order of a migration.

#include <algorithm>

#include "diff/planning.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace change;

/// Returns the types that exist because an external table does. A reference to that table only borrows one.
std::set<QualifiedName> external_enums(const SchemaSpec& spec) {
  std::set<QualifiedName> external;
  for (const bool is_external : {true, false}) {
    for (const auto& [name, table] : all_tables(spec)) {
      if (table->kind != (is_external ? TableKind::external : TableKind::table)) continue;
      for (const Column& column : table->columns) {
        if (!is_enum(column.domain)) continue;
        const auto refers = [&](const auto& named) { return holds(named.second.columns, column.name); };
        if (is_external) external.insert(enum_of(column.domain));
        if (!is_external && std::ranges::none_of(table->foreign_keys, refers))
          external.erase(enum_of(column.domain));
      }
    }
  }
  return external;
}

std::set<std::string> managed_schemas(const SchemaSpec& spec, const std::set<QualifiedName>& external_types) {
  std::set<std::string> schemas;
  for (const auto& [name, table] : all_tables(spec)) {
    if (table->kind != TableKind::external) schemas.insert(name.schema);
  }
  for (const auto& [name, type] : all_enums(spec)) {
    if (!external_types.contains(name)) schemas.insert(name.schema);
  }
  return schemas;
}

std::set<std::string> extensions_of(const Dialect& dialect, const SchemaSpec& spec) {
  std::set<std::string> extensions;
  for (const auto& [name, table] : all_tables(spec)) {
    if (!is_stored(*table)) continue;
    for (const Column& column : table->columns) extensions.insert(dialect.extension_for(column.domain));
  }
  extensions.erase("");
  return extensions;
}

std::set<std::string> audited_schemas(const SchemaSpec& spec) {
  std::set<std::string> schemas;
  for (const auto& [name, table] : all_tables(spec)) {
    if (table->audit != Audit::none) schemas.insert(name.schema);
  }
  return schemas;
}

class Planner {
 public:
  explicit Planner(Planning& planning)
      : planning_(planning),
        plan_(planning.plan),
        delta_(planning.delta),
        before_(planning.before),
        after_(planning.after.spec) {
    planning.old_external_enums = external_enums(before_);
    planning.external_enums = external_enums(after_);
    missing_schemas_ = managed_schemas(after_, planning.external_enums);
    // Every database has `public`, and asking for it again takes a privilege that a deploy role may lack.
    missing_schemas_.erase("public");
    for (const std::string& schema : managed_schemas(before_, planning.old_external_enums))
      missing_schemas_.erase(schema);
  }

  void run() {
    if (planning_.mode.labels_first) {
      for (const auto& [old_name, pair] : delta_.enums) edit_labels(pair, old_name, true);
      plan_.commit();
    }
    clear_the_way();
    for (const auto& [name, table] : delta_.tables) create_schema(name.schema);
    for (const auto& [old_name, pair] : delta_.enums) create_schema(pair.name.schema);
    plan_renames(planning_);
    create_types();
    for (const QualifiedName& name : delta_.created_tables) create_table(name);
    for (const auto& [name, table] : delta_.tables) add_lookup_rows(table);
    plan_columns(planning_);
    for (const QualifiedName& name : delta_.created_tables) set_borrowed_defaults(name);
    for (const auto& [name, table] : delta_.tables) edit_table(table);
    plan_constraint_additions(planning_);
    plan_deferred_drops(planning_);
    drop_the_rest();
    for (const QualifiedName& name : delta_.created_views)
      plan_.add(CreateTable{name, *find_table(after_, name)});
    add_later_files();
  }

 private:
  void clear_the_way() {
    for (const QualifiedName& name : delta_.dropped_views) {
      plan_.add(DropTable{name, plan_.table(name)}, planning_.hazards.dropped_view(name));
    }
    if (before_.default_schema != after_.default_schema)
      plan_.add(SetDefaultSchema{before_.default_schema, after_.default_schema});
    for (const auto& [name, table] : delta_.tables) {
      const Table& then = *table.before;
      if (then.kind != table.after->kind) {
        plan_.note(planning_.hazards.taken_over(table));
        plan_.add(SetKind{table.old_name, then.kind, table.after->kind}, {}, true);
      }
      if (then.audit != Audit::none &&
          (then.audit != table.after->audit || table.old_name.schema != name.schema)) {
        plan_.add(SetAudit{table.old_name, then.audit, Audit::none});
      }
    }
    for (const QualifiedName& name : delta_.dropped_tables) {
      for (const Column& column : find_table(before_, name)->columns) {
        if (planning_.borrows_sequence(column, before_))
          plan_.add(SetDefault{name, column.name, column.server_default, std::nullopt});
      }
    }
    plan_constraint_drops(planning_);
  }

  void create_schema(const std::string& name) {
    if (missing_schemas_.erase(name) != 0) plan_.add(CreateSchema{name});
  }

  /// `early` is for the file of new labels, which renames only the labels whose names it needs.
  void edit_labels(const EnumPair& pair, const QualifiedName& type, bool early) {
    const LabelDelta& labels = pair.labels;
    const bool external = planning_.external_enums.contains(pair.name);
    std::map<std::string, std::string> not_yet_renamed;
    for (const LabelMove& move : labels.moves) {
      const bool due_early = planning_.mode.labels_first && holds(labels.added, move.from);
      if (due_early == early) plan_.add(RenameLabel{type, move.from, move.to}, {}, external);
      if (early && !due_early) not_yet_renamed[move.to] = move.from;
    }
    if (early != planning_.mode.labels_first || labels.added.empty()) return;
    std::optional<std::string> predecessor;
    for (const std::string& label : find_enum(after_, pair.name)->values) {
      if (holds(labels.added, label)) {
        const std::vector<std::string>& present = find_enum(plan_.spec(), type)->values;
        const std::optional<std::string> first =
            predecessor || present.empty() ? std::nullopt : std::optional(present.front());
        plan_.add(AddLabel{type, label, predecessor, first}, {}, external);
      }
      predecessor = not_yet_renamed.contains(label) ? not_yet_renamed.at(label) : label;
    }
  }

  void create_types() {
    while (!missing_schemas_.empty()) create_schema(std::string(*missing_schemas_.begin()));
    const std::set<std::string> installed = extensions_of(planning_.dialect, before_);
    for (const std::string& extension : extensions_of(planning_.dialect, after_)) {
      if (!installed.contains(extension)) plan_.add(CreateExtension{extension});
    }
    for (const auto& [old_name, pair] : delta_.enums) edit_labels(pair, pair.name, false);
    for (const QualifiedName& name : delta_.created_enums) {
      plan_.add(CreateEnum{name, find_enum(after_, name)->values}, {},
                planning_.external_enums.contains(name));
    }
  }

  void create_table(const QualifiedName& name) {
    Table bare = *find_table(after_, name);
    const Audit audit = std::exchange(bare.audit, Audit::none);
    bare.foreign_keys.clear();
    bare.indexes.clear();
    bare.sql_indexes.clear();
    // Linters cannot tell that adding these to a table that was just made blocks nobody.
    if (!planning_.mode.online) {
      bare.uniques.clear();
      bare.checks.clear();
    }
    for (Column& column : bare.columns) {
      if (planning_.borrows_sequence(column, after_)) column.server_default.reset();
    }
    const bool external = bare.kind == TableKind::external;
    plan_.add(CreateTable{name, std::move(bare)}, {}, external);
    if (audit != Audit::none) plan_.add(SetAudit{name, Audit::none, audit}, {}, external);
  }

  /// The sequence that such a default names may be made after its table.
  void set_borrowed_defaults(const QualifiedName& name) {
    for (const Column& column : find_table(after_, name)->columns) {
      if (planning_.borrows_sequence(column, after_))
        plan_.add(SetDefault{name, column.name, std::nullopt, column.server_default});
    }
  }

  /// A backfill may use a new label, and its foreign key is in place by then.
  void add_lookup_rows(const TablePair& table) {
    for (const LookupRow& row : table.after->rows) {
      if (holds(table.rows.added, row.key) &&
          std::ranges::count(table.before->rows, row.key, &LookupRow::key) == 0)
        plan_.add(SetLookupRow{table.name, std::nullopt, row});
    }
  }

  void edit_lookup_rows(const TablePair& table) {
    const auto row_of = [](const Table& owner, const std::string& key) {
      return *std::ranges::find(owner.rows, key, &LookupRow::key);
    };
    // A lookup table that becomes an ordinary one keeps its rows, which are then no longer the source's.
    const bool released = table.after->kind != TableKind::lookup;
    std::map<std::string, std::string> old_keys;
    for (const LabelMove& move : table.rows.moves) {
      const bool name_is_free =
          std::ranges::find(table.before->rows, move.to, &LookupRow::key) == table.before->rows.end();
      if (!move.merges && name_is_free) old_keys[move.to] = move.from;
    }
    for (const auto& [key, old] : old_keys) {
      plan_.add(SetLookupRow{table.name, row_of(*table.before, old), row_of(*table.after, key)});
    }
    for (const LookupRow& row : std::vector(plan_.table(table.name).rows)) {
      if (std::ranges::find(table.after->rows, row.key, &LookupRow::key) != table.after->rows.end()) continue;
      plan_.add(SetLookupRow{table.name, row, std::nullopt}, {.names = {dotted(table.name) + "." + row.key}},
                released);
      if (holds(table.rows.removed, row.key))
        plan_.note_label_removals(label_removal_hazard(table.name, row.key));
    }
    for (const LookupRow& row : table.after->rows) {
      const std::vector<LookupRow>& rows = plan_.table(table.name).rows;
      const auto now = std::ranges::find(rows, row.key, &LookupRow::key);
      if (now == rows.end() || *now != row) {
        plan_.add(SetLookupRow{table.name, now == rows.end() ? std::nullopt : std::optional(*now), row});
      }
    }
  }

  void edit_table(const TablePair& table) {
    const Table& now = plan_.table(table.name);
    const Table& declared = *table.after;
    if (now.rows != declared.rows || !table.rows.moves.empty()) edit_lookup_rows(table);
    if (now.audit != declared.audit) planning_.alter(table, SetAudit{table.name, now.audit, declared.audit});
    if (now.row_level_security != declared.row_level_security) {
      planning_.alter(table, SetRowSecurity{table.name, declared.row_level_security},
                      planning_.hazards.row_security(table));
    }
    if (now.comment != declared.comment)
      planning_.alter(table, SetComment{table.name, {}, now.comment, declared.comment});
  }

  void drop_the_rest() {
    const TemporaryNames& temporary_names = planning_.temporary_names;
    for (const auto& [name, table] : delta_.tables) {
      for (const Column* column : table.dropped_columns) {
        planning_.alter(table,
                        DropColumn{name, plan_.column(name, temporary_names.column(name, column->name))},
                        planning_.hazards.dropped_column(table, *column));
      }
    }
    for (const QualifiedName& name : delta_.dropped_tables) {
      const Table& table = plan_.table(temporary_names.object(name));
      plan_.add(DropTable{temporary_names.object(name), table}, planning_.hazards.dropped_table(name),
                table.kind == TableKind::external);
    }
    for (const QualifiedName& name : delta_.dropped_enums) {
      const auto successor = delta_.remade_enums.find(name);
      plan_.add(
          DropEnum{temporary_names.object(name), find_enum(before_, name)->values,
                   successor != delta_.remade_enums.end() ? std::optional(successor->second) : std::nullopt},
          {.names = {dotted(name)}}, planning_.old_external_enums.contains(name));
    }
    const std::set<std::string> still_audited = audited_schemas(after_);
    for (const std::string& schema : audited_schemas(before_)) {
      if (!still_audited.contains(schema)) plan_.add(DropAuditFunction{schema});
    }
  }

  void add_later_files() {
    OnlinePhases& later = planning_.phases;
    const auto add_file = [&](std::vector<DeferredChange>& changes, bool a_file_each) {
      for (DeferredChange& change : changes) {
        if (a_file_each || &change == changes.data()) plan_.commit();
        plan_.add(std::move(change.operation), std::move(change.hazard));
      }
    };
    add_file(later.fills, false);
    // With nothing to fill first, the checks can join the main file.
    if (later.fills.empty()) {
      for (DeferredChange& check : std::exchange(later.null_checks, {}))
        plan_.add(std::move(check.operation), std::move(check.hazard));
    }
    add_file(later.null_checks, false);
    add_file(later.index_builds, true);
    add_file(later.validations, false);
    add_file(later.finishes, false);
    add_file(later.index_drops, true);
  }

  Planning& planning_;
  PlanBuilder& plan_;
  const Delta& delta_;
  const SchemaSpec& before_;
  const SchemaSpec& after_;
  std::set<std::string> missing_schemas_;
};

}  // namespace

Plan make_plan(const PlanRequest& request) {
  const auto& [before, after, delta, mode, stored_place] = request;
  const HazardAnalyzer hazards(before, after, delta, mode.online, stored_place);
  Planning planning{before, after, delta, hazards, mode};
  Planner(planning).run();
  Plan plan = std::move(planning.plan).finish();
  for (ChangeList& step : plan.diff.steps) step.online = mode.online;
  // The plan was applied as it was made, so this shows that it leaves out no difference.
  if (const std::vector<QualifiedName> missed =
          differing_objects(planning.dialect, plan.diff.result, after.spec);
      !missed.empty()) {
    throw Conflict("the planned changes do not account for " + dotted(missed[0]), missed);
  }
  return plan;
}

}  // namespace mb
