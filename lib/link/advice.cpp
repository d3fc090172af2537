#include "link/advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::link {
namespace {

/// Returns what stands before `id` in a name such as `_id` or `mId`, or an empty string.
std::string prefix_of_id(const std::string& field) {
  if (field == "_id") return "_";
  return field.size() == 3 && (field.ends_with("Id") || field.ends_with("ID")) ? field.substr(0, 1) : "";
}

/// The score is higher for a likelier key, and zero for a column that cannot be one.
int key_score(const Entry& entry, const EntryColumn& column) {
  const bool is_reference = std::ranges::count(entry.relationships, column.field, &Relationship::field) > 0;
  if (column.field.empty() || is_reference || column.domain.array || !column.unmapped_type.empty()) return 0;
  if (!prefix_of_id(column.field).empty()) return 9;
  const std::string record = "_" + snake_case(entry.name) + "_";
  const Names words = split(column.name, '_');
  const bool names_an_identity =
      is_one_of(words.back(), {"id", "uid", "uuid", "guid", "key", "hash", "number"});
  const bool names_the_record =
      words.size() > 1 && record.find("_" + words[words.size() - 2] + "_") != std::string::npos;
  if ((names_an_identity && names_the_record) || column.name == replace_all(record, "_", "") + "id") return 8;
  if (names_an_identity && (words.size() == 1 || words[words.size() - 2].size() <= 1)) return 7;
  if (column.unique) return 6;
  if (column.domain.name == "uuid" && words.back() != "id") return 5;
  if (names_an_identity) return 4;
  return is_one_of(words.back(), {"code", "name", "path", "url"}) ? 3 : 1;
}

}  // namespace

std::string ways_to_store(const EntryColumn& column, const std::string& name, const std::string& target) {
  using enum Remedy;
  const Remedy first = column.domain.array ? type : column.remedy;
  const bool is_struct = first == flatten || first == wrapper;
  std::vector<std::pair<Remedy, std::string>> ways;
  if (first == array) ways.emplace_back(array, "store it as an array with [[mb::array]]");
  if (first == wrapper)
    ways.emplace_back(wrapper, fmt::format("store it as its one member: mark '{}' [[mb::wrapper]]", name));
  if (is_struct) ways.emplace_back(flatten, "give each of its members a column with [[mb::flatten]]");
  ways.emplace_back(embed, fmt::format("store it as jsonb with [[mb::embed]]{}",
                                       column.domain.array ? " in place of mb::array"
                                       : column.container
                                           ? "; embed_containers = true in .mb/config.toml does so for every "
                                             "container of values"
                                           : ""));
  ways.emplace_back(
      type, fmt::format("give {} a SQL type with [[mb::type(\"...\")]]; for every field of this type, add "
                        "\"{}\" = \"SQL type\" under [types] in .mb/config.toml",
                        column.domain.array ? "its elements" : "it", name));
  ways.emplace_back(ignore, "leave it out with [[mb::ignore]]");
  if (!target.empty())
    ways.emplace_back(record, fmt::format("to refer to it, mark '{}' with [[mb::db]]", target));
  const auto move_to_front = [&](Remedy remedy) {
    const auto way = std::ranges::find(ways, remedy, &std::pair<Remedy, std::string>::first);
    if (way != ways.end()) std::rotate(ways.begin(), way, way + 1);
  };
  // A pointer to a class that lacks its mark looks just like one to a service.
  if (first == ignore || (first == embed && column.container)) move_to_front(record);
  move_to_front(first);
  Names lines;
  for (auto& [remedy, line] : ways) lines.push_back(std::move(line));
  if (column.path.empty()) return join(lines, "\nor ");
  return fmt::format(
      "{}\nfor a struct that you cannot edit, name the member on the record, as in [[mb::ignore(\"{}\")]]",
      join(lines, "\nor "), column.field);
}

std::string ways_to_key(const Entry& entry) {
  const std::string keyless =
      fmt::format("\nor, for a table with no key, mark '{}' [[mb::no_key]]", entry.name);
  const auto score = [&](const EntryColumn& column) { return key_score(entry, column); };
  const auto likeliest = std::ranges::max_element(entry.columns, {}, score);
  if (likeliest == entry.columns.end() || score(*likeliest) == 0)
    return "add a field named id, or mark a field [[mb::primary_key]]" + keyless;
  const std::string& field = likeliest->field;
  const std::string prefix = prefix_of_id(field);
  const bool is_editable =
      entry.kind != EntryKind::typeddict && likeliest->path.empty() && likeliest->where != entry.where;
  return fmt::format(
      "if '{}' is its key, {}\nor {}add a field named id{}", field,
      is_editable ? "mark that field [[mb::primary_key]]"
                  : fmt::format("mark '{}' [[mb::primary_key(\"{}\")]]", entry.name, field),
      prefix.empty() ? "" : fmt::format("set field_prefixes = [\"{}\"] in .mb/config.toml\nor ", prefix),
      keyless);
}

}  // namespace mb::link
