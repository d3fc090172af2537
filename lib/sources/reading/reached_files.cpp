#include "sources/reading/reached_files.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace mb::sources {
namespace {

bool has_entries(const std::vector<FileEntries>& accepted, const std::string& path,
                 const std::string& entries) {
  return std::ranges::any_of(
      accepted, [&](const FileEntries& each) { return each.path == path && each.entries == entries; });
}

}  // namespace

ReachedFiles::ReachedFiles(MarkedFileReader& reader) : reader_(reader) {
  for (const CompileJob& job : reader.scan_context.graph.jobs) {
    if (!job.is_parsed()) continue;
    const std::vector<Reached> marked =
        reach_of(*job.setup->header_search, job.setup->with_forced(job.source));
    if (marked.empty() && !reader.scan_context.request.exhaustive) continue;
    const TranslationUnit& unit =
        units_.emplace_back(TranslationUnit{job.setup, {job.source}, job.command->text, job.command->file});
    for (const Reached& reached : marked) inclusions_[reached.file].push_back({&unit, reached});
  }
}

bool ReachedFiles::is_surely_reached(const SourceFile& file) const {
  const auto found = inclusions_.find(&file);
  return found != inclusions_.end() &&
         std::ranges::any_of(found->second, [](const Inclusion& each) { return each.reached.is_sure; });
}

/// Returns the units that may include one of the targets, and this shard's share of the units that seem to
/// include no marked file.
std::vector<const TranslationUnit*> ReachedFiles::units_of_shard(const FileList& targets) const {
  std::map<const TranslationUnit*, bool> is_wanted;
  for (const auto& [file, inclusions] : inclusions_) {
    const bool is_target =
        std::ranges::count(targets, file) > 0 || (!has_started_ && !reader_.scan_context.request.shard);
    for (const Inclusion& each : inclusions) is_wanted[each.includer] |= is_target;
  }
  const Shard shard = reader_.scan_context.request.shard.value_or(Shard());
  std::vector<const TranslationUnit*> units;
  int turn = 0;
  for (const TranslationUnit& unit : units_) {
    const auto wanted = is_wanted.find(&unit);
    if (wanted != is_wanted.end() ? wanted->second
                                  : !has_started_ && (turn++ % shard.count) + 1 == shard.index)
      units.push_back(&unit);
  }
  return units;
}

/// Parses every unit. A unit that fails before a file's records says nothing about them, so the file is then
/// resolved for that unit as in a default scan.
std::vector<FileOutcome> ReachedFiles::read_everywhere(const FileList& targets,
                                                       const std::vector<const TranslationUnit*>& units,
                                                       const std::string& reason) {
  SourceFiles& files = reader_.scan_context.files;
  std::vector<FileOutcome> outcomes(targets.size());
  std::vector<MarkedFile> left_over;
  for (const SourceFile* file : targets) left_over.push_back({file});
  std::vector<const Inclusion*> examples(targets.size());
  const auto take = [&](const TranslationUnit& unit, const UnitReply& reply) {
    bool is_kept = false;
    for (std::size_t at = 0; at < targets.size(); ++at) {
      const std::vector<Inclusion>& all = inclusions_[targets[at]];
      const auto inclusion = std::ranges::find(all, &unit, &Inclusion::includer);
      const auto reading = reply.readings.find(targets[at]->path);
      FileOutcome& outcome = outcomes[at];
      if (reading != reply.readings.end() && reading->second.parsed) {
        if (!reading->second.complete) outcome.errors = reading->second.diagnostics;
        for (FileEntries& each : accepted_from(reply, *targets[at], unit.command, files)) {
          if (!has_entries(outcome.accepted, each.path, each.entries))
            outcome.accepted.push_back(std::move(each));
        }
        const Flags& flags = *unit.setup->flags;
        const bool lacks_flags = !flags.opaque_pch.empty() || !flags.missing_response_file.empty();
        if (inclusion == all.end() || (examples[at] != nullptr && !lacks_flags)) continue;
        is_kept = true;
        if (lacks_flags) left_over[at].inclusions.push_back(*inclusion);
        if (!lacks_flags) examples[at] = &*inclusion;
      } else if (inclusion != all.end() && (reading != reply.readings.end() || !reply.errors.empty())) {
        is_kept = true;
        left_over[at].inclusions.push_back(*inclusion);
      }
    }
    return is_kept;
  };
  const bool shows_progress = reader_.scan_context.request.exhaustive && !has_started_;
  if (shows_progress) reader_.scan_context.progress.start(units.size(), "command");
  reader_.real_units.parse_all(units, reason, take, [&] {
    if (shows_progress) reader_.scan_context.progress.advance();
  });
  for (std::size_t at = 0; at < targets.size(); ++at) {
    if (examples[at] != nullptr && !left_over[at].inclusions.empty())
      left_over[at].inclusions.push_back(*examples[at]);
  }
  std::vector<FileOutcome> rest = reader_.resolve(left_over);
  for (std::size_t at = 0; at < targets.size(); ++at) {
    std::ranges::move(rest[at].accepted, std::back_inserter(outcomes[at].accepted));
    std::ranges::move(rest[at].errors, std::back_inserter(outcomes[at].errors));
  }
  return outcomes;
}

