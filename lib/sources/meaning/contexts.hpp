#pragma once

// Whether a marked file means in a unit what it means alone, and in which units it means the same. Two units
// agree when they give the same answers to all that its records lead to.

#include <memory>
#include <set>
#include <unordered_set>

#include "sources/meaning/answers.hpp"
#include "sources/meaning/slice.hpp"

namespace mb::sources {

struct Context {
  /// Equal for two jobs in which the subject means the same, also from one run to the next, so that parsing
  /// one answers for both. Empty when no other can be shown to be like this one.
  std::string key;
  /// The files that may change its meaning there.
  FileList influencers;
};

/// Holds for one set of loaded files.
class Contexts {
 public:
  Contexts(SourceFiles& files, const IncludeGraph& graph, MacroTable& macros, Branches& branches,
           Subjects& subjects);

  /// In a unit that includes `roots`, in this order. They include the forced files.
  bool is_undisturbed(const SourceFile& file, const Setup& setup, const FileList& roots);
  /// Unless the file `parses_alone`, all that comes before it counts.
  Context context_of(const SourceFile& file, const Job& job, bool parses_alone);

  /// Every name for which a declaration was sought so far.
  Names names_looked_up() const { return providers_.names_sought(); }

 private:
  /// The pieces that a unit leads to, and its answers to their questions.
  struct Inquiry {
    std::unordered_set<Piece, PieceHash> pieces;
    std::map<std::size_t, Answer> answers;
    NameSet flags;
    bool is_unique = false;
  };
  struct Case {
    Slice slice;
    Inquiry alone;
  };

  Case& case_of(const Subject& subject);
  Witness witness_of(const Subject& subject, const Setup& setup, const FileList& roots);
  bool is_beyond_telling(const Subject& subject) const;
  static void pursue(Slice& slice, const Witness& witness, const Needs& first, const Inquiry& known,
                     Inquiry& found);

  MacroTable& macros_;
  Subjects& subjects_;
  Providers providers_;
  LibraryReach libraries_;
  Timeline scratch_;
  /// Of the unit that was last asked about.
  Timeline timeline_;
  std::pair<const Setup*, FileList> followed_;
  std::map<const Subject*, Case> cases_;
};

}  // namespace mb::sources
