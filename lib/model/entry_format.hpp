#pragma once

// How the errors of an entry file are worded. People and other programs write these files, so each has its
// help.

#include "model/mapping.hpp"

namespace mb {

class EntryFormat : public mapping::Format {
 public:
  mapping::NullMember null_member() const override { return mapping::NullMember::value; }
  std::string message(const std::string& path, std::string_view problem) const override;
  mapping::Problem wrong_type(const Json& found, mapping::Expected expected) const override;
  mapping::Problem unknown_word(const Json& found, const mapping::Words& known) const override;
  mapping::Problem unknown_key(std::string_view key, const mapping::Words& known) const override;
  mapping::Problem missing_key(std::string_view key) const override;
  mapping::Problem nul_in_text() const override;
  std::optional<mapping::Problem> empty_name() const override { return std::nullopt; }
};

}  // namespace mb
