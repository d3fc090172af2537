#include "sources/comparison/consulted_macros.hpp"

#include <deque>

namespace mb::sources {
namespace {

bool encloses(const Outline& outline, BranchId branch, Position position) {
  return branch == 0 ||
         (outline.branch(branch).position < position && position <= outline.branch(branch).end);
}

class Finder {
 public:
  Finder(const IncludeClosure& closure, HeaderSearch& header_search, const MacroTable& macros,
         Ancestors& ancestors)
      : closure_(closure), header_search_(header_search), macros_(macros), ancestors_(ancestors) {}

  ConsultedMacros find(const SourceFile& marked, const std::vector<UsedText>& used) {
    for (const UsedText& text : used) {
      if (used_files_.insert(text.file)) needed_.push_back(text.file);
    }
    for (const UsedText& text : used) add_text(*text.file, *text.range);
    add_routes(marked);
    follow_pending();
    for (const Hash macro : pasting_.empty() ? Hashes() : macros_.pasted_from(words_)) {
      for (const FilePosition& place : pasting_) add(macro, place);
    }
    follow_pending();
    for (Hashes* names : {&found_.names, &found_.tested, &found_.switches}) sort_hashes(*names);
    return std::move(found_);
  }

 private:
  void add(Hash word, FilePosition place) {
    words_.insert(word);
    // All places in a library's header count as one, because an IncludeOrder does not look inside it.
    if (place.file->library) place.position = 0;
    if (macros_.find(word) != nullptr && seen_.insert(combine(word, place.file->id, place.position)).second)
      pending_.emplace_back(word, place);
  }

  void note_tested(Hash word, FilePosition place, bool is_switch) {
    const Definitions* all = macros_.find(word);
    if (all == nullptr || all->in_libraries.empty()) {
      found_.tested.push_back(word);
      if (is_switch) found_.switches.push_back(word);
      return;
    }
    const auto is_included = [&](const Definition& found) { return closure_.set.contains(found.file); };
    found_.contested.emplace_back(word, place);
    if (!is_switch) return;
    FileList& files = std::ranges::any_of(all->in_libraries, is_included) ? needed_ : found_.tested_libraries;
    for (const Definition& found : all->in_libraries) files.push_back(found.file);
  }

  /// Adds the condition of the arm, and those of the arms before and around it.
  void add_conditions(const SourceFile& file, BranchId branch, bool is_switch) {
    for (; branch != 0; branch = file.outline->branch(branch).previous) {
      if (!seen_.insert(combine(is_switch, file.id, branch)).second) return;
      const Branch& arm = file.outline->branch(branch);
      for (const Hash word : arm.names) {
        add(word, {&file, arm.position});
        if (!file.library && has_hash(file.outline->switches, word))
          note_tested(word, {&file, arm.position}, is_switch);
      }
      found_.probes += probed_by(file, header_search_);
    }
  }

  void add_text(const SourceFile& file, const UsedRange& range) {
    const Outline& outline = *file.outline;
    const Position first = outline.position_of(range.first_line);
    const Position last = outline.position_of(range.last_line);
    const auto is_inside = [&](Position position) { return first <= position && position < last; };
    std::vector<Position> starts = {first};
    for (const Macro& macro : outline.macros) {
      if (is_inside(macro.position)) starts.push_back(macro.position + 1);
    }
    for (const Include& include : outline.includes) {
      if (is_inside(include.position)) starts.push_back(include.position + 1);
    }
    for (const Position start : starts) {
      for (const Hash word : range.words) add(word, {&file, start});
    }
    add_conditions(file, outline.branch_at(first), true);
    for (BranchId id = 1; id <= outline.branches.size(); ++id) {
      if (is_inside(outline.branch(id).position)) add_conditions(file, id, true);
    }
    if (file.guard_shared) add(outline.guard, {&file, 0});
  }

  /// Adds the conditions on the way to each needed file, by the route that has the fewest.
  void add_routes(const SourceFile& marked) {
    struct Step {
      const SourceFile* file = nullptr;
      const SourceFile* from = nullptr;
      const Include* include = nullptr;
    };
    std::unordered_map<const SourceFile*, Step> steps;
    for (std::deque<Step> pending = {{&marked}}; !pending.empty();) {
      const Step step = pending.front();
      pending.pop_front();
      if (!steps.try_emplace(step.file, step).second) continue;
      for (std::size_t index = 0; index < step.file->includes().size(); ++index) {
        const Include& include = step.file->includes()[index];
        const Step next{header_search_.target(*step.file, index), step.file, &include};
        if (next.file == nullptr || include.probe || steps.contains(next.file)) continue;
        include.is_conditional() ? pending.push_back(next) : pending.push_front(next);
      }
    }
    for (const SourceFile* needed : FileList(needed_)) {
      for (auto step = steps.extract(needed); step && step.mapped().from != nullptr;
           step = steps.extract(step.mapped().from)) {
        const auto& [file, from, include] = step.mapped();
        add_conditions(*from, include->branch, !from->library);
        for (const Hash word : include->words) add(word, {from, include->position});
      }
    }
  }

