#include "sources/meaning/answers.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

using Index = Timeline::Index;
using Time = Timeline::Time;
using Visit = Timeline::Visit;
using Facts = std::vector<std::uint64_t>;

/// Ends a list among the facts.
constexpr std::uint64_t stop = ~std::uint64_t();

/// Something that the unit may have passed on its way to a place.
struct Sighting {
  Time time = 0;
  std::uint64_t identity = 0;
  const SourceFile* file = nullptr;
  Index gate = 0;
  const Candidate* candidate = nullptr;
  /// It may have happened earlier instead.
  bool is_doubtful = false;
  /// It is included from inside the place.
  bool is_inside = false;
  /// The sorted identities of the gates that it depends on and the place does not.
  Facts gates;

  bool implies(const Sighting& other) const {
    return identity == other.identity && is_inside >= other.is_inside &&
           std::ranges::includes(gates, other.gates);
  }
};

using Sightings = std::vector<Sighting>;

/// Answers a question for one visit of its place.
class Lookout {
 public:
  Lookout(const Witness& witness, const Visit* visit, Time start, Time end)
      : witness_(witness), timeline_(witness.timeline), visit_(visit), start_(start), end_(end) {}

  Answer answer;

  void ask(const Question& question) {
    switch (question.kind) {
      case Question::Kind::declarations:
        return tell_set(sightings_of(question));
      case Question::Kind::macros:
        return tell_sequence(without_overridden(sightings_of(question)));
      case Question::Kind::libraries:
      case Question::Kind::reserved_libraries:
        return ask_libraries(question);
      case Question::Kind::settings:
        return ask_settings(question);
      case Question::Kind::gaps:
        return ask_gaps();
      case Question::Kind::nesting:
        return ask_nesting();
    }
  }

  void note(Sightings& sightings, Sighting sighting) const {
    if (sighting.time > end_ || is_moot(sighting.gate)) return;
    for (Index gate = sighting.gate; !is_given(gate); gate = timeline_.gates[gate].outer)
      sighting.gates.push_back(timeline_.gates[gate].identity());
    std::ranges::sort(sighting.gates);
    sighting.is_inside = sighting.time > start_ && visit_ != nullptr && sighting.file != visit_->file &&
                         end_ <= timeline_.end_of(*visit_);
    sightings.push_back(std::move(sighting));
  }

  void tell(const Sighting& sighting) {
    answer.facts.push_back(mix(sighting.identity, sighting.is_inside ? 1 : 0));
    answer.facts.insert(answer.facts.end(), sighting.gates.begin(), sighting.gates.end());
    answer.facts.push_back(stop);
    answer.files.push_back(sighting.file);
    if (sighting.candidate != nullptr) sighting.candidate->add_pieces(answer.pieces);
    for (Index gate = sighting.gate; !is_given(gate); gate = timeline_.gates[gate].outer)
      answer.pieces.push_back({timeline_.gates[gate].file, Piece::Kind::gate, timeline_.gates[gate].include});
  }

  void tell_set(Sightings sightings) {
    std::ranges::sort(sightings, [](const Sighting& a, const Sighting& b) {
      const auto rank = [](const Sighting& one) {
        return std::tuple(one.identity, one.gates.size(), one.is_inside);
      };
      return rank(a) != rank(b) ? rank(a) < rank(b) : a.gates < b.gates;
    });
    auto group = sightings.begin();
    for (auto at = group; at != sightings.end(); ++at) {
      if (at->identity != group->identity) group = at;
      if (std::none_of(group, at, [&](const Sighting& weaker) { return at->implies(weaker); })) tell(*at);
    }
  }

 private:
  /// Whether the gate is open whenever the place is reached.
  bool is_given(Index gate) const { return timeline_.is_within(visit_ != nullptr ? visit_->gate : 0, gate); }

  /// Had this gate been open, an earlier visit of the place would have been the one that counts.
  bool is_moot(Index gate) const {
    if (gate == 0 || visit_ == nullptr || !timeline_.is_entered_once(*visit_->file)) return false;
    for (const Visit* other = timeline_.earlier(*visit_); other != nullptr;
         other = timeline_.earlier(*other)) {
      if (timeline_.is_within(gate, other->gate)) return true;
    }
    return false;
  }

  Sightings sightings_of(const Question& question) const {
    Sightings sightings;
    for (const Candidate& candidate : question.candidates) {
      const SourceFile& file = *candidate.piece.file;
      for (const Visit* visit = timeline_.last_visit(file); visit != nullptr;
           visit = timeline_.earlier(*visit)) {
        const std::uint64_t identity =
            mix(candidate.identity, candidate.is_bare ? 0 : timeline_.repeat_of(*visit));
        note(sightings, {timeline_.time_at(*visit, candidate.position), identity, &file, visit->gate,
                         &candidate, visit->doubt != 0});
      }
    }
    std::ranges::sort(sightings, {},
                      [](const Sighting& sighting) { return std::pair(sighting.time, sighting.candidate); });
    return sightings;
  }

