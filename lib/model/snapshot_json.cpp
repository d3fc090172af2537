#include "model/snapshot_json.hpp"

#include <fmt/format.h>

#include "model/consistency.hpp"
#include "model/stored_json.hpp"
#include "model/table_json.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr const char* rebuild =
    "run `mb merge` to rebuild it from the migrations, or restore it from version control";

SchemaSpec read_spec(Json& json, const std::string& file) {
  using mapping::Slot;
  using Fields = mapping::Fields<StoredFormat>;
  SchemaSpec spec;
  const StoredFormat format;
  const Slot document{json, format, mapping::Direction::read};
  Fields fields(format, document);
  read_version(fields, file);
  const std::optional<Slot> schemas = fields.required_slot("schemas");
  fields.optional("default_schema", spec.default_schema);
  fields.finish();
  convert_by_name(*schemas, spec.schemas, [&](const Slot& slot, Schema& schema) {
    Fields content(format, slot);
    const std::optional<Slot> tables = content.required_slot("tables");
    content.finish();
    const std::string name(slot.key);
    convert_by_name(*tables, schema.tables,
                    [&](const Slot& member, Table& table) { read_table(member, spec, name, table); });
  });
  std::erase_if(spec.schemas, [](const auto& named) { return named.second == Schema(); });
  if (const std::string problem = find_inconsistency(spec); !problem.empty()) document.fail({problem});
  return spec;
}

}  // namespace

std::string format_snapshot(const SchemaSpec& spec, SnapshotStyle style) {
  // The text is written a table at a time, as a document of them all would take ten times the memory of its
  // text.
  std::string text = "{\n";
  if (!spec.default_schema.empty())
    text += fmt::format("  \"default_schema\": {},\n", compact_json(spec.default_schema));
  text += "  \"schemas\": {";
  std::string_view before_schema = "\n";
  for (const auto& [name, schema] : spec.schemas) {
    if (schema.tables.empty()) continue;
    text += fmt::format("{}    {}: {{\n      \"tables\": {{", std::exchange(before_schema, ",\n"),
                        compact_json(name));
    std::string_view before_table = "\n";
    for (const auto& [table_name, table] : schema.tables) {
      text.append(std::exchange(before_table, ",\n"))
          .append("        ")
          .append(compact_json(table_name))
          .append(": ");
      text += replace_all(trim(pretty_json(table_json(spec, name, table, style))), "\n", "\n        ");
    }
    text += "\n      }\n    }";
  }
  text.append(before_schema == "\n" ? "" : "\n  ").append("},\n  \"version\": 1\n}\n");
  return text;
}

SchemaSpec parse_snapshot(std::string_view text, const std::string& file) {
  refuse_conflict_markers(text, file, "run `mb merge` to rebuild it from the migrations");
  Json json = parse_json(text, {file}, rebuild);
  try {
    return read_spec(json, file);
  } catch (const mapping::Mismatch& mismatch) {
    throw Error({file}, fmt::format("the snapshot is damaged: {}", mismatch.problem.text), rebuild);
  }
}

void refuse_newer_snapshot(std::string_view text, const std::string& file) {
  Json json;
  try {
    json = parse_json(text, {file}, {});
  } catch (const Error&) {
    return;
  }
  if (json.contains("version") && json["version"].is_number_integer() && json["version"] > 1)
    parse_snapshot(text, file);
}

std::map<QualifiedName, int> table_lines(std::string_view text) {
  std::map<QualifiedName, int> lines;
  std::string schema;
  int number = 0;
  for (const std::string& line : split(text, '\n')) {
    ++number;
    const std::size_t indent = line.find_first_not_of(' ');
    const std::size_t end = line.rfind(": {");
    if ((indent != 4 && indent != 8) || end == std::string::npos || line[indent] != '"') continue;
    const Json key = Json::parse(line.substr(indent, end - indent), nullptr, false);
    if (key.is_string() && indent == 4) schema = key.get<std::string>();
    if (key.is_string() && indent == 8) lines[{schema, key.get<std::string>()}] = number;
  }
  return lines;
}

}  // namespace mb
