#include "harness/entries.hpp"

namespace mb::test {

std::string entry_line(const std::string& table, const Words& columns) {
  Json entry = Json::parse(
      R"({"version": 1, "kind": "dataclass", "module": "", "schema": "public", "relationships": [],
      "columns": [{"name": "id", "domain": {"primitive": "bigint"}, "nullable": false}], "options": {"pk": ["id"]}})");
  entry["name"] = entry["table"] = table;
  for (const std::string& column : columns) {
    const Words parts = split(replace_all(column, "!", ""), ':');
    Json& json = entry["columns"].emplace_back();
    json["name"] = parts[0];
    json["domain"]["sql"] = parts.size() > 1 ? parts[1] : "text";
    json["nullable"] = !column.ends_with('!');
  }
  return compact_json(entry) + "\n";
}

ProcessResult mb_with(const Workspace& workspace, const std::string& entries, Words command) {
  command.insert(command.end(), {"--entries", "-"});
  return workspace.mb(std::move(command), entries);
}

}  // namespace mb::test
