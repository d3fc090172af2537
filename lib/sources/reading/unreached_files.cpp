#include "sources/reading/unreached_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sources/paths.hpp"
#include "sources/reading/borrowed_commands.hpp"

namespace mb::sources {
namespace {

/// These includes go before a header that relies on its includers for the standard library.
constexpr const char* standard_headers =
    "#include <array>\n#include <chrono>\n#include <cstddef>\n#include <cstdint>\n#include <deque>\n"
    "#include <functional>\n#include <list>\n#include <map>\n#include <memory>\n#include <set>\n"
    "#include <string>\n#include <unordered_map>\n#include <unordered_set>\n#include <vector>\n"
    "#if __cplusplus >= 201703L\n#include <filesystem>\n#include <optional>\n#include <string_view>\n"
    "#include <variant>\n#include <mb/mb.hpp>\n#endif\n";

/// A marked file that no command reaches, and that no other such file includes.
struct UnreachedFile {
  const SourceFile* file = nullptr;
  std::vector<BorrowedCommand> commands;
  /// The file may include these other unreached files, which are then read as a part of it.
  FileList carried;
  /// The file seems to rely on these headers being included first.
  FileList providers;
  /// These are the outcomes of the last attempt, for the file and then for each of `carried`.
  std::vector<FileOutcome> outcomes;
  /// These are the outcomes of the first attempt, whose errors the user will recognise.
  std::vector<FileOutcome> first_outcomes;

  bool has_failed() const {
    return std::ranges::any_of(outcomes,
                               [](const FileOutcome& each) { return !each.errors.empty() && !each.parsed; });
  }
};

using Units = std::vector<TranslationUnit>;

class UnreachedFileReader {
 public:
  explicit UnreachedFileReader(MarkedFileReader& reader)
      : reader_(reader), scan_context_(reader.scan_context) {}

  void read(std::vector<UnreachedFile>& unreached_files) {
    // If the nearest commands differ in a way that matters, the file is read under each, and the readings
    // must agree.
    attempt(unreached_files, false, [&](UnreachedFile& unreached) {
      Units units;
      for (const BorrowedCommand& borrowed : unreached.commands) {
        if (borrowed.nearness == unreached.commands.front().nearness)
          units.push_back(unit_of(unreached, borrowed));
      }
      return units;
    });
    for (UnreachedFile& unreached : unreached_files) unreached.first_outcomes = unreached.outcomes;
    try_harder(unreached_files);
    for (UnreachedFile& unreached : unreached_files)
      unreached.has_failed() ? give_up(unreached) : take(unreached, unreached.outcomes);
    attempt(unreached_files, true, [&](UnreachedFile& unreached) {
      const FileList setters = unreached.has_failed() ? FileList() : switch_setters(unreached);
      unreached.outcomes.clear();
      return setters.empty() ? Units() : Units{unit_of(unreached, unreached.commands.front(), setters)};
    });
    for (UnreachedFile& unreached : unreached_files) {
      if (!unreached.has_failed()) take(unreached, unreached.outcomes);
    }
  }

 private:
  void try_harder(std::vector<UnreachedFile>& unreached_files) {
    constexpr int max_tries = 4;
    for (int turn = 0; turn < max_tries; ++turn) {
      attempt(unreached_files, true, [&](UnreachedFile& unreached) {
        if (!unreached.has_failed() || (!add_providers(unreached) && turn > 0)) return Units();
        return Units{unit_of(unreached, unreached.commands.front(), unreached.providers, standard_headers)};
      });
    }
    for (std::size_t turn = 0; turn < max_tries; ++turn) {
      attempt(unreached_files, true, [&](UnreachedFile& unreached) {
        const BorrowedCommand& borrowed = unreached.commands.front();
        const FileList outer = unreached.has_failed()
                                   ? includers_of(*unreached.file, *borrowed.setup, scan_context_)
                                   : FileList();
        if (turn >= outer.size()) return Units();
        return Units{{borrowed.setup,
                      {outer[turn]},
                      borrowed.command + ", in " + scan_context_.files.name(*outer[turn])}};
      });
    }
    for (std::size_t turn = 1; turn <= max_tries; ++turn) {
      attempt(unreached_files, true, [&](UnreachedFile& unreached) {
        return unreached.has_failed() && turn < unreached.commands.size()
                   ? Units{unit_of(unreached, unreached.commands[turn])}
                   : Units();
      });
    }
  }

