#include "engines/sqlite/dialect/render.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/comments.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/guards.hpp"
#include "engines/sqlite/dialect/table_edit.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/dialect/view_edits.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

ReplacedRelation known_of(const TableEdit& edit, const SchemaSpec& before) {
  const TableLineage& table = *edit.table;
  const Table& old = *table.before;
  ReplacedRelation known{.name = table.stored,
                         .columns = table.columns(column_names(old)),
                         .objects = edit.replaced_objects,
                         .definition = create_table_sql(table.stored, old, before)};
  for (const auto& [name, key] : old.foreign_keys)
    std::ranges::copy(table.columns(key.columns), std::back_inserter(known.referring_columns));
  for (const auto& [name, unique] : old.uniques)
    std::ranges::copy(table.columns(unique.columns), std::back_inserter(known.unique_columns));
  return known;
}

class Renderer {
 public:
  /// Moves `state` on from `before` by the changes.
  Renderer(const SchemaSpec& before, const ChangeList& list, SchemaState& state)
      : before_(before),
        lineage_(trace_lineage(before, list)),
        rows_(plan_row_changes(list, lineage_, state)),
        after_(state.spec()) {}

  std::string run() && {
    clear_the_way();
    rename();
    const bool replaces = guard_replacements();
    guard_column_drops();
    for (const QualifiedName& name : lineage_.created_tables) create_table(name);
    out_.append(rows_.before_rebuilds);
    rebuild();
    add_columns();
    out_.append(rows_.after_rebuilds);
    const std::vector<std::string> dropped_tables = drop_tables();
    views_.replace(out_);
    drop_columns();
    create_indexes_and_triggers();
    if (replaces) end_replacement(out_);
    if (replaces || !dropped_tables.empty() || !lineage_.dropped_views.empty()) out_.validate_schema();
    out_.paragraph();
    guard_dropped_tables(dropped_tables, out_);
    check_foreign_keys();
    return out_.finish();
  }

 private:
  void clear_the_way() {
    out_.paragraph();
    views_.clear_the_way(out_);
    for (const TableEdit& edit : edits_) {
      for (const std::string& name : edit.dropped_triggers) out_.ddl("DROP TRIGGER " + quote(name));
      for (const std::string& name : edit.dropped_indexes) {
        // An adopted table may have the unique in its definition instead, where it can stay.
        if (edit.renamed_uniques.contains(name)) {
          out_.drop_index_if_exists(name);
        } else {
          out_.ddl("DROP INDEX " + quote(name));
        }
      }
    }
    for (const auto& [name, table] : lineage_.tables) {
      if (!table.dropped || table.external) continue;
      for (const SchemaObject& index : indexes_of(table.old_name, *table.before, before_)) {
        if (lineage_.wanted_names.contains(folded(index.name))) out_.ddl("DROP INDEX " + quote(index.name));
      }
    }
  }

  void rename() {
    std::vector<Rename> tables;
    std::vector<std::string> columns;
    for (const auto& [name, table] : lineage_.tables) {
      if (table.external) continue;
      tables.push_back({table.old_stored, table.stored});
      std::vector<Rename> own;
      for (const auto& [from, to] : table.renamed_columns) own.push_back({from, to});
      for (const Rename& step : in_safe_order(own)) columns.push_back(rename_column_sql(table.stored, step));
    }
    tables = in_safe_order(std::move(tables));
    out_.paragraph();
    // In the legacy mode, which some builds start in, views and foreign keys would keep the old name.
    if (!tables.empty()) out_.statement("PRAGMA legacy_alter_table = OFF");
    for (const Rename& step : tables)
      out_.ddl(fmt::format("ALTER TABLE {} RENAME TO {}", quote(step.from), quote(step.to)));
    for (const std::string& sql : columns) out_.ddl(sql);
  }

  /// Gives whether any table is rebuilt, or any view made again.
  bool guard_replacements() {
    std::vector<ReplacedRelation> replaced;
    for (const TableEdit& edit : edits_) {
      if (edit.rebuilds) replaced.push_back(known_of(edit, before_));
    }
    for (const std::string& view : views_.remade()) replaced.push_back({view});
    if (!replaced.empty()) begin_replacement(replaced, out_);
    return !replaced.empty();
  }

  void guard_column_drops() {
    std::vector<StoredColumn> columns;
    std::vector<std::string> edited = views_.remade();
    for (const TableEdit& edit : edits_) {
      const TableLineage& table = *edit.table;
      if (table.external || (!edit.rebuilds && table.dropped_columns.empty())) continue;
      for (const std::string& column : table.dropped_columns) columns.push_back({table.stored, column});
      edited.push_back(table.stored);
      edited.insert(edited.end(), edit.replaced_objects.begin(), edit.replaced_objects.end());
    }
    std::vector<std::string> dropped = views_.dropped_for_good();
    for (const auto& [name, table] : lineage_.tables) {
      if (table.dropped && !table.external) dropped.push_back(table.stored);
    }
    guard_dropped_columns(columns, edited, dropped, out_);
  }

