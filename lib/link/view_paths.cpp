#include "link/view_paths.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>

#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

constexpr std::size_t max_path_steps = 32;

/// One LEFT JOIN: `columns` of the table before it equal `target_columns`.
struct Join {
  /// The joined table's alias is made from this label.
  std::string label;
  Names columns;
  QualifiedName target;
  Names target_columns;
  /// The join may find no row.
  bool optional = false;
};

/// A table that a path has reached.
struct JoinedTable {
  QualifiedName table;
  /// The path is empty at the root.
  std::string path;
  std::string alias;
  bool optional = false;
};

class PathView {
 public:
  PathView(SchemaBuilder& builder, const Record& view, const QualifiedName& root)
      : builder_(builder), view_(view), root_{root, {}, root.name}, reads_{root} {}

  void build() {
    Table& table = *builder_.draft(view_.table()).table;
    Names items;
    for (Column& column : table.columns) items.push_back(select(*view_.find_column(column.name), column));
    table.query = fmt::format("SELECT\n  {}\nFROM {} AS {}", join(items, ",\n  "),
                              builder_.dialect.relation_sql(root_.table, builder_.config.default_schema),
                              quote(root_.alias));
    // The joins are sorted by path, so that the order of the fields plays no part, and each follows the one
    // that it starts from.
    for (const auto& [path, clause] : joins_) table.query += "\n" + clause;
    table.reads.assign(reads_.begin(), reads_.end());
  }

 private:
  const Record* record_of(const QualifiedName& table) const {
    const auto found = builder_.records.by_table.find(table);
    return found == builder_.records.by_table.end() ? nullptr : found->second;
  }

  std::string select(const EntryColumn& declared, Column& column) {
    where_ = view_.at(declared.from ? declared.from->where : declared.where);
    Names path = declared.from ? split(declared.from->text, '.') : Names{declared.name};
    if (path.empty() || path.size() > max_path_steps) {
      builder_.diagnostics.error(where_,
                                 fmt::format("the path of {} must have from 1 to {} steps",
                                             view_.describe(declared), max_path_steps),
                                 "write a path such as \"company.name\"");
      return {};
    }
    JoinedTable reached = root_;
    for (const std::string& step : std::span(path).first(path.size() - 1)) {
      const std::vector<Join> hops = joins_for(reached.table, step);
      if (hops.empty()) return {};
      for (const Join& hop : hops) reached = follow(reached, hop);
    }
    const Column* source = column_at(reached.table, path.back(), declared);
    if (source == nullptr) return {};
    warn_of_another_type(declared, column, *source);
    column.domain = source->domain;
    column.nullable = source->nullable || reached.optional;
    BoxedOptional<Shape>& shape = builder_.draft(view_.table()).notes->columns.at(column.name).shape;
    if (!shape) shape = builder_.draft(reached.table).notes->columns.at(source->name).shape;
    return fmt::format("{}.{} AS {}", quote(reached.alias), quote(source->name), quote(column.name));
  }

  const Column* column_at(const QualifiedName& table, const std::string& name, const EntryColumn& declared) {
    const TableDraft draft = builder_.draft(table);
    const Record* record = record_of(table);
    Names columns = find_column(*draft.table, name) != nullptr ? Names{name} : Names();
    if (columns.empty() && record != nullptr) columns = record->columns_named(name);
    if (columns.empty() && record != nullptr && !declared.from)
      columns = record->columns_named(declared.field);
    if (columns.empty()) {
      builder_.diagnostics.error(
          where_,
          fmt::format("{} reads '{}', which is neither a field nor a column of {}", view_.describe(declared),
                      name, dotted(table)),
          suggest_column(draft, name) +
              (declared.from
                   ? ""
                   : "\nfor a field of another record, write a path: [[mb::from(\"reference.field\")]]"));
      return nullptr;
    }
    // A composite reference is read by a composite reference, column for column.
    const Names own = declared.field.empty() ? Names{declared.name} : view_.columns_named(declared.field);
    const auto part = std::ranges::find(own, declared.name);
    if (columns.size() == 1) return find_column(*draft.table, columns.front());
    if (columns.size() == own.size() && part != own.end())
      return find_column(*draft.table, columns[part - own.begin()]);
    builder_.diagnostics.error(
        where_,
        fmt::format("{} reads '{}', which has {} columns", view_.describe(declared), name, columns.size()),
        suggest("", columns, "columns"));
    return nullptr;
  }

