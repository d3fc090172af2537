#include "sources/reading/preambles.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace mb::sources {
namespace {

/// Writing a preamble costs a quarter of a parse, which a project of a few files may never win back.
bool would_pay(std::size_t sharers, const ScanContext& scan_context) {
  constexpr std::size_t many_files = 4;
  constexpr std::size_t many_commands = 16;
  constexpr int many_runs = 3;
  const auto is_preamble = [](const auto& cached) { return cached.second.stamp.exists(); };
  return std::ranges::any_of(scan_context.cache.replies, is_preamble) || sharers >= many_files ||
         scan_context.graph.jobs.size() >= many_commands || scan_context.cache.parsing_runs >= many_runs;
}

/// Returns the end of a file's opening run of includes. A later include may depend on a declaration or a
/// macro.
Position end_of_includes(const Outline& outline) {
  Position end = outline.first_code;
  for (const Macro& macro : outline.macros) {
    if (hash_of(macro.name) != outline.guard) end = std::min(end, macro.position);
  }
  return end;
}

/// Adds the headers that the file starts by including. A header that leads to a marked file is replaced by
/// its own opening includes.
void add_roots(const SourceFile& file, HeaderSearch& header_search, FileSet& seen, FileList& roots) {
  const Position end = end_of_includes(*file.outline);
  for (std::size_t index = 0; index < file.includes().size(); ++index) {
    const Include& include = file.includes()[index];
    const SourceFile* target =
        include.is_conditional() || include.next ? nullptr : header_search.target(file, index);
    if (target == nullptr || include.position >= end || !seen.insert(target)) continue;
    if (header_search.leading.contains(target)) {
      add_roots(*target, header_search, seen, roots);
    } else if (target->library || target->is_guarded()) {
      roots.push_back(target);
    }
  }
}

}  // namespace

Preamble prepare_preamble(const TranslationUnit& start, const FileList& marked, std::size_t sharers,
                          ScanContext& scan_context, Parser& parser) {
  if (!scan_context.cache.is_stored() || !would_pay(sharers, scan_context)) return {};
  const CompileSetup& setup = *start.setup;
  HeaderSearch& header_search = *setup.header_search;
  TranslationUnit unit{&setup, marked};
  IncludeGraph::find_leading(header_search, unit.all_roots());
  const auto is_unfit = [&](const SourceFile* file) {
    return file == nullptr || header_search.leading.contains(file);
  };
  if (std::ranges::any_of(setup.forced, is_unfit)) return {};
  unit.roots = start.roots;
  FileSet seen;
  for (const SourceFile* file : marked) {
    if (seen.insert(file)) add_roots(*file, header_search, seen, unit.roots);
  }
  if (unit.all_roots().empty()) return {};

  const IncludeClosure closure = closure_of(header_search, unit.all_roots());
  const std::string key = sha256_hex("preamble" + parser.key_of(unit, closure)).substr(0, 32);
  const std::string path = scan_context.cache.preamble_file(key);
  const CachedReply* cached = parser.load_reply(key, closure);
  if (path.empty() || (cached != nullptr && !cached->reply.errors.empty())) return {};
  if (cached != nullptr && cached->stamp == stamp_of(path)) return {path, unit.roots, cached->reply.files};

  std::vector<ParseTask> parses = {{parser.request(unit), {}, "to precompile what the marked files include"}};
  parses[0].request.main_file += ".hpp";
  parses[0].request.preamble = path;
  parses[0].request.write_preamble = true;
  parser.run(parses);
  CachedReply* kept = parser.store_reply(key, std::move(parses[0].reply), closure);
  if (kept != nullptr) kept->stamp = stamp_of(path);
  return kept != nullptr && kept->reply.errors.empty() ? Preamble{path, unit.roots, kept->reply.files}
                                                       : Preamble();
}

}  // namespace mb::sources
