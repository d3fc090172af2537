#include "sources/reading/unreached_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sources/paths.hpp"
#include "sources/reading/lenders.hpp"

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
  std::vector<BorrowedCommand> lenders;
  /// The file may include these other unreached files, which are then read as a part of it.
  FileList carried;
  /// The file seems to rely on these headers being included first.
  FileList providers;
  /// These are the outcomes of the last attempt, for the file and then for each of `carried`.
  std::vector<Outcome> outcomes;
  /// These are the outcomes of the first attempt, whose errors the user will recognise.
  std::vector<Outcome> first_outcomes;

  bool has_failed() const {
    return std::ranges::any_of(outcomes,
                               [](const Outcome& each) { return !each.errors.empty() && !each.parsed; });
  }
};

using Units = std::vector<Includer>;

class UnreachedFileReader {
 public:
  explicit UnreachedFileReader(Reader& reader) : reader_(reader), scan_context_(reader.scan_context) {}

  void read(std::vector<UnreachedFile>& orphans) {
    // If the nearest commands differ in a way that matters, the file is read under each, and the readings
    // must agree.
    attempt(orphans, false, [&](UnreachedFile& orphan) {
      Units units;
      for (const BorrowedCommand& lender : orphan.lenders) {
        if (lender.nearness == orphan.lenders.front().nearness) units.push_back(unit_of(orphan, lender));
      }
      return units;
    });
    for (UnreachedFile& orphan : orphans) orphan.first_outcomes = orphan.outcomes;
    try_harder(orphans);
    for (UnreachedFile& orphan : orphans)
      orphan.has_failed() ? give_up(orphan) : take(orphan, orphan.outcomes);
    attempt(orphans, true, [&](UnreachedFile& orphan) {
      const FileList setters = orphan.has_failed() ? FileList() : switch_setters(orphan);
      orphan.outcomes.clear();
      return setters.empty() ? Units() : Units{unit_of(orphan, orphan.lenders.front(), setters)};
    });
    for (UnreachedFile& orphan : orphans) {
      if (!orphan.has_failed()) take(orphan, orphan.outcomes);
    }
  }

 private:
  void try_harder(std::vector<UnreachedFile>& orphans) {
    constexpr int max_tries = 4;
    for (int turn = 0; turn < max_tries; ++turn) {
      attempt(orphans, true, [&](UnreachedFile& orphan) {
        if (!orphan.has_failed() || (!add_providers(orphan) && turn > 0)) return Units();
        return Units{unit_of(orphan, orphan.lenders.front(), orphan.providers, standard_headers)};
      });
    }
    for (std::size_t turn = 0; turn < max_tries; ++turn) {
      attempt(orphans, true, [&](UnreachedFile& orphan) {
        const BorrowedCommand& lender = orphan.lenders.front();
        const FileList outer =
            orphan.has_failed() ? includers_of(*orphan.file, *lender.setup, scan_context_) : FileList();
        if (turn >= outer.size()) return Units();
        return Units{
            {lender.setup, {outer[turn]}, lender.command + ", in " + scan_context_.files.name(*outer[turn])}};
      });
    }
    for (std::size_t turn = 1; turn <= max_tries; ++turn) {
      attempt(orphans, true, [&](UnreachedFile& orphan) {
        return orphan.has_failed() && turn < orphan.lenders.size()
                   ? Units{unit_of(orphan, orphan.lenders[turn])}
                   : Units();
      });
    }
  }

  Includer unit_of(const UnreachedFile& orphan, const BorrowedCommand& lender, const FileList& before = {},
                   const char* prelude = "") {
    Includer unit{lender.setup, {}, lender.command, {}, prelude};
    FileSet included;
    for (const SourceFile* file : before) {
      if (included.contains(file)) continue;
      scan_context_.load(*file, *lender.setup);
      for (const SourceFile* part : closure_of(*lender.setup->view, {file}, Follow::sure).files)
        included.insert(part);
      unit.roots.push_back(file);
      unit.command += ", after " + scan_context_.files.name(*file);
    }
    if (!included.contains(orphan.file)) unit.roots.push_back(orphan.file);
    return unit;
  }

  bool add_providers(UnreachedFile& orphan) {
    const FileSet& included = reader_.context.closure_of(*orphan.file, *orphan.lenders.front().setup).set;
    FileList fresh;
    for (const Outcome& outcome : orphan.outcomes) {
      for (const SourceFile* header : headers_that_define(outcome.undeclared, scan_context_)) {
        if (!included.contains(header) &&
            std::ranges::count(orphan.providers, header) + std::ranges::count(fresh, header) == 0)
          fresh.push_back(header);
      }
    }
    orphan.providers.insert(orphan.providers.begin(), fresh.begin(), fresh.end());
    return !fresh.empty();
  }

