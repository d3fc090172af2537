#include "engines/sqlite/driver/catalog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/column_names.hpp"
#include "engines/sqlite/driver/column_reader.hpp"
#include "engines/sqlite/driver/constraint_reader.hpp"
#include "engines/sqlite/driver/foreign_key_types.hpp"
#include "engines/sqlite/driver/own_sql.hpp"
#include "engines/sqlite/driver/trigger_reader.hpp"
#include "engines/sqlite/driver/view_reader.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"

namespace mb::sqlite {
namespace {

using enum CatalogNote::Kind;
using Kind = StoredRelation::Kind;

bool is_too_long(const std::string& name) { return name.size() > max_name_bytes; }

/// Why no record can stand for it, as words that follow its name; or empty.
std::string why_left_out(const StoredRelation& relation, bool is_expected) {
  if (relation.kind == Kind::virtual_table) return "is a virtual table of the module " + relation.query;
  if (is_expected) return {};
  if (relation.kind == Kind::shadow_table)
    return "is a shadow table, which holds the data of a virtual table";
  if (is_too_long(relation.name) ||
      std::ranges::any_of(relation.definition.columns, is_too_long, &ColumnDefinition::name))
    return fmt::format("has a name, or a column with a name, of over {} bytes", max_name_bytes);
  if (relation.name.empty() || column_like(relation.definition, "") != nullptr)
    return "has an empty name, or a column with one";
  return {};
}

/// The SQL of a check or an index as its author wrote it, before the dialect cast its decimals to numbers.
std::string without_added_casts(const Constraint& constraint, const Table& table) {
  constexpr std::size_t last = 5;  // CAST ( column AS type )
  const std::vector<Token> tokens = tokenize(constraint.sql);
  std::string sql;
  std::size_t copied = 0;
  for (std::size_t at = 0; at + last < tokens.size(); ++at) {
    if (tokens[at].text != "CAST" || !tokens[at + 3].is("as") || !tokens[at + last].is(")")) continue;
    sql.append(constraint.sql, copied, tokens[at].start - copied).append(tokens[at + 2].text);
    copied = tokens[at + last].end();
  }
  sql.append(constraint.sql, copied);
  const Fragment kind =
      constraint.kind == ConstraintKind::check ? Fragment::expression : Fragment::index_definition;
  return copied > 0 && same_sql(stored_sql(kind, sql, table), constraint.sql) ? sql : constraint.sql;
}

class Reader {
 public:
  Reader(const Connection& connection, const CatalogScope& scope)
      : connection_(connection), scope_(scope), stored_(read_stored_schema(connection)) {}

  Catalog read() && {
    if (scope_.default_schema != default_schema_of({})) catalog_.spec.default_schema = scope_.default_schema;
    name_relations();
    std::vector<std::pair<QualifiedName, const StoredRelation*>> views;
    for (const auto& [key, relation] : stored_) {
      const auto name = names_.find(key);
      if (name == names_.end() || (scope_.only && !wanted_.contains(name->second))) continue;
      if (const std::string why = why_left_out(relation, scope_.expected != nullptr); !why.empty()) {
        note(left_out, name->second, {}, why);
      } else if (relation.kind == Kind::view) {
        views.emplace_back(name->second, &relation);
      } else {
        read_table(name->second, relation);
      }
    }
    for (const auto& [name, relation] : views)
      read_view(connection_, name, *relation, expected_table(name), names_, catalog_);
    for (const QualifiedName& name : scope_.lookups) read_rows(name);
    if (scope_.expected == nullptr) {
      reconcile_foreign_key_types(catalog_.spec);
      list_own_sql(catalog_);
    } else {
      add_unseen_enums();
    }
    std::ranges::sort(catalog_.notes, {},
                      [](const CatalogNote& one) { return std::tie(one.owner, one.name, one.what); });
    return std::move(catalog_);
  }

 private:
  void note(CatalogNote::Kind kind, const QualifiedName& owner, std::string name, std::string what) {
    catalog_.notes.push_back({kind, owner, std::move(name), std::move(what)});
  }

