#include "sources/survey.hpp"

#include <algorithm>
#include <future>

#include "sources/graph/marked_files.hpp"
#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "sources/scanned_set.hpp"
#include "sources/staged.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb::sources {

Survey::Survey(const ScanRequest& request)
    : request(request),
      threads(request.jobs == 0 ? available_cores() : request.jobs),
      installation(find_installation()),
      cache_folder(request.root, installation, !request.exhaustive),
      cache(cache_folder),
      files(request.root.string(), cache),
      graph(files, last.toolchains, installation, threads),
      had_store_(stamp_of((request.root / ".mb").string()).exists()) {}

void Survey::add_fixed_commands() {
  const std::string flags = join(*request.fixed_flags, " ");
  for (const std::string& name : files.scanned) {
    if (kind_of(name) != FileKind::cpp_source) continue;
    build.commands.push_back({joined(files.root(), name), "c++ " + flags + " " + name, build.default_flags});
  }
}

/// Of all that decides the result, besides the files themselves.
std::string Survey::key_of_inputs() {
  Packer inputs;
  const Shard shard = request.shard.value_or(Shard{0, 0});
  inputs(shard.index, shard.count, request.config.types.size());
  for (const auto& [name, type] : request.config.types) inputs(name);
  std::map<const Flags*, std::size_t> numbers;
  const auto add = [&](const Flags& flags) {
    const auto [number, added] = numbers.try_emplace(&flags, numbers.size());
    inputs(number->second);
    if (!added) return;
    const Setup& setup = graph.setup_for(flags);
    const SearchPath& path = setup.view->path;
    inputs(setup.language, path.folders, path.first_angled, path.first_system, flags.macros, flags.forced,
           flags.missing_response_file, flags.opaque_pch);
  };
  if (build.commands.empty()) add(*build.default_flags);
  for (const CompileCommand& command : build.commands) {
    inputs(command.file, command.text, command.is_cpp);
    add(*command.flags);
  }
  for (const std::string& name : files.scanned) {
    if (kind_of(name) != FileKind::other || std::ranges::binary_search(last.other_files, name)) inputs(name);
  }
  for (const AbsentFile& file : absent_) inputs(file.path, file.object);
  return sha256_hex(inputs.bytes);
}

bool Survey::begin() {
  // These three take about as long as each other, and share nothing.
  Listing listing(request.root);
  auto checking = std::async(std::launch::async | std::launch::deferred, [this] {
    if (const std::optional<std::string> bytes = cache_folder.read(CacheFolder::Part::last_scan))
      last = unpack<LastScan>(*bytes).value_or(LastScan());
    const Standing standing = last.key.empty() ? Standing::outdated : check_files(last);
    cache_loaded_ = standing == Standing::outdated;
    if (cache_loaded_) cache.load();
    return standing;
  });
  build = load_build(request);
  files.scanned = listing.take();
  if (request.staged) {
    scratch_ = std::make_unique<TemporaryFolder>();
    files.overlay = staged_overlay(request.root, build.folder, scratch_->path());
  }
  const Standing standing = checking.get();
  const Exclusions exclusions{request.config.exclude, name_in(files.root(), build.folder)};
  std::erase_if(files.scanned, [&](const std::string& name) { return exclusions.cover(name); });
  absent_ = absent_from_scan(listing.absent(), request, exclusions);
  if (request.fixed_flags) add_fixed_commands();

  const std::string toolchains = pack(last.toolchains);
  const bool same_inputs = key_of_inputs() == last.key;
  last_changed_ = standing == Standing::same_but_for_stamps || toolchains != pack(last.toolchains);
  return standing != Standing::outdated && same_inputs && !request.doubts && !is_touched(last, files.overlay);
}

void Survey::keep(ScanResult result, Words nothing) {
  if (!cache_folder.is_stored() || !files.overlay.empty() || request.doubts) return;
  last = {
      .toolchains = std::move(last.toolchains), .nothing = std::move(nothing), .result = std::move(result)};
  Watchwords& words = last.watchwords;
  words.marking.assign(macros.marking.begin(), macros.marking.end());
  words.instantiating.assign(macros.instantiating.begin(), macros.instantiating.end());
  words.templates.assign(templates_.begin(), templates_.end());
  for (Names* names : {&words.marking, &words.instantiating, &words.templates}) sort_names(*names);
  files.note_seen(last);
  last.key = key_of_inputs();
  last_changed_ = true;
}

void Survey::save(bool scan_succeeded) {
  if (!cache_folder.is_stored()) return;
  if (!scan_succeeded && !had_store_) {
    std::error_code ignored;
    fs::remove_all(cache_folder.path(), ignored);
    fs::remove(cache_folder.path().parent_path(), ignored);
    return;
  }
  cache.save();
  if (last_changed_) cache_folder.write(CacheFolder::Part::last_scan, pack(last));
}

void Survey::load_includes() {
  do {
    graph.load();
    macros.update(files, graph);
  } while (expand_computed_includes(files, graph, macros));
}

void Survey::load() {
  if (!std::exchange(cache_loaded_, true)) cache.load();
  FileSet seen;
  std::vector<SourceFile*> inside;
  for (const std::string& name : files.scanned) {
    SourceFile* file = kind_of(name) == FileKind::other ? nullptr : files.find(joined(files.root(), name));
    if (file != nullptr && seen.insert(file)) inside.push_back(file);
  }
  graph.add_commands(build.commands);
  files.load(inside, threads);
  load_includes();
  // A file that no command reaches may take its mark from a header that none reaches either.
  if (graph.jobs.empty()) graph.setup_for(*build.default_flags);
  graph.load_unreached({inside.begin(), inside.end()});
  macros.update(files, graph);

  if (marks_libraries(macros)) {
    std::vector<SourceFile*> libraries;
    for (SourceFile& file : files.all()) {
      if (file.library) libraries.push_back(&file);
    }
    files.whole_outlines = true;
    files.load(libraries, threads);
    macros = {};
    macros.update(files, graph);
  }
  refuse_absent_marks(absent_, request.root, [&](std::string_view text) {
    const Outline outline = outline_of(text);
    return outline.marks || mentions_any(outline.words, macros.marking) ||
           std::ranges::any_of(outline.macros, &Macro::marks);
  });
  templates_ = find_marked_files(files, macros);
  graph.find_leading();
}

void Survey::load(const SourceFile& file, const Setup& setup) {
  if (!graph.load(*setup.view, setup.with_forced(&file))) return;
  macros.update(files, graph);
  templates_ = find_marked_files(files, macros);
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
