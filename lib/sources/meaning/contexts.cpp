#include "sources/meaning/contexts.hpp"

#include <algorithm>

#include "support/hash.hpp"

namespace mb::sources {

Contexts::Contexts(SourceFiles& files, const IncludeGraph& graph, MacroTable& macros, Branches& branches,
                   Subjects& subjects)
    : macros_(macros),
      subjects_(subjects),
      providers_(files, graph, macros, branches),
      scratch_(providers_, macros, branches),
      timeline_(providers_, macros, branches) {}

Witness Contexts::witness_of(const Subject& subject, const Setup& setup, const FileList& roots) {
  if (followed_.first != &setup || followed_.second != roots) {
    followed_ = {&setup, roots};
    timeline_.follow(setup, roots);
  }
  return {timeline_, setup, subject, libraries_};
}

/// A slice takes it that each of the subject's headers is read.
bool Contexts::is_beyond_telling(const Subject& subject) const {
  return timeline_.gave_up || std::ranges::any_of(timeline_.contested, [&](const SourceFile* file) {
           return subject.closure.set.contains(file);
         });
}

/// Adds to `found` all that `first` leads to, but for the pieces that are `known`.
void Contexts::pursue(Slice& slice, const Witness& witness, const Needs& first, const Inquiry& known,
                      Inquiry& found) {
  std::vector<Piece> pending;
  const auto take = [&](const Needs& needs) {
    found.is_unique = found.is_unique || needs.depends_on_unit;
    found.flags.insert(needs.flags.begin(), needs.flags.end());
    pending.insert(pending.end(), needs.pieces.begin(), needs.pieces.end());
    for (const std::size_t question : needs.questions) {
      const auto [at, added] = found.answers.try_emplace(question);
      if (!added) continue;
      const Answer& answer = at->second = answer_to(slice.questions[question], witness);
      found.is_unique = found.is_unique || answer.is_unique;
      pending.insert(pending.end(), answer.pieces.begin(), answer.pieces.end());
    }
  };
  for (take(first); !pending.empty() && !found.is_unique;) {
    const Piece piece = pending.back();
    pending.pop_back();
    if (!known.pieces.contains(piece) && found.pieces.insert(piece).second) take(slice.needs_of(piece));
  }
}

Contexts::Case& Contexts::case_of(const Subject& subject) {
  if (const auto known = cases_.find(&subject); known != cases_.end()) return known->second;
  Case& added = cases_.emplace(&subject, Case{{subject, providers_, macros_, scratch_}}).first->second;
  const Witness witness = witness_of(subject, subject.setup, subject.setup.with_forced(&subject.file));
  added.alone.is_unique = is_beyond_telling(subject);
  pursue(added.slice, witness, added.slice.needs(), {}, added.alone);
  return added;
}

bool Contexts::is_undisturbed(const SourceFile& file, const Setup& setup, const FileList& roots) {
  const Subject& subject = subjects_.of(file, setup);
  const Case& known = case_of(subject);
  if (known.alone.is_unique) return false;
  const Witness witness = witness_of(subject, setup, roots);
  // Where no branch that can be taken includes it, it has no other meaning.
  if (timeline_.last_visit(file) == nullptr) {
    return !timeline_.gave_up &&
           std::ranges::none_of(timeline_.visits, &SourceFile::opaque, &Timeline::Visit::file);
  }
  return !is_beyond_telling(subject) && std::ranges::all_of(known.alone.answers, [&](const auto& item) {
    return answer_to(known.slice.questions[item.first], witness).facts == item.second.facts;
  });
}

Context Contexts::context_of(const SourceFile& file, const Job& job, bool parses_alone) {
  const Subject& subject = subjects_.of(file, *job.setup);
  Case& known = case_of(subject);
  const Witness witness = witness_of(subject, *job.setup, job.setup->with_forced(job.source));
  if (known.alone.is_unique || is_beyond_telling(subject)) return {{}, timeline_.contested};

  Answer presence = presence_of_subject(witness);
  Needs first{std::move(presence.pieces)};
  for (const auto& [question, answer] : known.alone.answers) first.questions.push_back(question);
  Inquiry inquiry{.flags = known.alone.flags};
  pursue(known.slice, witness, first, known.alone, inquiry);

  Context context{.influencers = std::move(presence.files)};
  const auto blame = [&](const FileList& files) {
    for (const SourceFile* other : files) {
      if (std::ranges::count(context.influencers, other) == 0) context.influencers.push_back(other);
    }
  };
  // Sorted, as the order of the questions depends on which units were asked before.
  std::set<std::string> differences;
  for (const auto& [index, answer] : inquiry.answers) {
    const auto alone = known.alone.answers.find(index);
    const bool is_new = alone == known.alone.answers.end();
    if (is_new ? answer.facts.empty() : answer.facts == alone->second.facts) continue;
    const Question& question = known.slice.questions[index];
    const Place& place = question.place;
    differences.insert(
        pack(question.kind, question.name, place.file->fingerprint, place.from, place.to, answer.facts));
    if (is_new) continue;
    blame(answer.files);
    blame(alone->second.files);
  }
  if (inquiry.is_unique) return context;

  const Piece every_library{&file, Piece::Kind::settings, 1};
  const bool libraries_count =
      inquiry.pieces.contains(every_library) || known.alone.pieces.contains(every_library);
  Words flags;
  for (const auto& [name, flag] : job.setup->flags->macros) {
    const bool counts = !parses_alone || inquiry.flags.contains(name_of(name)) ||
                        (libraries_count && !macros_.library_users(name_of(name)).empty());
    if (counts) flags.push_back(flag);
  }
  const Answer rest = parses_alone ? Answer() : all_before_subject(witness);
  context.key = sha256_hex(pack(subjects_.key(file, *job.setup), presence.facts,
                                Words(differences.begin(), differences.end()), flags, rest.facts));
  return context;
}

}  // namespace mb::sources
