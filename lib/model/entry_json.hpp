#pragma once

// Entry files, which hold one JSON object a line.

#include <cstddef>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "model/entry.hpp"
#include "model/entry_codec.hpp"
#include "support/diagnostics.hpp"

namespace mb {

inline constexpr std::size_t max_entry_bytes = std::size_t{4} << 20U;

/// Returns one entry as JSON, with no line end.
std::string format_entry(const Entry& entry);
/// Returns a line for each entry, sorted by schema and table, with equal lines given once.
std::string format_entries(const std::vector<Entry>& entries, EntryAudience audience = EntryAudience::anyone);

/// Reports each broken line and goes on. `file` names the text in messages.
std::vector<Entry> parse_entries(std::string_view text, const std::string& file, Diagnostics& diagnostics);

/// Gathers the entries of many files. Every unit of a build repeats the records of its headers, so a line
/// that was met before costs neither a parse nor memory.
class EntryReader {
 public:
  explicit EntryReader(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  void read_text(std::string_view text, const std::string& file);
  /// Reads an open file or pipe a block at a time, in any encoding that decode_text knows.
  void read_stream(int descriptor, const std::string& file);
  std::vector<Entry> take();

 private:
  /// These return false when the file is not worth reading further.
  bool read_lines(std::string_view text, Location& place);
  bool read_line(std::string_view line, const Location& place);

  Diagnostics& diagnostics_;
  std::unordered_set<std::string> seen_;
  std::vector<Entry> entries_;
  int broken_lines_ = 0;
};

}  // namespace mb