  TranslationUnit unit_of(const UnreachedFile& unreached, const BorrowedCommand& borrowed,
                          const FileList& before = {}, const char* prelude = "") {
    TranslationUnit unit{borrowed.setup, {}, borrowed.command, {}, prelude};
    FileSet included;
    for (const SourceFile* file : before) {
      if (included.contains(file)) continue;
      scan_context_.load(*file, *borrowed.setup);
      for (const SourceFile* part : closure_of(*borrowed.setup->header_search, {file}, Follow::sure).files)
        included.insert(part);
      unit.roots.push_back(file);
      unit.command += ", after " + scan_context_.files.name(*file);
    }
    if (!included.contains(unreached.file)) unit.roots.push_back(unreached.file);
    return unit;
  }

  bool add_providers(UnreachedFile& unreached) {
    const FileSet& included =
        reader_.context.closure_of(*unreached.file, *unreached.commands.front().setup).set;
    FileList fresh;
    for (const FileOutcome& outcome : unreached.outcomes) {
      for (const SourceFile* header : headers_that_define(outcome.undeclared, scan_context_)) {
        if (!included.contains(header) &&
            std::ranges::count(unreached.providers, header) + std::ranges::count(fresh, header) == 0)
          fresh.push_back(header);
      }
    }
    unreached.providers.insert(unreached.providers.begin(), fresh.begin(), fresh.end());
    return !fresh.empty();
  }

  /// Returns the headers that define a macro which the records test, and which may be meant to come before
  /// the file.
  FileList switch_setters(const UnreachedFile& unreached) {
    const SourceFile& file = *unreached.file;
    const FileSet& included = reader_.context.closure_of(file, *unreached.commands.front().setup).set;
    std::vector<Definition> definitions;
    for (const FileOutcome& outcome : unreached.outcomes) {
      for (const Hash name : outcome.tested) {
        if (const Definitions* all = scan_context_.macros.find(name))
          std::ranges::copy(all->in_project, std::back_inserter(definitions));
      }
    }
    FileList setters;
    for (const auto& [setter, macro] : definitions) {
      if (included.contains(setter) || std::ranges::count(setters, setter) > 0) continue;
      if (kind_of(setter->path) == FileKind::header) {
        setters.push_back(setter);
      } else if (setter->inside) {
        reader_.collector.take(
            file,
            {.errors = {{{scan_context_.files.name(file)},
                         fmt::format("no compile command includes this file, and its records depend on the "
                                     "macro {}, which {} defines",
                                     macro->name, scan_context_.files.name(*setter)),
                         "include it from a source, so that mb sees it as the build does"}}});
      }
    }
    std::ranges::sort(setters, {}, &SourceFile::path);
    return setters;
  }

