#include "sources/reading/readings.hpp"

#include <algorithm>

#include "sources/paths.hpp"
#include "support/hash.hpp"
#include "support/log.hpp"

namespace mb::sources {
namespace {

bool is_error(const Diagnostic& found) { return found.severity == Severity::error; }

bool can_share(const Reading& reading) {
  return !reading.is_main && kind_of(reading.file->path) != FileKind::cpp_source && reading.setbacks < 2 &&
         reading.prelude.empty() && reading.prelude_text.empty();
}

}  // namespace

const SourceFile* Readings::file_at(const Location& where) {
  return where.file.empty() ? nullptr : survey_.files.find(joined(survey_.files.root(), where.file));
}

std::string Readings::key_of(const Reading& reading) {
  Words parts = {survey_.subjects.key(*reading.file, *reading.setup), reading.prelude_text};
  for (const SourceFile* file : reading.carried) parts.push_back(file->path);
  if (!reading.prelude.empty() || subject_of(reading).depends_on_unit) {
    parts.push_back(pack(closure_of(*reading.setup->view, reading.prelude).trail,
                         reading.setup->flags->macros, reading.setup->view->path.folders));
  }
  return sha256_hex(pack(parts, reading.is_main));
}

/// A file that another includes is not named again, as it may have no include guard.
FileList Readings::roots_of(const Batch& batch) {
  FileList roots;
  FileSet included;
  for (const SourceFile* file :
       closure_of(*batch[0]->setup->view, batch[0]->setup->forced, Follow::sure).files) {
    included.insert(file);
  }
  for (const Reading* reading : batch) {
    if (included.contains(reading->file)) continue;
    roots.push_back(reading->file);
    for (const SourceFile* file : subject_of(*reading).own.files) included.insert(file);
  }
  return roots;
}

Readings::Batch Readings::take_batch(Batch& pending, std::size_t most) {
  Reading* first = pending.front();
  const Setup& setup = *first->setup;
  Batch batch = {first};
  FileSet members;
  members.insert(first->file);
  const auto fits = [&](const Reading* reading) {
    if (!can_share(*reading) || members.contains(reading->file)) return false;
    survey_.load(*reading->file, setup);
    return survey_.subjects.key(*reading->file, setup) ==
           survey_.subjects.key(*reading->file, *reading->setup);
  };
  // A file that is parsed anyway, as a part of a member, joins before any other.
  for (std::size_t at = 0; can_share(*first) && !survey_.request.exhaustive && at < pending.size(); ++at) {
    if (at > 0 && (batch.size() >= most || !fits(pending[at]))) continue;
    if (members.insert(pending[at]->file)) batch.push_back(pending[at]);
    const FileSet& own = subject_of(*pending[at]).own.set;
    for (Reading* part : pending) {
      if (own.contains(part->file) && fits(part) && members.insert(part->file)) batch.push_back(part);
    }
  }
  while (batch.size() > 1) {
    const FileList roots = roots_of(batch);
    FileList unit = setup.forced;
    unit.insert(unit.end(), roots.begin(), roots.end());
    const auto is_disturbed = [&](const Reading* reading) {
      const auto includes_it = [&](const SourceFile* root) {
        return survey_.subjects.of(*root, setup).closure.set.contains(reading->file);
      };
      return !survey_.contexts().is_undisturbed(*reading->file, setup, unit) ||
             (!reading->file->is_guarded() && std::ranges::count_if(roots, includes_it) > 1);
    };
    const auto evicted = std::remove_if(batch.begin() + 1, batch.end(), is_disturbed);
    if (evicted != batch.end()) {
      batch.erase(evicted, batch.end());
    } else if (is_disturbed(first)) {
      batch.resize(batch.size() / 2);
    } else {
      break;
    }
  }
  std::erase_if(pending, [&](Reading* reading) { return std::ranges::count(batch, reading) > 0; });
  return batch;
}

std::vector<Readings::Batch> Readings::make_batches(Batch pending) {
  // Includers first, so that what they include needs no line of its own.
  std::multimap<std::size_t, Reading*, std::greater<>> by_size;
  for (Reading* reading : pending) by_size.emplace(subject_of(*reading).own.files.size(), reading);
  pending.clear();
  for (const auto& [size, reading] : by_size) pending.push_back(reading);
  // Enough to be worth a process, and few enough to bound its memory.
  constexpr std::size_t fewest = 3;
  constexpr std::size_t most = 64;
  const std::size_t share = (pending.size() + survey_.threads - 1) / survey_.threads;
  std::vector<Batch> batches;
  while (!pending.empty()) batches.push_back(take_batch(pending, std::clamp(share, fewest, most)));
  return batches;
}

Parse Readings::parse_for(const Batch& batch, std::string preamble) {
  const Reading& first = *batch.front();
  Parse parse;
  if (first.is_main) {
    parse.request = parser_.request(*first.setup, first.file->path);
  } else {
    std::string text = "\n" + first.prelude_text;
    for (const SourceFile* file : first.prelude) text += include_line(*file);
    const FileSet early = closure_of(*first.setup->view, first.prelude, Follow::sure).set;
    for (const SourceFile* file : roots_of(batch)) {
      if (!early.contains(file)) text += include_line(*file);
    }
    parse.request = parser_.request_for_text(*first.setup, std::move(text));
  }
  parse.request.preamble = std::move(preamble);
  for (const Reading* reading : batch) parse.subjects.push_back(reading->file);
  const char* how = first.is_main      ? "marked"
                    : can_share(first) ? "marked, and read with no source around"
                                       : "marked, and read apart";
  parse.reason = std::string(how) + "\n  flags of: " + first.command;
  return parse;
}

/// Clang entering a file of the project that the graph does not have would undo the reasoning for sharing.
bool Readings::is_foreseen(const Batch& batch, const UnitReply& reply) {
  return std::ranges::all_of(reply.files, [&](const auto& item) {
    const SourceFile* file = survey_.files.find(item.first);
    return file == nullptr || !file->inside || std::ranges::any_of(batch, [&](const Reading* reading) {
             return subject_of(*reading).closure.set.contains(file);
           });
  });
}

void Readings::settle(Reading& reading, const UnitReply& reply, const Batch& batch) {
  const FileSet& closure = subject_of(reading).closure.set;
  const bool shared = batch.size() > 1;
  const auto is_anothers = [&](const SourceFile* file) {
    return shared && file != nullptr && !closure.contains(file) &&
           std::ranges::any_of(batch,
                               [&](Reading* other) { return subject_of(*other).closure.set.contains(file); });
  };
  UnitReply part{reply.complete, reply.parsed, reply.crashed, {}, {}, {}, reply.absent};
  for (const auto& [path, entries] : reply.entries) {
    const SourceFile* file = survey_.files.find(path);
    const bool has_own_reading = file != nullptr && file->marked && closure.contains(file);
    const bool wanted = file == reading.file || std::ranges::count(reading.carried, file) > 0;
    if (wanted || (!has_own_reading && !is_anothers(file))) part.entries[path] = entries;
  }
  for (const Diagnostic& found : reply.diagnostics) {
    if (!is_anothers(file_at(found.where))) part.diagnostics.push_back(found);
  }
  for (const auto& item : reply.files) {
    if (!is_anothers(survey_.files.find(item.first))) part.files.insert(part.files.end(), item);
  }
  const CachedReply* cached = parser_.remember(key_of(reading), part, closure);
  reading.reply = cached != nullptr ? cached->reply : part;
}

Readings::Batch Readings::blame(const Batch& batch, const UnitReply& reply) {
  Batch blamed;
  for (const Diagnostic& found : reply.diagnostics) {
    const SourceFile* file = is_error(found) && !reply.crashed ? file_at(found.where) : nullptr;
    if (file == nullptr) continue;
    // The last is the smallest.
    auto culprit = std::ranges::find(batch.rbegin(), batch.rend(), file, &Reading::file);
    if (culprit == batch.rend()) {
      culprit = std::find_if(batch.rbegin(), batch.rend(), [&](const Reading* reading) {
        return subject_of(*reading).closure.set.contains(file);
      });
    }
    if (culprit != batch.rend() && std::ranges::count(blamed, *culprit) == 0) blamed.push_back(*culprit);
  }
  return blamed.empty() ? Batch{batch.back()} : blamed;
}

void Readings::advance(const std::vector<Reading*>& pending) {
  Batch stale;
  for (Reading* reading : pending) {
    preambles_.enrol(*reading->file, *reading->setup);
    if (const CachedReply* cached = parser_.recall(key_of(*reading))) {
      log::detail(survey_.files.name(*reading->file) + ": unchanged, so taken from the cache");
      reading->reply = cached->reply;
    } else {
      stale.push_back(reading);
    }
  }
  const std::vector<Batch> batches = make_batches(stale);
  std::vector<Parse> parses;
  std::vector<bool> plain;
  for (const Batch& batch : batches) {
    FileList files;
    for (const Reading* reading : batch) files.push_back(reading->file);
    const Reading& first = *batch.front();
    const bool may_precompile = first.setbacks == 0 && first.prelude.empty() && first.prelude_text.empty();
    std::string preamble = may_precompile ? preambles_.for_unit(files, *first.setup, stale.size()) : "";
    plain.push_back(preamble.empty() && batch.size() == 1);
    parses.push_back(parse_for(batch, std::move(preamble)));
  }
  parser_.run(parses);

  // Only a unit with nothing else in it can show that Clang's error is the file's own.
  std::vector<std::pair<Reading*, const Batch*>> suspects;
  for (std::size_t at = 0; at < batches.size(); ++at) {
    const Batch& batch = batches[at];
    const UnitReply& reply = parses[at].reply;
    const bool decided = reply.complete || (reply.parsed && batch.size() == 1);
    if (plain[at] || (decided && is_foreseen(batch, reply))) {
      for (Reading* reading : batch) settle(*reading, reply, batch);
    } else {
      if (const auto error = std::ranges::find_if(reply.diagnostics, is_error);
          error != reply.diagnostics.end()) {
        log::detail("a shared unit failed at " + to_string(error->where) + ": " + error->message);
      }
      for (Reading* reading : blame(batch, reply)) suspects.emplace_back(reading, &batch);
    }
  }
  std::vector<Parse> retries;
  for (const auto& [reading, batch] : suspects) retries.push_back(parse_for({reading}, ""));
  parser_.run(retries);
  for (std::size_t at = 0; at < suspects.size(); ++at) {
    const auto [reading, batch] = suspects[at];
    settle(*reading, retries[at].reply, {reading});
    for (Reading* other : *batch) other->setbacks += reading->reply->complete ? 1 : 0;
  }
}

}  // namespace mb::sources
