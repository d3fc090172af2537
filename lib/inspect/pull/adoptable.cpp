#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "inspect/pull/cpp_text.hpp"
#include "inspect/pull/pull.hpp"
#include "inspect/pull/refusals.hpp"
#include "link/constants.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::pull {
namespace {

/// Makes an enum a type that the header names, and does not declare.
void spell_in_sql(Domain& domain) { domain = parse_type(type_sql(domain), {}); }

class Chooser {
 public:
  Chooser(Catalog catalog, const Dialect& dialect, const Config& config)
      : spec_(std::move(catalog.spec)),
        notes_(std::move(catalog.notes)),
        dialect_(dialect),
        config_(config) {}

  Adoption choose() && {
    for (const CatalogNote& note : notes_) take_note(note);
    for_each_table(&Chooser::trim_table);
    // A dialect validates only views whose tables are there, and may then refuse more tables.
    drop_views_of_missing_tables();
    for (const Refusal& refusal : find_refusals(spec_, dialect_)) leave_out(refusal);
    drop_views_of_missing_tables();
    keep_only_needed_externals();
    drop_unused_enums();
    std::erase_if(spec_.schemas, [](const auto& entry) {
      return entry.second.tables.empty() && entry.second.enums.empty();
    });
    std::ranges::sort(omissions_);
    omissions_.erase(std::unique(omissions_.begin(), omissions_.end()), omissions_.end());
    return {std::move(spec_), std::move(omissions_)};
  }

 private:
  void for_each_table(void (Chooser::*step)(const QualifiedName&, Table&)) {
    for (auto& [schema, contents] : spec_.schemas) {
      for (auto& [name, table] : contents.tables) (this->*step)({schema, name}, table);
    }
  }

  /// Why mb's parser, which may be older than the database, would refuse SQL from there; or empty.
  std::string problem_with(Fragment kind, const std::string& sql) const {
    return dialect_.parser().parse_fragment(kind, sql).problem;
  }

  void omit(const QualifiedName& owner, const std::string& name, std::string what) {
    const std::string whole = owner.schema.empty() ? owner.name : dotted(owner);
    omissions_.push_back({name.empty() ? whole : whole + "." + name, std::move(what)});
  }

  void take_note(const CatalogNote& note) {
    // A lookup table is pulled as any other, so its rows are no part of the schema.
    if (note.kind == CatalogNote::Kind::unread) return;
    if (note.kind == CatalogNote::Kind::setting) return omit(note.owner, note.name, note.what);
    Table* table = find_table(spec_, note.owner);
    std::string what = note.what;
    if (table != nullptr && note.name.empty() && table->kind == TableKind::view) {
      // mb would make it again with security_invoker and no other option, and so change who sees what.
      table->kind = TableKind::external;
      what = fmt::format("is a view that {}; it is left out", note.what);
    } else if (table != nullptr && note.follows_parent) {
      table->kind = TableKind::external;
      what += "; it is left out, and follows its parent";
    } else if (note.kind == CatalogNote::Kind::simplified) {
      what += "; it is declared without that";
    } else if (note.kind == CatalogNote::Kind::flawed && table != nullptr) {
      const bool is_index = table->indexes.erase(note.name) + table->sql_indexes.erase(note.name) > 0;
      what += is_index ? "; it is left out" : "; drift reports that until it is mended";
    }
    omit(note.owner, note.name, std::move(what));
  }

  void trim_table(const QualifiedName& name, Table& table) {
    if (table.kind == TableKind::external) return;
    if (table.kind == TableKind::lookup) table.kind = TableKind::table;
    table.rows.clear();
    trim_comment(name, {}, table.comment);
    for (Column& column : table.columns) trim_column(name, table, column);
    if (table.kind == TableKind::view) return trim_view(name, table);

    const auto is_refused = [&](const std::string& object, const std::string& problem) {
      if (!problem.empty())
        omit(name, object, fmt::format("has SQL that mb cannot read ({}); it is left out", problem));
      return !problem.empty();
    };
    std::erase_if(table.checks, [&](const auto& entry) {
      return is_refused(entry.first, problem_with(Fragment::expression, entry.second.expression));
    });
    std::erase_if(table.sql_indexes, [&](const auto& entry) {
      return is_refused(entry.first, problem_with(Fragment::index_definition, entry.second.definition));
    });
    const auto shares_its_name = [&](const auto& entry) {
      const bool shares = table.checks.contains(entry.first) || table.foreign_keys.contains(entry.first);
      if (shares) omit(name, entry.first, "is an index with the name of a constraint; the index is left out");
      return shares;
    };
    std::erase_if(table.indexes, shares_its_name);
    std::erase_if(table.sql_indexes, shares_its_name);
  }

  /// With `comments` on, a doc comment that read back differently would be a change.
  void trim_comment(const QualifiedName& table, const std::string& column, std::string& comment) {
    if (comment.empty()) return;
    if (!config_.comments)
      return omit(table, column, "has a comment, which a new database gets only with comments = true");
    if (fits_doc_comment(comment)) return;
    omit(table, column, "has a comment that a doc comment cannot hold exactly");
    comment.clear();
  }

  void trim_column(const QualifiedName& owner, const Table& table, Column& column) {
    trim_comment(owner, column.name, column.comment);
    if (is_enum(column.domain) && find_enum(spec_, enum_of(column.domain))->values.empty())
      spell_in_sql(column.domain);
    if (table.kind == TableKind::view) column.server_default.reset();
    if (column.server_default && !link::is_constant(*column.server_default)) {
      if (const std::string problem = problem_with(Fragment::expression, *column.server_default);
          !problem.empty()) {
        omit(owner, column.name, fmt::format("has a default that mb cannot read ({})", problem));
        column.server_default.reset();
      }
    }
    if (column.generation != Generation::none && (column.nullable || !is_integer(column.domain))) {
      omit(owner, column.name,
           "owns a sequence, but is no required integer; it is declared without a default");
      column.generation = Generation::none;
    }
  }

