#include "sources/reading/unreached_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "sources/paths.hpp"

namespace mb::sources {
namespace {

/// For a header that counts on its includers for the standard library.
constexpr const char* standard_headers =
    "#include <array>\n#include <chrono>\n#include <cstddef>\n#include <cstdint>\n#include <deque>\n"
    "#include <functional>\n#include <list>\n#include <map>\n#include <memory>\n#include <set>\n"
    "#include <string>\n#include <unordered_map>\n#include <unordered_set>\n#include <vector>\n"
    "#if __cplusplus >= 201703L\n#include <filesystem>\n#include <optional>\n#include <string_view>\n"
    "#include <variant>\n#include <mb/mb.hpp>\n#endif\n";

struct Lender {
  const Setup* setup = nullptr;
  std::string command;
  std::size_t nearness = 0;
};

/// A marked file that no command reaches, and the attempts to read it.
struct Orphan {
  const SourceFile* file = nullptr;
  std::vector<Lender> lenders;
  FileList carried;
  /// Of the first attempt, which is the one that the user will recognise.
  std::vector<Diagnostic> diagnostics;
  bool settled = false;
};

std::size_t shared_folders(std::string_view a, std::string_view b) {
  return static_cast<std::size_t>(std::count(a.begin(), std::ranges::mismatch(a, b).in1, '/'));
}

class OrphanReader {
 public:
  OrphanReader(Survey& survey, Readings& readings, Findings& findings)
      : survey_(survey), readings_(readings), findings_(findings) {}

  /// One lender for each set of flags, the nearest first.
  std::vector<Lender> lenders_for(const SourceFile& file) {
    std::vector<Lender> lenders;
    std::map<const Setup*, std::size_t> index;
    for (const Job& job : survey_.graph.jobs) {
      const auto [at, added] = index.try_emplace(job.setup, lenders.size());
      if (added) lenders.push_back({job.setup});
      // Its own command is best; then one that tried to include it; then any C++ command.
      constexpr std::size_t rank = 10'000;
      const auto names_it = [&](const std::string& name) { return file.path.ends_with("/" + name); };
      const bool tried = added && std::ranges::any_of(job.setup->view->missing, names_it);
      const std::size_t nearness =
          job.source == &file ? 3 * rank
          : tried             ? 2 * rank
                  : (job.command->is_cpp ? rank : 1) + shared_folders(file.path, job.command->file);
      Lender& lender = lenders[at->second];
      if (nearness > lender.nearness) lender = {job.setup, job.command->text, nearness};
    }
    if (lenders.empty()) lenders.push_back({&survey_.graph.setup_for(*survey_.build.default_flags), "c++"});
    std::ranges::sort(lenders, [](const Lender& a, const Lender& b) {
      return std::tie(b.nearness, a.command) < std::tie(a.nearness, b.command);
    });

    // Flags under which its includes are not found are of no use, unless there are no others.
    std::vector<Lender> usable;
    std::set<std::string> keys;
    constexpr std::size_t max_fallbacks = 3;
    for (const Lender& lender : lenders) {
      if (usable.size() > max_fallbacks && lender.nearness < usable.front().nearness) break;
      if (finds_includes(file, *lender.setup) &&
          keys.insert(survey_.subjects.key(file, *lender.setup)).second) {
        usable.push_back(lender);
      }
    }
    if (usable.empty()) usable.push_back(lenders.front());
    return usable;
  }

  void read(std::vector<Orphan>& orphans) {
    // Where the nearest commands differ in a way that matters, it is read under each, and must agree.
    attempt(orphans, [&](const Orphan& orphan, std::vector<Reading>& readings) {
      for (const Lender& lender : orphan.lenders) {
        if (lender.nearness < orphan.lenders.front().nearness) break;
        readings.push_back(reading_of(orphan, lender));
        const FileList setters = switch_setters(*orphan.file, *lender.setup);
        if (!setters.empty()) readings.push_back(reading_of(orphan, lender, setters));
      }
    });
    attempt(orphans, [&](const Orphan& orphan, std::vector<Reading>& readings) {
      const Lender& lender = orphan.lenders.front();
      readings.push_back(
          reading_of(orphan, lender, providers(*orphan.file, *lender.setup), standard_headers));
    });
    attempt(orphans, [&](const Orphan& orphan, std::vector<Reading>& readings) {
      const Lender& lender = orphan.lenders.front();
      for (const SourceFile* includer : includers(*orphan.file, *lender.setup)) {
        readings.push_back(reading_of(orphan, lender, {includer}));
      }
    });
    attempt(orphans, [&](const Orphan& orphan, std::vector<Reading>& readings) {
      for (const Lender& lender : orphan.lenders) {
        if (lender.nearness < orphan.lenders.front().nearness) readings.push_back(reading_of(orphan, lender));
      }
    });
    for (Orphan& orphan : orphans) {
      if (!orphan.settled) give_up(orphan);
    }
  }

