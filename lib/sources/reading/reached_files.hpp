#pragma once

// Reads marked files as the compile commands include them.

#include <deque>

#include "sources/reading/findings.hpp"
#include "sources/reading/readings.hpp"

namespace mb::sources {

class ReachedFiles {
 public:
  ReachedFiles(Survey& survey, Parser& parser, Readings& readings, Findings& findings);

  /// Finds every meaning that any command gives to these files. Those that none reaches stay unanswered.
  void read(const FileList& targets);
  /// Whether some command is sure to include the file.
  bool is_surely_reached(const SourceFile& file) const { return surely_reached_.contains(&file); }

 private:
  /// A job that may reach a marked file, and what parsing it has shown.
  struct Unit {
    const Job* job = nullptr;
    FileList possible;
    FileList sure;
    bool repeats = false;
    bool opaque = false;
    bool parsed = false;
    bool complete = false;
    FileList entered;
    std::vector<Diagnostic> diagnostics;
    /// The marked files for which it stands in for other units, each with the key of that context.
    std::vector<std::pair<const SourceFile*, std::string>> contexts;
  };

  /// The units in which a file means what it means alone, under flags that are all alike to it.
  struct Group {
    Reading reading;
    std::vector<Unit*> units;
    bool handled = false;
  };

  void plan();
  void plan_exhaustive();
  bool is_undisturbed_in(const SourceFile& file, const Unit& unit);
  Group& join_group(const SourceFile& file, Unit& unit);
  void queue_unlike(const SourceFile& file, Unit& unit, bool parses_alone, std::string_view why);
  bool recall_context(const SourceFile& file, const std::string& key, Unit& unit);
  void remember_contexts(const Unit& unit, const UnitReply& reply);
  void queue(Unit& unit, std::string reason);
  void parse_queued();
  void record(Unit& unit, const UnitReply& reply);
  void judge(Unit& unit);
  bool read_groups();
  void handle_failure(Group& group);
  void check_flags_are_known(const SourceFile& file, const Job& job);

  Survey& survey_;
  Parser& parser_;
  Readings& readings_;
  Findings& findings_;
  std::deque<Unit> units_;
  FileSet surely_reached_;
  FileSet targets_;
  std::map<std::tuple<std::string, bool, std::string>, Group> groups_;
  std::set<std::pair<const SourceFile*, std::string>> contexts_;
  std::vector<std::pair<Unit*, std::string>> queued_;
};

}  // namespace mb::sources
