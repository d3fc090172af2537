#include "reflect/relations.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>
#include <set>

#include "failure.hpp"
#include "reflect/lookup.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

using enum RelationInfo::Kind;
using Names = std::vector<std::string>;
using Use = ReflectedTable::Use;

/// Returns `author` for `author_id` and for `authorId`, and `seat` for `seat_hall` with `seat_number`.
std::string stem_of(const Names& columns) {
  const std::string& first = columns.front();
  if (columns.size() > 1) {
    const auto differs = std::ranges::mismatch(first, columns.back()).in1 - first.begin();
    const std::size_t end = first.substr(0, differs).rfind('_');
    return end == std::string::npos || end == 0 ? first : first.substr(0, end);
  }
  for (const std::string_view suffix : {"_id", "_ID", "_Id", "Id", "ID"}) {
    if (first.size() > suffix.size() && first.ends_with(suffix))
      return first.substr(0, first.size() - suffix.size());
  }
  return first;
}

std::string key_spelling(const Catalog::ForeignKey& key) {
  return key.columns.size() == 1 ? key.columns[0] : key.name;
}

std::string key_spelling(const CatalogTable& table, const Catalog::ForeignKey& key) {
  return shortest_name(table) + "." + key_spelling(key);
}

std::vector<int> positions_of(const Catalog::Table& table, const Names& columns) {
  std::vector<int> positions;
  for (const std::string& column : columns) positions.push_back(position_of(table, column));
  return positions;
}

bool is_unique(const Catalog::Table& table, const Names& columns) {
  const auto is_same = [&](const Names& others) { return std::ranges::is_permutation(columns, others); };
  return is_same(table.primary_key) || std::ranges::any_of(table.uniques, is_same, &Catalog::Unique::columns);
}

Names columns_of(const Catalog::ForeignKey& near, const Catalog::ForeignKey& far) {
  std::set<std::string> both(near.columns.begin(), near.columns.end());
  both.insert(far.columns.begin(), far.columns.end());
  return {both.begin(), both.end()};
}

/// Two foreign keys make a junction if together they are unique, or are all that the table has but for a
/// generated key.
bool is_junction(const Catalog::Table& table, const Catalog::ForeignKey& near,
                 const Catalog::ForeignKey& far) {
  const Names both = columns_of(near, far);
  const auto belongs = [&](const Catalog::Column& column) {
    return (column.generated && column.primary_key) || std::ranges::count(both, column.name) > 0;
  };
  return both.size() == near.columns.size() + far.columns.size() &&
         (is_unique(table, both) || std::ranges::all_of(table.columns, belongs));
}

NamedRelation to_parent(const CatalogTable& table, const Catalog::ForeignKey& key) {
  NamedRelation relation{
      {reference, key_spelling(key), positions_of(table, key.columns), key.target_columns, {}, {}, {}},
      key.target_schema,
      key.target_table,
      true,
      {}};
  relation.names = {Names{relation.info.field, key.name, stem_of(key.columns)},
                    Names{key.target_table, key.target_schema + "." + key.target_table}, key.columns};
  return relation;
}

NamedRelation to_children(const CatalogTable& table, const CatalogTable& child,
                          const Catalog::ForeignKey& key) {
  NamedRelation relation{
      {referred, key_spelling(child, key), positions_of(table, key.target_columns), key.columns, {}, {}, {}},
      child.schema,
      child.name,
      is_unique(child, key.columns),
      {}};
  const std::string stem = stem_of(key.columns);
  relation.names = {Names{relation.info.field, child.name + "." + key_spelling(key), child.name + "." + stem},
                    Names{child.name, child.schema + "." + child.name, key.name},
                    Names{key_spelling(key), stem}};
  return relation;
}

NamedRelation through_junction(const CatalogTable& table, const CatalogTable& links,
                               const Catalog::ForeignKey& near, const Catalog::ForeignKey& far) {
  const std::string via = far.target_table + " via " + links.name;
  NamedRelation relation{{junction, far.target_table + " via " + key_spelling(links, far),
                          positions_of(table, near.target_columns), far.target_columns, name_of(links),
                          near.columns, far.columns, is_unique(links, columns_of(near, far))},
                         far.target_schema,
                         far.target_table,
                         false,
                         {}};
  relation.names = {Names{relation.info.field, via}, Names{},
                    Names{far.target_table, far.target_schema + "." + far.target_table, links.name,
                          key_spelling(far), stem_of(far.columns)}};
  return relation;
}

