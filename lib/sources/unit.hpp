#pragma once

// What mb asks of its scanner, the process that holds Clang, and what it gets back.

#include <map>
#include <string>
#include <vector>

#include "sources/cache/archive.hpp"
#include "sources/text/names.hpp"

namespace mb::sources {

/// Real paths to the files that stand in for them. An empty stand-in hides the file.
using Overlay = std::map<std::string, std::string>;

inline constexpr std::size_t max_source_bytes = std::size_t{64} << 20U;

/// A stretch of source text that a record depends on: a declaration that it uses, or a part of one.
struct UsedRange {
  /// A real path.
  std::string file;
  /// Offsets into the decoded text. `end` is past the last token.
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t first_line = 0;
  std::uint32_t last_line = 0;
  /// Its identifiers, also those that the preprocessor skipped.
  Names words;
  /// It declares a class that is used by name alone, so any other declaration would do as well.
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
  Name digest = 0;
};

struct UnitRequest {
  std::string root;
  /// For Clang's driver, less the input file. Every path in them is absolute.
  std::vector<std::string> arguments;
  std::string main_file;
  /// The text of a main file that is not on disk.
  std::string main_text;
  Overlay overlay;
  /// The lines of each marked file that may hold a mark. Function bodies are skipped in every other file.
  std::map<std::string, std::vector<std::uint32_t>> marked_lines;
  /// A precompiled header to start from, or, under `write_preamble`, to make of the unit.
  std::string preamble;
  bool write_preamble = false;
  /// When there are any, the unit is only preprocessed.
  std::vector<TokenQuery> queries;
};

/// What one unit made of the records of one file.
struct FileReading {
  /// Clang found no error up to the end of the records and of all that they use.
  bool parsed = false;
  /// Nor did mb find one in the records. Otherwise there are no entries.
  bool complete = false;
  /// A record needs the definition of a type that the unit only declares.
  bool lacks_definition = false;
  /// As format_entries gives them.
  std::string entries;
  std::vector<Diagnostic> diagnostics;
  std::vector<UsedRange> uses;
  /// The names that Clang could not find.
  std::vector<std::string> undeclared;
};

struct UnitReply {
  bool crashed = false;
  /// By real path, for each marked file that the unit entered and any other that has a record.
  std::map<std::string, FileReading> readings;
  /// Clang's first errors, wherever they are.
  std::vector<Diagnostic> errors;
  /// The real path of each file that the unit entered, to the SHA-256 of its bytes.
  std::map<std::string, std::string> files;
  /// Paths that were looked for and are not there.
  std::vector<std::string> absent;
  /// One for each query.
  std::vector<TokenAnswer> answers;
  /// Beside those, by real path, for each pass through a file that has a skipped stretch.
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

/// What the scanner can be asked. The first reads a request and writes a reply. The second prints, as
/// `c++ -E -v` does, where Clang itself would look for headers under the flags that follow.
inline constexpr const char* scanner_parse = "parse";
inline constexpr const char* scanner_search_path = "search-path";

}  // namespace mb::sources
