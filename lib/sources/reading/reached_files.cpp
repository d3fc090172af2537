#include "sources/reading/reached_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sources/commands/precompiled.hpp"
#include "sources/graph/reach.hpp"
#include "sources/paths.hpp"
#include "support/hash.hpp"
#include "support/log.hpp"

namespace mb::sources {
namespace {

bool has(const FileList& files, const SourceFile* file) {
  return std::ranges::find(files, file) != files.end();
}

}  // namespace

ReachedFiles::ReachedFiles(Survey& survey, Parser& parser, Readings& readings, Findings& findings)
    : survey_(survey), parser_(parser), readings_(readings), findings_(findings) {
  for (const Job& job : survey.graph.jobs) {
    if (!job.is_parsed()) continue;
    const auto leads = [&](const SourceFile* file) {
      return file != nullptr && job.setup->view->leading.contains(file);
    };
    const bool leading = leads(job.source) || std::ranges::any_of(job.setup->forced, leads);
    if (!leading && !survey.request.exhaustive) continue;
    Reach reach = reach_of(job);
    Unit& unit = units_.emplace_back(Unit{&job, std::move(reach.possible), {}, reach.repeats, reach.opaque});
    for (const SourceFile* file : unit.possible) {
      if (!reach.sure.contains(file)) continue;
      unit.sure.push_back(file);
      surely_reached_.insert(file);
    }
  }
}

void ReachedFiles::read(const FileList& targets) {
  targets_ = {};
  for (const SourceFile* file : targets) targets_.insert(file);
  survey_.request.exhaustive ? plan_exhaustive() : plan();
  do {
    parse_queued();
  } while (read_groups());
}

bool ReachedFiles::is_undisturbed_in(const SourceFile& file, const Unit& unit) {
  if (&file == unit.job->source) return !unit.opaque && !unit.repeats;
  if (unit.repeats && !file.is_guarded()) return false;
  if (unit.opaque) survey_.load(file, *unit.job->setup);
  return survey_.contexts().is_undisturbed(file, *unit.job->setup,
                                           unit.job->setup->with_forced(unit.job->source));
}

ReachedFiles::Group& ReachedFiles::join_group(const SourceFile& file, Unit& unit) {
  const Job& job = *unit.job;
  const bool is_main = &file == job.source;
  Group& group = groups_[{file.path, is_main, survey_.subjects.key(file, *job.setup)}];
  if (group.units.empty()) group.reading = {&file, job.setup, job.command->text, is_main};
  group.units.push_back(&unit);
  return group;
}

void ReachedFiles::check_flags_are_known(const SourceFile& file, const Job& job) {
  if (const Flags& flags = *job.setup->flags; !flags.opaque_pch.empty()) {
    Names open = survey_.subjects.of(file, *job.setup).switches();
    for (const auto& [macro, flag] : flags.macros) std::erase(open, name_of(macro));
    if (!open.empty())
      findings_.fail(file, {opaque_pch_error(survey_.files.name(file), flags, job.command->text)});
  }
  const std::string& missing = job.setup->flags->missing_response_file;
  if (missing.empty() || survey_.subjects.of(file, *job.setup).switches().empty()) return;
  findings_.fail(file,
                 {{{survey_.files.name(file)},
                   fmt::format("this file depends on macros, and the response file {} is missing", missing),
                   "configure or build first, so that it is written",
                   {{{}, "the command: " + job.command->text}}}});
}

void ReachedFiles::queue(Unit& unit, std::string reason) { queued_.emplace_back(&unit, std::move(reason)); }

bool ReachedFiles::recall_context(const SourceFile& file, const std::string& key, Unit& unit) {
  const CachedReply* cached = parser_.recall(key);
  if (cached == nullptr) return false;
  log::detail(fmt::format("{} in {}: unchanged, so taken from the cache", survey_.files.name(file),
                          survey_.files.name(*unit.job->source)));
  survey_.files.all()[unit.job->source->id].read_by_others = true;
  findings_.accept(cached->reply, unit.job->command->text);
  if (!cached->reply.files.empty()) findings_.answered.insert(&file);
  return true;
}

/// An edit elsewhere in the unit then needs no parse.
void ReachedFiles::remember_contexts(const Unit& unit, const UnitReply& reply) {
  const auto has_reader = [&](const auto& item) {
    const SourceFile* file = survey_.files.find(item.first);
    return file != nullptr && file->marked;
  };
  if (!reply.complete || !std::ranges::all_of(reply.entries, has_reader)) return;
  for (const auto& [file, key] : unit.contexts) {
    const FileSet& closure = survey_.subjects.of(*file, *unit.job->setup).closure.set;
    UnitReply part{.complete = true, .parsed = true};
    if (reply.entries.contains(file->path)) part.entries.insert(*reply.entries.find(file->path));
    if (reply.files.contains(file->path)) part.files.insert(*reply.files.find(file->path));
    std::ranges::copy_if(
        reply.diagnostics, std::back_inserter(part.diagnostics), [&](const Diagnostic& found) {
          const SourceFile* place = survey_.files.find(joined(survey_.files.root(), found.where.file));
          return place != nullptr && closure.contains(place);
        });
    parser_.remember(key, std::move(part), closure);
  }
}

void ReachedFiles::queue_unlike(const SourceFile& file, Unit& unit, bool parses_alone, std::string_view why) {
  const bool twice = unit.repeats && (!file.is_guarded() || &file == unit.job->source);
  const Context context = twice ? Context() : survey_.contexts().context_of(file, *unit.job, parses_alone);
  if (!contexts_.emplace(&file, context.key.empty() ? pack(&unit) : context.key).second) return;
  // Unless the file parses alone, the libraries before it count too, and the key has only their names.
  if (!context.key.empty() && parses_alone) {
    if (recall_context(file, context.key, unit)) return;
    unit.contexts.emplace_back(&file, context.key);
  }
  std::string reason = fmt::format("{} {}", survey_.files.name(file), why);
  constexpr std::size_t max_named = 4;
  for (std::size_t at = 0; parses_alone && at < std::min(context.influencers.size(), max_named); ++at) {
    reason += (at == 0 ? ": see " : ", ") + survey_.files.name(*context.influencers[at]);
  }
  queue(unit, std::move(reason));
}

void ReachedFiles::plan() {
  std::vector<std::pair<const SourceFile*, Unit*>> conditional;
  for (Unit& unit : units_) {
    if (unit.opaque) queue(unit, "only parsing shows what it includes");
    for (const SourceFile* file : unit.possible) {
      if (!targets_.contains(file)) continue;
      check_flags_are_known(*file, *unit.job);
      if (unit.opaque) continue;
      if (!is_undisturbed_in(*file, unit)) {
        queue_unlike(*file, unit, true, "may depend on what comes with it here");
      } else if (has(unit.sure, file)) {
        join_group(*file, unit);
      } else {
        conditional.emplace_back(file, &unit);
      }
    }
  }
  for (const auto& [file, unit] : conditional) {
    // Whether or not it is included here, it can only mean what it is known to mean elsewhere.
    const auto group = groups_.find({file->path, false, survey_.subjects.key(*file, *unit->job->setup)});
    if (group != groups_.end()) {
      group->second.units.push_back(unit);
    } else {
      queue_unlike(*file, *unit, true, "is included under a condition");
    }
  }
}

void ReachedFiles::plan_exhaustive() {
  const Shard shard = survey_.request.shard.value_or(Shard());
  int turn = 0;
  for (Unit& unit : units_) {
    bool wanted = unit.opaque || (unit.possible.empty() && turn++ % shard.count + 1 == shard.index);
    for (const SourceFile* file : unit.possible) {
      if (targets_.contains(file)) check_flags_are_known(*file, *unit.job);
      wanted = wanted || targets_.contains(file) || !survey_.request.shard;
    }
    if (wanted) queue(unit, "--exhaustive parses every command");
  }
}

void ReachedFiles::record(Unit& unit, const UnitReply& reply) {
  unit.complete = reply.complete;
  if (reply.complete) findings_.accept(reply, unit.job->command->text);
  if (!reply.complete) unit.diagnostics = reply.diagnostics;
  if (reply.crashed) unit.entered = unit.possible;
  for (const auto& [path, digest] : reply.files) {
    const SourceFile* file = survey_.files.find(path);
    if (file != nullptr && file->marked) unit.entered.push_back(file);
  }
}

void ReachedFiles::parse_queued() {
  const auto queued = std::exchange(queued_, {});
  // In waves, so that the replies of a large project are not all held at once.
  const std::size_t wave = survey_.request.exhaustive ? 1024 : 16 * survey_.threads;
  for (std::size_t next = 0; next < queued.size();) {
    std::vector<Parse> parses;
    std::vector<std::tuple<Unit*, std::string, FileSet>> waiting;
    const std::size_t first = next;
    for (; next < queued.size() && parses.size() < wave; ++next) {
      Unit& unit = *queued[next].first;
      if (std::exchange(unit.parsed, true)) continue;
      const Job& job = *unit.job;
      survey_.files.all()[job.source->id].read_by_others = true;
      UnitRequest request = parser_.request(*job.setup, job.command->file);
      Closure closure = closure_of(*job.setup->view, job.setup->with_forced(job.source));
      Words marked;
      for (const SourceFile* file : unit.possible) marked.push_back(file->path);
      std::string key = sha256_hex(pack(request.arguments, request.main_file, closure.trail, marked));
      if (const CachedReply* cached = parser_.recall(key)) {
        log::detail(survey_.files.name(*job.source) + ": unchanged, so taken from the cache");
        record(unit, cached->reply);
        remember_contexts(unit, cached->reply);
        continue;
      }
      parses.push_back(
          {std::move(request), {job.source}, queued[next].second + "\n  command: " + job.command->text});
      waiting.emplace_back(&unit, std::move(key), std::move(closure.set));
    }
    parser_.run(parses, queued.size() - next);
    for (std::size_t at = 0; at < parses.size(); ++at) {
      const auto& [unit, key, known] = waiting[at];
      record(*unit, parses[at].reply);
      if (const CachedReply* kept = parser_.remember(key, std::move(parses[at].reply), known))
        remember_contexts(*unit, kept->reply);
    }
    for (std::size_t at = first; at < next; ++at) judge(*queued[at].first);
    // The scan has failed, and more of the same units would only repeat the errors.
    if (!findings_.errors.empty() && !survey_.request.exhaustive) return;
  }
}

/// An error elsewhere in a unit spoils all its entries, but is no obstacle to a file that can be read alone.
void ReachedFiles::judge(Unit& unit) {
  FileList files = unit.entered;
  if (!unit.complete)
    std::ranges::copy_if(unit.sure, std::back_inserter(files),
                         [&](const SourceFile* file) { return !has(unit.entered, file); });
  for (const SourceFile* file : files) {
    if (!targets_.contains(file)) continue;
    findings_.answered.insert(file);
    if (unit.complete) continue;
    const bool can_stand_alone = file != unit.job->source && is_undisturbed_in(*file, unit);
    const Group* group = can_stand_alone ? &join_group(*file, unit) : nullptr;
    if (group == nullptr || (group->reading.reply && !group->reading.reply->complete)) {
      findings_.fail(*file, unit.diagnostics);
      // Clang stops at a missing header, perhaps short of the file's own errors.
      if (group != nullptr && !has(unit.entered, file))
        findings_.fail(*file, group->reading.reply->diagnostics);
    }
  }
}

void ReachedFiles::handle_failure(Group& group) {
  const SourceFile& file = *group.reading.file;
  const UnitReply& reply = *group.reading.reply;
  if (group.reading.is_main || reply.parsed || reply.crashed) return findings_.fail(file, reply.diagnostics);
  // One unit shows whether the file is broken, or only needs something before it.
  queue(*group.units.front(), survey_.files.name(file) + " does not parse alone");
  parse_queued();
  if (!group.units.front()->complete && findings_.answered.contains(&file) && !findings_.errors.empty())
    return;
  for (Unit* unit : std::vector(group.units)) {
    queue_unlike(file, *unit, false, "does not parse alone; scans are faster if it includes what it uses");
  }
}

bool ReachedFiles::read_groups() {
  std::vector<Group*> pending;
  std::vector<Reading*> readings;
  for (auto& [key, group] : groups_) {
    if (group.handled) continue;
    findings_.answered.insert(group.reading.file);
    group.handled = findings_.is_doomed(survey_.subjects.of(*group.reading.file, *group.reading.setup));
    if (group.handled) continue;
    pending.push_back(&group);
    readings.push_back(&group.reading);
  }
  readings_.advance(readings);
  for (Group* group : pending) {
    if (!group->reading.reply) continue;
    group->handled = true;
    if (group->reading.reply->complete) {
      findings_.accept(*group->reading.reply, group->reading.command);
    } else {
      handle_failure(*group);
    }
  }
  return !pending.empty();
}

}  // namespace mb::sources
