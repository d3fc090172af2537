#pragma once

// The order in which a unit may enter the project's files, from their outlines alone. No condition is
// evaluated: an include under an `#if` is followed, and its file is entered again at its next include unless
// the first is sure to have come before.

#include <unordered_map>

#include "sources/comparison/includer.hpp"

namespace mb::sources {

/// Counts the directives that a unit has passed.
using Time = std::uint32_t;
/// An index of IncludeOrder::visits.
using VisitId = int;
inline constexpr VisitId no_visit = -1;

struct Visit {
  const SourceFile* file = nullptr;
  /// Null for a root.
  const Include* include = nullptr;
  VisitId parent = no_visit;
  /// The last visit to the same file.
  VisitId previous = no_visit;
  /// The nearest visit, this one or one around it, that is under a condition.
  VisitId scope = no_visit;
  Time start = 0;
  /// Zero while it is open.
  Time end = 0;
  /// The first visit that is not inside it.
  VisitId next = no_visit;
};

class IncludeOrder {
 public:
  /// Of the library headers it enters only those of `entered_libraries`. The rest are visits with no content.
  IncludeOrder(const Includer& includer, const FileSet& entered_libraries);

  /// In order.
  std::vector<VisitId> visits_of(const SourceFile& file) const;
  Time time_of(VisitId visit, Position position) const;

  /// In the order of their starts.
  std::vector<Visit> visits;
  /// When the first header is missing, under any condition. The output of moc and the like does not count.
  std::optional<Time> first_missing;
  /// Some header is missing that no condition could skip, of whatever kind.
  bool lacks_header = false;
  /// The walk was cut short at its limit, so the unit cannot be compared with another.
  bool is_truncated = false;

 private:
  bool enter(const SourceFile& file, const Include* include, VisitId parent);
  void walk(const SourceFile& root, View& view, const FileSet& entered_libraries);
  void note_missing(const Include& include, VisitId parent);

  std::unordered_map<const SourceFile*, VisitId> last_visits_;
  Time now_ = 0;
};

}  // namespace mb::sources