  /// Whether a doubtful sighting happens depends on those before it, so they stay for as long as it does.
  Sightings without_overridden(Sightings sightings) const {
    const auto last = std::find_if(sightings.rbegin(), sightings.rend(), [&](const Sighting& sighting) {
      return sighting.is_doubtful ||
             (sighting.candidate->overrides && sighting.gates.empty() && sighting.time < start_);
    });
    if (last != sightings.rend() && last->is_doubtful) return sightings;
    if (last != sightings.rend()) {
      last->identity = mix(last->candidate->identity, 0);
      sightings.erase(sightings.begin(), last.base() - 1);
    }
    const auto is_idle = [](const Sighting& sighting) { return sighting.candidate->is_idle; };
    sightings.erase(sightings.begin(), std::ranges::find_if_not(sightings, is_idle));
    return sightings;
  }

  /// Whether a later visit of its file does the same at least as often, with nothing else between the two.
  static bool is_repeated(const Sightings& sightings, std::size_t at) {
    for (std::size_t next = at + 1; next < sightings.size() && sightings[next].file == sightings[at].file;
         ++next) {
      if (sightings[at].implies(sightings[next])) return true;
    }
    return false;
  }

  void tell_sequence(const Sightings& sightings) {
    for (std::size_t at = 0; at < sightings.size(); ++at) {
      if (!is_repeated(sightings, at)) tell(sightings[at]);
    }
  }

  /// Library headers mean the same in any order, so one sure route to the library says all.
  Sightings routes_to(const SourceFile& library, Time from, Time to) const {
    Sightings routes;
    View& view = *witness_.setup.view;
    for (const Timeline::Stop& header : timeline_.libraries) {
      if (header.time < from || header.time > to) continue;
      if (!witness_.libraries.reaches(view, *header.file, library, Follow::all)) continue;
      const bool is_sure = witness_.libraries.reaches(view, *header.file, library, Follow::sure);
      note(routes,
           {header.time, mix(is_sure ? library.fingerprint : header.file->fingerprint, is_sure ? 0 : 2),
            header.file, header.gate});
      if (is_sure && is_given(header.gate) && !routes.empty() && !routes.back().is_inside)
        return {routes.back()};
    }
    return routes;
  }

  void ask_libraries(const Question& question) {
    for (const SourceFile* library : question.libraries) tell_set(routes_to(*library, 0, end_));
    // Any flag or macro may then decide what that library defines.
    if (!answer.facts.empty()) answer.pieces.push_back({&witness_.subject.file, Piece::Kind::settings, 1});
  }

  void ask_settings(const Question& question) {
    const Sightings sightings = sightings_of(question);
    for (std::size_t at = 0; at < sightings.size(); ++at) {
      for (const SourceFile* library : question.libraries) {
        Sightings early = library->is_guarded() ? routes_to(*library, 0, sightings[at].time) : Sightings();
        const bool is_too_late =
            early.size() == 1 && early[0].identity == mix(library->fingerprint, 0) && early[0].gates.empty();
        if (is_too_late || routes_to(*library, sightings[at].time, end_).empty()) continue;
        if (early.empty() && is_repeated(sightings, at)) continue;
        answer.facts.push_back(library->fingerprint);
        tell(sightings[at]);
        tell_set(std::move(early));
      }
    }
  }

  /// A file that is missing might have set one of the switches.
  void ask_gaps() {
    Sightings sightings;
    for (const Timeline::Stop& gap : timeline_.gaps)
      note(sightings, {gap.time, mix(gap.file->fingerprint, gap.missing), gap.file, gap.gate});
    if (!sightings.empty() && !witness_.subject.switches().empty()) tell_set(std::move(sightings));
  }

  void ask_nesting() {
    for (Index nest = visit_->nest; nest != 0; nest = timeline_.nests[nest].outer) {
      const SourceFile& file = *timeline_.nests[nest].file;
      answer.facts.push_back(timeline_.nests[nest].identity());
      answer.pieces.push_back({&file, Piece::Kind::hook});
      answer.files.push_back(&file);
      answer.is_unique = answer.is_unique || !witness_.subject.closure.set.contains(&file);
    }
  }

  const Witness& witness_;
  const Timeline& timeline_;
  const Visit* visit_;
  Time start_;
  Time end_;
};