  void trim_view(const QualifiedName& name, Table& view) {
    const auto find_schema = [&](const std::string& table) {
      const auto read = std::ranges::find(view.reads, table, &QualifiedName::name);
      return read == view.reads.end() ? "" : read->schema;
    };
    const auto query = dialect_.parser().parse_query(view.query, {find_schema, default_schema_of(spec_)});
    view.query = query.value.text;
    if (query.problem.empty() && !view.columns.empty()) return;
    omit(name, {},
         fmt::format("is a view that mb cannot read ({}); it is left out",
                     query.problem.empty() ? "it has no columns" : query.problem));
    view.kind = TableKind::external;
  }

  void leave_out(const Refusal& refusal) {
    Table& table = *find_table(spec_, refusal.owner);
    const bool is_whole = refusal.part == Refusal::Part::table;
    if (is_whole) table.kind = TableKind::external;
    if (refusal.part == Refusal::Part::default_value)
      find_column(table, refusal.name)->server_default.reset();
    for (const Constraint& constraint : constraints_of(table)) {
      if (refusal.part == Refusal::Part::constraint && constraint.name == refusal.name)
        erase_constraint(table, constraint);
    }
    omit(refusal.owner, refusal.name,
         fmt::format("has what mb would refuse ({}); {} is left out", refusal.message,
                     is_whole ? "it" : "that"));
  }

  /// A first migration could not make such a view.
  void drop_views_of_missing_tables() {
    std::map<QualifiedName, std::vector<QualifiedName>> readers;
    for (const auto& [name, table] : all_tables(spec_)) {
      if (table->kind != TableKind::view) continue;
      for (const QualifiedName& read : table->reads) readers[read].push_back(name);
    }
    std::vector<QualifiedName> missing;
    for (const auto& [read, views] : readers) {
      const Table* table = find_table(spec_, read);
      if (table == nullptr || table->kind == TableKind::external) missing.push_back(read);
    }
    while (!missing.empty()) {
      const QualifiedName read = std::move(missing.back());
      missing.pop_back();
      for (const QualifiedName& name : readers[read]) {
        if (std::exchange(find_table(spec_, name)->kind, TableKind::external) == TableKind::external)
          continue;
        omit(name, {}, fmt::format("is a view of {}, which is not declared; it is left out", dotted(read)));
        missing.push_back(name);
      }
    }
  }

  /// An external record has just its key, and the columns that are referred to.
  void keep_only_needed_externals() {
    std::map<QualifiedName, std::set<std::string>> needed;
    for (const auto& [name, table] : all_tables(spec_)) {
      if (table->kind == TableKind::external) continue;
      for (const auto& [key_name, key] : table->foreign_keys) {
        needed[key.target].insert(key.target_columns.begin(), key.target_columns.end());
      }
    }
    for (auto& [schema, contents] : spec_.schemas) {
      for (auto entry = contents.tables.begin(); entry != contents.tables.end();) {
        const auto columns = needed.find({schema, entry->first});
        const bool is_external = entry->second.kind == TableKind::external;
        if (is_external && columns != needed.end()) entry->second = outline(entry->second, columns->second);
        entry = is_external && columns == needed.end() ? contents.tables.erase(entry) : std::next(entry);
      }
    }
  }

  static Table outline(const Table& table, const std::set<std::string>& referred) {
    Table result{
        .name = table.name, .kind = TableKind::external, .primary_key = {{}, table.primary_key.columns}};
    for (const Column& column : table.columns) {
      if (!referred.contains(column.name) && !holds(table.primary_key.columns, column.name)) continue;
      Column& kept = result.columns.emplace_back(Column{column.name, column.domain, column.nullable});
      if (is_enum(kept.domain)) spell_in_sql(kept.domain);
    }
    return result;
  }

  /// An enum exists in a schema only through the columns of tables.
  void drop_unused_enums() {
    std::set<QualifiedName> used;
    for (const auto& [name, table] : all_tables(spec_)) {
      for (const Column& column : table->columns) {
        if (table->kind == TableKind::table && is_enum(column.domain)) used.insert(enum_of(column.domain));
      }
    }
    for (auto& [schema, contents] : spec_.schemas) {
      for (auto entry = contents.enums.begin(); entry != contents.enums.end();) {
        const QualifiedName name{schema, entry->first};
        if (!used.contains(name)) {
          omit(name, {},
               entry->second.values.empty() ? "is an enum with no labels"
                                            : "is an enum that no table has a column of");
        }
        entry = used.contains(name) ? std::next(entry) : contents.enums.erase(entry);
      }
    }
    for_each_table(&Chooser::spell_missing_enums);
  }

  void spell_missing_enums(const QualifiedName& /*name*/, Table& table) {
    for (Column& column : table.columns) {
      if (is_enum(column.domain) && find_enum(spec_, enum_of(column.domain)) == nullptr)
        spell_in_sql(column.domain);
    }
  }

  SchemaSpec spec_;
  std::vector<CatalogNote> notes_;
  const Dialect& dialect_;
  const Config& config_;
  std::vector<Omission> omissions_;
};

}  // namespace

Adoption choose_adoptable(Catalog catalog, const Dialect& dialect, const Config& config) {
  EngineSpecific own = std::move(catalog.own);
  Adoption adoption = Chooser(std::move(catalog), dialect, config).choose();
  adoption.dialect = &dialect;
  adoption.own = std::move(own);
  return adoption;
}

std::string default_schema_in(const Config& config) { return fit_name(lower_case(config.default_schema)); }

}  // namespace mb::pull
