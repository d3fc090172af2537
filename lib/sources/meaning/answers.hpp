#pragma once

// What one unit answers to a question. An answer leaves out all that cannot matter, such as the route by
// which a header was reached, so that most units give the same one.

#include <map>

#include "sources/meaning/question.hpp"
#include "sources/meaning/subject.hpp"
#include "sources/meaning/timeline.hpp"

namespace mb::sources {

struct Answer {
  std::vector<std::uint64_t> facts;
  /// What the facts name, whose own meaning then counts as well.
  std::vector<Piece> pieces;
  /// For messages.
  FileList files;
  /// No other unit can be shown to give the same answer.
  bool is_unique = false;
};

/// What each library header may include, and is sure to.
class LibraryReach {
 public:
  bool reaches(View& view, const SourceFile& header, const SourceFile& library, Follow follow);
  /// Whether a library header that is surely included above the place may lead to one of the libraries.
  bool is_above(const Setup& setup, const Place& place, const FileList& libraries);

 private:
  std::map<std::tuple<const View*, const SourceFile*, Follow>, FileSet> closures_;
  std::map<std::tuple<const Setup*, const SourceFile*, Position>, FileSet> above_;
};

/// `timeline` has followed the unit, under `setup`.
struct Witness {
  const Timeline& timeline;
  const Setup& setup;
  const Subject& subject;
  LibraryReach& libraries;
};

Answer answer_to(const Question& question, const Witness& witness);
/// Under which conditions the unit includes the subject.
Answer presence_of_subject(const Witness& witness);
/// All that the unit includes up to the subject's end, for a file that does not parse alone.
Answer all_before_subject(const Witness& witness);

}  // namespace mb::sources
