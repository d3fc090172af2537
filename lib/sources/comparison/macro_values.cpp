#include "sources/comparison/macro_values.hpp"

namespace mb::sources {
namespace {

/// Past this depth of conditions that depend on conditions, a unit equals no other.
constexpr int max_depth = 400;

struct Change {
  Time time = 0;
  VisitId visit = no_visit;
  const Macro* macro = nullptr;
};

}  // namespace

Hash probed_by(const SourceFile& file, HeaderSearch& header_search) {
  Hash found = 0;
  for (std::size_t index = 0; index < file.includes().size(); ++index) {
    if (file.includes()[index].probe) found = combine(found, header_search.target(file, index) != nullptr);
  }
  return found;
}

MacroValues::MacroValues(const TranslationUnit& includer, ValueContext& context)
    : include_order(includer, context.entered_libraries),
      includer_(includer),
      context_(context),
      macros_(context.macros) {}

Hash MacroValues::inputs_of(VisitId visit) {
  // The hash is zero while it is being computed, and SkippedCode knows nothing under that key.
  if (const auto [known, added] = inputs_.try_emplace(visit); !added || depth_ >= max_depth)
    return known->second;
  const SourceFile& file = *include_order.visits[visit].file;
  const auto [tested, added] = context_.inputs.try_emplace(&file);
  if (added) {
    Hashes words = {file.outline->guard};
    for (const Branch& arm : file.outline->branches)
      words.insert(words.end(), arm.names.begin(), arm.names.end());
    tested->second = macros_.expansions_of(words);
  }
  ++depth_;
  Hash inputs = combine(file.id, includer_.setup->mode, probed_by(file, *includer_.setup->header_search));
  for (const Hash macro : Hashes(tested->second)) {
    const Visit& entered = include_order.visits[visit];
    inputs = combine(inputs, value(macro, entered.start, &file), value(macro, entered.end, &file));
  }
  --depth_;
  return inputs_[visit] = inputs;
}

bool MacroValues::is_skipped(VisitId visit, Position position) {
  for (; !context_.skipped.empty(); visit = include_order.visits[visit].parent) {
    const Visit& entered = include_order.visits[visit];
    const bool is_conditional = !entered.file->library && entered.file->outline->branch_at(position) != 0;
    if (is_conditional && context_.skipped.contains(inputs_of(visit), position)) return true;
    if (entered.parent == no_visit) break;
    position = entered.include->position;
  }
  return false;
}

void MacroValues::note_skipped(const SourceFile& file, const std::vector<SkippedRuns>& passes) {
  // Clang's passes cannot be told apart, so they must all have had the same inputs.
  Hashes inputs;
  for (const VisitId visit : include_order.visits_of(file)) inputs.push_back(inputs_of(visit));
  sort_hashes(inputs);
  if (inputs.size() == 1 && inputs[0] != 0 && !include_order.is_truncated)
    context_.skipped.add(inputs[0], passes);
}

Hash MacroValues::value(Hash macro, Time time, const SourceFile* ignored) {
  Hash current = includer_.setup->value_of(macro);
  const Definitions* all = macros_.find(macro);
  if (all == nullptr) return current;
  std::vector<Change> changes;
  const auto add = [&](const Definition& found) {
    for (const VisitId visit :
         found.file == ignored ? std::vector<VisitId>() : include_order.visits_of(*found.file)) {
      const Time when = include_order.time_of(visit, found.macro->position);
      if (when < time) changes.push_back({when, visit, found.macro});
    }
  };
  std::ranges::for_each(all->in_project, add);
  if (ignored == nullptr && macros_.tested.contains(macro)) std::ranges::for_each(all->in_libraries, add);
  std::ranges::sort(changes, {}, &Change::time);
  // This hash covers all that `push_macro` has saved.
  Hash saved = 0;
  for (const Change& change : changes) {
    const Macro::Action action = change.macro->action;
    const bool uses_stack = action == Macro::Action::push || action == Macro::Action::pop;
    if ((!uses_stack && change.macro->digest == current) || is_skipped(change.visit, change.macro->position))
      continue;
    const Hash test = condition(change.visit, change.macro->branch);
    if (uses_stack) saved = combine(saved, action, test, current);
    if (action == Macro::Action::push) continue;
    const Hash next = uses_stack ? saved : change.macro->digest;
    current = test == 0 ? next : combine(test, next, current);
  }
  return current;
}

Hash MacroValues::expanded_values(const Hashes& words, Time time) {
  Hash values = 0;
  for (const Hash macro : macros_.expansions_of(words)) values = combine(values, value(macro, time));
  return values;
}

Hash MacroValues::condition(VisitId visit, BranchId branch) {
  if (const auto known = conditions_.find({visit, branch}); known != conditions_.end()) return known->second;
  if (depth_ >= max_depth) return hash_of(includer_.command, combine(1, visit, branch));
  ++depth_;
  Hash test = 0;
  if (branch == 0) {
    test = condition(visit);
  } else {
    const SourceFile& file = *include_order.visits[visit].file;
    const Branch& arm = file.outline->branch(branch);
    test = combine(condition(visit, arm.previous), arm.digest, arm.previous == arm.outer,
                   expanded_values(arm.names, include_order.time_of(visit, arm.position)),
                   probed_by(file, *includer_.setup->header_search));
  }
  --depth_;
  return conditions_[{visit, branch}] = test;
}

Hash MacroValues::condition(VisitId visit) {
  const Visit& entered = include_order.visits[visit];
  const SourceFile& file = *entered.file;
  Hash test = entered.parent == no_visit ? 0 : condition(entered.parent, entered.include->branch);
  if (entered.include != nullptr && !entered.include->words.empty())
    test =
        combine(test, hash_of(entered.include->name), expanded_values(entered.include->words, entered.start));
  if (file.guard_shared) {
    const Hash guard = value(file.outline->guard, entered.start);
    if (guard != 0) test = combine(test, guard);
  } else if (entered.previous != no_visit && file.is_entered_once()) {
    test = combine(test, condition(entered.previous, 0));
  }
  return test;
}

Hash MacroValues::conditions_of(const SourceFile& file) {
  Hash tests = 0;
  for (const VisitId visit : include_order.visits_of(file)) {
    if (include_order.visits[visit].scope == no_visit) return 1;
    tests = combine(tests, condition(visit, 0));
  }
  return tests;
}

Hash MacroValues::presence_of(const SourceFile& library, const FileSet& leading,
                              const SourceFile& file) const {
  const std::vector<VisitId> own = include_order.visits_of(file);
  bool is_named = false;
  bool is_possible = false;
  for (VisitId id = 0; !own.empty() && id < include_order.visits[own.back()].next; ++id) {
    const SourceFile* visited = include_order.visits[id].file;
    is_named = is_named || visited == &library;
    is_possible = is_possible || (visited->library && leading.contains(visited));
  }
  return combine(0, is_named, is_possible);
}

/// An IncludeOrder does not show what a library's headers include. So every header that may lead to the file
/// counts, up to one that surely does.
Hash MacroValues::value_in_library(Hash macro, const SourceFile& file, const FileSet& leading) {
  std::optional<Hash> last;
  Hash values = 0;
  for (const Visit& visit : include_order.visits) {
    if (!visit.file->library || !leading.contains(visit.file)) continue;
    const Hash current = value(macro, visit.start);
    if (std::exchange(last, current) != current) values = combine(values, current);
    if (visit.file == &file && visit.scope == no_visit) break;
  }
  return values;
}

Hash MacroValues::value_at(Hash macro, FilePosition place, const FileSet& leading) {
  if (place.file->library) return value_in_library(macro, *place.file, leading);
  const std::vector<VisitId> visits = include_order.visits_of(*place.file);
  Hashes values;
  for (const VisitId visit : visits)
    values.push_back(value(macro, include_order.time_of(visit, place.position)));
  if (values.empty()) return 0;
  // Which include of the file takes effect matters only when the macro differs between them.
  if (std::ranges::count(values, values[0]) == std::ssize(values)) return combine(1, values[0]);
  Hash all = 0;
  for (std::size_t at = 0; at < visits.size(); ++at) all = combine(all, condition(visits[at], 0), values[at]);
  return all;
}

}  // namespace mb::sources
