#include "model/stored_json.hpp"

#include <fmt/format.h>

#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

using namespace mapping;

Problem unknown(std::string_view what, std::string_view typed, const Words& known) {
  const std::string meant = closest_match(typed, known);
  return {fmt::format(
      "unknown {} \"{}\"; {}", what, utf8_prefix(typed, 100),
      meant.empty() ? "expected one of: " + join(known, ", ") : fmt::format("did you mean \"{}\"?", meant))};
}

}  // namespace

std::string StoredFormat::message(const std::string& path, std::string_view problem) const {
  return path.empty() ? std::string(problem) : fmt::format("{}: {}", path, problem);
}

Problem StoredFormat::wrong_type(const Json& found, Expected expected) const {
  if (expected == Expected::count && found.is_number_integer()) return {"the number is out of range"};
  return {fmt::format("expected {}, found {}",
                      expected == Expected::count ? "a whole number" : words_for(expected),
                      found.type_name())};
}

Problem StoredFormat::unknown_word(const Json& found, const Words& known) const {
  if (!found.is_string()) return wrong_type(found, Expected::text);
  const auto& typed = found.get_ref<const std::string&>();
  return typed.find('\0') != std::string::npos ? nul_in_text() : unknown("value", typed, known);
}

Problem StoredFormat::unknown_key(std::string_view key, const Words& known) const {
  return holds(key, '\0') ? nul_in_key() : unknown("key", key, known);
}

Problem StoredFormat::missing_key(std::string_view key) const {
  return {fmt::format("the key \"{}\" is missing", key)};
}

std::string name_of_item(const Slot& item) {
  std::string name;
  convert_name(item.at("name"), name);
  return name;
}

void read_version(Object& document, const std::string& file) {
  // Another version may differ in every key, so this one cannot wait for `finish`.
  document.required_slot("version");
  const Slot slot = document.slot().at("version");
  int version = 0;
  convert_scalar(slot, version);
  if (version == 0) slot.fail({"there is no version 0"});
  if (version > 1) {
    throw Error(
        {file},
        fmt::format("a newer mb wrote this file: it has version {}, and this mb reads version 1", version),
        "upgrade mb");
  }
}

std::size_t find_conflict_marker(std::string_view text) {
  if (text.starts_with("<<<<<<<")) return 0;
  const std::size_t line_end = text.find("\n<<<<<<<");
  return line_end == std::string_view::npos ? line_end : line_end + 1;
}

void refuse_conflict_markers(std::string_view text, const std::string& file, const std::string& help) {
  if (const std::size_t marker = find_conflict_marker(text); marker != std::string_view::npos) {
    throw Error(locate(file, text, marker), "the file holds git's conflict markers", help);
  }
}

}  // namespace mb
