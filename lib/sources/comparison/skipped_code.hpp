#pragma once

// What Clang's preprocessor has been seen to skip. Most of a portability layer is for other systems, and its
// macros then play no part in any unit that gives the file the same inputs.

#include <map>

#include "sources/unit.hpp"

namespace mb::sources {

class SkippedCode {
 public:
  /// `key` is a hash of a file and of all that its conditions depend on. The runs count positions.
  void add(Name key, const std::vector<SkippedRuns>& entries) { known_.try_emplace(key, entries); }
  bool empty() const { return known_.empty(); }

  /// Whether the directive was skipped each time that the file was entered.
  bool contains(Name key, std::uint32_t position) const {
    const auto found = known_.find(key);
    const auto holds_it = [&](const auto& run) { return run.first < position && position < run.second; };
    return found != known_.end() && std::ranges::all_of(found->second, [&](const SkippedRuns& runs) {
             return std::ranges::any_of(runs, holds_it);
           });
  }

 private:
  std::map<Name, std::vector<SkippedRuns>> known_;
};

}  // namespace mb::sources
