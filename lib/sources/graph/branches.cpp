#include "sources/graph/branches.hpp"

#include <algorithm>

namespace mb::sources {

void Branches::forget() {
  defined_.clear();
  verdicts_.clear();
  predefined_.clear();
}

bool Branches::is_predefined(Name macro) {
  if (predefined_.empty()) {
    for (const auto& [flags, setup] : graph_.setups()) {
      const auto [known, added] = cache_.predefined.try_emplace(pack(setup.language));
      Names& names = known->second;
      if (added) {
        for (const std::string& name : predefined_macros(setup.language, installation_))
          names.push_back(name_of(name));
        sort_names(names);
        cache_.changed = true;
      }
      if (std::ranges::count(predefined_, &names) == 0) predefined_.push_back(&names);
    }
  }
  return std::ranges::any_of(predefined_,
                             [&](const Names* names) { return names->empty() || has_name(*names, macro); });
}

bool Branches::may_be_defined(Name macro) {
  // While it is being worked out it counts as defined, which ends a circle on the safe side.
  if (const auto [known, added] = defined_.try_emplace(macro, true); !added) return known->second;
  const auto defines = [&](const Definition& found) {
    return !found.macro->undefines && may_be_taken(found.file, found.macro->branch);
  };
  const bool defined = std::ranges::any_of(macros_.definitions(macro), defines) ||
                       std::ranges::any_of(macros_.library_definitions(macro), defines) ||
                       is_predefined(macro);
  return defined_[macro] = defined;
}

bool Branches::may_be_taken(const SourceFile* file, std::uint32_t branch) {
  constexpr int max_depth = 200;
  if (file == nullptr || branch == 0 || depth_ >= max_depth) return true;
  if (file->id >= verdicts_.size()) verdicts_.resize(file->id * 2 + 64);
  verdicts_[file->id].resize(file->outline->branches.size());
  if (verdicts_[file->id][branch - 1] == Verdict::unknown) {
    const Branch& arm = file->outline->branches[branch - 1];
    ++depth_;
    const bool open =
        may_be_taken(file, arm.outer) && std::ranges::all_of(arm.needs, [&](const Names& macros) {
          return std::ranges::any_of(macros, [&](Name macro) { return may_be_defined(macro); });
        });
    --depth_;
    verdicts_[file->id][branch - 1] = open ? Verdict::open : Verdict::closed;
  }
  return verdicts_[file->id][branch - 1] == Verdict::open;
}

}  // namespace mb::sources
