#include "sources/references.hpp"

#include <algorithm>
#include <map>

#include "model/variants.hpp"

namespace mb::sources {
namespace {

/// `shop::Event<Click>` gives `Event`.
std::string last_identifier(std::string_view type) {
  type = type.substr(0, type.find('<'));
  return std::string(type.substr(type.find_last_of(":.") + 1));
}

/// Returns the tables and records that an entry names in text, unqualified.
std::vector<std::string> named_by(const Entry& entry) {
  std::vector<std::string> names;
  for (const Entry* variant : with_variants(entry)) {
    for (const Relationship& link : variant->relationships) {
      if (link.cpp_target.empty()) names.push_back(link.remote.name);
    }
    for (const IndexNeed& need : variant->needs) {
      if (!need.table.empty()) names.push_back(last_identifier(need.table));
    }
    if (variant->view) names.push_back(last_identifier(variant->view->text));
  }
  return names;
}

/// The C++ types that an entry refers to, on any engine.
std::vector<std::string> targets_of(const Entry& entry) {
  std::vector<std::string> types;
  for (const Entry* variant : with_variants(entry)) {
    for (const Relationship& link : variant->relationships) {
      if (!link.cpp_target.empty()) types.push_back(link.cpp_target);
    }
  }
  return types;
}

/// The names by which another entry can mean this one.
std::vector<std::string> names_of(const Entry& entry) {
  std::vector<std::string> names = {entry.name};
  for (const Entry* variant : with_variants(entry)) names.push_back(variant->table);
  return names;
}

}  // namespace

std::vector<Entry> keep_counted(std::vector<Entry> entries,
                                const std::function<bool(const Entry&)>& is_inside) {
  using Index = std::map<std::string, std::vector<std::size_t>>;
  Index by_type;
  Index by_name;
  std::vector<bool> counts(entries.size());
  std::vector<std::size_t> pending;
  for (std::size_t at = 0; at < entries.size(); ++at) {
    const Entry& entry = entries[at];
    counts[at] = is_inside(entry);
    if (counts[at]) {
      pending.push_back(at);
    } else if (!entry.is_template) {
      by_type[entry.cpp_type].push_back(at);
      for (const std::string& name : names_of(entry)) by_name[name].push_back(at);
    }
  }
  if (pending.size() == entries.size()) return entries;

  // A name may match several records. If one inside the scanned set has it, that one is meant.
  for (const std::size_t at : pending) {
    for (const std::string& name : names_of(entries[at])) by_name.erase(name);
  }
  const auto take = [&](Index& index, const std::string& key) {
    if (const auto found = index.extract(key)) {
      for (const std::size_t at : found.mapped()) {
        if (!counts[at]) pending.push_back(at);
        counts[at] = true;
      }
    }
  };
  while (!pending.empty()) {
    const Entry& entry = entries[pending.back()];
    pending.pop_back();
    for (const std::string& type : targets_of(entry)) take(by_type, type);
    for (const std::string& name : named_by(entry)) take(by_name, name);
  }
  std::vector<Entry> counted;
  for (std::size_t at = 0; at < entries.size(); ++at) {
    if (counts[at]) counted.push_back(std::move(entries[at]));
  }
  return counted;
}

WantedRecords wanted_by(const std::vector<Entry>& entries) {
  WantedRecords wanted;
  std::set<std::string> known;
  for (const Entry& entry : entries) std::ranges::move(names_of(entry), std::inserter(known, known.end()));
  for (const Entry& entry : entries) {
    for (const std::string& type : targets_of(entry)) wanted.identifiers.insert(last_identifier(type));
    for (const std::string& name : named_by(entry))
      wanted.by_table = wanted.by_table || !known.contains(name);
  }
  return wanted;
}

bool lacks_a_target(const std::vector<Entry>& entries) {
  std::set<std::string> types;
  for (const Entry& entry : entries) types.insert(entry.cpp_type);
  return wanted_by(entries).by_table || std::ranges::any_of(entries, [&](const Entry& entry) {
           return std::ranges::any_of(targets_of(entry),
                                      [&](const std::string& type) { return !types.contains(type); });
         });
}

}  // namespace mb::sources