  void warn_of_another_type(const EntryColumn& declared, const Column& column, const Column& source) {
    const auto is_plain = [](const Domain& domain) {
      return domain.kind == DomainKind::primitive || domain.kind == DomainKind::embed;
    };
    if (column.domain == source.domain || !is_plain(column.domain) || !is_plain(source.domain)) return;
    builder_.diagnostics.warning(
        view_.at(declared.where),
        fmt::format("{} is declared as {}, but the column that it reads is {}", view_.describe(declared),
                    type_sql(column.domain), type_sql(source.domain)),
        "give the field the type of the field that it reads");
  }

  JoinedTable follow(const JoinedTable& from, const Join& hop) {
    // Aliases hold dots, which no name made from C++ does, so none can be the root's.
    const std::string path = (from.path.empty() ? root_.alias : from.path) + "." + hop.label;
    JoinedTable next{hop.target, path, fit_name(path), from.optional || hop.optional};
    Names conditions;
    for (std::size_t at = 0; at < std::min(hop.columns.size(), hop.target_columns.size()); ++at) {
      conditions.push_back(fmt::format("{}.{} = {}.{}", quote(next.alias), quote(hop.target_columns[at]),
                                       quote(from.alias), quote(hop.columns[at])));
    }
    joins_[path] = fmt::format("LEFT JOIN {} AS {} ON {}",
                               builder_.dialect.relation_sql(hop.target, builder_.config.default_schema),
                               quote(next.alias), join(conditions, " AND "));
    reads_.insert(hop.target);
    return next;
  }

  /// Returns no joins after an error.
  std::vector<Join> joins_for(const QualifiedName& table, const std::string& step) {
    const Table& stored = *builder_.draft(table).table;
    const auto any_nullable = [&](const Names& columns) {
      return std::ranges::any_of(stored.columns, [&](const Column& column) {
        return column.nullable && std::ranges::find(columns, column.name) != columns.end();
      });
    };
    const Record* record = record_of(table);
    Names references;
    for (std::size_t at = 0; record != nullptr && at < record->resolved.size(); ++at) {
      const Relationship& field = record->entry.relationships[at];
      const ResolvedRelationship& resolution = record->resolved[at];
      if (!is_list(field))
        references.push_back(field.field.empty() ? join(field.local_fields, "_") : field.field);
      if (field.field.empty() || (field.field != step && snake_case(field.field) != step)) continue;
      if (resolution.role == Role::broken) return {};
      if (is_list(field)) {
        builder_.diagnostics.error(
            where_,
            fmt::format("the path goes through the list {}, which would give a row for each item",
                        record->describe(field)),
            "follow single references only: make the other record the root, or write the query with "
            "mb::view_sql");
        return {};
      }
      const std::string label = snake_case(field.field);
      if (resolution.role == Role::owner)
        return {
            {label, field.local_fields, field.remote, field.remote_fields, any_nullable(field.local_fields)}};
      if (resolution.role == Role::junction) return through_junction(field, label);
      if (resolution.partner < 0) return {};
      const Relationship& owner = resolution.target->entry.relationships[resolution.partner];
      return {{label, owner.remote_fields, field.remote, owner.local_fields, true}};
    }
    // A lookup, an implied column or another emitter's reference has no field, only its foreign key.
    const Names named = record == nullptr ? Names() : record->columns_named(step);
    for (const auto& [name, key] : stored.foreign_keys) {
      if (key.columns != named && key.columns != Names{step} &&
          key.columns != reference_columns(step, key.target_columns))
        continue;
      return {
          {join(key.columns, "_"), key.columns, key.target, key.target_columns, any_nullable(key.columns)}};
    }
    builder_.diagnostics.error(
        where_,
        fmt::format("the path goes through '{}', which is no single reference of {}", step, dotted(table)),
        suggest(step, references, "single references"));
    return {};
  }

  std::vector<Join> through_junction(const Relationship& field, const std::string& label) const {
    for (const Junction& junction : builder_.junctions) {
      if (junction.a.field != &field && junction.b.field != &field) continue;
      const Junction::Side& near = junction.a.field == &field ? junction.a : junction.b;
      const Junction::Side& far = junction.a.field == &field ? junction.b : junction.a;
      return {{label, near.record->key_names(), junction.draft.name, near.columns, true},
              {far.record->stem(), far.columns, far.record->table(), far.record->key_names(), true}};
    }
    return {};
  }

  SchemaBuilder& builder_;
  const Record& view_;
  JoinedTable root_;
  Location where_;
  std::map<std::string, std::string> joins_;
  std::set<QualifiedName> reads_;
};

}  // namespace

void build_from_paths(SchemaBuilder& builder, const Record& view, const QualifiedName& root) {
  PathView(builder, view, root).build();
}

}  // namespace mb::link
