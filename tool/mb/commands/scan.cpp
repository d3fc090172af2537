#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "absent_tables.hpp"
#include "engines/list.hpp"
#include "inputs.hpp"
#include "link/link.hpp"
#include "model/entry_json.hpp"

namespace mb {
namespace {

constexpr Option shard_option{"--shard", "I/N", "Do only part I of N, counted from 1, for `mb link` to join"};

Shard parse_shard(const std::string& text) {
  Shard shard{0, 0};
  const char* end = text.data() + text.size();
  const char* slash = std::from_chars(text.data(), end, shard.index).ptr;
  const bool whole = slash != end && *slash == '/' && std::from_chars(slash + 1, end, shard.count).ptr == end;
  if (!whole || shard.index < 1 || shard.index > shard.count) {
    throw Error({}, fmt::format("--shard takes I/N with I from 1 to N, not '{}'", text), "as in: --shard 1/4",
                Exit::usage);
  }
  return shard;
}

Exit run(Invocation& invocation) {
  ScanRequest request = scan_request(invocation, invocation.project());
  if (invocation.has(shard_option)) request.shard = parse_shard(invocation.value(shard_option));
  std::vector<Entry> entries = scan_sources(request, invocation.diagnostics).take_entries();
  refuse_unknown_engines(entries);
  if (!request.shard) {
    entries = resolve_entries(all_engines(), std::move(entries), request.config, invocation.diagnostics);
    refuse_absent_tables(invocation, entries);
  }
  const std::string text = format_entries(entries);
  invocation.result["entries"] = std::ranges::count(text, '\n');
  invocation.deliver(text);
  return Exit::done;
}

std::vector<Option> options() {
  std::vector<Option> all = scan_options();
  all.insert(all.end(), {shard_option, output_option});
  return all;
}

const Registration registration({"scan", "Print the record entries of the sources", options(), run,
                                 compiler_flags});

}  // namespace
}  // namespace mb
