#include "sources/reading/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cstring>

#include "sources/parallel.hpp"
#include "sources/paths.hpp"
#include "support/log.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace mb::sources {

std::string include_line(const SourceFile& file) {
  return file.path.find('"') == std::string::npos ? "#include \"" + file.path + "\"\n"
                                                  : "#include <" + file.path + ">\n";
}

UnitRequest Parser::request(const Setup& setup, const std::string& main_file) {
  UnitRequest unit{survey_.files.root(), setup.language, main_file, {}, survey_.files.overlay};
  std::ranges::copy(search_arguments(setup.view->path), std::back_inserter(unit.arguments));
  for (const auto& [name, flag] : setup.flags->macros) unit.arguments.push_back(flag);
  // The driver would take a `.gch` or `.pch` beside the file in its place.
  for (const std::string& forced : setup.flags->forced) {
    unit.arguments.insert(unit.arguments.end(), {"-Xclang", "-include", "-Xclang", forced});
  }
  return unit;
}

UnitRequest Parser::request_for_text(const Setup& setup, std::string text) {
  UnitRequest unit = request(setup, joined(survey_.files.root(), "<mb>"));
  unit.main_text = std::move(text);
  return unit;
}

UnitReply Parser::run_one(const Parse& parse) const {
  ProcessSpec spec{.arguments = {survey_.installation.scanner.string(), scanner_parse},
                   .input = pack(parse.request)};
  // The compiler's search path has these already.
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
  const Location where{parse.subjects.empty() ? "" : survey_.files.name(*parse.subjects.back())};
  return {
      .crashed = true,
      .diagnostics = {
          {where, fmt::format("Clang crashed on this file ({}){}{}", cause, said.empty() ? "" : ": ", said),
           "check that it compiles with clang++ and that there is enough memory; moving the records "
           "to a smaller header may avoid the crash"}}};
}

void Parser::run(std::vector<Parse>& parses, std::size_t later) {
  if (parses.empty()) return;
  if (survey_.progress.done() == 0) ++survey_.cache.parsing_runs;
  survey_.cache.changed = true;
  Words marked;
  for (const SourceFile* file : survey_.marked_files()) marked.push_back(file->path);
  Progress& progress = survey_.progress;
  progress.expect(parses.size() + later);
  for_each_index(parses.size(), survey_.threads, [&](std::size_t index) {
    Parse& parse = parses[index];
    parse.request.marked_files = marked;
    if (log::is_verbose()) {
      Words names;
      for (const SourceFile* file : parse.subjects) names.push_back(survey_.files.name(*file));
      log::detail(
          fmt::format("parsing {}: {}", names.empty() ? "library headers" : join(names, ", "), parse.reason));
    }
    progress.begin(parse.subjects.empty() ? "library headers" : parse.subjects.back()->path);
    parse.reply = run_one(parse);
    parse.request = {};
    progress.end();
  });
}

bool Parser::still_holds(const UnitReply& reply) {
  const auto is_same = [&](const auto& item) {
    SourceFile* file = survey_.files.find(item.first);
    if (file != nullptr && file->outline == nullptr) survey_.files.load({file}, 1);
    if (file != nullptr) file->read_by_others = true;
    return file != nullptr && file->path == item.first && *file->digest == item.second;
  };
  const auto is_absent = [&](const std::string& path) {
    if (absent_.contains(path)) return true;
    const Stamp stamp = stamp_of(path);
    const bool is_folder = stamp.exists() && !stamp.is_file;
    return !is_folder && survey_.files.find(path) == nullptr && absent_.insert(path).second;
  };
  return std::ranges::all_of(reply.files, is_same) && std::ranges::all_of(reply.absent, is_absent);
}

const CachedReply* Parser::recall(const std::string& key) {
  const auto found = survey_.cache.replies.find(key);
  if (found == survey_.cache.replies.end() || !still_holds(found->second.reply)) return nullptr;
  found->second.age = 0;
  return &found->second;
}

CachedReply* Parser::remember(const std::string& key, UnitReply reply, const FileSet& known) {
  lost_one_ = lost_one_ || reply.crashed;
  if (reply.crashed || !survey_.cache.is_stored()) return nullptr;
  bool foreseen = true;
  for (auto item = reply.files.begin(); item != reply.files.end();) {
    const SourceFile* file = survey_.files.find(item->first);
    const bool is_known = file != nullptr && known.contains(file);
    if (is_known && *file->digest != item->second) {
      lost_one_ = true;
      return nullptr;
    }
    foreseen = foreseen && is_known && !file->opaque;
    // Which marked files were entered is a part of the answer.
    item = is_known && !file->marked ? reply.files.erase(item) : std::next(item);
  }
  if (foreseen) reply.absent.clear();
  remembered_.push_back(key);
  return &(survey_.cache.replies[key] = {std::move(reply)});
}

std::optional<Words> Parser::vouch() {
  const auto holds = [&](const std::string& key) { return recall(key) != nullptr; };
  if (lost_one_ || !std::ranges::all_of(remembered_, holds)) return std::nullopt;
  return Words(absent_.begin(), absent_.end());
}

}  // namespace mb::sources
