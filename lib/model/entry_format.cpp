#include "model/entry_format.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace mb {
namespace {

using namespace mapping;

Problem must_be(std::string_view what, const Json& found) {
  const std::string shown = found.is_structured() ? fmt::format("an {}", found.type_name())
                                                  : std::string(utf8_prefix(compact_json(found), 60));
  return {fmt::format("must be {}, not {}", what, shown), fmt::format("write {} there", what)};
}

}  // namespace

std::string EntryFormat::message(const std::string& path, std::string_view problem) const {
  return path.empty() ? fmt::format("the entry {}", problem) : fmt::format("\"{}\" {}", path, problem);
}

Problem EntryFormat::wrong_type(const Json& found, Expected expected) const {
  return must_be(expected == Expected::text ? "a string" : words_for(expected), found);
}

Problem EntryFormat::unknown_word(const Json& found, const Words& known) const {
  return must_be(fmt::format("one of \"{}\"", join(known, "\", \"")), found);
}

Problem EntryFormat::unknown_key(std::string_view key, const Words& known) const {
  const std::string meant = closest_match(key, known);
  return {fmt::format("has the unknown key \"{}\"", utf8_prefix(key, 80)),
          meant.empty() ? "remove it; the keys here are " + join(known, ", ")
                        : fmt::format("did you mean \"{}\"?", meant)};
}

Problem EntryFormat::missing_key(std::string_view key) const {
  return {fmt::format("lacks the key \"{}\"", key), "add it, as entry.schema.json describes"};
}

Problem EntryFormat::nul_in_text() const {
  return {"holds a NUL character, which PostgreSQL cannot store", "remove the \\u0000"};
}

}  // namespace mb
