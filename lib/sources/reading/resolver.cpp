#include "sources/reading/resolver.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/generated_headers.hpp"
#include "sources/commands/precompiled.hpp"
#include "sources/paths.hpp"
#include "sources/reading/first_flags.hpp"
#include "sources/reading/prefix_header.hpp"
#include "sources/reading/standalone.hpp"

namespace mb::sources {
namespace {

using Inclusions = std::vector<const Inclusion*>;

struct FileState {
  const SourceFile& file;
  /// No reading holds for these units yet.
  Inclusions pending;
  /// The file is next read alone in this unit. If there is none, a real unit is parsed.
  std::optional<TranslationUnit> next_alone;
  /// The file has been read alone with these flags and roots.
  std::set<std::pair<const CompileSetup*, FileList>> tried_alone;
  /// `-v` shows this as the reason for parsing a real unit.
  std::string reason = "is included inside a namespace or a class, or does not parse alone";
  std::vector<Diagnostic> errors_alone;
  /// These units were parsed, and failed before the file's records.
  std::vector<const TranslationUnit*> failed;
  FileOutcome outcome;

  // The following members belong to the current round.
  const UnitReply* reply = nullptr;
  std::unique_ptr<ReadingScope> scope;
  /// This is the real unit that gave the reply, or null if the file was read alone.
  const Inclusion* parsed_in = nullptr;
};

const FileReading* reading_of(const UnitReply& reply, const SourceFile& file) {
  const auto found = reply.readings.find(file.path);
  return found == reply.readings.end() ? nullptr : &found->second;
}

bool names_generated(const SourceFile* file) {
  return !file->library && std::ranges::any_of(file->includes(), may_name_generated_header, &Include::name);
}

class Resolver {
 public:
  Resolver(ScopeContext& context, Parser& parser, RealUnits& real_units)
      : context_(context),
        files_(context.scan_context.files),
        parser_(parser),
        real_units_(real_units),
        prefix_(context.scan_context.graph.jobs) {}

  std::vector<FileOutcome> run(const std::vector<MarkedFile>& marked_files,
                               const std::function<void(const SourceFile&)>& on_answer) {
    const std::vector<const TranslationUnit*> flags = choose_first_flags(marked_files, context_);
    for (std::size_t at = 0; at < marked_files.size(); ++at) {
      FileState& state = states_.emplace_back(FileState{*marked_files[at].file});
      for (const Inclusion& inclusion : marked_files[at].inclusions) state.pending.push_back(&inclusion);
      state.outcome.header = {.needs_includer = marked_files[at].needs_includer,
                              .needs_no_guard = needs_no_guard(state)};
      if (flags[at] != nullptr) state.next_alone = first_unit(state, *flags[at]);
    }
    while (std::ranges::any_of(states_, [](const FileState& state) { return !state.pending.empty(); })) {
      std::vector<StandaloneReading> readings;
      // Readings alone come first, so that the real parses can then be shared.
      if (!read_alone(readings)) read_in_units();
      compare_readings();
      for (const FileState& state : states_) {
        if (state.pending.empty() && state.outcome.is_answered()) on_answer(state.file);
      }
    }
    std::vector<FileOutcome> outcomes;
    outcomes.reserve(states_.size());
    for (FileState& state : states_) outcomes.push_back(std::move(state.outcome));
    return outcomes;
  }

 private:
  static void fail(FileState& state, std::vector<Diagnostic> errors, bool parsed) {
    state.outcome.accepted.clear();
    state.outcome.errors = std::move(errors);
    state.outcome.parsed = parsed;
    state.pending.clear();
  }

  bool needs_no_guard(const FileState& state) {
    const auto rules_out = [](const SourceFile* includer) {
      return kind_of(includer->path) == FileKind::header || names_generated(includer);
    };
    const auto has_generated = [&](const Inclusion* each) {
      return std::ranges::any_of(context_.closure_of(each->includer->roots, *each->includer->setup).files,
                                 names_generated);
    };
    return !state.file.is_guarded() && kind_of(state.file.path) == FileKind::header &&
           std::ranges::none_of(state.file.includers, rules_out) &&
           std::ranges::none_of(state.pending, has_generated);
  }