  void create_table(const QualifiedName& name) {
    const Table& table = *find_table(after_, name);
    const std::string stored = lineage_.stored(name);
    out_.paragraph();
    out_.ddl(create_table_sql(stored, table, after_));
    std::vector<std::string> rows;
    for (const LookupRow& row : table.rows) rows.push_back("(" + literal_list({row.key, row.value}) + ")");
    if (rows.empty()) return;
    out_.write_rows(
        fmt::format("INSERT INTO {} (\"key\", \"value\") VALUES\n  {}", quote(stored), join(rows, ",\n  ")),
        fmt::format("EXISTS (SELECT 1 FROM {})", quote(stored)));
  }

  void rebuild() {
    std::vector<Rebuild> rebuilds;
    for (const TableEdit& edit : edits_) {
      if (!edit.rebuilds) continue;
      const PendingRows& rows = rows_.tables.try_emplace(edit.table->name, *edit.table).first->second;
      rebuilds.push_back(final_rebuild(rows, *edit.after, after_));
    }
    write_rebuilds(rebuilds, out_);
    for (const TableEdit& edit : edits_) {
      if (edit.rebuilds) require_if_empty(rows_.tables.at(edit.table->name), *edit.after, after_, out_);
    }
  }

  void add_columns() {
    out_.paragraph();
    for (const TableEdit& edit : edits_) {
      if (edit.rebuilds) continue;
      for (const std::string& column : edit.added_columns)
        out_.ddl(fmt::format("ALTER TABLE {} ADD COLUMN {}", quote(edit.table->stored), column));
    }
  }

  std::vector<std::string> drop_tables() {
    std::vector<std::string> dropped;
    out_.paragraph();
    for (const auto& [name, table] : lineage_.tables) {
      if (!table.dropped || table.external) continue;
      out_.need_foreign_keys_off();
      out_.drop_data("DROP TABLE " + quote(table.stored));
      dropped.push_back(table.stored);
    }
    return dropped;
  }

  /// DROP COLUMN checks every view, so the new views come before it.
  void drop_columns() {
    out_.paragraph();
    for (const TableEdit& edit : edits_) {
      if (edit.rebuilds || edit.table->external) continue;
      for (const std::string& column : edit.table->dropped_columns)
        out_.drop_data(
            fmt::format("ALTER TABLE {} DROP COLUMN {}", quote(edit.table->stored), quote(column)));
    }
  }

  void create_indexes_and_triggers() {
    const auto create = [&](const std::vector<SchemaObject>& objects) {
      for (const SchemaObject& object : objects) out_.ddl(object.sql);
    };
    out_.paragraph();
    for (const QualifiedName& name : lineage_.created_tables)
      create(indexes_of(name, *find_table(after_, name), after_));
    for (const TableEdit& edit : edits_) create(edit.created_indexes);
    out_.paragraph();
    for (const QualifiedName& name : lineage_.created_tables)
      create(triggers_of(name, *find_table(after_, name), after_));
    for (const TableEdit& edit : edits_) create(edit.created_triggers);
  }

  void check_foreign_keys() {
    std::vector<StoredColumn> columns;
    for (const TableEdit& edit : edits_) {
      for (const std::string& column : edit.columns_to_check) columns.push_back({edit.table->stored, column});
    }
    for (const auto& [name, written] : rows_.written) {
      for (const std::string& column : written) columns.push_back({lineage_.stored(name), column});
      columns.push_back({lineage_.stored(name), ""});
    }
    guard_foreign_keys(columns, out_);
  }

  const SchemaSpec& before_;
  const Lineage lineage_;
  RowChanges rows_;
  const SchemaSpec& after_;
  const std::vector<TableEdit> edits_ = plan_table_edits(before_, after_, lineage_, rows_);
  const ViewEdits views_{before_, after_, lineage_};
  MigrationWriter out_;
};

/// The statements do not follow the changes one by one, so the notes on those stand together at the top.
std::string notes_on(const ChangeList& list, bool has_statements) {
  std::string notes;
  for (const Change& change : list.changes) {
    notes += hazard_comment(change);
    if (change.recorded_only || !has_statements) notes += no_sql_comment(change);
  }
  return notes;
}

}  // namespace

std::vector<std::string> render(const SchemaSpec& before, const std::vector<ChangeList>& steps) {
  SchemaState state(dialect(), before);
  std::vector<std::string> files;
  SchemaSpec between;
  for (const ChangeList& list : steps) {
    if (!files.empty()) between = state.spec();
    const std::string statements = Renderer(files.empty() ? before : between, list, state).run();
    const std::string body = notes_on(list, !statements.empty()) + statements;
    files.push_back(list.manual ? manual_migration(list, body) : "-- Generated by mb.\n" + body);
  }
  return files;
}

}  // namespace mb::sqlite