  /// Returns the project's files that every unit has read to their end when it comes to the place.
  const FileSet& files_before(FilePosition place) {
    const auto [known, added] = before_.try_emplace({place.file->id, place.position});
    FileSet& before = known->second;
    const FileSet& may_be_open = ancestors_.of(*place.file);
    for (FileList pending = added ? FileList{place.file} : FileList(); !pending.empty();) {
      const SourceFile& file = *pending.back();
      pending.pop_back();
      for (std::size_t index = 0; index < file.includes().size(); ++index) {
        const Include& include = file.includes()[index];
        const bool is_passed = &file != place.file
                                   ? is_sure(file, include)
                                   : include.position < place.position && !include.probe &&
                                         include.words.empty() &&
                                         encloses(*file.outline, include.branch, place.position);
        const SourceFile* target = is_passed ? header_search_.target(file, index) : nullptr;
        if (target != nullptr && !target->library && !may_be_open.contains(target) && before.insert(target))
          pending.push_back(target);
      }
    }
    return before;
  }

  bool is_own(const SourceFile& definer, FilePosition place) {
    return &definer == place.file || (!place.file->library && files_before(place).contains(&definer));
  }

  void follow(Hash macro, FilePosition place) {
    const Definitions& all = *macros_.find(macro);
    found_.names.push_back(macro);
    bool pastes = false;
    all.for_each([&](const Definition& found) {
      if (found.file != nullptr && found.file->library && !closure_.set.contains(found.file)) return;
      pastes = pastes || (found.macro->pastes && (found.file == nullptr || !found.file->library));
      for (const Hash word : found.macro->uses) add(word, place);
    });
    if (pastes && !place.file->library) pasting_.push_back(place);

    bool is_settled = true;
    for (const auto& [file, definition] : all.in_project) {
      const bool is_included = is_own(*file, place);
      is_settled = is_settled && is_included && file == all.in_project[0].file && file->is_guarded();
      if (is_included) add_conditions(*file, definition->branch, used_files_.contains(file));
    }
    if (!is_settled) found_.contested.emplace_back(macro, place);
    follow_libraries(all.in_libraries, place);
  }

  void follow_libraries(const std::vector<Definition>& definitions, FilePosition place) {
    bool is_included = false;
    for (const auto& [file, definition] : definitions) {
      if (!closure_.set.contains(file)) continue;
      is_included = true;
      add_conditions(*file, definition->branch, false);
    }
    if (is_included || place.file->library) return;
    for (const Definition& found : definitions) found_.other_libraries.push_back(found.file);
  }

  void follow_pending() {
    while (!pending_.empty()) {
      const auto [macro, place] = pending_.back();
      pending_.pop_back();
      follow(macro, place);
    }
  }

  const IncludeClosure& closure_;
  HeaderSearch& header_search_;
  const MacroTable& macros_;
  Ancestors& ancestors_;
  ConsultedMacros found_;
  FileSet used_files_;
  /// This holds the files that the reading needs, with the library headers that define a tested macro.
  FileList needed_;
  HashSet words_;
  HashSet seen_;
  std::vector<std::pair<Hash, FilePosition>> pending_;
  std::vector<FilePosition> pasting_;
  std::map<std::pair<std::size_t, Position>, FileSet> before_;
};

}  // namespace

const FileSet& Ancestors::of(const SourceFile& file) {
  if (std::exchange(edge_count_, graph_.edge_count()) != graph_.edge_count()) known_.clear();
  const auto [known, added] = known_.try_emplace(&file);
  if (added) known->second = ancestors_of({&file});
  return known->second;
}

ConsultedMacros find_consulted_macros(const SourceFile& marked, const std::vector<UsedText>& used,
                                      const IncludeClosure& closure, HeaderSearch& header_search,
                                      const MacroTable& macros, Ancestors& ancestors) {
  return Finder(closure, header_search, macros, ancestors).find(marked, used);
}

}  // namespace mb::sources
