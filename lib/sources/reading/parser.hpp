#pragma once

// Runs the scanner on units, several at once, and keeps their replies in the cache.

#include <functional>

#include "sources/comparison/includer.hpp"
#include "sources/scan_context.hpp"

namespace mb::sources {

struct Parse {
  UnitRequest request;
  /// The files that it is for.
  FileList subjects;
  /// For `-v`.
  std::string reason;
  UnitReply reply;
};

struct Preprocessing {
  const Includer* includer = nullptr;
  const TokenQuery* query = nullptr;
  /// Empty when Clang failed.
  std::optional<TokenAnswer> answer;
  /// As UnitReply has it for the project's files, but with positions in place of lines.
  std::map<std::string, std::vector<SkippedRuns>> skipped;
};

class Parser {
 public:
  explicit Parser(ScanContext& scan_context) : scan_context_(scan_context) {}

  UnitRequest request(const Includer& includer);
  /// `on_done` is called on any thread, as each ends.
  void run(std::vector<Parse>& parses, const std::function<void()>& on_done = {});
  /// Runs each unit once for all its queries, unless the cache has their answers.
  void preprocess(std::vector<Preprocessing>& runs);

  /// A key for what Clang makes of a unit whose files these are.
  std::string key_of(const Includer& includer, const Closure& closure);
  /// The cached reply, if all that Clang saw beyond the key's files is still the same.
  const CachedReply* recall(const std::string& key, const Closure& known);
  /// `known` holds the files that the key covers. Nothing is kept when one changed while Clang ran.
  CachedReply* remember(const std::string& key, UnitReply reply, const Closure& known);

  /// Whether each reply that was used is kept, and still holds.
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

/// A directive that includes the file, whatever characters its path has.
std::string include_line(const SourceFile& file, View& view);

}  // namespace mb::sources