  /// Returns a unit of only the file, with these flags. The prefix header comes first if `example` starts
  /// with it.
  TranslationUnit alone(const SourceFile& file, const TranslationUnit& flags,
                        const TranslationUnit& example) const {
    TranslationUnit unit{flags.setup, {&file}, flags.command};
    if (const SourceFile* prefix = prefix_.in(example)) unit.roots.insert(unit.roots.begin(), prefix);
    return unit;
  }

  TranslationUnit first_unit(const FileState& state, const TranslationUnit& flags) const {
    const auto example = std::ranges::find_if(
        state.pending, [&](auto* each) { return prefix_.in(*each->includer) != nullptr; });
    return alone(state.file, flags,
                 *(example != state.pending.end() ? *example : state.pending.front())->includer);
  }

  bool read_alone(std::vector<StandaloneReading>& readings) {
    std::vector<FileState*> readers;
    for (FileState& state : states_) {
      const std::optional<TranslationUnit> unit = std::exchange(state.next_alone, std::nullopt);
      if (!unit || state.pending.empty()) continue;
      state.tried_alone.emplace(unit->setup, unit->roots);
      readings.push_back({*unit});
      readers.push_back(&state);
    }
    read_standalone(readings, context_, parser_);
    for (std::size_t at = 0; at < readings.size(); ++at) {
      FileState& state = *readers[at];
      const UnitReply& reply = readings[at].reply;
      const FileReading* reading = reading_of(reply, state.file);
      if (reply.crashed) {
        fail(state, reply.errors, false);
      } else if (reading == nullptr || !reading->parsed) {
        state.errors_alone = reading != nullptr ? reading->diagnostics : reply.errors;
        state.outcome.header.needs_includer = true;
        state.reason = "does not parse alone; scans are faster if it includes what it uses";
      } else if (reading->lacks_definition) {
        state.reason = "uses a type that it only declares";
      } else {
        state.reply = &reply;
        state.scope = std::make_unique<ReadingScope>(context_, state.file, *reading, readings[at].unit);
      }
    }
    return !readings.empty();
  }

  void read_in_units() {
    std::map<const TranslationUnit*, std::size_t> wanted_files;
    for (const FileState& state : states_) {
      for (const Inclusion* each : state.pending)
        wanted_files[each->includer] += each->reached.is_sure ? 1 : 0;
    }
    std::erase_if(wanted_files, [](const auto& item) { return item.second == 0; });
    std::vector<std::pair<const TranslationUnit*, std::string>> units;
    for (FileState& state : states_) {
      Inclusions untried = state.pending;
      std::erase_if(untried,
                    [&](auto* each) { return std::ranges::count(state.failed, each->includer) > 0; });
      if (untried.empty()) {
        if (!state.pending.empty()) give_up(state, *state.pending.front()->includer);
        continue;
      }
      const auto is_free = [&](const Inclusion* each) {
        const UnitReply* reply = real_units_.reply_of(*each->includer);
        const FileReading* reading = reply != nullptr ? reading_of(*reply, state.file) : nullptr;
        return (reading != nullptr && reading->parsed) ||
               (each->reached.is_sure &&
                std::ranges::any_of(units, [&](const auto& unit) { return unit.first == each->includer; }));
      };
      const auto free = std::ranges::find_if(untried, is_free);
      state.parsed_in = free != untried.end() ? *free : &real_units_.best_of(untried, wanted_files);
      units.emplace_back(state.parsed_in->includer, files_.name(state.file) + " " + state.reason);
    }
    real_units_.parse(units);
    for (FileState& state : states_) {
      if (state.parsed_in != nullptr) take_real_reading(state);
    }
  }

