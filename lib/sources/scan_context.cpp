#include "sources/scan_context.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <future>

#include "model/generated_headers.hpp"
#include "sources/graph/marked_files.hpp"
#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "sources/scanned_set.hpp"
#include "sources/staged.hpp"
#include "support/hash.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Returns a hash of everything but files that decides the commands.
std::string key_of_request(const ScanRequest& request) {
  Packer key;
  key(find_database(request).string(), request.trust_compilers, request.extra_args);
  if (!request.extra_args.empty()) key(fs::current_path().string());
  for (const char* name : {"PATH", "CPATH", "CPLUS_INCLUDE_PATH", "GCC_EXEC_PREFIX"}) key(variable(name));
  return sha256_hex(key.bytes);
}

bool still_holds(const SeenBuild& seen, const ScanRequest& request) {
  return !request.fixed_flags && seen.request == key_of_request(request) &&
         std::ranges::all_of(seen.input_stamps,
                             [](const auto& item) { return stamp_of(item.first) == item.second; });
}

}  // namespace

ScanContext::ScanContext(const ScanRequest& request)
    : request(request),
      threads(request.jobs == 0 ? available_cores() : request.jobs),
      installation(find_installation()),
      cache_folder(request.root, installation, !request.exhaustive),
      cache(cache_folder),
      files(request.root.string(), cache),
      graph(files, last.toolchains, installation, threads),
      had_store_(stamp_of((request.root / ".mb").string()).exists()) {}

void ScanContext::add_fixed_commands() {
  const std::string flags = join(*request.fixed_flags, " ");
  for (const std::string& name : files.scanned) {
    if (kind_of(name) != FileKind::cpp_source) continue;
    build.commands.push_back({joined(files.root(), name), "c++ " + flags + " " + name, build.default_flags});
  }
}

std::string ScanContext::key_of_commands() {
  Packer inputs;
  std::map<const Flags*, std::size_t> numbers;
  const auto add = [&](const Flags& flags) {
    const auto [number, added] = numbers.try_emplace(&flags, numbers.size());
    inputs(number->second);
    if (!added) return;
    const CompileSetup& setup = graph.setup_for(flags);
    const SearchPath& path = setup.header_search->path;
    inputs(setup.language, path.folders, path.first_angled, path.first_system, flags.macros, flags.forced,
           flags.missing_response_file, flags.opaque_pch);
  };
  if (build.commands.empty()) add(*build.default_flags);
  for (const CompileCommand& command : build.commands) {
    inputs(command.file, command.text, command.is_cpp);
    add(*command.flags);
  }
  return sha256_hex(inputs.bytes);
}

/// Returns a hash of everything else that decides the result, besides the files' content.
std::string ScanContext::key_of_listing() {
  Packer inputs;
  const Shard shard = request.shard.value_or(Shard{0, 0});
  const std::set<std::string> mapped = request.config.mapped_names();
  inputs(shard.index, shard.count, mapped.size());
  for (const std::string& name : mapped) inputs(name);
  for (const std::string& name : files.scanned) {
    if (kind_of(name) != FileKind::other || std::ranges::binary_search(last.other_files, name)) inputs(name);
  }
  for (const AbsentFile& file : absent_) inputs(file.path, file.object);
  return sha256_hex(inputs.bytes);
}

void ScanContext::read_commands() {
  build = load_build(request);
  is_build_settled_ =
      std::ranges::all_of(build.input_stamps, [](const auto& item) { return item.second.is_settled(); });
}

SeenBuild ScanContext::seen_build() {
  bool is_lasting = !request.fixed_flags && is_build_settled_;
  for (const auto& [flags, setup] : graph.setups()) {
    is_lasting = is_lasting && flags->opaque_pch.empty();
    for (const Words* folders :
         {&flags->quote_folders, &flags->folders, &flags->system_folders, &flags->last_folders}) {
      for (const std::string& folder : *folders) files.watch(folder);
    }
  }
  if (!is_lasting) return {};
  SeenBuild seen{key_of_request(request), build.input_stamps, build.folder, build.warnings};
  for (const auto& [question, toolchain] : last.toolchains) {
    for (const auto& [path, stamp] : toolchain.input_stamps) seen.input_stamps[path] = stamp_of(path);
  }
  // Another compiler of the same name may come to be found first.
  for (const std::string& folder : split(variable("PATH"), ':')) seen.input_stamps[folder] = stamp_of(folder);
  return seen;
}

