#pragma once

// What mb asks of its scanner, the process that holds Clang, and what it gets back.

#include <map>
#include <string>
#include <vector>

#include "sources/cache/archive.hpp"

namespace mb::sources {

/// Real paths to the files that stand in for them. An empty stand-in hides the file.
using Overlay = std::map<std::string, std::string>;

inline constexpr std::size_t max_source_bytes = std::size_t{64} << 20U;

struct UnitRequest {
  std::string root;
  /// For Clang's driver, less the input file. Every path in them is absolute.
  std::vector<std::string> arguments;
  std::string main_file;
  /// The text of a main file that is not on disk.
  std::string main_text;
  Overlay overlay;
  /// Function bodies are skipped in every other file.
  std::vector<std::string> marked_files;
  /// A precompiled header to start from, or, under `write_preamble`, to make of the unit.
  std::string preamble;
  bool write_preamble = false;
};

struct UnitReply {
  /// There was no error. Otherwise there are no entries.
  bool complete = false;
  /// Clang found no error, though mb may have.
  bool parsed = false;
  bool crashed = false;
  /// By the real path of the file that declares them, as format_entries gives them.
  std::map<std::string, std::string> entries;
  std::vector<Diagnostic> diagnostics;
  /// The real path of each file that the unit entered, to the SHA-256 of its bytes.
  std::map<std::string, std::string> files;
  /// Paths that were looked for and are not there.
  std::vector<std::string> absent;
};

void members(auto& visit, UnitRequest& unit) {
  visit(unit.root, unit.arguments, unit.main_file, unit.main_text, unit.overlay, unit.marked_files,
        unit.preamble, unit.write_preamble);
}
void members(auto& visit, UnitReply& reply) {
  visit(reply.complete, reply.parsed, reply.crashed, reply.entries, reply.diagnostics, reply.files,
        reply.absent);
}

/// What the scanner can be asked. The first reads a request and writes a reply. The second prints, as
/// `c++ -E -v` does, where Clang itself would look for headers under the flags that follow. The third prints
/// the names of the macros that Clang defines under them, one a line.
inline constexpr const char* scanner_parse = "parse";
inline constexpr const char* scanner_search_path = "search-path";
inline constexpr const char* scanner_macros = "macros";

}  // namespace mb::sources