  /// Reads each file in the units that `propose` gives for it, if it gives any.
  void attempt(std::vector<UnreachedFile>& unreached_files, bool needs_includer,
               const std::function<Units(UnreachedFile&)>& propose) {
    std::vector<MarkedFile> marked_files;
    std::vector<UnreachedFile*> owners;
    for (UnreachedFile& unreached : unreached_files) {
      const Units units = propose(unreached);
      if (units.empty()) continue;
      const std::size_t first = marked_files.size();
      marked_files.push_back({unreached.file, {}, needs_includer});
      for (const SourceFile* file : unreached.carried) marked_files.push_back({file, {}, needs_includer});
      for (const TranslationUnit& proposed : units) {
        const TranslationUnit& unit = reader_.synthetic_units.emplace_back(proposed);
        for (const SourceFile* root : unit.roots) scan_context_.load(*root, *unit.setup);
        IncludeGraph::find_leading(*unit.setup->header_search, unit.all_roots());
        for (const Reached& reached : reach_of(*unit.setup->header_search, unit.all_roots())) {
          const auto marked = std::ranges::find(marked_files.begin() + static_cast<std::ptrdiff_t>(first),
                                                marked_files.end(), reached.file, &MarkedFile::file);
          if (marked != marked_files.end()) marked->inclusions.push_back({&unit, reached});
        }
      }
      owners.resize(marked_files.size(), &unreached);
      unreached.outcomes.clear();
    }
    std::vector<FileOutcome> outcomes = reader_.resolve(marked_files);
    for (std::size_t at = 0; at < outcomes.size(); ++at)
      owners[at]->outcomes.push_back(std::move(outcomes[at]));
  }

  void take(const UnreachedFile& unreached, const std::vector<FileOutcome>& outcomes) {
    for (std::size_t at = 0; at < outcomes.size(); ++at)
      reader_.collector.take(at == 0 ? *unreached.file : *unreached.carried[at - 1], outcomes[at]);
  }

  void give_up(UnreachedFile& unreached) {
    const std::string name = scan_context_.files.name(*unreached.file);
    for (FileOutcome& outcome : unreached.first_outcomes) {
      if (outcome.errors.empty()) continue;
      outcome.errors.front().remarks.push_back(
          {{},
           fmt::format("no C++ compile command reaches {}, so it was read with the flags of: {}", name,
                       unreached.commands.front().command)});
      outcome.errors.front().help += fmt::format(
          "\nor include {} from a source; if it holds no table, add it to `exclude` in .mb/config.toml",
          name);
    }
    take(unreached, unreached.first_outcomes);
  }

  MarkedFileReader& reader_;
  ScanContext& scan_context_;
};

}  // namespace

void read_unreached(const FileList& targets, const ReachedFiles& reached, MarkedFileReader& reader) {
  const EntryCollector& collector = reader.collector;
  const auto is_answered = [&](const SourceFile* file) { return collector.answered.contains(file); };
  if (std::ranges::all_of(targets, is_answered)) return;

  // An unreached file that another one includes is read as a part of that one, even if it is in a different
  // shard.
  const auto is_reached = [&](const SourceFile* file) {
    return is_answered(file) || (collector.left_out.contains(file) && reached.is_surely_reached(*file));
  };
  std::multimap<std::size_t, std::pair<UnreachedFile, IncludeClosure>, std::greater<>> by_size;
  for (const SourceFile* file : reader.scan_context.marked_files()) {
    if (!file->inside || is_reached(file)) continue;
    UnreachedFile unreached{file, nearest_commands(*file, reader.scan_context)};
    const CompileSetup& setup = *unreached.commands.front().setup;
    reader.scan_context.load(*file, setup);
    const IncludeClosure sure = closure_of(*setup.header_search, {file}, Follow::sure);
    by_size.emplace(sure.files.size(), std::pair(std::move(unreached), sure));
  }
  std::vector<UnreachedFile> unreached_files;
  FileSet carried;
  for (auto& [size, candidate] : by_size) {
    auto& [unreached, sure] = candidate;
    if (carried.contains(unreached.file)) continue;
    bool wanted = false;
    for (const SourceFile* part :
         reader.context.closure_of(*unreached.file, *unreached.commands.front().setup).files) {
      if (!part->marked || (part->inside && is_reached(part))) continue;
      if (part != unreached.file) unreached.carried.push_back(part);
      if (!sure.set.contains(part)) continue;
      carried.insert(part);
      wanted = wanted || (part->inside && !collector.left_out.contains(part));
    }
    if (wanted) unreached_files.push_back(std::move(unreached));
  }
  UnreachedFileReader(reader).read(unreached_files);
}

}  // namespace mb::sources