 private:
  bool finds_includes(const SourceFile& file, const Setup& setup) {
    survey_.load(file, setup);
    const FileList files = closure_of(*setup.view, setup.with_forced(&file), Follow::sure).files;
    if (std::ranges::count(setup.forced, nullptr) != 0) return false;
    return std::ranges::all_of(files, [&](const SourceFile* part) {
      if (part->library) return true;
      for (std::size_t index = 0; index < part->outline->includes.size(); ++index) {
        const Include& include = part->outline->includes[index];
        const bool needed = !include.conditional && include.form != Include::Form::computed;
        if (needed && setup.view->target(*part, index) == nullptr) return false;
      }
      return true;
    });
  }

  Reading reading_of(const Orphan& orphan, const Lender& lender, FileList prelude = {},
                     const char* text = "") {
    std::string command = lender.command;
    for (const SourceFile* file : prelude) {
      survey_.load(*file, *lender.setup);
      command += ", after " + survey_.files.name(*file);
    }
    const bool is_main = kind_of(orphan.file->path) != FileKind::header && prelude.empty() && *text == '\0';
    return {orphan.file, lender.setup, command, is_main, orphan.carried, std::move(prelude), text};
  }

  /// The headers that define a macro which the file tests, and which it may once have been included after.
  FileList switch_setters(const SourceFile& file, const Setup& setup) {
    const Subject& subject = survey_.subjects.of(file, setup);
    FileList setters;
    for (const Name name : subject.switches()) {
      for (const auto& [setter, macro] : survey_.macros.definitions(name)) {
        if (setter == nullptr || subject.closure.set.contains(setter) ||
            std::ranges::count(setters, setter) > 0)
          continue;
        if (kind_of(setter->path) == FileKind::header) {
          setters.push_back(setter);
        } else if (setter->inside) {
          findings_.fail(file,
                         {{{survey_.files.name(file)},
                           fmt::format("no compile command includes this file, and its records depend on the "
                                       "macro {}, which {} defines",
                                       macro->name, survey_.files.name(*setter)),
                           "include it from a source, so that mb sees it as the build does"}});
        }
      }
    }
    std::ranges::sort(setters, {}, &SourceFile::path);
    return setters;
  }

  /// For each name that the file uses and lacks, the one header that declares it.
  FileList providers(const SourceFile& file, const Setup& setup, int depth = 0) {
    survey_.load(file, setup);
    const Subject& subject = survey_.subjects.of(file, setup);
    std::map<Name, FileList> by_name;
    for (const SourceFile& other : survey_.files.all()) {
      if (!other.inside || other.outline == nullptr || subject.closure.set.contains(&other) ||
          kind_of(other.path) != FileKind::header) {
        continue;
      }
      const auto offer = [&](Name name) {
        if (subject.lacks(name) && std::ranges::count(by_name[name], &other) == 0)
          by_name[name].push_back(&other);
      };
      for (const Macro& macro : other.outline->macros) offer(name_of(macro.name));
      for (const Declaration& found : other.outline->declarations) {
        const bool defines = found.kind == Declaration::Kind::type || found.kind == Declaration::Kind::other;
        if (defines) std::ranges::for_each(found.names, offer);
      }
    }
    FileList direct;
    for (const auto& [name, files] : by_name) {
      if (files.size() == 1) direct.push_back(files.front());
    }
    std::ranges::sort(direct, {}, &SourceFile::path);
    FileList all;
    FileSet included;
    constexpr int max_depth = 3;
    for (const SourceFile* provider : direct) {
      FileList chain = depth < max_depth ? providers(*provider, setup, depth + 1) : FileList();
      chain.push_back(provider);
      for (const SourceFile* link : chain) {
        if (link == &file || included.contains(link)) continue;
        all.push_back(link);
        survey_.load(*link, setup);
        for (const SourceFile* part : closure_of(*setup.view, {link}, Follow::sure).files)
          included.insert(part);
      }
    }
    return all;
  }

