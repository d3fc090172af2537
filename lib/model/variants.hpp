#pragma once

// Records that differ between engines.
//
// The scanner reads such a record once for each engine, and the linker resolves it once for each. Either way
// the results are stored as one entry, which holds the others as its variants.

#include <string_view>
#include <vector>

#include "model/entry.hpp"

namespace mb {

/// The entries as one engine has them.
struct EngineEntries {
  /// An empty name stands for every engine that has no list of its own.
  LocatedString engine;
  std::vector<Entry> entries;
};

/// Gives one entry for each record, taken from the first list that has the record. For each list, the result
/// of select_variants is then that list's entries.
std::vector<Entry> combine_variants(std::vector<EngineEntries> lists);

/// Gives the entries that count for the engine, none of which has variants.
std::vector<Entry> select_variants(std::vector<Entry> entries, std::string_view engine);

/// The entry, and those of its variants that differ from it.
std::vector<const Entry*> with_variants(const Entry& entry);

}  // namespace mb