  const Table* expected_table(const QualifiedName& name) const {
    return scope_.expected == nullptr ? nullptr : find_table(*scope_.expected, name);
  }

  /// Several names of the model may give one stored name, and those of the snapshot come first.
  void name_relations() {
    const auto offer = [&](const QualifiedName& name) {
      names_.try_emplace(folded(stored_name(name, scope_.default_schema)), name);
    };
    if (scope_.expected != nullptr) {
      for (const auto& [name, table] : all_tables(*scope_.expected)) offer(name);
    }
    if (scope_.only) wanted_.insert(scope_.only->begin(), scope_.only->end());
    for (const QualifiedName& name : wanted_) offer(name);
    for (const auto& [key, relation] : stored_) {
      offer({scope_.default_schema, relation.name});
      taken_.insert(key);
      for (const StoredIndex& index : relation.indexes) taken_.insert(folded(index.name));
    }
  }

  void read_table(const QualifiedName& name, const StoredRelation& relation) {
    const Table* expected = expected_table(name);
    Table& table = catalog_.spec.schemas[name.schema].tables[name.name] = {name.name};
    const std::set<const Check*> guards = read_columns(name, relation.definition, table);
    std::vector<StoredConstraint> constraints = read_constraints(relation, guards, taken_);
    for (StoredConstraint& one : constraints) {
      if (one.constraint.kind == ConstraintKind::foreign_key) one.dangling = !resolve_target(one.constraint);
    }
    if (expected != nullptr) match_constraints(constraints, name, *scope_.expected, connection_);
    for (const StoredConstraint& one : constraints) add_constraint(name, table, one);
    for (Unexpressed& part : unexpressed(relation.definition)) {
      const Column* column = column_like(table, part.name);
      note(simplified, name, column == nullptr ? part.name : column->name, std::move(part.what));
    }
    if (expected != nullptr) take_unstored_parts(name, relation.definition, *expected, table);
    read_triggers(name, relation, expected, table, catalog_.notes);
  }

  /// Gives the checks that turn out to be guards.
  std::set<const Check*> read_columns(const QualifiedName& name, const TableDefinition& definition,
                                      Table& table) {
    const Table* expected = expected_table(name);
    std::map<std::string, std::vector<const Check*>> checks;
    for (const Check& check : definition.checks) {
      if (!check.name.empty() && (expected == nullptr || expected->checks.contains(check.name))) continue;
      const Names columns = columns_in(check.expression, definition);
      if (!columns.empty()) checks[columns[0]].push_back(&check);
    }
    std::set<const Check*> guards;
    for (const ColumnDefinition& column : definition.columns) {
      const Column* wanted = expected == nullptr ? nullptr : column_like(*expected, column.name);
      ModelColumn found = columns_.read(definition, column, checks[column.name], {wanted, scope_.expected});
      if (is_enum(found.column.domain)) add_enum(name, found);
      guards.insert(found.guard);
      table.columns.push_back(std::move(found.column));
    }
    return guards;
  }

  /// Each column holds its own list of labels. Where several share an enum, it gets the labels in which any
  /// of them differs from the snapshot.
  void add_enum(const QualifiedName& table, ModelColumn& found) {
    Domain& domain = found.column.domain;
    if (domain.name.empty()) {
      QualifiedName type{table.schema, enum_name(table.name, found.column.name)};
      while (find_enum(catalog_.spec, type) != nullptr || stored_.contains(folded(type.name)))
        type.name = fit_name(type.name + "_2");
      domain = enum_domain(type, domain.array);
    }
    const auto [entry, added] =
        catalog_.spec.schemas[domain.schema].enums.try_emplace(domain.name, Enum{domain.name, found.labels});
    const Enum* expected =
        added || scope_.expected == nullptr ? nullptr : find_enum(*scope_.expected, enum_of(domain));
    if (expected == nullptr) return;
    Names& labels = entry->second.values;
    std::erase_if(labels, [&](const std::string& label) {
      return holds(expected->values, label) && !holds(found.labels, label);
    });
    for (const std::string& label : found.labels) {
      if (!holds(expected->values, label) && !holds(labels, label)) labels.push_back(label);
    }
  }

