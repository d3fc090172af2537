#include "sources/reading/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "support/hash.hpp"
#include "support/log.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb::sources {

std::string include_line(const SourceFile& file, HeaderSearch& header_search) {
  // A header is a system header, and knows what `#include_next` means, only when the search path finds it.
  for (std::size_t at = header_search.path.first_system; at < header_search.path.folders.size(); ++at) {
    const std::string name = name_in(header_search.path.folders[at], file.path);
    if (name != file.path && name.find('>') == std::string::npos &&
        header_search.search(name, header_search.path.first_angled) == &file)
      return "#include <" + name + ">\n";
  }
  return file.path.find('"') == std::string::npos ? "#include \"" + file.path + "\"\n"
                                                  : "#include <" + file.path + ">\n";
}

UnitRequest Parser::request(const TranslationUnit& includer) {
  const CompileSetup& setup = *includer.setup;
  UnitRequest unit{
      scan_context_.files.root(), setup.language, includer.main_file, {}, scan_context_.files.overlay};
  std::ranges::copy(search_arguments(setup.header_search->path), std::back_inserter(unit.arguments));
  for (const auto& [name, flag] : setup.flags->macros) unit.arguments.push_back(flag);
  // The driver would take a `.gch` or `.pch` beside the file in its place.
  for (std::size_t at = 0; at < setup.forced.size(); ++at)
    unit.arguments.insert(unit.arguments.end(), {"-Xclang", "-include", "-Xclang", setup.flags->forced[at]});
  if (!includer.main_file.empty()) return unit;
  unit.main_file = joined(scan_context_.files.root(), "<mb>");
  unit.main_text = "\n" + includer.prelude;
  for (const SourceFile* root : includer.roots) unit.main_text += include_line(*root, *setup.header_search);
  return unit;
}

std::string Parser::key_of(const TranslationUnit& includer, const IncludeClosure& closure) {
  const UnitRequest unit = request(includer);
  Packer key;
  key(unit.arguments, unit.main_file, unit.main_text, closure.content);
  for (const SourceFile* file : closure.files) {
    if (file->marked) key(file->path, file->mark_lines);
  }
  return sha256_hex(key.bytes);
}

UnitReply Parser::run_one(const ParseTask& parse) const {
  ProcessSpec spec{.arguments = {scan_context_.installation.scanner.string(), scanner_parse},
                   .input = pack(parse.request)};
  // The compiler's search path already has the folders of these variables.
  spec.environment = {{"CPATH", std::nullopt}, {"CPLUS_INCLUDE_PATH", std::nullopt}};
  const ProcessResult result = run_process(spec);
  std::optional<UnitReply> reply = unpack<UnitReply>(result.out);
  if (result.exit_code == 0 && reply) return std::move(*reply);

  constexpr int cannot_start = 127;
  const std::string said(trim(utf8_prefix(result.err, 400)));
  if (result.exit_code == cannot_start) {
    throw Error({}, "the scanner cannot start: " + said,
                "install the Clang libraries that mb was built against");
  }
  const std::string cause =
      result.signal != 0 ? ::strsignal(result.signal) : fmt::format("exit {}", result.exit_code);
  const Location where{parse.marked_files.empty() ? ""
                                                  : scan_context_.files.name(*parse.marked_files.back())};
  return {
      .crashed = true,
      .errors = {{where,
                  fmt::format("Clang crashed on this file ({}){}{}", cause, said.empty() ? "" : ": ", said),
                  "check that it compiles with clang++ and that there is enough memory; moving the records "
                  "to a smaller header may avoid the crash"}}};
}

void Parser::run(std::vector<ParseTask>& parses, const std::function<void()>& on_done) {
  if (parses.empty()) return;
  if (!std::exchange(has_run_, true)) ++scan_context_.cache.parsing_runs;
  scan_context_.cache.changed = true;
  std::map<std::string, std::vector<std::uint32_t>> marked;
  for (const SourceFile* file : scan_context_.marked_files()) marked[file->path] = file->mark_lines;
  for_each_index(parses.size(), scan_context_.threads, [&](std::size_t index) {
    ParseTask& parse = parses[index];
    parse.request.marked_lines = marked;
    if (log::is_verbose()) {
      Words names;
      for (const SourceFile* file : parse.marked_files) names.push_back(scan_context_.files.name(*file));
      log::detail(fmt::format("{} {}: {}", parse.request.queries.empty() ? "parsing" : "preprocessing",
                              names.empty() ? "library headers" : join(names, ", "), parse.reason));
    }
    scan_context_.progress.show(parse.marked_files.empty() ? "library headers"
                                                           : parse.marked_files.back()->path);
    parse.reply = run_one(parse);
    parse.request = {};
    if (on_done) on_done();
  });
}

