#pragma once

// Identifiers as 64-bit hashes, which are cheap to compare and to keep in the cache.

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace mb::sources {

/// An identifier, or any other text, as its FNV-1a hash.
using Hash = std::uint64_t;
/// The hashes are sorted, with no repeats.
using Hashes = std::vector<Hash>;
using HashSet = std::unordered_set<Hash>;

inline constexpr Hash empty_hash = 0xCBF29CE484222325;

constexpr Hash hash_of(std::string_view text, Hash start = empty_hash) {
  for (const char c : text) start = (start ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return start;
}

/// Returns a hash of the numbers, in their order.
constexpr Hash combine(Hash start, auto... values) {
  const auto add = [&](std::uint64_t value) {
    start = (start + 0x9E3779B97F4A7C15) * 0xBF58476D1CE4E5B9;
    start = (start ^ (start >> 29U) ^ value) * 0x94D049BB133111EB;
    start ^= start >> 32U;
  };
  (add(static_cast<std::uint64_t>(values)), ...);
  return start;
}

inline void sort_hashes(Hashes& names) {
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
}

inline bool has_hash(const Hashes& names, Hash name) { return std::ranges::binary_search(names, name); }

inline bool mentions_any(const Hashes& names, const HashSet& wanted) {
  if (wanted.size() < names.size())
    return std::ranges::any_of(wanted, [&](Hash name) { return has_hash(names, name); });
  return std::ranges::any_of(names, [&](Hash name) { return wanted.contains(name); });
}

}  // namespace mb::sources