  /// Files that include it, though no command reaches them either.
  FileList includers(const SourceFile& file, const Setup& setup) {
    FileList found;
    // NOLINTNEXTLINE(modernize-loop-convert): resolving an include can add files to the list
    for (std::size_t id = 0; id < survey_.files.all().size(); ++id) {
      const SourceFile& other = survey_.files.all()[id];
      for (std::size_t index = 0;
           other.inside && other.outline != nullptr && index < other.outline->includes.size(); ++index) {
        if (!other.outline->includes[index].conditional && setup.view->target(other, index) == &file) {
          found.push_back(&other);
          break;
        }
      }
    }
    std::ranges::sort(found, {}, &SourceFile::path);
    constexpr std::size_t max_includers = 4;
    found.resize(std::min(found.size(), max_includers));
    return found;
  }

  void attempt(std::vector<Orphan>& orphans,
               const std::function<void(const Orphan&, std::vector<Reading>&)>& propose) {
    std::vector<Reading> readings;
    std::vector<Orphan*> owners;
    for (Orphan& orphan : orphans) {
      if (!orphan.settled) propose(orphan, readings);
      owners.resize(readings.size(), &orphan);
    }
    std::vector<Reading*> pending;
    for (Reading& reading : readings) pending.push_back(&reading);
    while (!pending.empty()) {
      readings_.advance(pending);
      std::erase_if(pending, [](const Reading* reading) { return reading->reply.has_value(); });
    }
    for (std::size_t at = 0; at < readings.size(); ++at) {
      const UnitReply& reply = *readings[at].reply;
      Orphan& orphan = *owners[at];
      if (reply.complete) findings_.accept(reply, readings[at].command);
      // Where Clang is content, the errors are in the attributes, and no other attempt would mend them.
      if (!reply.complete && reply.parsed) findings_.fail(*orphan.file, reply.diagnostics);
      if (!reply.parsed && orphan.diagnostics.empty()) orphan.diagnostics = reply.diagnostics;
      orphan.settled = orphan.settled || reply.parsed;
    }
  }

  void give_up(Orphan& orphan) {
    const std::string name = survey_.files.name(*orphan.file);
    if (!orphan.diagnostics.empty()) {
      orphan.diagnostics.front().remarks.push_back(
          {{},
           fmt::format("no C++ compile command reaches {}, so it was read with the flags of: {}", name,
                       orphan.lenders.front().command)});
      orphan.diagnostics.front().help += fmt::format(
          "\nor include {} from a source; if it holds no table, add it to `exclude` in .mb/config.toml",
          name);
    }
    findings_.fail(*orphan.file, orphan.diagnostics);
  }

  Survey& survey_;
  Readings& readings_;
  Findings& findings_;
};

}  // namespace

void read_unreached(const FileList& targets, Survey& survey, const ReachedFiles& reached, Readings& readings,
                    Findings& findings) {
  const auto is_answered = [&](const SourceFile* file) { return findings.answered.contains(file); };
  if (std::ranges::all_of(targets, is_answered)) return;
  OrphanReader reader(survey, readings, findings);

  // A file that another of them includes is read as a part of that one, also when a different shard has it.
  const auto is_reached = [&](const SourceFile* file) {
    // A scan that has failed stops short of some files.
    const bool read_elsewhere = findings.left_out.contains(file) || !findings.errors.empty();
    return is_answered(file) || (read_elsewhere && reached.is_surely_reached(*file));
  };
  std::multimap<std::size_t, std::pair<Orphan, const Subject*>, std::greater<>> by_size;
  for (const SourceFile* file : survey.marked_files()) {
    if (!file->inside || is_reached(file)) continue;
    Orphan orphan{file, reader.lenders_for(*file)};
    const Subject* subject = &survey.subjects.of(*file, *orphan.lenders.front().setup);
    by_size.emplace(subject->own.files.size(), std::pair(std::move(orphan), subject));
  }
  std::vector<Orphan> orphans;
  FileSet carried;
  for (auto& [size, candidate] : by_size) {
    auto& [orphan, subject] = candidate;
    if (carried.contains(orphan.file)) continue;
    bool wanted = false;
    for (const SourceFile* part : subject->closure.files) {
      if (!part->marked || (part->inside && is_reached(part))) continue;
      orphan.carried.push_back(part);
      if (!subject->own.set.contains(part)) continue;
      carried.insert(part);
      wanted = wanted || (part->inside && !is_answered(part) && !findings.left_out.contains(part));
    }
    if (wanted) orphans.push_back(std::move(orphan));
  }
  reader.read(orphans);
}

}  // namespace mb::sources
