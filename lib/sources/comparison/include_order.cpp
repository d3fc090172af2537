#include "sources/comparison/include_order.hpp"

#include "sources/paths.hpp"

namespace mb::sources {

IncludeOrder::IncludeOrder(const TranslationUnit& includer, const FileSet& entered_libraries) {
  for (const SourceFile* root : includer.all_roots()) {
    if (root != nullptr) {
      walk(*root, *includer.setup->header_search, entered_libraries);
    } else {
      note_missing({}, no_visit);
    }
  }
}

bool IncludeOrder::enter(const SourceFile& file, const Include* include, VisitId parent) {
  constexpr std::size_t max_visits = 50'000;
  const auto id = static_cast<VisitId>(visits.size());
  const auto [last, is_first] = last_visits_.try_emplace(&file, id);
  if (!is_first) {
    const Visit& earlier = visits[last->second];
    const bool came_before = earlier.scope == no_visit || visits[earlier.scope].end == 0;
    if (earlier.end == 0 || (came_before && (file.library || file.is_entered_once()))) return false;
  }
  is_truncated = is_truncated || visits.size() >= max_visits;
  if (is_truncated) {
    if (is_first) last_visits_.erase(last);
    return false;
  }
  const VisitId outer_scope = parent == no_visit ? no_visit : visits[parent].scope;
  visits.push_back({&file, include, parent, is_first ? no_visit : std::exchange(last->second, id),
                    include != nullptr && include->is_conditional() ? id : outer_scope, ++now_});
  return true;
}

void IncludeOrder::note_missing(const Include& include, VisitId parent) {
  if (include.form == Include::Form::computed || (parent != no_visit && visits[parent].file->library)) return;
  const bool is_sure = !include.is_conditional() && (parent == no_visit || visits[parent].scope == no_visit);
  lacks_header = lacks_header || is_sure;
  if (!first_missing && !is_generated_code(include.name)) first_missing = now_;
}

void IncludeOrder::walk(const SourceFile& root, HeaderSearch& header_search,
                        const FileSet& entered_libraries) {
  struct Open {
    VisitId visit = no_visit;
    std::size_t next_include = 0;
    Position position = 0;
  };
  if (!enter(root, nullptr, no_visit)) return;
  for (std::vector<Open> open = {{static_cast<VisitId>(visits.size()) - 1}}; !open.empty();) {
    Open& top = open.back();
    Visit& visit = visits[top.visit];
    const SourceFile& file = *visit.file;
    const bool is_opaque = file.library && (visit.previous != no_visit || !entered_libraries.contains(&file));
    if (is_opaque || top.next_include == file.includes().size()) {
      now_ += static_cast<Time>(file.outline->lines.size()) - top.position;
      visit.end = ++now_;
      visit.next = static_cast<VisitId>(visits.size());
      open.pop_back();
      continue;
    }
    const std::size_t index = top.next_include++;
    const Include& include = file.includes()[index];
    if (include.probe) continue;
    now_ += include.position - std::exchange(top.position, include.position);
    const SourceFile* target = header_search.target(file, index);
    if (target == nullptr) {
      note_missing(include, top.visit);
    } else if (enter(*target, &include, top.visit)) {
      open.push_back({static_cast<VisitId>(visits.size()) - 1});
    }
  }
}

std::vector<VisitId> IncludeOrder::visits_of(const SourceFile& file) const {
  std::vector<VisitId> found;
  const auto last = last_visits_.find(&file);
  for (VisitId id = last == last_visits_.end() ? no_visit : last->second; id != no_visit;
       id = visits[id].previous)
    found.push_back(id);
  std::ranges::reverse(found);
  return found;
}

Time IncludeOrder::time_of(VisitId visit, Position position) const {
  Time time = visits[visit].start + position;
  for (VisitId child = visit + 1; child < visits[visit].next; child = visits[child].next) {
    const Position included_at = visits[child].include->position;
    if (included_at >= position) break;
    time = visits[child].end + (position - included_at);
  }
  return time;
}

}  // namespace mb::sources