  void take_real_reading(FileState& state) {
    const auto& [unit, reached] = *state.parsed_in;
    const UnitReply& reply = *real_units_.reply_of(*unit);
    const FileReading* reading = reading_of(reply, state.file);
    if (reading != nullptr && reading->parsed) {
      state.reply = &reply;
      state.scope = std::make_unique<ReadingScope>(context_, state.file, *reading, *unit, reached.nesting);
      return;
    }
    const Inclusion* inclusion = std::exchange(state.parsed_in, nullptr);
    if (reading == nullptr && !reply.crashed && (!reached.is_sure || reply.errors.empty())) {
      std::erase(state.pending, inclusion);
      return;
    }
    // The error may be in this unit alone, and another unit's reading may then hold for it.
    constexpr std::size_t max_failures = 3;
    state.failed.push_back(unit);
    if (state.failed.size() >= max_failures || is_own_error(state, *unit))
      give_up(state, *state.failed.front());
  }

  const std::vector<Diagnostic>& errors_in(const FileState& state, const TranslationUnit& unit) {
    const UnitReply& reply = *real_units_.reply_of(unit);
    const FileReading* reading = reading_of(reply, state.file);
    return reading != nullptr ? reading->diagnostics : reply.errors;
  }

  bool is_own_error(const FileState& state, const TranslationUnit& unit) {
    const SourceFile* place = files_.find(joined(files_.root(), errors_in(state, unit).front().where.file));
    return place != nullptr && context_.closure_of(state.file, *unit.setup).set.contains(place);
  }

  void give_up(FileState& state, const TranslationUnit& unit) {
    std::vector<Diagnostic> errors = errors_in(state, unit);
    const FileReading* reading = reading_of(*real_units_.reply_of(unit), state.file);
    if (reading != nullptr) state.outcome.undeclared = reading->undeclared;
    // The unit's error may hide the file's own errors.
    if (!is_own_error(state, unit))
      errors.insert(errors.end(), state.errors_alone.begin(), state.errors_alone.end());
    fail(state, std::move(errors), false);
  }

  void compare_readings() {
    std::vector<Comparison> comparisons;
    for (FileState& state : states_) {
      for (const Inclusion* each : state.scope ? state.pending : Inclusions()) {
        if (each != state.parsed_in)
          comparisons.push_back({state.scope.get(), each->includer, each->reached});
      }
    }
    compare(comparisons, context_, parser_);
    auto comparison = comparisons.begin();
    for (FileState& state : states_) {
      if (!state.scope) continue;
      Inclusions covered;
      bool is_surely_included = state.parsed_in != nullptr;
      for (const Inclusion* each : std::exchange(state.pending, {})) {
        const Comparison* result = each == state.parsed_in ? nullptr : &*comparison++;
        const UnitMatch match = result == nullptr ? UnitMatch::same : result->match;
        if (match != UnitMatch::absent) (match == UnitMatch::same ? covered : state.pending).push_back(each);
        is_surely_included = is_surely_included || (match == UnitMatch::same && result->is_entered);
      }
      if (is_surely_included) take(state, covered);
      if (state.parsed_in == nullptr && !state.pending.empty()) plan_next(state);
      state.scope.reset();
      state.parsed_in = nullptr;
    }
  }

  /// Whether a header is missing before the file in every one of the units. Any of the macros that the
  /// records test could be defined there.
  bool all_lack_a_header(FileState& state, const Inclusions& units) {
    for (const Inclusion* each : units) {
      const IncludeOrder& include_order = context_.values_in(*each->includer).include_order;
      const std::vector<VisitId> visits = include_order.visits_of(state.file);
      if (each->reached.is_sure && !visits.empty() &&
          include_order.first_missing.value_or(include_order.visits[visits.back()].end) >=
              include_order.visits[visits.back()].end)
        return false;
    }
    std::vector<PreprocessTask> runs = {{real_units_.best_of(units, {}).includer, &state.scope->query}};
    parser_.preprocess(runs);
    return !runs[0].answer || runs[0].answer->lacks_header;
  }

  Hashes open_switches(FileState& state, const CompileSetup& setup) {
    Hashes switches = state.scope->consulted(setup).switches;
    std::erase_if(switches, [&](Hash macro) { return setup.value_of(macro) != 0; });
    return switches;
  }

