#include "model/variants.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace mb {
namespace {

/// A variant replaces the whole entry, so this only has to pair entries well enough to keep the output short.
using Identity = std::tuple<std::string, std::string, std::string, Location>;

Identity identity_of(const Entry& entry) { return {entry.cpp_type, entry.module, entry.name, entry.where}; }

}  // namespace

std::vector<Entry> combine_variants(std::vector<EngineEntries> lists) {
  std::vector<Entry> combined;
  std::vector<std::vector<EntryVariant>> variants;
  std::vector<std::size_t> lists_with_it;
  std::map<std::pair<Identity, int>, std::size_t> positions;
  for (EngineEntries& list : lists) {
    std::map<Identity, int> seen;
    for (Entry& entry : list.entries) {
      const Identity identity = identity_of(entry);
      const auto [found, is_new] = positions.try_emplace({identity, seen[identity]++}, combined.size());
      const std::size_t at = found->second;
      EntryVariant variant{list.engine};
      if (is_new) {
        combined.push_back(std::move(entry));
        variants.emplace_back();
        lists_with_it.push_back(0);
      } else if (entry != combined[at]) {
        variant.entry = std::move(entry);
      }
      ++lists_with_it[at];
      if (!list.engine.text.empty()) variants[at].push_back(std::move(variant));
    }
  }
  for (std::size_t at = 0; at < combined.size(); ++at) {
    Entry& entry = combined[at];
    entry.variants_only = entry.variants_only || lists_with_it[at] < lists.size();
    for (EntryVariant& variant : variants[at]) {
      // A variant with a place is kept in any case, so that a misspelt engine can be reported there.
      if (variant.entry || entry.variants_only || !variant.engine.where.file.empty())
        entry.variants.push_back(std::move(variant));
    }
  }
  return combined;
}

std::vector<Entry> select_variants(std::vector<Entry> entries, std::string_view engine) {
  const auto is_ours = [&](const EntryVariant& variant) { return variant.engine.text == engine; };
  std::erase_if(entries, [&](const Entry& entry) {
    return entry.variants_only && std::ranges::none_of(entry.variants, is_ours);
  });
  for (Entry& entry : entries) {
    std::vector<EntryVariant> variants = std::exchange(entry.variants, {});
    entry.variants_only = false;
    const auto ours = std::ranges::find_if(variants, is_ours);
    if (ours == variants.end() || !ours->entry) continue;
    ours->entry->read_at = std::move(entry.read_at);
    entry = std::move(*ours->entry);
  }
  return entries;
}

std::vector<const Entry*> with_variants(const Entry& entry) {
  std::vector<const Entry*> all = {&entry};
  for (const EntryVariant& variant : entry.variants) {
    if (variant.entry) all.push_back(&*variant.entry);
  }
  return all;
}

}  // namespace mb
