// Merges several entries for one table when they are equal, wherever each came from.

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <tuple>

#include "link/steps.hpp"
#include "model/entry_codec.hpp"
#include "model/entry_json.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// Erases the keys that `unwanted` picks, at any depth, and the containers that this leaves empty.
void erase_keys(Json& json, bool (*unwanted)(const std::string&)) {
  if (json.is_array()) {
    for (Json& item : json) erase_keys(item, unwanted);
  }
  if (!json.is_object()) return;
  for (auto member = json.begin(); member != json.end();) {
    if (member.key() != "hints") erase_keys(*member, unwanted);
    const bool hollow = (member.key() == "mb" || member.key() == "enum" || member.key() == "labels" ||
                         member.key() == "enumerators") &&
                        std::ranges::all_of(*member, [](const Json& part) { return part == Json::object(); });
    member = unwanted(member.key()) || hollow ? json.erase(member) : std::next(member);
  }
}

/// Whether the key holds a place or a C++ spelling, neither of which reaches the schema.
bool is_incidental(const std::string& key) {
  const bool place = key == "at" || (key.ends_with("_at") && key != "on_delete_at");
  return place || key.starts_with("cpp_") || key == "field";
}

bool is_addition(const std::string& key) { return key == "mb"; }

Json essence(Entry entry) {
  for (EntryColumn& column : entry.columns) {
    if (column.domain.schema == entry.schema) column.domain.schema.clear();
    if (!column.enumeration) continue;
    // An enum type and a lookup table hold no numbers.
    for (EntryLabel& label : column.enumeration->labels) label.number.clear();
  }
  Json json = entry_to_json(entry);
  for (Json& relationship : json["relationships"]) {
    if (relationship.contains("mb") && relationship["mb"].contains("on_delete_at"))
      relationship["mb"]["on_delete_at"] = true;
  }
  erase_keys(json, is_incidental);
  return json;
}

/// Whether the entry comes from an emitter that knows only the public keys, and so cannot disagree about any
/// other.
bool is_bare(const Entry& entry) {
  Json json = essence(entry);
  const Json whole = json;
  erase_keys(json, is_addition);
  return entry.cpp_type.empty() && json == whole;
}

std::string first_difference(const Json& first, const Json& second) {
  const auto names = [](const Json& entry) {
    Names found;
    for (const Json& column : entry["columns"]) found.push_back(column["name"]);
    return found;
  };
  for (const auto& [one, other] :
       {std::pair{names(first), names(second)}, std::pair{names(second), names(first)}}) {
    for (const std::string& name : one) {
      if (std::ranges::find(other, name) == other.end())
        return fmt::format("only one has the column '{}'", name);
    }
  }
  if (names(first) != names(second)) return "their columns are in another order";
  for (std::size_t at = 0; at < first["columns"].size(); ++at) {
    if (first["columns"][at] != second["columns"][at])
      return fmt::format("the column '{}' differs", names(first)[at]);
  }
  const std::string path = Json::diff(first, second).front()["path"];
  return fmt::format("they differ in {}", replace_all(path.substr(1), "/", "."));
}

void report_clash(const Record& first, const Record& second, Diagnostics& diagnostics) {
  diagnostics
      .error(second.at(),
             fmt::format("'{}' and '{}' both give the table {}", second.name(), first.name(),
                         dotted(first.table())),
             "give one of them another table with [[mb::name(\"...\")]], or another schema with "
             "[[mb::schema(\"...\")]]")
      .remarks.push_back({first.at(), fmt::format("'{}' is declared here", first.name())});
}

bool equal_but_for_origin(Entry& one, const Entry& other) {
  const Location read_at = std::exchange(one.read_at, other.read_at);
  const bool equal = one == other;
  one.read_at = read_at;
  return equal;
}

/// Sorts the entries for one table, so that their input order plays no part. The most detailed come first.
void order_duplicates(std::span<Record*> duplicates) {
  std::vector<std::tuple<bool, bool, Location, std::string, Location, Record*>> ranked;
  for (Record* record : duplicates) {
    const Entry& entry = record->entry;
    ranked.emplace_back(entry.cpp_type.empty(), is_bare(entry), entry.where, format_entry(entry),
                        entry.read_at, record);
  }
  std::ranges::sort(ranked);
  std::ranges::transform(ranked, duplicates.begin(),
                         [](const auto& rank) { return std::get<Record*>(rank); });
}

void index_type(Records& records, const Entry& entry, Record* table) {
  if (entry.cpp_type.empty()) return;
  std::vector<Record*>& tables = records.by_type[entry.cpp_type];
  if (std::ranges::find(tables, table) == tables.end()) tables.push_back(table);
}

void gather_rivals(std::vector<Record*>& duplicates, Records& records, Diagnostics& diagnostics) {
  duplicates.erase(
      std::unique(duplicates.begin(), duplicates.end(),
                  [](Record* one, Record* other) { return equal_but_for_origin(one->entry, other->entry); }),
      duplicates.end());
  if (duplicates.size() > 1) order_duplicates(duplicates);
  Record& first = records.all.emplace_back(std::move(*duplicates.front()));
  records.by_table.emplace_hint(records.by_table.end(), first.table(), &first);
  index_type(records, first.entry, &first);
  for (Record* rival : std::span(duplicates).subspan(1)) {
    const bool namesake = rival->name() == first.name();
    index_type(records, rival->entry, namesake ? &first : nullptr);
    if (namesake) {
      records.duplicates.push_back({std::move(*rival), &first});
    } else {
      report_clash(first, *rival, diagnostics);
    }
  }
}

}  // namespace

Records gather_records(std::deque<Record> normalized, Diagnostics& diagnostics) {
  std::map<QualifiedName, std::vector<Record*>> duplicates;
  for (Record& record : normalized) duplicates[record.table()].push_back(&record);
  Records records;
  for (auto& [table, group] : duplicates) gather_rivals(group, records, diagnostics);
  // A C++ field may refer to a class whose entry another emitter wrote.
  std::unordered_map<std::string, std::vector<Record*>> by_name;
  for (Record& record : records.all) {
    if (record.entry.cpp_type.empty()) by_name[record.name()].push_back(&record);
  }
  records.by_type.merge(by_name);
  return records;
}

void compare_duplicate(const Duplicate& duplicate, Diagnostics& diagnostics) {
  const Record& first = *duplicate.first;
  const Record& second = duplicate.record;
  Json one = essence(first.entry);
  Json other = essence(second.entry);
  if (is_bare(second.entry)) erase_keys(one, is_addition);
  if (one == other) return;
  const bool one_place = first.at() == second.at();
  const auto read_at = [&](const Record& record) {
    return one_place && !record.entry.read_at.file.empty() ? record.entry.read_at : record.at();
  };
  Diagnostic& error = diagnostics.error(
      second.at(),
      fmt::format("two different entries for '{}' give the table {}: {}", first.name(), dotted(first.table()),
                  first_difference(one, other)),
      one_place ? "make the record the same in every unit, or remove the entry file that is out of date"
                : "keep one definition, or give one of them another table with [[mb::name(\"...\")]]");
  error.remarks.push_back({read_at(first), "the other entry is here"});
  if (read_at(second) != second.at())
    error.remarks.push_back({read_at(second), "this entry was read from here"});
}

}  // namespace mb::link
