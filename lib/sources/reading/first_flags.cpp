#include "sources/reading/first_flags.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

/// Returns, for each set of flags, the first unit that includes the file at namespace level. If any unit is
/// sure to include the file, only such units are considered.
std::vector<const TranslationUnit*> candidates_for(const MarkedFile& marked) {
  const bool any_sure =
      std::ranges::any_of(marked.inclusions, [](const Inclusion& each) { return each.reached.is_sure; });
  std::vector<const TranslationUnit*> units;
  std::set<const CompileSetup*> seen;
  for (const auto& [unit, reached] : marked.inclusions) {
    if (!marked.needs_includer && reached.nesting == 0 && reached.is_sure == any_sure &&
        seen.insert(unit->setup).second)
      units.push_back(unit);
  }
  return units;
}

/// Whether the project's headers that the file includes are the same under both sets of flags, and name none
/// of the macros in which the sets differ.
bool are_alike(const SourceFile& file, const CompileSetup& own, const CompileSetup& other,
               ScopeContext& context) {
  if (own.mode != other.mode || own.forced != other.forced) return false;
  FileList files = context.closure_of(file, own).files;
  std::erase_if(files, [](const SourceFile* part) { return part->library; });
  const auto finds_the_same = [&](const SourceFile* part) {
    for (std::size_t index = 0; index < part->includes().size(); ++index) {
      const SourceFile* target = own.header_search->target(*part, index);
      if (target != nullptr && target != other.header_search->target(*part, index)) return false;
    }
    return true;
  };
  if (!std::ranges::all_of(files, finds_the_same)) return false;
  HashSet differing;
  for (const CompileSetup* setup : {&own, &other}) {
    for (const auto& [macro, value] : setup->macros) {
      if (own.value_of(macro) != other.value_of(macro)) differing.insert(macro);
    }
  }
  // An export macro's header tests such a flag too, and changes no record.
  return std::ranges::none_of(files, [&](const SourceFile* part) {
    return mentions_any(part->outline->words, differing) ||
           (part == &file && mentions_any(part->outline->switches, differing));
  });
}

using Units = std::vector<const TranslationUnit*>;

/// Returns, for each marked file, the unit to read it with if it is to have the flags of `leader`, or null.
Units followers_of(const TranslationUnit& leader, const std::vector<MarkedFile>& marked_files,
                   const std::vector<Units>& candidates, ScopeContext& context) {
  Units followers(marked_files.size());
  for (std::size_t at = 0; at < marked_files.size(); ++at) {
    if (candidates[at].empty()) continue;
    const auto own = std::ranges::find(candidates[at], leader.setup, &TranslationUnit::setup);
    if (own != candidates[at].end()) {
      followers[at] = *own;
    } else if (are_alike(*marked_files[at].file, *candidates[at][0]->setup, *leader.setup, context)) {
      followers[at] = &leader;
    }
  }
  return followers;
}

/// Returns the unit whose flags most of the files have among their candidates, or null if no file has any.
const TranslationUnit* most_common(const std::vector<Units>& candidates, const Units& served) {
  std::map<const CompileSetup*, std::size_t> votes;
  const TranslationUnit* winner = nullptr;
  for (std::size_t at = 0; at < candidates.size(); ++at) {
    for (const TranslationUnit* unit : served[at] == nullptr ? candidates[at] : Units()) {
      const std::size_t to_beat = winner == nullptr ? 0 : votes[winner->setup];
      if (++votes[unit->setup] > to_beat) winner = unit;
    }
  }
  return winner;
}

}  // namespace

Units choose_first_flags(const std::vector<MarkedFile>& marked_files, ScopeContext& context) {
  std::vector<Units> candidates;
  candidates.reserve(marked_files.size());
  for (const MarkedFile& marked : marked_files) candidates.push_back(candidates_for(marked));
  Units chosen(marked_files.size());
  while (const TranslationUnit* leader = most_common(candidates, chosen)) {
    Units best = followers_of(*leader, marked_files, candidates, context);
    // The flags of a target that builds on the others often serve all, though few files are its own.
    if (const TranslationUnit* rival = most_common(candidates, best)) {
      Units other = followers_of(*rival, marked_files, candidates, context);
      if (std::ranges::count(other, nullptr) < std::ranges::count(best, nullptr)) best = std::move(other);
    }
    for (std::size_t at = 0; at < marked_files.size(); ++at) {
      if (best[at] == nullptr) continue;
      chosen[at] = best[at];
      candidates[at].clear();
    }
  }
  return chosen;
}

}  // namespace mb::sources
