#include "sources/graph/include_graph.hpp"

#include <algorithm>

#include "sources/paths.hpp"

namespace mb::sources {

const std::vector<IncludeNames::Spelling>& IncludeNames::of(const SourceFile& file) {
  if (file.id >= by_file_.size()) by_file_.resize(file.id * 2 + 64);
  std::vector<Spelling>& spellings = by_file_[file.id];
  if (!spellings.empty()) return spellings;
  for (const Include& include : file.outline->includes) {
    const bool quoted = include.form == Include::Form::quoted;
    const Name spelled = name_of(include.name, name_of(quoted ? "\"" : "<"));
    spellings.push_back(
        {quoted && !include.next ? files.find(joined(folder_of(file.path), include.name)) : nullptr,
         numbers_.try_emplace(spelled, numbers_.size()).first->second});
  }
  return spellings;
}

SourceFile* View::search(const std::string& name, std::size_t first_folder) {
  for (std::size_t at = first_folder; at < path.folders.size(); ++at) {
    if (SourceFile* file = names_.files.find(joined(path.folders[at], name))) return file;
  }
  return nullptr;
}

/// `#include_next` goes on from the folder in which the file itself was found.
SourceFile* View::search_after(const SourceFile& file, const std::string& name) {
  std::size_t first = path.first_angled;
  std::size_t longest = 0;
  for (std::size_t at = 0; at < path.folders.size(); ++at) {
    const std::string& folder = path.folders[at];
    if (joined(folder, name) == file.path) return search(name, at + 1);
    if (is_below(file.path, folder) && folder.size() > longest) {
      longest = folder.size();
      first = at + 1;
    }
  }
  return search(name, first);
}

SourceFile* View::target(const SourceFile& file, std::size_t index) {
  const Include& include = file.outline->includes[index];
  if (include.form == Include::Form::computed) return nullptr;
  if (include.next) {
    const auto [known, added] = next_.try_emplace({file.id, index});
    if (added) known->second = search_after(file, include.name);
    return known->second;
  }
  const IncludeNames::Spelling spelling = names_.of(file)[index];
  if (spelling.beside != nullptr) return spelling.beside;
  if (spelling.number >= by_number_.size()) by_number_.resize(spelling.number * 2 + 64);
  std::optional<SourceFile*>& known = by_number_[spelling.number];
  if (!known) known = search(include.name, include.form == Include::Form::quoted ? 0 : path.first_angled);
  return *known;
}

Closure closure_of(View& view, const FileList& roots, Follow follow) {
  Closure closure;
  std::vector<std::pair<const SourceFile*, std::size_t>> open;
  const auto enter = [&](const SourceFile* file) {
    closure.trail.push_back(file != nullptr ? file->fingerprint : 0);
    if (file == nullptr || !closure.set.insert(file)) return;
    closure.files.push_back(file);
    open.emplace_back(file, 0);
  };
  for (const SourceFile* root : roots) {
    for (enter(root); !open.empty();) {
      const SourceFile& file = *open.back().first;
      const std::size_t index = open.back().second++;
      if (index == file.outline->includes.size()) {
        open.pop_back();
      } else if (follow == Follow::all || is_sure(file, file.outline->includes[index])) {
        enter(view.target(file, index));
      }
    }
  }
  return closure;
}

const Setup& IncludeGraph::setup_for(const Flags& flags) {
  const auto [known, added] = setups_.try_emplace(&flags);
  Setup& setup = known->second;
  if (!added) return setup;
  const Toolchain*& toolchain = toolchains_[{flags.compiler, flags.toolchain}];
  if (toolchain == nullptr) toolchain = &find_toolchain(flags, installation_, known_toolchains_);
  const SearchPath path = search_path(flags, *toolchain, installation_);
  setup = {&flags, language_arguments(flags, *toolchain, installation_),
           &views_.try_emplace(path, path, names_).first->second};
  for (std::size_t at = path.first_system; at < path.folders.size(); ++at) {
    std::vector<std::string>& folders = files_.system_folders;
    if (std::ranges::count(folders, path.folders[at]) == 0) folders.push_back(path.folders[at]);
  }
  for (const std::string& name : flags.forced) {
    SourceFile* forced = setup.view->search(name, 0);
    if (forced != nullptr) forced->read_by_others = true;
    setup.forced.push_back(forced);
  }
  return setup;
}

void IncludeGraph::add_commands(const std::vector<CompileCommand>& commands) {
  for (const CompileCommand& command : commands) {
    jobs.push_back({&command, files_.find(command.file), &setup_for(*command.flags)});
  }
}

std::vector<std::pair<View*, FileList>> IncludeGraph::roots_by_view() const {
  std::vector<std::pair<View*, FileList>> groups;
  std::map<View*, std::size_t> index;
  for (const Job& job : jobs) {
    if (!job.is_parsed()) continue;
    const auto [at, added] = index.try_emplace(job.setup->view, groups.size());
    if (added) groups.emplace_back(job.setup->view, FileList());
    std::ranges::copy(job.setup->with_forced(job.source), std::back_inserter(groups[at->second].second));
  }
  return groups;
}

bool IncludeGraph::load(View& view, const FileList& roots) {
  bool grew = false;
  FileSet seen;
  std::vector<SourceFile*> level;
  const auto add = [&](const SourceFile* file) {
    if (file != nullptr && seen.insert(file)) level.push_back(&files_.all()[file->id]);
  };
  for (const SourceFile* root : roots) add(root);
  while (!level.empty()) {
    const std::vector<SourceFile*> files = std::exchange(level, {});
    std::vector<SourceFile*> unread = files;
    std::erase_if(unread, [](const SourceFile* file) { return file->outline != nullptr; });
    files_.load(unread, threads_);
    grew = grew || !unread.empty();
    for (const SourceFile* file : files) {
      for (std::size_t index = 0; index < file->outline->includes.size(); ++index) {
        const SourceFile* target = view.target(*file, index);
        if (target == nullptr && !file->library) view.missing.insert(file->outline->includes[index].name);
        if (target != nullptr) files_.all()[target->id].read_by_others = true;
        add(target);
      }
    }
  }
  return grew;
}

void IncludeGraph::load() {
  for (const auto& [view, roots] : roots_by_view()) load(*view, roots);
}

void IncludeGraph::find_leading() {
  for (const auto& [view, roots] : roots_by_view()) {
    const FileList files = closure_of(*view, roots).files;
    // Includers come first in the list, so going backwards settles all but cycles and shared headers at once.
    for (bool grew = true; grew;) {
      grew = false;
      // NOLINTNEXTLINE(modernize-loop-convert): as a range, that would cost a heavy header
      for (auto file = files.rbegin(); file != files.rend(); ++file) {
        if (view->leading.contains(*file)) continue;
        bool leads = (*file)->marked || (*file)->opaque;
        for (std::size_t index = 0; !leads && index < (*file)->outline->includes.size(); ++index) {
          const SourceFile* target = view->target(**file, index);
          leads = target != nullptr && view->leading.contains(target);
        }
        if (leads) grew = view->leading.insert(*file);
      }
    }
  }
}

}  // namespace mb::sources
