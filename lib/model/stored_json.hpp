#pragma once

// What the snapshot and the change lists share, as files that mb writes and that git merges.

#include <string>
#include <string_view>

#include "model/mapping.hpp"

namespace mb {

/// Its errors have no help, as the remedy is the same for any damage to a file.
class StoredFormat : public mapping::Format {
 public:
  mapping::NullMember null_member() const override { return mapping::NullMember::absent; }
  std::string message(const std::string& path, std::string_view problem) const override;
  mapping::Problem wrong_type(const Json& found, mapping::Expected expected) const override;
  mapping::Problem unknown_word(const Json& found, const mapping::Words& known) const override;
  mapping::Problem unknown_key(std::string_view key, const mapping::Words& known) const override;
  mapping::Problem missing_key(std::string_view key) const override;
  mapping::Problem nul_in_text() const override { return {"the text holds a NUL character"}; }
  std::optional<mapping::Problem> empty_name() const override { return {{"the name is empty"}}; }
  static mapping::Problem nul_in_key() { return {"a key holds a NUL character"}; }
};

/// Converts a map whose keys are names in the database.
template <class Map, class Convert>
void convert_by_name(const mapping::Slot& slot, Map& map, const Convert& convert_member) {
  mapping::convert_map(slot, map, [&](const mapping::Slot& member, auto& value) {
    if (member.reading() && member.key.find('\0') != std::string_view::npos)
      slot.fail(StoredFormat::nul_in_key());
    convert_member(member, value);
  });
}

/// Reads the `name` of an object in a list.
std::string name_of_item(const mapping::Slot& item);

/// Reads the key `version` of a document, and throws an Error unless it is 1.
void read_version(mapping::Object& document, const std::string& file);
/// Returns the offset of the first line that git wrote to mark a conflict, or npos.
std::size_t find_conflict_marker(std::string_view text);
/// Throws an Error at the first conflict marker, if there is one.
void refuse_conflict_markers(std::string_view text, const std::string& file, const std::string& help);

}  // namespace mb
