#include "migrate/migration.hpp"

#include "model/change_json.hpp"
#include "support/files.hpp"
#include "support/json.hpp"

namespace mb {

ChangeList read_changes(const Migration& migration) {
  const TextFile& file = migration.changes.value();
  return parse_changes(file.text, file.path);
}

// Reading a long change list would be a good part of a push, and its first lines mostly give the answer.
bool is_manual(const Migration& migration) {
  const std::string& text = migration.changes.value().text;
  const std::string plain = format_changes({});
  if (text.starts_with(plain.substr(0, plain.find('['))) && Json::accept(text)) return false;
  return read_changes(migration).manual;
}

std::string default_schema_after(std::span<const Change> changes, std::string before) {
  for (const Change& change : changes) {
    if (const auto* set = std::get_if<change::SetDefaultSchema>(&change.operation))
      before = set->to.empty() ? "public" : set->to;
  }
  return before;
}

std::string version_in(const std::string& typed) {
  const std::string name = fs::path(typed).filename().string();
  const std::string version = name.substr(0, name.find('_'));
  return !version.empty() && version.find_first_not_of("0123456789") == std::string::npos ? version : typed;
}

}  // namespace mb
