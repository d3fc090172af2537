// MB_FUZZ_READER picks the reader. Each may refuse its input with an Error, and must do nothing worse; what
// one accepts must also survive being written and read again.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/dialect/script.hpp"
#include "link/link.hpp"
#include "model/change_json.hpp"
#include "model/entry_json.hpp"
#include "model/snapshot_json.hpp"
#include "project/config_file.hpp"
#include "sources/cache/cache.hpp"
#include "sources/cache/last_scan.hpp"
#include "sources/commands/compile_commands.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

template <class Parse, class Format>
void round_trip(const std::string& text, Parse parse, Format format) {
  const std::string written = format(parse(text, "input"));
  try {
    require(format(parse(written, "written")) == written);
  } catch (const Error& error) {
    std::fputs(error.what(), stderr);
    require(false);
  }
}

void read_entries(const std::string& text) {
  Diagnostics diagnostics;
  std::vector<Entry> entries = parse_entries(text, "input", diagnostics);
  link_entries(postgres::dialect(), std::move(entries), {}, diagnostics);
}

/// The quick pass over a library's header must see the same directives as the whole one.
void read_outline(const std::string& text) {
  const sources::Outline whole = sources::outline_of(text);
  const sources::Outline brief = sources::outline_of(text, true);
  require(std::ranges::equal(whole.includes, brief.includes, {}, &sources::Include::name,
                             &sources::Include::name));
  require(std::ranges::equal(whole.macros, brief.macros, {}, &sources::Macro::name, &sources::Macro::name));
}

void read_response_file(const std::string& text) {
  const sources::Words words = sources::split_words(text);
  sources::ResponseFiles files;
  sources::read_command(words, "/nowhere", "a.cpp", files);
  sources::Words quoted;
  for (const std::string& word : words) quoted.push_back(shell_word(word));
  require(sources::split_words(join(quoted, " ")) == words);
}

using Reader = void (*)(const std::string&);

const std::map<std::string, Reader> readers = {
    {"cache",
     [](const std::string& bytes) {
       sources::unpack<sources::CacheContent>(bytes);
       sources::unpack<sources::LastScan>(bytes);
     }},
    {"changes", [](const std::string& text) { round_trip(text, parse_changes, format_changes); }},
    {"commands",
     [](const std::string& text) {
       sources::ResponseFiles files;
       sources::parse_database(text, "/nowhere", "input", {}, files);
     }},
    {"config", [](const std::string& text) { parse_config(text, "input"); }},
    {"entries", read_entries},
    {"outline", read_outline},
    {"response", read_response_file},
    {"script", [](const std::string& text) { postgres::read_script(text, "input"); }},
    {"snapshot", [](const std::string& text) {
       round_trip(text, parse_snapshot, [](const SchemaSpec& spec) { return format_snapshot(spec); });
     }}};

}  // namespace
}  // namespace mb

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string name =
      std::getenv("MB_FUZZ_READER") != nullptr ? std::getenv("MB_FUZZ_READER") : "";
  std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    mb::readers.at(name)(name == "cache" ? bytes : mb::decode_text(bytes, "input"));
  } catch (const mb::Error&) {
    return 0;
  }
  return 0;
}
