#include "sources/reading/standalone.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "sources/paths.hpp"
#include "sources/reading/preambles.hpp"
#include "support/log.hpp"

namespace mb::sources {
namespace {

using Members = std::vector<StandaloneReading*>;

struct Batch {
  Members members;
  Preamble preamble;
  /// This is the unit as the preprocessor sees it, with the roots of the preamble first.
  TranslationUnit unit;

  bool is_plain() const { return members.size() == 1 && preamble.path.empty(); }
};

const SourceFile& file_of(const StandaloneReading* reading) { return *reading->unit.roots.back(); }

/// Returns the reading's unit without the marked file.
TranslationUnit start_of(const StandaloneReading& reading) {
  TranslationUnit start = reading.unit;
  start.roots.pop_back();
  return start;
}

class StandaloneReader {
 public:
  StandaloneReader(ScopeContext& context, Parser& parser)
      : context_(context), scan_context_(context.scan_context), parser_(parser) {}

  void read(std::vector<StandaloneReading>& readings) {
    Members rest;
    for (StandaloneReading& reading : readings) rest.push_back(&reading);
    while (!rest.empty()) {
      const TranslationUnit start = start_of(*rest.front());
      FileList marked;
      Members stale;
      for (StandaloneReading* reading : std::exchange(rest, {})) {
        if (reading->unit.setup != start.setup || start_of(*reading).roots != start.roots) {
          rest.push_back(reading);
          continue;
        }
        marked.push_back(&file_of(reading));
        if (!load_reply(*reading)) stale.push_back(reading);
      }
      if (!stale.empty())
        share_out(stale, prepare_preamble(start, marked, stale.size(), scan_context_, parser_));
    }
    while (!queued_.empty()) parse(std::exchange(queued_, {}));
  }

 private:
  const IncludeClosure& closure_of(const StandaloneReading* reading) {
    return context_.closure_of(reading->unit.roots, *reading->unit.setup);
  }

  bool load_reply(StandaloneReading& reading) {
    const IncludeClosure& closure = closure_of(&reading);
    const CachedReply* cached = parser_.load_reply(parser_.key_of(reading.unit, closure), closure);
    if (cached == nullptr) return false;
    log::detail(scan_context_.files.name(file_of(&reading)) + ": unchanged, so taken from the cache");
    reading.reply = cached->reply;
    return true;
  }

  void share_out(const Members& stale, const Preamble& preamble) {
    // A second process repeats what both parts include, and a large unit needs much memory.
    constexpr std::size_t fewest = 12;
    constexpr std::size_t most = 64;
    const std::size_t size =
        std::clamp((stale.size() + scan_context_.threads - 1) / scan_context_.threads, fewest, most);
    Members headers;
    for (StandaloneReading* reading : stale) {
      // Two sources may well define the same name.
      if (kind_of(file_of(reading).path) != FileKind::header) {
        queue({reading}, preamble);
        continue;
      }
      headers.push_back(reading);
      if (headers.size() == size) queue(std::exchange(headers, {}), preamble);
    }
    queue(headers, preamble);
  }

  void queue(const Members& members, const Preamble& preamble) {
    if (members.empty()) return;
    TranslationUnit unit = start_of(*members.front());
    HeaderSearch& header_search = *unit.setup->header_search;
    if (!preamble.path.empty()) unit.roots = preamble.roots;
    // A file that another includes is not named again, as it may have no include guard.
    FileSet included = sources::closure_of(header_search, unit.setup->forced, Follow::sure).set;
    for (const StandaloneReading* member : members) {
      const SourceFile& file = file_of(member);
      const auto includes_it = [&](const StandaloneReading* other) {
        return other != member &&
               sources::closure_of(header_search, {&file_of(other)}, Follow::sure).set.contains(&file);
      };
      if (file.is_guarded() || (!included.contains(&file) && std::ranges::none_of(members, includes_it)))
        unit.roots.push_back(&file);
    }
    queued_.push_back({members, preamble, std::move(unit)});
  }

  ParseTask parse_for(const Batch& batch) {
    TranslationUnit unit = batch.unit;
    CompileSetup setup = *unit.setup;
    if (!batch.preamble.path.empty()) {
      unit.roots.erase(unit.roots.begin(), unit.roots.begin() + std::ssize(batch.preamble.roots));
      setup.forced.clear();
      unit.setup = &setup;
    }
    ParseTask parse{
        parser_.request(unit), {}, "marked, and read with no source around\n  flags of: " + unit.command};
    parse.request.preamble = batch.preamble.path;
    for (const StandaloneReading* member : batch.members) parse.marked_files.push_back(&file_of(member));
    return parse;
  }

  bool is_own(const Location& where, const StandaloneReading* member) {
    const SourceFile* file = where.file.empty()
                                 ? nullptr
                                 : scan_context_.files.find(joined(scan_context_.files.root(), where.file));
    return file != nullptr && closure_of(member).set.contains(file);
  }