void append(const Answer& part, Answer& whole) {
  whole.facts.insert(whole.facts.end(), part.facts.begin(), part.facts.end());
  whole.pieces.insert(whole.pieces.end(), part.pieces.begin(), part.pieces.end());
  whole.files.insert(whole.files.end(), part.files.begin(), part.files.end());
  whole.is_unique = whole.is_unique || part.is_unique;
}

/// Looks from outside every condition.
Lookout lookout_over(const Witness& witness, Time end = ~Time()) { return {witness, nullptr, 0, end}; }

}  // namespace

bool LibraryReach::reaches(View& view, const SourceFile& header, const SourceFile& library, Follow follow) {
  const auto [known, added] = closures_.try_emplace({&view, &header, follow});
  if (added) known->second = closure_of(view, {&header}, follow).set;
  return known->second.contains(&library);
}

bool LibraryReach::is_above(const Setup& setup, const Place& place, const FileList& libraries) {
  const auto [known, added] = above_.try_emplace({&setup, place.file, place.from});
  if (added) {
    FileList roots = setup.forced;
    for (Position index = 0; index < place.from; ++index) {
      if (!place.file->outline->includes[index].conditional)
        roots.push_back(setup.view->target(*place.file, index));
    }
    roots = closure_of(*setup.view, roots, Follow::sure).files;
    std::erase_if(roots, [](const SourceFile* file) { return !file->library; });
    known->second = closure_of(*setup.view, roots).set;
  }
  return std::ranges::any_of(
      libraries, [&above = known->second](const SourceFile* library) { return above.contains(library); });
}

Answer answer_to(const Question& question, const Witness& witness) {
  const Timeline& timeline = witness.timeline;
  const Place& place = question.place;
  const Visit* last = timeline.last_visit(*place.file);
  if (last == nullptr || (question.kind == Question::Kind::reserved_libraries &&
                          witness.libraries.is_above(witness.setup, place, question.libraries))) {
    return {};
  }
  const auto answer_at = [&](const Visit& visit) {
    Lookout lookout(witness, &visit, timeline.time_at(visit, place.from),
                    place.to == Place::onward ? ~Time() : timeline.time_at(visit, place.to));
    lookout.ask(question);
    return std::move(lookout.answer);
  };
  Answer first = answer_at(*last);
  bool all_agree = true;
  for (const Visit* visit = timeline.earlier(*last); visit != nullptr && all_agree;
       visit = timeline.earlier(*visit))
    all_agree = answer_at(*visit).facts == first.facts;
  if (all_agree) return first;

  Answer whole;
  for (const Visit* visit = last; visit != nullptr; visit = timeline.earlier(*visit)) {
    Lookout outside = lookout_over(witness);
    Sightings itself;
    outside.note(itself, {0, timeline.repeat_of(*visit), place.file, visit->gate});
    outside.tell(itself.front());
    append(outside.answer, whole);
    append(answer_at(*visit), whole);
    whole.facts.push_back(stop);
  }
  return whole;
}

Answer presence_of_subject(const Witness& witness) {
  const Piece piece{&witness.subject.file, Piece::Kind::frame};
  Lookout lookout = lookout_over(witness);
  lookout.ask({Question::Kind::declarations, {}, {{piece}}});
  lookout.answer.files.clear();
  for (const Piece& gate : lookout.answer.pieces) {
    if (gate.kind == Piece::Kind::gate) lookout.answer.files.push_back(gate.file);
  }
  return std::move(lookout.answer);
}

Answer all_before_subject(const Witness& witness) {
  const Timeline& timeline = witness.timeline;
  const Visit* last = timeline.last_visit(witness.subject.file);
  if (last == nullptr) return {};
  Lookout lookout = lookout_over(witness, timeline.end_of(*last));
  Sightings sightings;
  for (const Visit& visit : timeline.visits) {
    const auto note = [&](Position position) {
      lookout.note(sightings, {timeline.time_at(visit, position),
                               mix(mix(visit.file->fingerprint, position), timeline.repeat_of(visit)),
                               visit.file, visit.gate});
    };
    for (const Macro& macro : visit.file->outline->macros) note(macro.position);
    for (const Declaration& found : visit.file->outline->declarations) note(found.position);
  }
  for (const Timeline::Stop& header : timeline.libraries)
    lookout.note(sightings, {header.time, header.file->fingerprint, header.file, header.gate});
  std::ranges::sort(sightings, {}, &Sighting::time);
  for (const Sighting& sighting : sightings) lookout.tell(sighting);
  return {std::move(lookout.answer.facts)};
}

}  // namespace mb::sources