void Parser::preprocess(std::vector<PreprocessTask>& runs) {
  std::vector<ParseTask> parses;
  // This maps the key of a unit to its index in `parses`, and to the keys of its queries.
  std::map<std::string, std::pair<std::size_t, Words>> asked;
  std::map<const TranslationUnit*, std::string> unit_keys;
  Words keys;
  for (const PreprocessTask& each : runs) {
    const TranslationUnit& includer = *each.includer;
    std::string& unit_key = unit_keys[&includer];
    if (unit_key.empty()) {
      const UnitRequest unit = request(includer);
      unit_key = pack(unit.arguments, unit.main_file, unit.main_text,
                      closure_of(*includer.setup->header_search, includer.all_roots()).directives);
    }
    Hash text = 0;
    for (const UsedRange& range : each.query->ranges)
      text = combine(text, scan_context_.files.find(range.file)->fingerprint);
    const std::string& key = keys.emplace_back(sha256_hex(pack(unit_key, *each.query, text)));
    if (load_reply(key) != nullptr) continue;
    const auto [unit, added] = asked.try_emplace(unit_key, parses.size(), Words());
    if (added) parses.push_back({request(includer), {includer.roots.back()}, "to compare what it makes of"});
    auto& [index, its_keys] = unit->second;
    if (std::ranges::count(its_keys, key) > 0) continue;
    its_keys.push_back(key);
    parses[index].request.queries.push_back(*each.query);
    parses[index].reason += " " + name_in(scan_context_.files.root(), each.query->marked_file);
  }
  run(parses);
  for (const auto& [unit_key, unit] : asked) {
    const std::vector<TokenAnswer>& answers = parses[unit.first].reply.answers;
    const auto skipped = as_positions(parses[unit.first].reply);
    for (std::size_t at = 0; at < answers.size(); ++at)
      scan_context_.cache.replies[unit.second[at]] = {{.answers = {answers[at]}, .skipped = skipped}};
  }
  for (std::size_t at = 0; at < runs.size(); ++at) {
    const CachedReply* cached = load_reply(keys[at]);
    if (cached == nullptr) continue;
    runs[at].answer = cached->reply.answers.at(0);
    runs[at].skipped = cached->reply.skipped;
  }
}

/// Unlike lines, positions outlast an edit to the code between the directives.
std::map<std::string, std::vector<SkippedRuns>> Parser::as_positions(const UnitReply& reply) {
  std::map<std::string, std::vector<SkippedRuns>> skipped;
  for (const auto& [path, passes] : reply.skipped) {
    const SourceFile* file = path.empty() ? nullptr : scan_context_.files.find(path);
    if (file == nullptr || file->outline == nullptr || file->library ||
        std::ranges::any_of(passes, &SkippedRuns::empty)) {
      continue;
    }
    for (SkippedRuns& runs : skipped[path] = passes) {
      for (auto& [first, last] : runs) {
        first = file->outline->position_of(first);
        last = file->outline->position_of(last);
      }
    }
  }
  return skipped;
}

void Parser::note_parsed(const IncludeClosure& closure) {
  for (const SourceFile* file : closure.files) scan_context_.files.all()[file->id].is_parsed = true;
}

bool Parser::still_holds(const UnitReply& reply) {
  const auto is_same = [&](const auto& item) {
    SourceFile* file = scan_context_.files.find(item.first);
    if (file != nullptr && file->outline == nullptr) scan_context_.files.load({file}, 1);
    if (file != nullptr) file->is_parsed = true;
    return file != nullptr && file->path == item.first && *file->digest == item.second;
  };
  const auto is_absent = [&](const std::string& path) {
    if (absent_.contains(path)) return true;
    const Stamp stamp = stamp_of(path);
    const bool is_folder = stamp.exists() && !stamp.is_file;
    return !is_folder && scan_context_.files.find(path) == nullptr && absent_.insert(path).second;
  };
  return std::ranges::all_of(reply.files, is_same) && std::ranges::all_of(reply.absent, is_absent);
}

const CachedReply* Parser::load_reply(const std::string& key) {
  const auto found = scan_context_.cache.replies.find(key);
  if (found == scan_context_.cache.replies.end() || !still_holds(found->second.reply)) return nullptr;
  found->second.age = 0;
  return &found->second;
}

const CachedReply* Parser::load_reply(const std::string& key, const IncludeClosure& known) {
  note_parsed(known);
  const CachedReply* cached = load_reply(key);
  // A cached reply does not say which of the known files Clang read, so all of them count as parsed.
  for (const SourceFile* file : cached != nullptr ? known.files : FileList()) {
    CachedFile& kept = scan_context_.cache.files.at(file->path);
    kept.was_parsed = kept.was_parsed || kept.is_new;
  }
  return cached;
}

CachedReply* Parser::store_reply(const std::string& key, UnitReply reply, const IncludeClosure& known) {
  note_parsed(known);
  lost_one_ = lost_one_ || reply.crashed;
  if (reply.crashed || !scan_context_.cache.is_stored()) return nullptr;
  bool foreseen = true;
  for (auto item = reply.files.begin(); item != reply.files.end();) {
    const SourceFile* file = scan_context_.files.find(item->first);
    scan_context_.cache.files[item->first].was_parsed = true;
    const bool is_known = file != nullptr && known.set.contains(file);
    if (is_known && *file->digest != item->second) {
      lost_one_ = true;
      return nullptr;
    }
    const auto is_computed = [](const Include& include) { return include.form == Include::Form::computed; };
    foreseen = foreseen && is_known && (file->library || std::ranges::none_of(file->includes(), is_computed));
    item = is_known ? reply.files.erase(item) : std::next(item);
  }
  if (foreseen) reply.absent.clear();
  used_keys_.push_back(key);
  return &(scan_context_.cache.replies[key] = {std::move(reply)});
}

bool Parser::are_replies_cached() {
  return !lost_one_ &&
         std::ranges::all_of(used_keys_, [&](const std::string& key) { return load_reply(key) != nullptr; });
}

}  // namespace mb::sources
