#include "model/snapshot_json.hpp"

#include <fmt/format.h>

#include "model/consistency.hpp"
#include "model/lookup.hpp"
#include "model/table_json.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

constexpr const char* rebuild =
    "run `mb merge` to rebuild it from the migrations, or restore it from version control";

SchemaSpec read_spec(const JsonField& document) {
  SchemaSpec spec;
  const LabelSink collect = [&](const QualifiedName& type, const std::vector<std::string>& labels,
                                const JsonField& field) {
    const auto [known, added] =
        spec.schemas[type.schema].enums.try_emplace(type.name, Enum{type.name, labels});
    if (!added && known->second.values != labels)
      field.fail(fmt::format("{} has other labels elsewhere", dotted(type)));
  };
  for (const auto& [schema, content] :
       document.only({"version", "schemas", "default_schema"})["schemas"].members()) {
    for (const auto& [name, table] : content.only({"tables"})["tables"].members()) {
      spec.schemas[schema].tables[name] = read_table(table, {schema, name}, collect);
    }
  }
  spec.default_schema = document.text_or_empty("default_schema");
  if (const std::string problem = find_inconsistency(spec); !problem.empty()) document.fail(problem);
  return spec;
}

}  // namespace

std::string format_snapshot(const SchemaSpec& spec, SnapshotStyle style) {
  const LabelSource labels = [&](const QualifiedName& type) {
    return spec.schemas.at(type.schema).enums.at(type.name).values;
  };
  // A table at a time, as a document of them all would take ten times the memory of its text.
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
      text += fmt::format(
          "{}        {}: {}", std::exchange(before_table, ",\n"), compact_json(table_name),
          replace_all(trim(pretty_json(table_json(table, name, labels, style))), "\n", "\n        "));
    }
    text += "\n      }\n    }";
  }
  text.append(before_schema == "\n" ? "" : "\n  ").append("},\n  \"version\": 1\n}\n");
  return text;
}

SchemaSpec parse_snapshot(std::string_view text, const std::string& file) {
  refuse_conflict_markers(text, file, "run `mb merge` to rebuild it from the migrations");
  const Json json = parse_json(text, {file}, rebuild);
  try {
    const JsonField document(json);
    refuse_newer_version(document, file);
    return read_spec(document);
  } catch (const JsonMismatch& mismatch) {
    throw Error({file}, fmt::format("the snapshot is damaged: {}", mismatch.what()), rebuild);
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
