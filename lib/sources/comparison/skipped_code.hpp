#pragma once

// Remembers which `#if` branches Clang's preprocessor has skipped. Most of a portability header is for other
// systems. The macros in those branches can be ignored in any unit that enters the file with the same inputs.

#include <map>

#include "sources/unit.hpp"

namespace mb::sources {

class SkippedCode {
 public:
  /// `key` hashes a file and all that its conditions depend on. The runs are in Positions, not lines.
  void add(Hash key, const std::vector<SkippedRuns>& entries) { known_.try_emplace(key, entries); }
  bool empty() const { return known_.empty(); }

  /// Whether the directive was skipped each time that the file was entered.
  bool contains(Hash key, std::uint32_t position) const {
    const auto found = known_.find(key);
    const auto holds_it = [&](const auto& run) { return run.first < position && position < run.second; };
    return found != known_.end() && std::ranges::all_of(found->second, [&](const SkippedRuns& runs) {
             return std::ranges::any_of(runs, holds_it);
           });
  }

 private:
  std::map<Hash, std::vector<SkippedRuns>> known_;
};

}  // namespace mb::sources
