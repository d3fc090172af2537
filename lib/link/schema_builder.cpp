#include "link/schema_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/lookup.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::link {
namespace {

constexpr std::size_t max_columns = 1600;
constexpr std::size_t max_index_columns = 32;
constexpr std::string_view rename_a_part =
    "its name is made from those of its table and columns: change one with [[mb::name(\"...\")]]";

std::string name_or(const std::string& own, const std::string& usual) {
  return own.empty() ? usual : fit_name(own);
}

std::string describe(const TableDraft& draft, const std::string& name, const ColumnNotes& notes) {
  if (!notes.field.empty()) return fmt::format("'{}::{}'", draft.notes->record, notes.field);
  return fmt::format("the {}column '{}'", notes.implied ? "implied " : "", name);
}

}  // namespace

bool SchemaBuilder::claim(const QualifiedName& name, NameSpace space, std::string what, const Location& where,
                          std::string_view remedy) {
  const std::string key = name.schema + '\0' + name.name;
  std::vector<std::unordered_map<std::string, Claim>*> spaces;
  if (space != NameSpace::types) spaces.push_back(&relations_);
  if (space != NameSpace::relations) spaces.push_back(&types_);
  for (const auto* taken : spaces) {
    const auto found = taken->find(key);
    if (found == taken->end()) continue;
    const Claim& first = found->second;
    diagnostics
        .error(where, fmt::format("{} and {} are both named {}", what, first.what, dotted(name)),
               std::string(remedy))
        .remarks.push_back({first.where, fmt::format("{} comes from here", first.what)});
    return false;
  }
  for (auto* taken : spaces) taken->emplace(key, Claim{what, where});
  return true;
}

void SchemaBuilder::check_schema(const QualifiedName& name, const std::string& what, const Location& where) {
  if (!dialect.capabilities().schemas) return;
  if (name.schema.starts_with("pg_") || name.schema == "information_schema") {
    diagnostics.error(
        where,
        fmt::format("{} cannot be in the schema '{}', which PostgreSQL keeps for itself", what, name.schema),
        "choose another with [[mb::schema(\"...\")]] or default_schema");
  } else if (name == QualifiedName{"mb", "history"} ||
             name == QualifiedName{"supabase_migrations", "schema_migrations"}) {
    diagnostics.error(
        where,
        fmt::format("{} cannot be named {}, which holds the history of migrations", what, dotted(name)),
        "choose another name with [[mb::name(\"...\")]], or another schema with [[mb::schema(\"...\")]]");
  }
}

std::optional<TableDraft> SchemaBuilder::add_table(const QualifiedName& name, TableKind kind,
                                                   std::string what, const Location& where,
                                                   std::string_view remedy) {
  if (kind != TableKind::external) check_schema(name, what, where);
  if (!claim(name, NameSpace::both, std::move(what), where, remedy)) return std::nullopt;
  TableDraft added = draft(name);
  added.table->name = name.name;
  added.table->kind = kind;
  added.table->row_level_security = config.row_level_security && is_stored(*added.table);
  added.notes->where = where;
  return added;
}

bool SchemaBuilder::add_enum(const QualifiedName& name, std::string what, const Location& where,
                             std::string_view remedy) {
  check_schema(name, what, where);
  return claim(name, NameSpace::types, std::move(what), where, remedy);
}

TableDraft SchemaBuilder::draft(const QualifiedName& name) {
  return {name, &desired.spec.schemas[name.schema].tables[name.name], &desired.notes.tables[name]};
}

RecordFinder SchemaBuilder::finder() const {
  RecordFinder finder(records, config, diagnostics);
  for (const auto& [table, notes] : desired.notes.tables) finder.add_table(table);
  return finder;
}

void SchemaBuilder::add_column(const TableDraft& draft, Column column, ColumnNotes notes) {
  const std::string rename = "give it another column name with [[mb::name(\"...\")]]";
  if (is_stored(*draft.table) && dialect.capabilities().system_columns &&
      is_one_of(column.name, {"xmin", "xmax", "cmin", "cmax", "ctid", "tableoid"})) {
    diagnostics.error(notes.where,
                      fmt::format("{} is named {}, as a system column of every PostgreSQL table is",
                                  describe(draft, column.name, notes), column.name),
                      rename);
  }
  if (const auto first = draft.notes->columns.find(column.name); first != draft.notes->columns.end()) {
    diagnostics
        .error(notes.where,
               fmt::format("{} and {} both give the column {}.{}", describe(draft, column.name, notes),
                           describe(draft, column.name, first->second), dotted(draft.name), column.name),
               notes.field.empty() ? "give each column a name of its own"
                                   : rename + ", or leave one out with [[mb::ignore]]")
        .remarks.push_back({first->second.where, "the other is declared here"});
    return;
  }
  if (draft.table->columns.size() == max_columns) {
    diagnostics.error(
        draft.notes->where,
        fmt::format("{} is over PostgreSQL's limit of {} columns", dotted(draft.name), max_columns),
        "split the record, or gather fields in a struct marked [[mb::embed]]");
  }
  draft.notes->columns.emplace(column.name, std::move(notes));
  draft.table->columns.push_back(std::move(column));
}

