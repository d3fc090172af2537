#pragma once

// The order in which a unit may enter the project's files, from their outlines alone. No condition is
// evaluated: an include under an `#if` is followed, and its file is entered again at its next include unless
// the first is sure to have come before.

#include <unordered_map>

#include "sources/comparison/translation_unit.hpp"

namespace mb::sources {

/// A moment in a unit, as the number of directives that the preprocessor has passed.
using Time = std::uint32_t;
/// An index of IncludeOrder::visits.
using VisitId = int;
inline constexpr VisitId no_visit = -1;

struct Visit {
  const SourceFile* file = nullptr;
  /// The directive that led here is null for a root.
  const Include* include = nullptr;
  VisitId parent = no_visit;
  /// This is the previous visit to the same file.
  VisitId previous = no_visit;
  /// This is the innermost visit, this one or one around it, whose include is conditional.
  VisitId scope = no_visit;
  Time start = 0;
  /// The end is zero until the file is left.
  Time end = 0;
  /// This is the first later visit that is not nested in this one.
  VisitId next = no_visit;
};

class IncludeOrder {
 public:
  /// The walk enters only the library headers of `entered_libraries`. Any other becomes a visit with no
  /// content.
  IncludeOrder(const TranslationUnit& includer, const FileSet& entered_libraries);

  /// Returns the visits in the order of their starts.
  std::vector<VisitId> visits_of(const SourceFile& file) const;
  Time time_of(VisitId visit, Position position) const;

  /// The visits are in the order of their starts.
  std::vector<Visit> visits;
  /// This is when the unit first includes a missing header, under any condition. The output of moc and the
  /// like does not count.
  std::optional<Time> first_missing;
  /// The unit includes a missing header, of any kind, outside all conditions.
  bool lacks_header = false;
  /// The walk was cut short at its limit, so the unit cannot be compared with another.
  bool is_truncated = false;

 private:
  bool enter(const SourceFile& file, const Include* include, VisitId parent);
  void walk(const SourceFile& root, HeaderSearch& header_search, const FileSet& entered_libraries);
  void note_missing(const Include& include, VisitId parent);

  std::unordered_map<const SourceFile*, VisitId> last_visits_;
  Time now_ = 0;
};

}  // namespace mb::sources
