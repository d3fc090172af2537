#include "inspect/pull/declarations.hpp"

#include <fmt/format.h>

#include <set>

#include "inspect/pull/cpp_text.hpp"
#include "inspect/pull/cpp_types.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/type_family.hpp"
#include "support/text.hpp"

namespace mb::pull {
namespace {

/// A reference has one column, of the type of its target's whole key.
bool can_be_reference(const SchemaSpec& spec, const Table& table, const ForeignKey& key) {
  const Table& target = *find_table(spec, key.target);
  if (key.columns.size() != 1 || key.target_columns != target.primary_key.columns) return false;
  const Column& column = *find_column(table, key.columns[0]);
  return column.domain == find_column(target, key.target_columns[0])->domain &&
         !parts_of(column.domain).array && (column.nullable || key.on_delete != Action::set_null);
}

/// Whether making this key column a reference would make a key out of itself.
bool closes_a_cycle(const SchemaSpec& spec, const Declarations& declarations, const QualifiedName& table,
                    const ForeignKey& key) {
  for (const ForeignKey* step = &key; step->target != table;) {
    const RecordDeclaration& record = declarations.records.at(step->target);
    const auto next = record.references.find(find_table(spec, step->target)->primary_key.columns[0]);
    if (next == record.references.end() || record.plain_references.contains(next->first)) return false;
    step = next->second;
  }
  return true;
}

void choose_references(const Adoption& adoption, const QualifiedName& name, const Table& table,
                       Declarations& declarations) {
  const SchemaSpec& spec = adoption.spec;
  for (const auto& [key_name, key] : table.foreign_keys) {
    if (!can_be_reference(spec, table, key)) continue;
    const std::string& column = key.columns[0];
    const bool is_key = key.columns == table.primary_key.columns;
    // mb::references never makes a key refer to itself.
    if (is_key && key.target == name) continue;
    // A Ref's column ends in _id, is not numbered, and takes no type of its own.
    const Column& stored = *find_column(table, column);
    const bool is_plain =
        stored.generation != Generation::none || adoption.own.type_of(stored.domain) != nullptr ||
        (is_key ? closes_a_cycle(spec, declarations, name, key) : !snake_case(column).ends_with("_id"));
    RecordDeclaration& record = declarations.records.at(name);
    if (record.references.try_emplace(column, &key).second && is_plain)
      record.plain_references.insert(column);
  }
}

void name_fields(const Table& table, RecordDeclaration& record) {
  std::set<std::string> columns;
  for (const Column& column : table.columns) columns.insert(column.name);
  std::vector<std::string> wanted;
  for (const Column& column : table.columns) {
    constexpr std::string_view ending = "_id";
    const std::string words = snake_case(column.name);
    const std::string stem = words.ends_with(ending) ? words.substr(0, words.size() - ending.size()) : "";
    const bool drops_id = record.references.contains(column.name) &&
                          !record.plain_references.contains(column.name) && !stem.empty() &&
                          !columns.contains(stem);
    wanted.push_back(drops_id ? stem : column.name);
  }
  const std::vector<std::string> names = Scope().member_names(wanted);
  for (std::size_t at = 0; at < names.size(); ++at) record.fields[table.columns[at].name] = names[at];
}

/// The enums that have the name which their only column would give them.
std::set<QualifiedName> implied_enums(const SchemaSpec& spec) {
  std::map<QualifiedName, int> uses;
  std::set<QualifiedName> implied;
  for (const auto& [name, table] : all_tables(spec)) {
    for (const Column& column : table->columns) {
      if (!is_enum(column.domain) || table->kind == TableKind::view) continue;
      const QualifiedName type = enum_of(column.domain);
      if (++uses[type] == 1 && type == QualifiedName{name.schema, enum_name(name.name, column.name)}) {
        implied.insert(type);
      } else {
        implied.erase(type);
      }
    }
  }
  return implied;
}

}  // namespace

Declarations declare(const Adoption& adoption, const Config& config) {
  const SchemaSpec& spec = adoption.spec;
  Declarations declarations;
  Scope types;
  const auto type_name = [&](const QualifiedName& name) {
    return types.type_name(name.schema == config.default_schema ? name.name : name.schema + " " + name.name);
  };
  for (const TypeAlias& alias : type_aliases()) types.type_name(alias.name);
  const auto tables = all_tables(spec);
  for (const auto& [name, table] : tables) declarations.records[name].name = type_name(name);
  const std::set<QualifiedName> implied = implied_enums(spec);
  for (const auto& [name, type] : all_enums(spec)) {
    const bool is_implied = implied.contains(name);
    constexpr std::string_view prefix = "enum_";
    declarations.enums[name] = {type_name({name.schema, name.name.substr(is_implied ? prefix.size() : 0)}),
                                Scope().member_names(type->values), is_implied};
  }
  for (const auto& [name, table] : tables) {
    choose_references(adoption, name, *table, declarations);
    name_fields(*table, declarations.records.at(name));
  }
  return declarations;
}

void AttributeList::add(std::string_view name, const std::vector<std::string>& arguments,
                        const std::string& engine) {
  std::vector<std::string> literals;
  for (const std::string& argument : arguments) literals.push_back(string_literal(argument));
  items_.push_back({std::string(name), literals.empty()
                                           ? fmt::format("mb::{}", name)
                                           : fmt::format("mb::{}({})", name, join(literals, ", "))});
  if (engine.empty()) return;
  engine_ = engine;
  names_for_engine_.emplace(name);
}

std::vector<std::string> AttributeList::texts() const {
  std::vector<std::string> texts;
  for (const bool for_engine : {false, true}) {
    if (for_engine && !engine_.empty())
      texts.push_back(fmt::format("mb::on_engine({})", string_literal(engine_)));
    for (const Item& item : items_) {
      if (names_for_engine_.contains(item.name) == for_engine) texts.push_back(item.text);
    }
  }
  return texts;
}

std::string AttributeList::on_one_line() const {
  return items_.empty() ? "" : fmt::format("[[{}]] ", join(texts(), ", "));
}

std::string AttributeList::wrapped(std::size_t column) const {
  constexpr std::size_t width = 90;
  std::string line = on_one_line();
  if (column + line.size() <= width && line.find('\n') == std::string::npos) return line;
  return fmt::format("[[{}]] ", join(texts(), ",\n" + std::string(column + 2, ' ')));
}

bool must_be_verbatim(const std::string& name) {
  return lower_case(name) != name || (!name.empty() && trim(name).empty());
}

}  // namespace mb::pull