  std::optional<Diagnostic> unknown_flags(FileState& state, const TranslationUnit& unit) {
    const Flags& flags = *unit.setup->flags;
    const std::string name = files_.name(state.file);
    if (!flags.opaque_pch.empty() && !open_switches(state, *unit.setup).empty())
      return opaque_pch_error(name, flags, unit.command);
    if (flags.missing_response_file.empty() || state.scope->consulted(*unit.setup).switches.empty())
      return std::nullopt;
    return Diagnostic{{name},
                      fmt::format("this file depends on macros, and the response file {} is missing",
                                  flags.missing_response_file),
                      "configure or build first, so that it is written",
                      {{{}, "the command: " + unit.command}}};
  }

  void take(FileState& state, const Inclusions& covered) {
    for (const Inclusion* each : covered) {
      if (auto error = unknown_flags(state, *each->includer)) return fail(state, {std::move(*error)}, true);
    }
    const TranslationUnit& origin = state.scope->origin;
    if (state.parsed_in == nullptr && !open_switches(state, *origin.setup).empty() &&
        all_lack_a_header(state, covered)) {
      state.pending.insert(state.pending.end(), covered.begin(), covered.end());
      std::ranges::sort(state.pending);
      for (const Inclusion* each : covered)
        state.tried_alone.emplace(each->includer->setup,
                                  alone(state.file, *each->includer, *each->includer).roots);
      return;
    }
    const FileReading& reading = *reading_of(*state.reply, state.file);
    if (!reading.complete) return fail(state, reading.diagnostics, true);
    // A message about the reading should show a command that has it.
    const auto own =
        std::ranges::find(covered, origin.setup, [](auto* each) { return each->includer->setup; });
    const Inclusion* shown = state.parsed_in != nullptr ? state.parsed_in
                             : own != covered.end()     ? *own
                                                        : covered.front();
    FileOutcome& outcome = state.outcome;
    std::ranges::move(accepted_from(*state.reply, state.file, shown->includer->command, files_),
                      std::back_inserter(outcome.accepted));
    std::ranges::copy(state.scope->consulted(*origin.setup).tested, std::back_inserter(outcome.tested));
    outcome.parsed = true;
    outcome.header.needs_includer = outcome.header.needs_includer || shown->reached.nesting != 0;
    outcome.header.includes_generated =
        std::ranges::any_of(context_.closure_of(state.file, *origin.setup).files, names_generated);
    outcome.is_confirmed =
        outcome.is_confirmed || state.parsed_in != nullptr ||
        std::ranges::all_of(covered, [&](auto* each) { return each->includer->roots.back() == &state.file; });
  }

  /// Plans to read the file alone once more, if a pending unit differs only in its flags or its prefix
  /// header.
  void plan_next(FileState& state) {
    state.reason = "may mean something else here than alone";
    auto seen = state.tried_alone;
    for (const Inclusion* each : state.pending) {
      TranslationUnit unit = alone(state.file, *each->includer, *each->includer);
      if (each->reached.nesting != 0 || !seen.emplace(unit.setup, unit.roots).second) continue;
      if (state.scope->signature(unit, 0) == state.scope->signature(*each->includer, 0)) {
        state.next_alone = std::move(unit);
        return;
      }
    }
  }

  ScopeContext& context_;
  SourceFiles& files_;
  Parser& parser_;
  RealUnits& real_units_;
  const PrefixHeader prefix_;
  std::deque<FileState> states_;
};

}  // namespace

std::vector<FileEntries> accepted_from(const UnitReply& reply, const SourceFile& file,
                                       const std::string& command, SourceFiles& files) {
  std::vector<FileEntries> accepted;
  for (const auto& [path, reading] : reply.readings) {
    const SourceFile* holder = files.find(path);
    const bool is_unforeseen = (holder == nullptr || !holder->marked) && !reading.entries.empty();
    if (holder == &file || is_unforeseen)
      accepted.push_back({path, reading.entries, reading.diagnostics, command});
  }
  return accepted;
}

std::vector<FileOutcome> resolve(const std::vector<MarkedFile>& marked_files, ScopeContext& context,
                                 Parser& parser, RealUnits& real_units,
                                 const std::function<void(const SourceFile&)>& on_answer) {
  return Resolver(context, parser, real_units).run(marked_files, on_answer);
}

}  // namespace mb::sources