/// SQLite lets a foreign key name columns that do not exist, and PostgreSQL lets one be declared twice.
void add(NamedRelation relation, std::vector<NamedRelation>& relations) {
  const auto is_same = [&](const NamedRelation& other) {
    return other.info == relation.info && other.target_table == relation.target_table;
  };
  if (std::ranges::count(relation.info.columns, -1) == 0 && std::ranges::none_of(relations, is_same))
    relations.push_back(std::move(relation));
}

bool suits(const NamedRelation& relation, Use use) {
  if (use == Use::link) return relation.info.kind == junction;
  return use == Use::load || (use == Use::parent) == (relation.info.kind == reference);
}

std::vector<int> find_named(const std::vector<NamedRelation>& relations, std::string_view name, Use use) {
  std::vector<int> found;
  for (std::size_t rank = 0; found.empty() && rank < std::tuple_size_v<decltype(NamedRelation::names)>;
       ++rank) {
    for (int at = 0; at < std::ssize(relations); ++at) {
      if (suits(relations[at], use) && std::ranges::count(relations[at].names[rank], name) > 0)
        found.push_back(at);
    }
  }
  return found;
}

[[noreturn]] void throw_not_one(const std::vector<NamedRelation>& relations, const std::vector<int>& found,
                                const TableInfo& table, std::string_view name, Use use) {
  constexpr std::size_t most_choices = 12;
  constexpr std::array<const char*, 4> nouns = {"foreign key", "relation to children", "relation",
                                                "junction"};
  const std::string noun = nouns.at(static_cast<std::size_t>(use));
  Names choices;
  for (int at = 0; at < std::ssize(relations) && choices.size() < most_choices; ++at) {
    if (found.empty() ? suits(relations[at], use) : std::ranges::count(found, at) > 0)
      choices.push_back(relations[at].info.field);
  }
  throw Error(about(&table, (found.empty() ? "no " : "more than one ") + noun + " is named " +
                                describe_value(Value::of_text(name)) +
                                (choices.empty() ? ", as it has none" : ". Write " + list_choices(choices))));
}

/// A member that `load` adds must not take the place of a column, or the row could not be written back.
std::string free_key(const NamedRelation& relation, const TableInfo& table, const std::string& name) {
  for (const std::string& key : {name, stem_of({name}), relation.target_table}) {
    if (std::ranges::count(table.columns, key, &ColumnInfo::name) == 0) return key;
  }
  throw Error(about(&table, "'" + name + "' is a column, so give load another key as its third argument"));
}

}  // namespace

bool NamedRelation::has_name(std::string_view name) const {
  return std::ranges::any_of(names, [&](const Names& rank) { return std::ranges::count(rank, name) > 0; });
}

TableName name_of(const CatalogTable& table) {
  return {table.schema, table.name, table.visible ? table.name : table.schema + "_" + table.name};
}

bool refers_to(const Catalog::ForeignKey& key, const Catalog::Table& table) {
  return key.target_table == table.name && key.target_schema == table.schema;
}

std::vector<NamedRelation> find_relations(const CatalogTable& table,
                                          const std::vector<CatalogTable>& around) {
  std::vector<NamedRelation> relations;
  for (const Catalog::ForeignKey& key : table.foreign_keys) add(to_parent(table, key), relations);
  for (const CatalogTable& other : around) {
    for (const Catalog::ForeignKey& key : other.foreign_keys) {
      if (!refers_to(key, table)) continue;
      add(to_children(table, other, key), relations);
      for (const Catalog::ForeignKey& far : other.foreign_keys) {
        if (is_junction(other, key, far)) add(through_junction(table, other, key, far), relations);
      }
    }
  }
  return relations;
}

ReflectedTable::Relation choose_relation(const std::vector<NamedRelation>& relations, const TableInfo& table,
                                         std::string_view name, Use use, std::string_view key) {
  const std::vector<int> found = find_named(relations, name, use);
  if (found.size() != 1) throw_not_one(relations, found, table, name, use);
  const NamedRelation& relation = relations[found[0]];
  return {found[0], relation.single,
          use == Use::load && key.empty() ? free_key(relation, table, std::string(name)) : std::string(key)};
}

}  // namespace mb::rows::detail
