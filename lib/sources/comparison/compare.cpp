#include "sources/comparison/compare.hpp"

#include <span>

#include "sources/comparison/proxy_units.hpp"

namespace mb::sources {
namespace {

/// A group holds comparisons of one scope that must all have the same result.
struct Group {
  std::vector<Comparison*> members;
  /// This is the first member whose unit is sure to include the file.
  Comparison* sure = nullptr;
  /// Clang preprocesses `unit` for the group, and `reference` for the unit that gave the reading.
  const TranslationUnit* unit = nullptr;
  const TranslationUnit* reference = nullptr;
};

/// The key is a scope and a signature.
using Groups = std::map<std::pair<ReadingScope*, Hash>, Group>;

Groups group_by_signature(std::vector<Comparison*> ordered) {
  // Sorting by unit means that each unit's IncludeOrder is built once.
  std::ranges::sort(ordered, {}, [](Comparison* each) { return std::pair(each->includer, each); });
  Groups groups;
  for (Comparison* each : ordered) {
    const Hash signature = each->scope->signature(*each->includer, each->reached.nesting);
    groups[{each->scope, combine(signature, each->must_preprocess)}].members.push_back(each);
  }
  for (auto& [key, group] : groups) {
    std::ranges::sort(group.members);
    const auto sure =
        std::ranges::find_if(group.members, [](Comparison* each) { return each->reached.is_sure; });
    if (sure != group.members.end()) group.sure = *sure;
  }
  return groups;
}

/// If no unit of a group is sure to include the file, only units that include it under the same conditions
/// can share a result.
std::vector<Group> split_by_conditions(const Group& group, ScopeContext& context) {
  if (group.sure != nullptr) return {group};
  std::vector<Group> parts;
  std::map<Hash, std::size_t> numbers;
  for (Comparison* each : group.members) {
    const Hash conditions = context.values_in(*each->includer).conditions_of(each->scope->file);
    const auto [number, added] = numbers.try_emplace(conditions, parts.size());
    if (added) parts.emplace_back();
    parts[number->second].members.push_back(each);
  }
  return parts;
}

/// Marks the groups that have the reading's own signature as matching, and returns the others. From each
/// matching group, a comparison that is sure to include the file goes into `representatives`.
std::vector<Group> open_groups(const std::vector<Comparison*>& comparisons, ScopeContext& context,
                               std::vector<Comparison*>& representatives) {
  std::map<ReadingScope*, Hash> references;
  std::vector<Group> open;
  for (const auto& [key, group] : group_by_signature(comparisons)) {
    ReadingScope& scope = *key.first;
    const auto [reference, added] = references.try_emplace(&scope);
    if (added) reference->second = combine(scope.signature(scope.origin, scope.nesting), false);
    const bool is_surely_included = group.sure != nullptr || !scope.origin.main_file.empty();
    if (key.second != reference->second || !is_surely_included) {
      std::ranges::move(split_by_conditions(group, context), std::back_inserter(open));
      continue;
    }
    if (group.sure != nullptr) representatives.push_back(group.sure);
    for (Comparison* each : group.members) {
      each->match = UnitMatch::same;
      each->is_entered = each->reached.is_sure;
    }
  }
  // Ties are broken by position in the list, so that every run preprocesses the same units.
  std::ranges::sort(
      open, {}, [](const Group& group) { return std::pair(-std::ssize(group.members), group.members[0]); });
  return open;
}

void choose_units(std::vector<Group>& open, ProxyUnits& proxies) {
  for (const Group& group : open) {
    const Comparison& first = group.sure != nullptr ? *group.sure : *group.members.front();
    for (const CompileSetup* setup : {first.includer->setup, first.scope->origin.setup})
      proxies.add(*first.scope, *setup);
  }
  for (Group& group : open) {
    ReadingScope& scope = *group.members.front()->scope;
    const bool can_use_proxy =
        group.sure != nullptr && !group.sure->must_preprocess && group.sure->reached.nesting == 0;
    group.unit = (group.sure != nullptr ? group.sure : group.members.front())->includer;
    if (can_use_proxy) group.unit = proxies.in_place_of(*group.unit, scope);
    group.reference = proxies.in_place_of(scope.origin, scope);
  }
}

/// Moves to the front the groups that the first `most` units decide, and returns their number. If there are
/// not many more units than that, it takes all the groups.
std::size_t take_first(std::vector<Group>& open, std::size_t most) {
  std::map<const TranslationUnit*, std::size_t> numbers;
  for (const Group& group : open) numbers.try_emplace(group.unit, numbers.size());
  const auto is_first = [&](const Group& group) {
    return numbers.size() < 2 * most || numbers[group.unit] < most;
  };
  std::vector<Group> later;
  for (Group& group : std::exchange(open, {})) (is_first(group) ? open : later).push_back(std::move(group));
  const std::size_t first = open.size();
  std::ranges::move(later, std::back_inserter(open));
  return first;
}

std::vector<PreprocessTask> ask_clang(std::span<const Group> open, Parser& parser) {
  std::vector<PreprocessTask> runs;
  for (const Group& group : open) {
    for (const TranslationUnit* unit : {group.unit, group.reference})
      runs.push_back({unit, &group.members.front()->scope->query});
  }
  parser.preprocess(runs);
  for (std::size_t at = 0; at < open.size(); ++at) {
    const std::optional<TokenAnswer>& answer = runs[2 * at].answer;
    const std::optional<TokenAnswer>& reference = runs[(2 * at) + 1].answer;
    for (Comparison* each : answer&& reference ? open[at].members : std::vector<Comparison*>()) {
      const bool is_same =
          answer->digest == reference->digest && each->reached.nesting == each->scope->nesting;
      each->match = !answer->is_entered ? UnitMatch::absent
                    : is_same           ? UnitMatch::same
                                        : UnitMatch::different;
      each->is_entered = answer->is_entered;
    }
  }
  return runs;
}

}  // namespace

void compare(std::vector<Comparison>& comparisons, ScopeContext& context, Parser& parser) {
  std::vector<Comparison*> pending;
  pending.reserve(comparisons.size());
  for (Comparison& comparison : comparisons) pending.push_back(&comparison);
  // What Clang skips in the first few units tends to leave far fewer signatures among the rest.
  for (std::size_t most = 3;; most *= 2) {
    std::vector<Group> open = open_groups(std::exchange(pending, {}), context, pending);
    ProxyUnits proxies(context);
    choose_units(open, proxies);
    const std::size_t asked = take_first(open, most);
    const std::vector<PreprocessTask> runs = ask_clang(std::span(open).first(asked), parser);
    if (asked == open.size()) return;
    for (std::size_t at = 0; at < open.size(); ++at) {
      if (at >= asked) pending.insert(pending.end(), open[at].members.begin(), open[at].members.end());
      // This comparison's result is now cached, and other units may get its signature in the next round.
      if (at < asked && open[at].sure != nullptr) pending.push_back(open[at].sure);
      if (at < asked) context.note_skipped(*runs[2 * at].includer, runs[2 * at].skipped);
    }
  }
}

}  // namespace mb::sources
