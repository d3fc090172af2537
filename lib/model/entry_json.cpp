#include "model/entry_json.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <tuple>

#include "model/mapping.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr int max_broken_lines = 100;
constexpr std::size_t block_bytes = 65536;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// Appends up to a block, and returns false at the end of the input.
bool read_block(int descriptor, const std::string& file, std::string& text) {
  const std::size_t before = text.size();
  text.resize(before + block_bytes);
  ssize_t count = 0;
  do {
    count = ::read(descriptor, text.data() + before, block_bytes);
  } while (count < 0 && errno == EINTR);
  if (count < 0)
    throw Error({file}, fmt::format("cannot read it: {}", std::strerror(errno)), "check the path");
  text.resize(before + static_cast<std::size_t>(count));
  return count > 0;
}

}  // namespace

std::string format_entry(const Entry& entry) { return compact_json(entry_to_json(entry)); }

std::string format_entries(const std::vector<Entry>& entries, EntryAudience audience) {
  std::vector<std::tuple<std::string_view, std::string_view, std::string>> lines;
  for (const Entry& entry : entries)
    lines.emplace_back(entry.schema, entry.table, compact_json(entry_to_json(entry, audience)));
  std::ranges::sort(lines);
  lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
  std::string text;
  for (const auto& line : lines) text.append(std::get<2>(line)).push_back('\n');
  return text;
}

std::vector<Entry> parse_entries(std::string_view text, const std::string& file, Diagnostics& diagnostics) {
  EntryReader reader(diagnostics);
  reader.read_text(text, file);
  return reader.take();
}

void EntryReader::read_text(std::string_view text, const std::string& file) {
  Location place{file, 1, 1};
  broken_lines_ = 0;
  read_lines(text, place);
}

void EntryReader::read_stream(int descriptor, const std::string& file) {
  std::string pending;
  bool more = true;
  while (more && pending.size() < block_bytes) more = read_block(descriptor, file, pending);
  if (!wide_encoding(pending).empty()) {
    pending += read_descriptor(descriptor, file, 4 * max_entry_bytes);
    return read_text(decode_text(std::move(pending), file), file);
  }
  Location place{file, 1, 1};
  broken_lines_ = 0;
  for (; more; more = read_block(descriptor, file, pending)) {
    const std::size_t whole_lines = pending.rfind('\n') + 1;
    if (!read_lines(std::string_view(pending).substr(0, whole_lines), place)) return;
    pending.erase(0, whole_lines);
    if (pending.size() > max_entry_bytes) break;
  }
  read_lines(pending, place);
}

std::vector<Entry> EntryReader::take() {
  seen_ = {};
  return std::move(entries_);
}

bool EntryReader::read_lines(std::string_view text, Location& place) {
  for (; !text.empty(); ++place.line) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    if (!read_line(text.substr(0, end), place)) return false;
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return true;
}

bool EntryReader::read_line(std::string_view line, const Location& place) {
  if (line.size() > max_entry_bytes) {
    diagnostics_.error(
        {place.file, place.line},
        fmt::format("the line is over the limit of {} MiB for one entry", max_entry_bytes >> 20U),
        "write one JSON object a line, ending each with a line feed");
    return false;
  }
  // Files that were joined with `cat` may have a byte-order mark on any line.
  if (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
  if (trim(line).empty()) return true;
  const auto [seen, is_new] = seen_.emplace(line);
  if (!is_new) return true;
  const std::string_view content = trim(line);
  if (content.starts_with('[') || content.find("}\r{") != std::string_view::npos) {
    diagnostics_.error(
        {place.file, place.line},
        content.starts_with('[') ? "this is a JSON array, and entries are one object a line"
                                 : "these lines end in a carriage return alone",
        content.starts_with('[')
            ? "write each entry on a line of its own, with no array around them: jq -c '.[]' does that"
            : "save the file with line feeds");
    return false;
  }
  try {
    entries_.push_back(entry_from_json(parse_json(
        line, place, "write each entry as one JSON object on one line of UTF-8, with no array around them")));
    entries_.back().read_at = place;
    return true;
  } catch (const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics_.add(diagnostic);
  } catch (const mapping::Mismatch& mismatch) {
    Location where = place;
    // The key is only pointed at when there is no doubt which one is meant.
    const std::string key = '"' + mismatch.key + '"';
    const std::size_t offset = line.find(key);
    if (offset != std::string_view::npos && offset == line.rfind(key))
      where.column = locate({}, line, offset).column;
    diagnostics_.error(where, mismatch.problem.text, mismatch.problem.help);
  }
  seen_.erase(seen);
  if (++broken_lines_ < max_broken_lines) return true;
  diagnostics_.error({place.file}, fmt::format("gave up after {} broken lines", max_broken_lines),
                     "check that this file holds record entries, as `mb scan` prints them");
  return false;
}

}  // namespace mb