bool SchemaBuilder::can_index(const TableDraft& draft, const Names& columns, const Location& where) {
  if (columns.size() > max_index_columns) {
    diagnostics.error(where,
                      fmt::format("an index of {} is over PostgreSQL's limit of {} columns",
                                  dotted(draft.name), max_index_columns),
                      "index fewer columns");
    return false;
  }
  for (const std::string& name : columns) {
    const Column* column = find_column(*draft.table, name);
    if (column == nullptr) return false;
    if (column->domain.kind != DomainKind::sql ||
        !is_one_of(column->domain.name,
                   {"json", "xml", "point", "line", "lseg", "box", "path", "polygon", "circle"}))
      continue;
    diagnostics.error(where,
                      fmt::format("{}.{} cannot be in a key or a plain index, as {} values have no order",
                                  dotted(draft.name), name, column->domain.name),
                      "use a type that has one, such as jsonb, or write the index with "
                      "[[mb::index_sql(\"name\", \"USING gist (...)\")]]");
    return false;
  }
  return !columns.empty();
}

void SchemaBuilder::set_primary_key(const TableDraft& draft, const Names& columns, const Location& where,
                                    const std::string& own_name) {
  if (!can_index(draft, columns, where)) return;
  draft.table->primary_key = {name_or(own_name, primary_key_name(draft.name.name)), columns};
  if (!is_stored(*draft.table)) return;
  const std::string& name = draft.table->primary_key.name;
  if (claim({draft.name.schema, name}, NameSpace::relations, fmt::format("the key of '{}'", draft.name.name),
            where, rename_a_part))
    claim_constraint(draft, name, where);
}

void SchemaBuilder::add_to(std::map<std::string, Index>& indexes, const TableDraft& draft, const Index& index,
                           std::string_view kind, const Location& where) {
  if (const auto same = indexes.find(index.name); same != indexes.end() && same->second == index) return;
  if (!can_index(draft, index.columns, where)) return;
  const std::string what = fmt::format("the {} on {} ({})", kind, draft.name.name, join(index.columns, ", "));
  if (!claim({draft.name.schema, index.name}, NameSpace::relations, what, where, rename_a_part) ||
      !claim_constraint(draft, index.name, where))
    return;
  indexes[index.name] = index;
}

void SchemaBuilder::add_unique(const TableDraft& draft, const Names& columns, const Location& where,
                               const std::string& own_name) {
  add_to(draft.table->uniques, draft, {name_or(own_name, unique_name(draft.name.name, columns)), columns},
         "unique", where);
}

void SchemaBuilder::add_index(const TableDraft& draft, const Names& columns, const Location& where,
                              const std::string& own_name) {
  add_to(draft.table->indexes, draft, {name_or(own_name, index_name(draft.name.name, columns)), columns},
         "index", where);
}

void SchemaBuilder::add_sql_index(const TableDraft& draft, const SqlIndex& index, const Location& where) {
  const std::string what =
      fmt::format("the {} of '{}'", index.unique ? "unique_sql" : "index_sql", draft.name.name);
  if (!claim({draft.name.schema, index.name}, NameSpace::relations, what, where,
             "give the index another name") ||
      !claim_constraint(draft, index.name, where))
    return;
  draft.table->sql_indexes[index.name] = index;
}

void SchemaBuilder::add_foreign_key(const TableDraft& draft, ForeignKey key, const Location& where) {
  key.name = name_or(key.name, foreign_key_name(draft.name.name, key.columns, key.target.name));
  if (claim_constraint(draft, key.name, where)) draft.table->foreign_keys[key.name] = key;
}

void SchemaBuilder::add_check(const TableDraft& draft, const Check& check, const Location& where) {
  if (const auto same = draft.table->checks.find(check.name);
      same != draft.table->checks.end() && same->second == check)
    return;
  if (claim_constraint(draft, check.name, where)) draft.table->checks[check.name] = check;
}

bool SchemaBuilder::claim_constraint(const TableDraft& draft, const std::string& name,
                                     const Location& where) {
  const auto [first, added] = draft.notes->constraints.try_emplace(name, where);
  if (!added) {
    diagnostics
        .error(where, fmt::format("two constraints of {} are both named {}", dotted(draft.name), name),
               std::string(rename_a_part))
        .remarks.push_back({first->second, "the other comes from here"});
  }
  return added;
}

Domain SchemaBuilder::stored_domain(const Domain& domain, const BoxedOptional<EntryEnum>& enumeration) {
  return enumeration && enumeration->lookup ? primitive_domain("text") : domain;
}

std::optional<std::string> renamed_column(const TableDraft& draft, const std::string& name) {
  for (const auto& [column, notes] : draft.notes->columns) {
    if (std::ranges::any_of(notes.former_names,
                            [&](const FormerName& former) { return former.name.name == name; }))
      return column;
  }
  return std::nullopt;
}

std::string suggest_column(const TableDraft& draft, const std::string& name) {
  if (const auto column = renamed_column(draft, name))
    return fmt::format("'{}' was renamed: write {}", name, *column);
  Names columns;
  for (const auto& [column, notes] : draft.notes->columns) {
    if (!name.empty() && lower_case(notes.field) == lower_case(name))
      return fmt::format("SQL takes column names: write {} for the field {}", column, notes.field);
    columns.push_back(column);
  }
  return suggest(name, columns, "columns");
}

}  // namespace mb::link
