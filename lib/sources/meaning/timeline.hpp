#pragma once

// When a unit may enter each file. It goes as the preprocessor would, but into every branch that may be
// taken, so a file is visited again until a visit is sure to have happened.

#include "sources/meaning/providers.hpp"
#include "sources/meaning/question.hpp"

namespace mb::sources {

class Timeline {
 public:
  using Time = std::uint32_t;
  /// An index of `gates` or `nests`; zero for none.
  using Index = std::uint32_t;

  /// An include, and those that follow it in the same branch.
  struct Site {
    const SourceFile* file = nullptr;
    Position include = 0;
    /// Tells apart the visits of a file that has no include guard, as each may decide anew.
    std::uint64_t repeat = 0;
    Index outer = 0;

    std::uint64_t identity() const { return mix(mix(file->fingerprint, include), repeat); }
  };
  /// The `include` of a gate that is an include guard, which another file defines as well.
  static constexpr Position guard = ~Position();

  struct Visit {
    const SourceFile* file = nullptr;
    /// The innermost condition that it depends on.
    Index gate = 0;
    /// The innermost include that puts it inside a namespace or a declaration.
    Index nest = 0;
    std::uint32_t first_time = 0;
    /// The same file's visit before this one, as an index of `visits` plus one.
    std::uint32_t earlier = 0;
    /// Zero when it happens just then, if at all. Else it stands for the earlier visits, of this file or of
    /// one around it, that may have taken its place.
    std::uint64_t doubt = 0;
  };

  /// The include of a library's header, which is not followed; or, with a `missing` index, of one that is
  /// not found, and `file` is then its includer.
  struct Stop {
    const SourceFile* file = nullptr;
    Time time = 0;
    Index gate = 0;
    Position missing = 0;
  };

  Timeline(const Providers& providers, const MacroTable& macros, Branches& branches)
      : providers_(providers), macros_(macros), branches_(branches) {}

  /// Starts again, with a unit that includes these files. Null ones are missing.
  void follow(const Setup& setup, const FileList& roots);

  /// The last visit of the file; null for none.
  const Visit* last_visit(const SourceFile& file) const {
    return file.id < last_.size() ? visit_at(last_[file.id]) : nullptr;
  }
  const Visit* earlier(const Visit& visit) const { return visit_at(visit.earlier); }
  /// Zero for a file that is entered once. Else it differs from visit to visit.
  std::uint64_t repeat_of(const Visit& visit) const;
  Time time_at(const Visit& visit, Position position) const { return times_[visit.first_time + position]; }
  Time end_of(const Visit& visit) const { return time_at(visit, visit.file->outline->includes.size()); }
  /// Whether `gate` is `outer`, or inside it.
  bool is_within(Index gate, Index outer) const;
  /// Whether at most one of the file's visits takes effect.
  bool is_entered_once(const SourceFile& file) const;

  std::vector<Visit> visits;
  std::vector<Site> gates;
  std::vector<Site> nests;
  std::vector<Stop> libraries;
  std::vector<Stop> gaps;
  /// The files that are included from inside themselves.
  FileList circular;
  /// Those whose include guard something else in the unit defines.
  FileList contested;
  /// The unit was too tangled to follow.
  bool gave_up = false;

 private:
  const Visit* visit_at(std::uint32_t number) const { return number == 0 ? nullptr : &visits[number - 1]; }
  bool is_contested(const SourceFile& file) const;
  void enter(const SourceFile& file, Index gate, Index nest, std::uint64_t doubt);
  void visit(const SourceFile& file, Index gate, Index nest, std::uint64_t doubt);
  void note_gap(const SourceFile& file, Position index, Index gate);

  const Providers& providers_;
  const MacroTable& macros_;
  Branches& branches_;
  const Setup* setup_ = nullptr;
  /// By file id, as Visit::earlier.
  std::vector<std::uint32_t> last_;
  std::vector<Time> times_;
  Time now_ = 0;
  std::size_t depth_ = 0;
};

}  // namespace mb::sources
