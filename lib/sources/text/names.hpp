#pragma once

// Identifiers as 64-bit hashes, which are cheap to compare and to keep in the cache.

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace mb::sources {

/// An identifier, or any other text, as its FNV-1a hash.
using Name = std::uint64_t;
/// The hashes are sorted, with no repeats.
using Names = std::vector<Name>;
using NameSet = std::unordered_set<Name>;

inline constexpr Name empty_name = 0xCBF29CE484222325;

constexpr Name name_of(std::string_view text, Name start = empty_name) {
  for (const char c : text) start = (start ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return start;
}

/// Returns a hash of the numbers, in their order.
constexpr Name combine(Name start, auto... values) {
  const auto add = [&](std::uint64_t value) {
    start = (start + 0x9E3779B97F4A7C15) * 0xBF58476D1CE4E5B9;
    start = (start ^ (start >> 29U) ^ value) * 0x94D049BB133111EB;
    start ^= start >> 32U;
  };
  (add(static_cast<std::uint64_t>(values)), ...);
  return start;
}

inline void sort_names(Names& names) {
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
}

inline bool has_name(const Names& names, Name name) { return std::ranges::binary_search(names, name); }

inline bool mentions_any(const Names& names, const NameSet& wanted) {
  if (wanted.size() < names.size())
    return std::ranges::any_of(wanted, [&](Name name) { return has_name(names, name); });
  return std::ranges::any_of(names, [&](Name name) { return wanted.contains(name); });
}

}  // namespace mb::sources