  /// An enum is no object of SQLite's, so it is not missing when its columns are.
  void add_unseen_enums() {
    for (const auto& [name, type] : all_enums(*scope_.expected))
      catalog_.spec.schemas[name.schema].enums.try_emplace(name.name, *type);
  }

  /// Gives false if there is no such table, or it lacks the columns.
  bool resolve_target(Constraint& key) const {
    const std::string target = folded(key.target.name);
    key.target =
        names_.contains(target) ? names_.at(target) : QualifiedName{scope_.default_schema, key.target.name};
    const auto found = stored_.find(target);
    if (found == stored_.end() || !why_left_out(found->second, false).empty()) return false;
    const TableDefinition& table = found->second.definition;
    if (key.target_columns.empty()) key.target_columns = table.primary_key.columns;
    for (std::string& name : key.target_columns) {
      const ColumnDefinition* column = column_like(table, name);
      if (column == nullptr) return false;
      name = column->name;
    }
    return key.target_columns.size() == key.columns.size();
  }

  void add_constraint(const QualifiedName& owner, Table& table, const StoredConstraint& one) {
    Constraint constraint = one.constraint;
    if (one.dangling && !one.matched) {
      return note(left_out, owner, constraint.name,
                  fmt::format("is a foreign key to {}, which is missing, is left out, or has no such key",
                              constraint.target.name));
    }
    if (one.index != nullptr && !one.matched) {
      if (is_too_long(constraint.name) && scope_.expected == nullptr)
        return note(left_out, owner, constraint.name,
                    fmt::format("is an index with a name of over {} bytes", max_name_bytes));
      const std::string prefix = stored_name({owner.schema, ""}, scope_.default_schema);
      if (constraint.name.starts_with(prefix)) constraint.name.erase(0, prefix.size());
    }
    if (scope_.expected == nullptr) constraint.sql = without_added_casts(constraint, table);
    insert_constraint(table, constraint);
  }

  /// SQLite keeps no comments and no row-level security, and has one way to number rows.
  void take_unstored_parts(const QualifiedName& name, const TableDefinition& definition,
                           const Table& expected, Table& table) {
    table.comment = expected.comment;
    table.row_level_security = expected.row_level_security;
    for (Column& column : table.columns) {
      const Column* wanted = find_column(expected, column.name);
      if (wanted == nullptr) continue;
      column.comment = wanted->comment;
      if (column.generation == Generation::none || wanted->generation == Generation::none) continue;
      if (wanted->generation == Generation::serial) column.generation = Generation::serial;
      // Any rowid numbers its rows. A table that is not STRICT was adopted, and may have done so all along.
      if (!definition.autoincrement && definition.strict)
        note(simplified, name, column.name,
             "lacks AUTOINCREMENT, so the number of a deleted row may be used again");
    }
  }

  void read_rows(const QualifiedName& name) {
    Table* table = find_table(catalog_.spec, name);
    if (table == nullptr || table->kind != TableKind::table || find_column(*table, "key") == nullptr ||
        find_column(*table, "value") == nullptr)
      return;
    table->kind = TableKind::lookup;
    for (const Row& row :
         connection_.query(fmt::format("SELECT t.key, t.value FROM main.{} AS t WHERE t.key IS NOT NULL",
                                       quote(stored_name(name, scope_.default_schema))))) {
      table->rows.push_back({repair_utf8(*row[0]), repair_utf8(row[1].value_or(""))});
    }
  }

  const Connection& connection_;
  const CatalogScope& scope_;
  StoredSchema stored_;
  /// The model's name for each folded stored name.
  std::map<std::string, QualifiedName> names_;
  std::set<QualifiedName> wanted_;
  /// The folded names that a primary key cannot have.
  std::set<std::string> taken_;
  ColumnReader columns_;
  Catalog catalog_;
};

}  // namespace

Catalog read_catalog(const Connection& connection, const CatalogScope& scope) {
  return Reader(connection, scope).read();
}

}  // namespace mb::sqlite
