#include "sources/survey.hpp"

#include <algorithm>
#include <future>

#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "sources/scanned_set.hpp"
#include "sources/staged.hpp"
#include "support/text.hpp"

namespace mb::sources {

Survey::Survey(const ScanRequest& request)
    : request(request),
      threads(request.jobs == 0 ? available_cores() : request.jobs),
      installation(find_installation()),
      cache(request.root, installation, !request.exhaustive),
      files(request.root.string(), cache),
      graph(files, cache, installation, threads),
      subjects(macros),
      branches_(macros, graph, cache, installation) {}

void Survey::add_fixed_commands() {
  const std::string flags = join(*request.fixed_flags, " ");
  for (const std::string& name : files.scanned) {
    if (kind_of(name) != FileKind::cpp_source) continue;
    build.commands.push_back({joined(files.root(), name), "c++ " + flags + " " + name, build.default_flags});
  }
}

void Survey::load() {
  // These three take about as long as each other, and share nothing.
  constexpr auto policy = std::launch::async | std::launch::deferred;
  auto listing = std::async(policy, list_files, request.root);
  auto reading = std::async(policy, load_build, std::cref(request));
  cache.load();
  build = reading.get();
  if (request.staged) {
    scratch_ = std::make_unique<TemporaryFolder>();
    files.overlay = staged_overlay(request.root, build.folder, scratch_->path());
  }
  files.scanned = listing.get();
  const Exclusions exclusions{request.config.exclude, name_in(files.root(), build.folder)};
  std::erase_if(files.scanned, [&](const std::string& name) { return exclusions.cover(name); });

  FileSet seen;
  std::vector<SourceFile*> inside;
  for (const std::string& name : files.scanned) {
    SourceFile* file = kind_of(name) == FileKind::other ? nullptr : files.find(joined(files.root(), name));
    if (file != nullptr && seen.insert(file)) inside.push_back(file);
  }
  if (request.fixed_flags) add_fixed_commands();
  graph.add_commands(build.commands);
  if (build.commands.empty()) graph.setup_for(*build.default_flags);
  files.load(inside, threads);
  graph.load();
  macros.update(files, graph);

  if (macros.marks_libraries()) {
    std::vector<SourceFile*> libraries;
    for (SourceFile& file : files.all()) {
      if (file.library) libraries.push_back(&file);
    }
    files.whole_outlines = true;
    files.load(libraries, threads);
    macros = {};
    macros.update(files, graph);
  }
  macros.classify(files);
  graph.find_leading();
}

void Survey::load(const SourceFile& file, const Setup& setup) {
  if (!loaded_.emplace(&file, &setup).second || !graph.load(*setup.view, setup.with_forced(&file))) return;
  macros.update(files, graph);
  macros.classify(files);
  branches_.forget();
  if (contexts_) outdated_.push_back(std::move(contexts_));
}

Contexts& Survey::contexts() {
  if (!contexts_) contexts_ = std::make_unique<Contexts>(files, macros, branches_, subjects);
  return *contexts_;
}

FileList Survey::marked_files() {
  FileList marked;
  for (const SourceFile& file : files.all()) {
    if (file.marked) marked.push_back(&file);
  }
  std::ranges::sort(marked, {}, &SourceFile::path);
  return marked;
}

}  // namespace mb::sources
