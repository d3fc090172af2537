#pragma once

// Reading marked files alone, with no source around them. Those that cannot affect each other share a unit,
// and each has its own place in the cache.

#include "sources/reading/preambles.hpp"

namespace mb::sources {

struct Reading {
  const SourceFile* file = nullptr;
  const Setup* setup = nullptr;
  /// The command whose flags these are, for messages.
  std::string command;
  /// It is the main file of its command.
  bool is_main = false;
  /// Marked files that it includes, and answers for as well.
  FileList carried;
  /// Included ahead of it.
  FileList prelude;
  std::string prelude_text;

  /// Empty while it is pending.
  std::optional<UnitReply> reply;
  /// The times that it shared a unit that failed, though the file blamed was sound.
  int setbacks = 0;
};

class Readings {
 public:
  Readings(Survey& survey, Parser& parser) : survey_(survey), parser_(parser), preambles_(survey, parser) {}

  /// Gives at least one of them a reply. When a shared unit fails, only the files to blame get theirs.
  void advance(const std::vector<Reading*>& pending);

 private:
  using Batch = std::vector<Reading*>;

  std::string key_of(const Reading& reading);
  Subject& subject_of(const Reading& reading) { return survey_.subjects.of(*reading.file, *reading.setup); }
  FileList roots_of(const Batch& batch);
  std::vector<Batch> make_batches(Batch pending);
  Batch take_batch(Batch& pending, std::size_t most);
  Parse parse_for(const Batch& batch, std::string preamble);
  bool is_foreseen(const Batch& batch, const UnitReply& reply);
  void settle(Reading& reading, const UnitReply& reply, const Batch& batch);
  Batch blame(const Batch& batch, const UnitReply& reply);
  const SourceFile* file_at(const Location& where);

  Survey& survey_;
  Parser& parser_;
  Preambles preambles_;
};

}  // namespace mb::sources
