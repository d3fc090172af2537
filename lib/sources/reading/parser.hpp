#pragma once

// Runs the scanner on units, several at once, and keeps their replies in the cache.

#include "sources/survey.hpp"

namespace mb::sources {

struct Parse {
  UnitRequest request;
  /// The files that it is for.
  FileList subjects;
  /// For `-v`.
  std::string reason;
  UnitReply reply;
};

class Parser {
 public:
  explicit Parser(Survey& survey) : survey_(survey) {}

  /// A unit under all of these flags.
  UnitRequest request(const Setup& setup, const std::string& main_file);
  /// The same for a main file that is only this text.
  UnitRequest request_for_text(const Setup& setup, std::string text);
  /// `later` counts the units that are to follow, for the progress line.
  void run(std::vector<Parse>& parses, std::size_t later = 0);

  /// The cached reply, if all that Clang saw beyond the key's files is still the same.
  const CachedReply* recall(const std::string& key);
  /// `known` holds the files that the key covers. Nothing is kept when one changed while Clang ran.
  CachedReply* remember(const std::string& key, UnitReply reply, const FileSet& known);

  /// The paths at which Clang found nothing, for the replies that were used. Empty when one of those was not
  /// kept, or no longer holds.
  std::optional<Words> vouch();

 private:
  bool still_holds(const UnitReply& reply);
  UnitReply run_one(const Parse& parse) const;

  Survey& survey_;
  std::unordered_set<std::string> absent_;
  Words remembered_;
  bool lost_one_ = false;
};

/// A directive that includes the file, whatever characters its path has.
std::string include_line(const SourceFile& file);

}  // namespace mb::sources
