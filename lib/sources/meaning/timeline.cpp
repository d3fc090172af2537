#include "sources/meaning/timeline.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

bool has(const FileList& files, const SourceFile* file) {
  return std::ranges::find(files, file) != files.end();
}

Timeline::Index add_site(std::vector<Timeline::Site>& sites, const Timeline::Site& site) {
  sites.push_back(site);
  return static_cast<Timeline::Index>(sites.size() - 1);
}

}  // namespace

void Timeline::follow(const Setup& setup, const FileList& roots) {
  for (const Visit& visit : visits) last_[visit.file->id] = 0;
  visits.clear();
  gates.resize(1);
  nests.resize(1);
  libraries.clear();
  gaps.clear();
  circular.clear();
  contested.clear();
  times_.clear();
  gave_up = false;
  now_ = 0;
  setup_ = &setup;
  for (const SourceFile* root : roots) {
    if (root != nullptr) enter(*root, 0, 0, 0);
  }
}

std::uint64_t Timeline::repeat_of(const Visit& visit) const {
  if (is_entered_once(*visit.file)) return 0;
  std::uint64_t count = 0;
  for (const Visit* other = earlier(visit); other != nullptr; other = earlier(*other)) ++count;
  return mix(visit.doubt, count);
}

bool Timeline::is_within(Index gate, Index outer) const {
  while (gate > outer) gate = gates[gate].outer;
  return gate == outer;
}

bool Timeline::is_entered_once(const SourceFile& file) const {
  return file.outline->once || (file.outline->guard != 0 && !(file.guard_shared && has(contested, &file)));
}

bool Timeline::is_contested(const SourceFile& file) const {
  if (!file.guard_shared) return false;
  const std::vector<Definition>& all = macros_.definitions(file.outline->guard);
  const auto is_rival = [&](const Definition& found) {
    if (found.file == nullptr) return setup_->flags->macros.contains(found.macro->name);
    return last_visit(*found.file) != nullptr && (found.file != &file || found.macro->undefines);
  };
  return std::ranges::any_of(all, is_rival);
}

void Timeline::enter(const SourceFile& file, Index gate, Index nest, std::uint64_t doubt) {
  if (file.library) libraries.push_back({&file, ++now_, gate});
  if (file.library && !file.marked && !setup_->view->leading.contains(&file)) return;
  const Visit* last = last_visit(file);
  if (is_contested(file)) {
    if (!has(contested, &file)) contested.push_back(&file);
    gate = add_site(gates, {&file, guard, last != nullptr ? repeat_of(*last) + 1 : 0, gate});
  }
  if (last != nullptr && times_[last->first_time + file.outline->includes.size()] == 0) {
    if (!has(circular, &file)) circular.push_back(&file);
    // With no guard, only its conditions end the recursion.
    gave_up = gave_up || (!file.library && !file.outline->once && file.outline->guard == 0);
    return;
  }
  if (last != nullptr && (file.library || is_entered_once(file)) && is_within(gate, last->gate)) return;
  constexpr std::size_t max_depth = 400;
  constexpr std::size_t max_visits = 100'000;
  gave_up = gave_up || depth_ >= max_depth || visits.size() >= max_visits;
  if (gave_up) return;
  if (last != nullptr && is_entered_once(file)) {
    doubt = mix(mix(doubt, last->doubt), file.fingerprint);
    for (Index other = last->gate; other != 0; other = gates[other].outer)
      doubt = mix(doubt, gates[other].identity());
  }
  visit(file, gate, nest, doubt);
}

void Timeline::note_gap(const SourceFile& file, Position index, Index gate) {
  const std::vector<Include>& includes = file.outline->includes;
  const auto asks_first = [&](const Include& other) {
    return other.probe && other.name == includes[index].name;
  };
  const bool optional = includes[index].conditional && std::ranges::any_of(includes, asks_first);
  if (!file.library && !optional && includes[index].form != Include::Form::computed)
    gaps.push_back({&file, ++now_, gate, index});
}

void Timeline::visit(const SourceFile& file, Index gate, Index nest, std::uint64_t doubt) {
  const std::vector<Include>& includes = file.outline->includes;
  if (file.id >= last_.size()) last_.resize(file.id * 2 + 64);

  const auto first_time = static_cast<std::uint32_t>(times_.size());
  visits.push_back({&file, gate, nest, first_time, last_[file.id], doubt});
  last_[file.id] = static_cast<std::uint32_t>(visits.size());
  const std::uint64_t repeat = repeat_of(visits.back());
  // Its last time stays zero for as long as it is open.
  times_.resize(times_.size() + includes.size() + 1);
  ++depth_;
  const Position hidden_scope = providers_.first_hidden_scope(file);
  Index branch_gate = 0;
  for (Position index = 0; index < includes.size(); ++index) {
    times_[first_time + index] = ++now_;
    const Include& include = includes[index];
    if (index == 0 || include.branch == 0 || include.branch != includes[index - 1].branch) branch_gate = 0;
    if (include.probe || !branches_.may_be_taken(&file, include.branch)) continue;
    if (include.conditional && branch_gate == 0) branch_gate = add_site(gates, {&file, index, repeat, gate});
    const Index inner = include.conditional ? branch_gate : gate;
    const SourceFile* target = setup_->view->target(file, index);
    if (target == nullptr) {
      note_gap(file, index, inner);
    } else {
      const bool nested = (include.nested || index >= hidden_scope) && (!target->library || target->marked);
      enter(*target, inner, nested ? add_site(nests, {&file, index, repeat, nest}) : nest, doubt);
    }
  }
  times_[first_time + includes.size()] = ++now_;
  --depth_;
}

}  // namespace mb::sources
