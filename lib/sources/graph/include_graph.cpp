#include "sources/graph/include_graph.hpp"

#include <algorithm>

#include "sources/paths.hpp"
#include "support/text.hpp"

namespace mb::sources {

const std::vector<IncludeNames::Spelling>& IncludeNames::of(const SourceFile& file) {
  if (file.id >= by_file_.size()) by_file_.resize(file.id * 2 + 64);
  std::vector<Spelling>& spellings = by_file_[file.id];
  if (!spellings.empty()) return spellings;
  for (const Include& include : file.includes()) {
    const bool quoted = include.form == Include::Form::quoted;
    const Hash spelled = hash_of(include.name, hash_of(quoted ? "\"" : "<"));
    spellings.push_back(
        {quoted && !include.next ? files.find(joined(folder_of(file.path), include.name)) : nullptr,
         numbers_.try_emplace(spelled, numbers_.size()).first->second});
  }
  return spellings;
}

void IncludeNames::forget(const SourceFile& file) {
  if (file.id < by_file_.size()) by_file_[file.id].clear();
}

SourceFile* HeaderSearch::search(const std::string& name, std::size_t first_folder) {
  for (std::size_t at = first_folder; at < path.folders.size(); ++at) {
    if (SourceFile* file = names_.files.find(joined(path.folders[at], name))) return file;
  }
  return nullptr;
}

/// `#include_next` goes on from the folder in which the file itself was found.
SourceFile* HeaderSearch::search_after(const SourceFile& file, const std::string& name) {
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

SourceFile* HeaderSearch::target(const SourceFile& file, std::size_t index) {
  const Include& include = file.includes()[index];
  if (include.form == Include::Form::computed) return nullptr;
  if (include.next) {
    const auto [known, added] = next_.try_emplace({file.id, hash_of(include.name)});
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

IncludeClosure closure_of(HeaderSearch& header_search, const FileList& roots, Follow follow) {
  IncludeClosure closure;
  std::vector<std::pair<const SourceFile*, std::size_t>> open;
  const auto enter = [&](const SourceFile* file) {
    closure.directives = combine(closure.directives, file != nullptr ? file->outline_fingerprint : 0);
    if (file == nullptr || !closure.set.insert(file)) return;
    closure.content = combine(closure.content, file->fingerprint);
    closure.files.push_back(file);
    open.emplace_back(file, 0);
  };
  for (const SourceFile* root : roots) {
    for (enter(root); !open.empty();) {
      const SourceFile& file = *open.back().first;
      const std::size_t index = open.back().second++;
      if (index == file.includes().size()) {
        open.pop_back();
      } else if (follow == Follow::all || is_sure(file, file.includes()[index])) {
        enter(header_search.target(file, index));
      }
    }
  }
  closure.content = combine(closure.content, closure.directives);
  return closure;
}

FileSet ancestors_of(const FileList& files) {
  FileSet ancestors;
  for (FileList pending = files; !pending.empty();) {
    const SourceFile* file = pending.back();
    pending.pop_back();
    if (ancestors.insert(file)) pending.insert(pending.end(), file->includers.begin(), file->includers.end());
  }
  return ancestors;
}

const CompileSetup& IncludeGraph::setup_for(const Flags& flags) {
  const auto [known, added] = setups_.try_emplace(&flags);
  CompileSetup& setup = known->second;
  if (!added) return setup;
  const Toolchain*& toolchain = toolchains_[{flags.compiler, flags.toolchain}];
  if (toolchain == nullptr) toolchain = &find_toolchain(flags, installation_, known_toolchains_);
  const SearchPath path = search_path(flags, *toolchain, installation_);
  setup = {&flags, language_arguments(flags, *toolchain, installation_),
           &header_searches_.try_emplace(path, path, names_).first->second};
  for (std::size_t at = path.first_system; at < path.folders.size(); ++at) {
    std::vector<std::string>& folders = files_.system_folders;
    if (std::ranges::count(folders, path.folders[at]) == 0) folders.push_back(path.folders[at]);
  }
  for (const std::string& name : flags.forced) setup.forced.push_back(setup.header_search->search(name, 0));
  for (const std::string& word : setup.language) {
    const std::string flag = lower_case(word);
    if (flag != "-fpic" && flag != "-fpie" && !flag.starts_with("-fvisibility"))
      setup.mode = combine(setup.mode, hash_of(word));
  }
  for (const auto& [name, flag] : flags.macros) setup.macros[hash_of(name)] = hash_of(flag);
  return setup;
}

void IncludeGraph::add_commands(const std::vector<CompileCommand>& commands) {
  for (const CompileCommand& command : commands) {
    jobs.push_back({&command, files_.find(command.file), &setup_for(*command.flags)});
  }
}

std::vector<std::pair<HeaderSearch*, FileList>> IncludeGraph::roots_by_search() const {
  std::vector<std::pair<HeaderSearch*, FileList>> groups;
  std::map<HeaderSearch*, std::size_t> index;
  for (const CompileJob& job : jobs) {
    if (!job.is_parsed()) continue;
    const auto [at, added] = index.try_emplace(job.setup->header_search, groups.size());
    if (added) groups.emplace_back(job.setup->header_search, FileList());
    std::ranges::copy(job.setup->with_forced(job.source), std::back_inserter(groups[at->second].second));
  }
  return groups;
}

void IncludeGraph::load_files(const FileList& files) {
  std::vector<SourceFile*> unread;
  for (const SourceFile* file : files) {
    if (file->outline == nullptr) unread.push_back(&files_.all()[file->id]);
  }
  files_.load(unread, threads_);
}

bool IncludeGraph::load(HeaderSearch& header_search, const FileList& roots, bool notes_missing) {
  bool grew = false;
  FileList level;
  const auto add = [&](const SourceFile* file) {
    if (file == nullptr || !header_search.followed.insert(file)) return;
    level.push_back(file);
    grew = grew || file->outline == nullptr;
  };
  for (const SourceFile* root : roots) add(root);
  while (!level.empty()) {
    const FileList files = std::exchange(level, {});
    load_files(files);
    for (const SourceFile* file : files) {
      for (std::size_t index = 0; index < file->includes().size(); ++index) {
        SourceFile* target = header_search.target(*file, index);
        if (target == nullptr && notes_missing && !file->library)
          header_search.missing.insert(file->includes()[index].name);
        if (target != nullptr && edges_.insert(combine(file->id, target->id)).second)
          target->includers.push_back(file);
        add(target);
      }
    }
  }
  return grew;
}

void IncludeGraph::load() {
  for (const auto& [header_search, roots] : roots_by_search()) load(*header_search, roots, true);
}

void IncludeGraph::load_unreached(const FileList& files) {
  std::set<std::string> tried;
  for (const SourceFile* file : files) {
    if (std::ranges::any_of(header_searches_, [&](const auto& header_search) {
          return header_search.second.followed.contains(file);
        }))
      continue;
    for (const Include& include : file->includes()) {
      if (include.form == Include::Form::computed || !tried.insert(include.name).second) continue;
      for (auto& [path, header_search] : header_searches_) {
        const SourceFile* target = header_search.search(include.name, 0);
        if (target != nullptr && target->outline == nullptr) load(header_search, {target});
        if (target != nullptr) break;
      }
    }
  }
}

void IncludeGraph::forget(const SourceFile& file) {
  names_.forget(file);
  for (auto& [path, header_search] : header_searches_) header_search.followed = {};
}

void IncludeGraph::find_leading(HeaderSearch& header_search, const FileList& roots) {
  FileList files = closure_of(header_search, roots).files;
  // Includers come first in the list, so going backwards settles all but cycles and shared headers at once.
  std::ranges::reverse(files);
  for (bool grew = true; grew;) {
    grew = false;
    for (const SourceFile* file : files) {
      if (header_search.leading.contains(file)) continue;
      bool leads = file->marked;
      for (std::size_t index = 0; !leads && index < file->includes().size(); ++index) {
        const SourceFile* target = header_search.target(*file, index);
        leads = target != nullptr && header_search.leading.contains(target);
      }
      if (leads) grew = header_search.leading.insert(file);
    }
  }
}

void IncludeGraph::find_leading() {
  for (const auto& [header_search, roots] : roots_by_search()) find_leading(*header_search, roots);
}

}  // namespace mb::sources
