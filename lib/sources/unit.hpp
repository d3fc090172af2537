#pragma once

// The requests that mb sends to its scanner, the process that holds Clang, and the replies.

#include <map>
#include <string>
#include <vector>

#include "sources/cache/archive.hpp"
#include "sources/text/hashes.hpp"

namespace mb::sources {

/// Maps a real path to the file that is read in its place. An empty replacement hides the file.
using Overlay = std::map<std::string, std::string>;

inline constexpr std::size_t max_source_bytes = std::size_t{64} << 20U;

/// A stretch of source text that a record depends on: a declaration that it uses, or a part of one.
struct UsedRange {
  /// The file is named by its real path.
  std::string file;
  /// These are offsets into the decoded text. `end` is past the last token.
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t first_line = 0;
  std::uint32_t last_line = 0;
  /// These are the range's identifiers, including any that the preprocessor skipped.
  Hashes words;
  /// The range declares a class that is used by name alone, so any other declaration would do as well.
  bool is_optional = false;
};

/// Asks which tokens the preprocessor makes of the ranges that the records of one marked file use.
struct TokenQuery {
  std::string marked_file;
  std::vector<UsedRange> ranges;
};

/// The first and last line of each stretch that the preprocessor skipped, on one pass through a file.
using SkippedRuns = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

struct TokenAnswer {
  /// The unit includes the marked file.
  bool is_entered = false;
  /// A header that could have defined a macro is missing before the end of the marked file.
  bool lacks_header = false;
  Hash digest = 0;
};

struct UnitRequest {
  std::string root;
  /// These arguments go to Clang's driver. They lack the input file, and every path in them is absolute.
  std::vector<std::string> arguments;
  std::string main_file;
  /// This is the text of a main file that is not on disk.
  std::string main_text;
  Overlay overlay;
  /// This maps each marked file to the lines that may hold a mark. Function bodies are skipped in every other
  /// file.
  std::map<std::string, std::vector<std::uint32_t>> marked_lines;
  /// The unit starts from this precompiled header. Under `write_preamble`, it is compiled into this file
  /// instead.
  std::string preamble;
  bool write_preamble = false;
  /// If there are queries, the unit is only preprocessed.
  std::vector<TokenQuery> queries;
};

/// A reading: the result of parsing the records of one file in one unit.
struct FileReading {
  /// Clang found no error up to the end of the records and of all that they use.
  bool parsed = false;
  /// Neither Clang nor mb found an error in the records. If this is false, there are no entries.
  bool complete = false;
  /// A record needs the definition of a type that the unit only declares.
  bool lacks_definition = false;
  /// The entries are in the text form of format_entries.
  std::string entries;
  std::vector<Diagnostic> diagnostics;
  std::vector<UsedRange> uses;
  /// Clang could not find these names.
  std::vector<std::string> undeclared;
};

struct UnitReply {
  bool crashed = false;
  /// This has a reading, by real path, for each marked file that the unit entered and for any other with a
  /// record.
  std::map<std::string, FileReading> readings;
  /// These are Clang's first errors, in any file.
  std::vector<Diagnostic> errors;
  /// This maps the real path of each file that the unit entered to the SHA-256 of its bytes.
  std::map<std::string, std::string> files;
  /// Clang looked for these paths, and they do not exist.
  std::vector<std::string> absent;
  /// There is one answer for each query.
  std::vector<TokenAnswer> answers;
  /// When there are queries, this maps a file's real path to the lines that were skipped on each pass through
  /// it.
  std::map<std::string, std::vector<SkippedRuns>> skipped;
};

void members(auto& visit, UsedRange& range) {
  visit(range.file, range.begin, range.end, range.first_line, range.last_line, range.words,
        range.is_optional);
}
void members(auto& visit, TokenQuery& query) { visit(query.marked_file, query.ranges); }
void members(auto& visit, TokenAnswer& answer) {
  visit(answer.is_entered, answer.lacks_header, answer.digest);
}
void members(auto& visit, UnitRequest& unit) {
  visit(unit.root, unit.arguments, unit.main_file, unit.main_text, unit.overlay, unit.marked_lines,
        unit.preamble, unit.write_preamble, unit.queries);
}
void members(auto& visit, FileReading& reading) {
  visit(reading.parsed, reading.complete, reading.lacks_definition, reading.entries, reading.diagnostics,
        reading.uses, reading.undeclared);
}
void members(auto& visit, UnitReply& reply) {
  visit(reply.crashed, reply.readings, reply.errors, reply.files, reply.absent, reply.answers, reply.skipped);
}

/// These are the scanner's subcommands. `parse` reads a request and writes a reply. `search-path` prints, as
/// `c++ -E -v` does, where Clang itself would look for headers under the flags that follow.
inline constexpr const char* scanner_parse = "parse";
inline constexpr const char* scanner_search_path = "search-path";

}  // namespace mb::sources
