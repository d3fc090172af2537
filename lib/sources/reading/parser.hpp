#pragma once

// Runs the scanner on units, several at once, and keeps their replies in the cache.

#include <functional>

#include "sources/comparison/includer.hpp"
#include "sources/scan_context.hpp"

namespace mb::sources {

struct Parse {
  UnitRequest request;
  /// The unit is parsed for the records of these files.
  FileList subjects;
  /// `-v` shows this reason.
  std::string reason;
  UnitReply reply;
};

struct Preprocessing {
  const Includer* includer = nullptr;
  const TokenQuery* query = nullptr;
  /// There is no answer when Clang failed.
  std::optional<TokenAnswer> answer;
  /// This is UnitReply::skipped for the project's files, with Positions in place of lines.
  std::map<std::string, std::vector<SkippedRuns>> skipped;
};

class Parser {
 public:
  explicit Parser(ScanContext& scan_context) : scan_context_(scan_context) {}

  UnitRequest request(const Includer& includer);
  /// `on_done` is called on any thread, as each parse ends.
  void run(std::vector<Parse>& parses, const std::function<void()>& on_done = {});
  /// Runs each unit once for all its queries, unless the cache has their answers.
  void preprocess(std::vector<Preprocessing>& runs);

  /// Returns the cache key for a unit that may include these files.
  std::string key_of(const Includer& includer, const Closure& closure);
  /// Returns the cached reply, if the files that Clang saw beyond those of the key are unchanged too.
  const CachedReply* recall(const std::string& key, const Closure& known);
  /// Caches the reply, unless a file changed while Clang ran. `known` holds the files that the key covers.
  CachedReply* remember(const std::string& key, UnitReply reply, const Closure& known);

  /// Whether every reply that this scan used is in the cache, and still up to date.
  bool vouch();

 private:
  const CachedReply* recall(const std::string& key);
  bool still_holds(const UnitReply& reply);
  std::map<std::string, std::vector<SkippedRuns>> as_positions(const UnitReply& reply);
  void note_parsed(const Closure& closure);
  UnitReply run_one(const Parse& parse) const;

  ScanContext& scan_context_;
  std::unordered_set<std::string> absent_;
  Words remembered_;
  bool has_run_ = false;
  bool lost_one_ = false;
};

/// Returns a directive that includes the file, whatever characters its path has.
std::string include_line(const SourceFile& file, View& view);

}  // namespace mb::sources