bool ScanContext::begin() {
  // Git lists the files in the background while the last scan is checked.
  FileListing listing(request.root);
  if (const std::optional<std::string> bytes = cache_folder.read(CacheFolder::Part::last_scan))
    last = unpack<LastScan>(*bytes).value_or(LastScan());
  const Freshness freshness =
      last.listing_key.empty() || request.to_confirm ? Freshness::outdated : check_files(last);
  const bool knows_commands = freshness != Freshness::outdated && still_holds(last.build, request);
  auto loading = std::async(
      freshness == Freshness::outdated ? std::launch::async | std::launch::deferred : std::launch::deferred,
      [this] { cache.load(); });
  if (knows_commands) {
    log::detail(fmt::format("compile commands: {}, which is unchanged",
                            name_in(files.root(), find_database(request).string())));
    build = {.folder = last.build.folder, .warnings = last.build.warnings};
  } else {
    read_commands();
  }
  files.scanned = listing.take();
  if (request.staged) {
    scratch_ = std::make_unique<TemporaryFolder>();
    files.overlay = staged_overlay(request.root, build.folder, scratch_->path());
  }
  const Exclusions exclusions{request.config.exclude, name_in(files.root(), build.folder)};
  std::erase_if(files.scanned, [&](const std::string& name) {
    return exclusions.cover(name) ||
           (may_name_generated_header(name) && is_hidden_from_scan(files.root(), joined(files.root(), name)));
  });
  absent_ = absent_from_scan(listing.absent(), request, exclusions);
  if (request.fixed_flags) add_fixed_commands();

  last_changed_ = freshness == Freshness::same_but_for_stamps;
  if (freshness != Freshness::outdated && key_of_listing() == last.listing_key &&
      !is_touched(last, files.overlay) && (knows_commands || has_same_commands()))
    return true;
  if (knows_commands) read_commands();
  loading.get();
  return false;
}

/// A build that is configured again mostly writes the same commands.
bool ScanContext::has_same_commands() {
  const std::string before = pack(last.toolchains, last.build);
  if (key_of_commands() != last.commands_key) return false;
  last.build = seen_build();
  last_changed_ = last_changed_ || before != pack(last.toolchains, last.build);
  return true;
}

void ScanContext::keep(ScanResult result) {
  if (!cache_folder.is_stored() || !files.overlay.empty() || request.to_confirm) return;
  last = {.toolchains = std::move(last.toolchains), .result = std::move(result)};
  last.commands_key = key_of_commands();
  last.build = seen_build();
  MarkerWords& words = last.marker_words;
  words.marking.assign(macros.marking.begin(), macros.marking.end());
  words.instantiating.assign(macros.instantiating.begin(), macros.instantiating.end());
  words.templates.assign(templates_.begin(), templates_.end());
  for (Hashes* names : {&words.marking, &words.instantiating, &words.templates}) sort_hashes(*names);
  files.note_seen(last);
  last.listing_key = key_of_listing();
  last_changed_ = true;
}

void ScanContext::save(bool scan_succeeded) {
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

void ScanContext::load_includes() {
  do {
    graph.load();
    macros.update(files, graph);
  } while (expand_computed_includes(files, graph, macros));
}

void ScanContext::load() {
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

void ScanContext::load(const SourceFile& file, const CompileSetup& setup) {
  if (!graph.load(*setup.header_search, setup.with_forced(&file))) return;
  macros.update(files, graph);
  templates_ = find_marked_files(files, macros);
}

FileList ScanContext::marked_files() {
  FileList marked;
  for (const SourceFile& file : files.all()) {
    if (file.marked) marked.push_back(&file);
  }
  std::ranges::sort(marked, {}, &SourceFile::path);
  return marked;
}

}  // namespace mb::sources
