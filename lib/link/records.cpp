#include "link/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"

namespace mb::link {

std::string qualified_cpp_name(const Entry& entry) {
  return entry.module.empty() ? entry.name : replace_all(entry.module, ".", "::") + "::" + entry.name;
}

std::string Record::name() const { return qualified_cpp_name(entry); }

Location Record::at(const Location& where) const {
  if (!where.file.empty()) return where;
  return entry.where.file.empty() ? entry.read_at : entry.where;
}

std::string Record::describe(const EntryColumn& column) const {
  return column.field.empty() ? fmt::format("column '{}' of '{}'", column.name, entry.table)
                              : fmt::format("'{}::{}'", entry.name, column.field);
}

std::string Record::describe(const Relationship& relationship) const {
  if (!relationship.field.empty()) return fmt::format("'{}::{}'", entry.name, relationship.field);
  constexpr std::array<std::string_view, 4> types = {"one_to_one", "many_to_one", "one_to_many",
                                                     "many_to_many"};
  return fmt::format("the {} from '{}' to '{}'", types.at(static_cast<std::size_t>(relationship.type)),
                     entry.table, relationship.remote.name);
}

const EntryColumn* Record::find_column(std::string_view name) const {
  const auto found = std::ranges::find(entry.columns, name, &EntryColumn::name);
  return found == entry.columns.end() ? nullptr : &*found;
}

EntryColumn* Record::find_column(std::string_view name) {
  return const_cast<EntryColumn*>(std::as_const(*this).find_column(name));
}

Names Record::columns_named(const std::string& name) const {
  // A resolved list holds column names, which must stay what they are even where a field has such a name too.
  if (!entry.provisional && find_column(name) != nullptr) return {name};
  Names names;
  for (const EntryColumn& column : entry.columns) {
    if (column.field == name && !name.empty()) names.push_back(column.name);
  }
  if (!names.empty()) return names;
  for (const EntryColumn& column : entry.columns) {
    if (column.field.starts_with(name + ".")) names.push_back(column.name);
  }
  if (!names.empty()) return names;
  for (const std::string& spelling : {name, fit_name(lower_case(name))}) {
    if (find_column(spelling) != nullptr) return {spelling};
  }
  for (const EntryColumn& column : entry.columns) {
    if (!column.field.empty() && (snake_case(column.field) == name || column.stem == name))
      names.push_back(column.name);
  }
  return names;
}

Names Record::key_names() const {
  Names names;
  for (const KeyPart& part : key) names.push_back(part.name);
  return names;
}

bool is_list(const Relationship& relationship) {
  return relationship.type == RelationshipType::one_to_many ||
         relationship.type == RelationshipType::many_to_many;
}

Action default_action(RelationshipType type) {
  return type == RelationshipType::many_to_many ? Action::cascade : Action::restrict;
}

bool overrides_action(const Relationship& relationship) {
  return relationship.on_delete_at || relationship.on_delete != default_action(relationship.type);
}

Names reference_columns(const std::string& stem, const Names& key) {
  if (key.size() == 1) return {reference_column_name(stem)};
  Names names;
  for (const std::string& part : key) names.push_back(fit_name(stem + "_" + part));
  return names;
}

std::string suggest(std::string_view typed, const Names& candidates, std::string_view what) {
  constexpr std::size_t shown = 12;
  if (const std::string meant = closest_match(typed, candidates); !meant.empty()) {
    return fmt::format("did you mean \"{}\"?", meant);
  }
  if (candidates.empty()) return fmt::format("there are no {}", what);
  const Names first(candidates.begin(),
                    candidates.begin() + static_cast<std::ptrdiff_t>(std::min(shown, candidates.size())));
  return fmt::format("name one of the {}: {}{}", what, join(first, ", "),
                     candidates.size() > shown ? ", ..." : "");
}

}  // namespace mb::link