  /// Keeps the part of the reply that concerns this member.
  void settle(StandaloneReading* member, const Batch& batch, const UnitReply& reply) {
    const IncludeClosure& closure = closure_of(member);
    const auto is_anothers = [&](const SourceFile* file) {
      return file != nullptr && !closure.set.contains(file) &&
             std::ranges::any_of(batch.members,
                                 [&](auto* other) { return closure_of(other).set.contains(file); });
    };
    UnitReply part{.crashed = reply.crashed,
                   .errors = reply.errors,
                   .files = batch.preamble.unforeseen_files,
                   .absent = reply.absent};
    for (const auto& [path, reading] : reply.readings) {
      const SourceFile* file = scan_context_.files.find(path);
      if (file == &file_of(member) || (file != nullptr && !file->marked && !is_anothers(file)))
        part.readings[path] = reading;
    }
    for (const auto& item : reply.files) {
      if (!is_anothers(scan_context_.files.find(item.first))) part.files.insert(part.files.end(), item);
    }
    parser_.store_reply(parser_.key_of(member->unit, closure), part, closure);
    member->reply = std::move(part);
  }

  void read_apart(StandaloneReading* member, std::string_view why) {
    log::detail(
        fmt::format("{}: {}, so it is read by itself", scan_context_.files.name(file_of(member)), why));
    queue({member}, {});
  }

  /// Returns the members that Clang parsed. Members that only came after another's error go into a new batch.
  Members sort_out(const Batch& batch, const UnitReply& reply) {
    Members parsed;
    Members spoiled;
    for (StandaloneReading* member : batch.members) {
      const auto found = reply.readings.find(file_of(member).path);
      if (found != reply.readings.end() && found->second.parsed) {
        parsed.push_back(member);
        continue;
      }
      const std::vector<Diagnostic>& errors =
          found != reply.readings.end() ? found->second.diagnostics : reply.errors;
      const auto is_own_remark = [&](const Remark& remark) { return is_own(remark.where, member); };
      if (reply.crashed || errors.empty() ||
          (is_own(errors[0].where, member) && !std::ranges::all_of(errors[0].remarks, is_own_remark))) {
        read_apart(member, "its shared unit failed");
      } else if (is_own(errors[0].where, member)) {
        settle(member, batch, reply);
      } else {
        spoiled.push_back(member);
      }
    }
    if (spoiled.size() < batch.members.size() && !spoiled.empty()) {
      queue(spoiled, batch.preamble);
    } else {
      for (StandaloneReading* member : spoiled) read_apart(member, "its shared unit failed");
    }
    return parsed;
  }

  void parse(const std::vector<Batch>& batches) {
    std::vector<ParseTask> parses;
    parses.reserve(batches.size());
    for (const Batch& batch : batches) parses.push_back(parse_for(batch));
    parser_.run(parses);

    std::deque<ReadingScope> scopes;
    std::vector<Comparison> comparisons;
    std::vector<std::pair<StandaloneReading*, std::size_t>> compared;
    for (std::size_t at = 0; at < batches.size(); ++at) {
      const Batch& batch = batches[at];
      const UnitReply& reply = parses[at].reply;
      if (batch.is_plain()) {
        settle(batch.members[0], batch, reply);
        continue;
      }
      const FileSet present =
          sources::closure_of(*batch.unit.setup->header_search, batch.unit.all_roots()).set;
      for (StandaloneReading* member : sort_out(batch, reply)) {
        const SourceFile& file = file_of(member);
        ReadingScope& scope = scopes.emplace_back(context_, file, reply.readings.at(file.path), member->unit);
        const FileSet& own = closure_of(member).set;
        const auto is_anothers = [&](const SourceFile* other) {
          return present.contains(other) && !own.contains(other);
        };
        if (const auto other = std::ranges::find_if(scope.borrowed, is_anothers);
            other != scope.borrowed.end()) {
          read_apart(member, "it does not include " + scan_context_.files.name(**other));
          continue;
        }
        const bool must_preprocess =
            std::ranges::any_of(scope.consulted(*member->unit.setup).other_libraries, is_anothers);
        comparisons.push_back({&scope, &batch.unit, {&file, true, nesting_in(batch, file)}, must_preprocess});
        compared.emplace_back(member, at);
      }
    }
    compare(comparisons, context_, parser_);
    for (std::size_t at = 0; at < comparisons.size(); ++at) {
      const auto [member, batch] = compared[at];
      if (comparisons[at].match == UnitMatch::same) {
        settle(member, batches[batch], parses[batch].reply);
      } else {
        read_apart(member, "another header changes a macro that it uses");
      }
    }
  }

  static Hash nesting_in(const Batch& batch, const SourceFile& file) {
    const std::vector<Reached> all = reach_of(*batch.unit.setup->header_search, batch.unit.all_roots());
    const auto found = std::ranges::find(all, &file, &Reached::file);
    return found == all.end() ? 0 : found->nesting;
  }

  ScopeContext& context_;
  ScanContext& scan_context_;
  Parser& parser_;
  std::vector<Batch> queued_;
};

}  // namespace

void read_standalone(std::vector<StandaloneReading>& readings, ScopeContext& context, Parser& parser) {
  StandaloneReader(context, parser).read(readings);
}

}  // namespace mb::sources
