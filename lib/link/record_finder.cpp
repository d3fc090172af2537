#include "link/record_finder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {

RecordFinder::RecordFinder(const Records& records, const Config& config, Diagnostics& diagnostics)
    : records_(records), config_(config), diagnostics_(diagnostics) {
  for (const Record& record : records.all) {
    by_qualified_name_[record.name()].push_back(record.table());
    by_name_[record.entry.name].push_back(record.table());
    add_table(record.table());
  }
}

void RecordFinder::add_table(const QualifiedName& table) {
  std::vector<QualifiedName>& namesakes = by_table_[table.name];
  const auto place = std::ranges::lower_bound(namesakes, table);
  if (place == namesakes.end() || *place != table) namesakes.insert(place, table);
}

bool RecordFinder::has_table(const QualifiedName& table) const {
  return std::ranges::binary_search(tables_named(table.name), table);
}

const std::vector<QualifiedName>& RecordFinder::tables_named(const std::string& table) const {
  static const std::vector<QualifiedName> none;
  const auto found = by_table_.find(table);
  return found == by_table_.end() ? none : found->second;
}

std::string RecordFinder::schema_of(const Record& from, const std::string& table) const {
  for (const std::string& schema :
       {from.entry.schema, lower_case(config_.default_schema), std::string("public")}) {
    // A view may well have the name of the table that it reads, in a schema of its own.
    const QualifiedName name{schema, table};
    if (name != from.table() && has_table(name)) return schema;
  }
  std::vector<QualifiedName> others = tables_named(table);
  if (others.size() > 1) std::erase(others, from.table());
  return others.size() == 1 ? others.front().schema : "";
}

std::optional<QualifiedName> RecordFinder::find(const Record& from, const LocatedString& name,
                                                std::string_view attribute, const std::string* scope) const {
  const auto in = [](const Index& index, const std::string& key) {
    const auto found = index.find(key);
    return found == index.end() ? std::vector<QualifiedName>() : found->second;
  };
  // The name is looked up as in C++, from the innermost namespace outward.
  const bool global = name.text.starts_with("::");
  std::vector<QualifiedName> found;
  for (Names spaces = global ? Names() : split(scope != nullptr ? *scope : from.entry.module, '.');
       found.empty(); spaces.pop_back()) {
    spaces.push_back(global ? name.text.substr(2) : name.text);
    found = in(by_qualified_name_, join(spaces, "::"));
    std::erase(found, from.is_view() ? from.table() : QualifiedName());
    spaces.pop_back();
    if (spaces.empty()) break;
  }
  if (found.empty()) found = in(by_name_, name.text);
  for (const std::string& table : {name.text, fit_name(lower_case(name.text))}) {
    if (!found.empty()) break;
    const std::size_t dot = table.find('.');
    const QualifiedName qualified = dot == std::string::npos
                                        ? QualifiedName{schema_of(from, table), table}
                                        : QualifiedName{table.substr(0, dot), table.substr(dot + 1)};
    found = has_table(qualified) ? std::vector{qualified} : tables_named(table);
  }
  if (found.size() == 1) return found.front();

  Names candidates;
  for (const QualifiedName& table : found) candidates.push_back(dotted(table));
  if (found.empty() && diagnostics_.all().size() < 20) {
    for (const Record& record : records_.all) candidates.push_back(record.entry.name);
    for (const Record& record : records_.all) candidates.push_back(record.entry.table);
  }
  diagnostics_.error(from.at(name.where),
                     fmt::format("'mb::{}' names '{}', which is {}", attribute, name.text,
                                 found.empty() ? "neither a record nor a table" : "more than one table"),
                     candidates.empty() ? "name a record, or its table"
                                        : suggest(found.empty() ? name.text : "", candidates,
                                                  found.empty() ? "records" : "tables"));
  return std::nullopt;
}

}  // namespace mb::link