void ReachedFiles::confirm(const SourceFile& file, FileOutcome& outcome,
                           const std::map<const TranslationUnit*, std::size_t>& wanted_files) {
  const std::string name = reader_.scan_context.files.name(file);
  std::vector<const Inclusion*> untried;
  std::vector<const TranslationUnit*> units;
  for (const Inclusion& each : inclusions_[&file]) {
    untried.push_back(&each);
    units.push_back(each.includer);
  }
  std::vector<Remark> obstacles;
  for (constexpr std::size_t max_failures = 3; !untried.empty() && obstacles.size() < max_failures;) {
    const Inclusion& best = reader_.real_units.best_of(untried, wanted_files);
    std::erase(untried, &best);
    reader_.real_units.parse({{best.includer, "to confirm a destructive change to a record of " + name}});
    const UnitReply& reply = *reader_.real_units.reply_of(*best.includer);
    const auto reading = reply.readings.find(file.path);
    if (reading == reply.readings.end() || !reading->second.parsed) {
      const auto& errors = reading == reply.readings.end() ? reply.errors : reading->second.diagnostics;
      if (!errors.empty()) obstacles.push_back({errors[0].where, errors[0].message});
      continue;
    }
    if (reading->second.complete && has_entries(outcome.accepted, file.path, reading->second.entries)) return;
    reader_.collector.warnings.insert(
        {{name},
         fmt::format("the records of this file are not the same in {} as in the file alone",
                     reader_.scan_context.files.name(*best.includer->roots.back())),
         "make it include all that it depends on, and declare nothing elsewhere that changes its meaning; "
         "until then, give every command --exhaustive",
         {},
         Severity::warning});
    outcome = std::move(read_everywhere({&file}, units, name + " is not the same alone").front());
    return;
  }
  reader_.collector.warnings.insert(
      {{name},
       "no source that includes this file could be parsed, so the change to its records is not confirmed",
       "build first, or check the change with care",
       obstacles,
       Severity::warning});
}

void ReachedFiles::read(const FileList& targets, const FileSet& to_confirm) {
  std::vector<FileOutcome> outcomes;
  if (reader_.scan_context.request.exhaustive) {
    outcomes = read_everywhere(targets, units_of_shard(targets), "--exhaustive parses every command");
  } else {
    std::vector<MarkedFile> marked_files;
    for (const SourceFile* file : targets) marked_files.push_back({file, inclusions_[file]});
    outcomes = reader_.resolve(marked_files);
  }
  has_started_ = true;
  std::map<const TranslationUnit*, std::size_t> wanted_files;
  for (const SourceFile* file : targets) {
    for (const Inclusion& each : inclusions_[file]) {
      if (to_confirm.contains(file) && each.reached.is_sure) ++wanted_files[each.includer];
    }
  }
  for (std::size_t at = 0; at < targets.size(); ++at) {
    FileOutcome& outcome = outcomes[at];
    if (to_confirm.contains(targets[at]) && !outcome.accepted.empty() && !outcome.is_confirmed)
      confirm(*targets[at], outcome, wanted_files);
    reader_.collector.take(*targets[at], outcome);
  }
}

}  // namespace mb::sources