  /// Returns the headers that define a macro which the records test, and which may be meant to come before
  /// the file.
  FileList switch_setters(const UnreachedFile& orphan) {
    const SourceFile& file = *orphan.file;
    const FileSet& included = reader_.context.closure_of(file, *orphan.lenders.front().setup).set;
    std::vector<Definition> definitions;
    for (const Outcome& outcome : orphan.outcomes) {
      for (const Name name : outcome.tested) {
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
        reader_.findings.take(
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
  void attempt(std::vector<UnreachedFile>& orphans, bool needs_includer,
               const std::function<Units(UnreachedFile&)>& propose) {
    std::vector<MarkedFile> subjects;
    std::vector<UnreachedFile*> owners;
    for (UnreachedFile& orphan : orphans) {
      const Units units = propose(orphan);
      if (units.empty()) continue;
      const std::size_t first = subjects.size();
      subjects.push_back({orphan.file, {}, needs_includer});
      for (const SourceFile* file : orphan.carried) subjects.push_back({file, {}, needs_includer});
      for (const Includer& proposed : units) {
        const Includer& unit = reader_.made_up_units.emplace_back(proposed);
        for (const SourceFile* root : unit.roots) scan_context_.load(*root, *unit.setup);
        IncludeGraph::find_leading(*unit.setup->view, unit.all_roots());
        for (const Reached& reached : reach_of(*unit.setup->view, unit.all_roots())) {
          const auto subject = std::ranges::find(subjects.begin() + static_cast<std::ptrdiff_t>(first),
                                                 subjects.end(), reached.file, &MarkedFile::file);
          if (subject != subjects.end()) subject->inclusions.push_back({&unit, reached});
        }
      }
      owners.resize(subjects.size(), &orphan);
      orphan.outcomes.clear();
    }
    std::vector<Outcome> outcomes = reader_.resolve(subjects);
    for (std::size_t at = 0; at < outcomes.size(); ++at)
      owners[at]->outcomes.push_back(std::move(outcomes[at]));
  }

  void take(const UnreachedFile& orphan, const std::vector<Outcome>& outcomes) {
    for (std::size_t at = 0; at < outcomes.size(); ++at)
      reader_.findings.take(at == 0 ? *orphan.file : *orphan.carried[at - 1], outcomes[at]);
  }

  void give_up(UnreachedFile& orphan) {
    const std::string name = scan_context_.files.name(*orphan.file);
    for (Outcome& outcome : orphan.first_outcomes) {
      if (outcome.errors.empty()) continue;
      outcome.errors.front().remarks.push_back(
          {{},
           fmt::format("no C++ compile command reaches {}, so it was read with the flags of: {}", name,
                       orphan.lenders.front().command)});
      outcome.errors.front().help += fmt::format(
          "\nor include {} from a source; if it holds no table, add it to `exclude` in .mb/config.toml",
          name);
    }
    take(orphan, orphan.first_outcomes);
  }

  Reader& reader_;
  ScanContext& scan_context_;
};

}  // namespace

void read_unreached(const FileList& targets, const ReachedFiles& reached, Reader& reader) {
  const Findings& findings = reader.findings;
  const auto is_answered = [&](const SourceFile* file) { return findings.answered.contains(file); };
  if (std::ranges::all_of(targets, is_answered)) return;

  // An unreached file that another one includes is read as a part of that one, even if it is in a different
  // shard.
  const auto is_reached = [&](const SourceFile* file) {
    return is_answered(file) || (findings.left_out.contains(file) && reached.is_surely_reached(*file));
  };
  std::multimap<std::size_t, std::pair<UnreachedFile, Closure>, std::greater<>> by_size;
  for (const SourceFile* file : reader.scan_context.marked_files()) {
    if (!file->inside || is_reached(file)) continue;
    UnreachedFile orphan{file, lenders_for(*file, reader.scan_context)};
    const Setup& setup = *orphan.lenders.front().setup;
    reader.scan_context.load(*file, setup);
    const Closure sure = closure_of(*setup.view, {file}, Follow::sure);
    by_size.emplace(sure.files.size(), std::pair(std::move(orphan), sure));
  }
  std::vector<UnreachedFile> orphans;
  FileSet carried;
  for (auto& [size, candidate] : by_size) {
    auto& [orphan, sure] = candidate;
    if (carried.contains(orphan.file)) continue;
    bool wanted = false;
    for (const SourceFile* part :
         reader.context.closure_of(*orphan.file, *orphan.lenders.front().setup).files) {
      if (!part->marked || (part->inside && is_reached(part))) continue;
      if (part != orphan.file) orphan.carried.push_back(part);
      if (!sure.set.contains(part)) continue;
      carried.insert(part);
      wanted = wanted || (part->inside && !findings.left_out.contains(part));
    }
    if (wanted) orphans.push_back(std::move(orphan));
  }
  UnreachedFileReader(reader).read(orphans);
}

}  // namespace mb::sources
