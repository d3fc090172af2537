#pragma once

// Runs the scanner on units, several at once, and keeps their replies in the cache.

#include <functional>

#include "sources/comparison/translation_unit.hpp"
#include "sources/scan_context.hpp"

namespace mb::sources {

struct ParseTask {
  UnitRequest request;
  /// The unit is parsed for the records of these files.
  FileList marked_files;
  /// `-v` shows this reason.
  std::string reason;
  UnitReply reply;
};

struct PreprocessTask {
  const TranslationUnit* includer = nullptr;
  const TokenQuery* query = nullptr;
  /// There is no answer when Clang failed.
  std::optional<TokenAnswer> answer;
  /// This is UnitReply::skipped for the project's files, with Positions in place of lines.
  std::map<std::string, std::vector<SkippedRuns>> skipped;
};

class Parser {
 public:
  explicit Parser(ScanContext& scan_context) : scan_context_(scan_context) {}

  UnitRequest request(const TranslationUnit& includer);
  /// `on_done` is called on any thread, as each parse ends.
  void run(std::vector<ParseTask>& parses, const std::function<void()>& on_done = {});
  /// Runs each unit once for all its queries, unless the cache has their answers.
  void preprocess(std::vector<PreprocessTask>& runs);

  /// Returns the cache key for a unit that may include these files.
  std::string key_of(const TranslationUnit& includer, const IncludeClosure& closure);
  /// Returns the cached reply, if the files that Clang saw beyond those of the key are unchanged too.
  const CachedReply* load_reply(const std::string& key, const IncludeClosure& known);
  /// Caches the reply, unless a file changed while Clang ran. `known` holds the files that the key covers.
  CachedReply* store_reply(const std::string& key, UnitReply reply, const IncludeClosure& known);

  /// Whether every reply that this scan used is in the cache, and still up to date.
  bool are_replies_cached();

 private:
  const CachedReply* load_reply(const std::string& key);
  bool still_holds(const UnitReply& reply);
  std::map<std::string, std::vector<SkippedRuns>> as_positions(const UnitReply& reply);
  void note_parsed(const IncludeClosure& closure);
  UnitReply run_one(const ParseTask& parse) const;

  ScanContext& scan_context_;
  std::unordered_set<std::string> absent_;
  Words used_keys_;
  bool has_run_ = false;
  bool lost_one_ = false;
};

/// Returns a directive that includes the file, whatever characters its path has.
std::string include_line(const SourceFile& file, HeaderSearch& header_search);

}  // namespace mb::sources
