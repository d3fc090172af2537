#include "table_info.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "dialect.hpp"

namespace mb::rows::detail {
namespace {

using enum Type;

constexpr auto type_names = std::to_array<std::pair<std::string_view, Type>>({
    {"boolean", boolean},
    {"smallint", smallint},
    {"integer", integer},
    {"bigint", bigint},
    {"real", real},
    {"double precision", double_precision},
    {"double", double_precision},
    {"numeric", numeric},
    {"text", text},
    {"varchar", varchar},
    {"character varying", varchar},
    {"char", character},
    {"character", character},
    {"enum", enumeration},
    {"bytea", bytea},
    {"uuid", uuid},
    {"timestamptz", timestamptz},
    {"timestamp with time zone", timestamptz},
    {"timestamp", timestamp},
    {"timestamp without time zone", timestamp},
    {"date", date},
    {"time", time},
    {"time without time zone", time},
    {"interval", interval},
    {"json", json},
    {"jsonb", jsonb},
    {"bit", bit},
    {"varbit", varbit},
    {"bit varying", varbit},
    {"vector", vector},
    {"any", any},
});

/// Takes `(12,2)` out of the name, wherever it stands.
void take_modifiers(std::string& name, ColumnType& type) {
  const std::size_t open = name.find('(');
  const std::size_t close = name.find(')', open);
  if (close == std::string::npos) return;
  const char* const end = name.data() + close;
  const char* next = std::from_chars(name.data() + open + 1, end, type.length).ptr;
  while (next != end && (*next == ',' || *next == ' ')) ++next;
  std::from_chars(next, end, type.scale);
  name.erase(open, close - open + 1);
}

}  // namespace

ColumnType column_type(std::string_view name) {
  ColumnType type;
  for (; name.ends_with("[]"); name.remove_suffix(2)) type.array = true;
  std::string base(name);
  take_modifiers(base, type);
  const auto* const found = std::ranges::find(type_names, base, &std::pair<std::string_view, Type>::first);
  if (found == type_names.end()) return {other, type.array};
  type.type = found->second;
  if (type.length < 0 && (type.type == character || type.type == bit)) type.length = 1;
  return type;
}

std::string spell_type(const ColumnType& type) {
  std::string name(
      std::ranges::find(type_names, type.type, &std::pair<std::string_view, Type>::second)->first);
  if (type.length >= 0)
    name += "(" + std::to_string(type.length) +
            (type.type == numeric ? "," + std::to_string(type.scale) : "") + ")";
  return type.array ? name + "[]" : name;
}

void add_labels(TableInfo& table) {
  const std::string name =
      table.name.flat == table.name.name ? table.name.name : table.name.schema + "." + table.name.name;
  const std::string place = (table.view ? "view " : "table ") + name;
  table.label = table.record.empty() ? place : table.record + " (" + place + ")";
  for (ColumnInfo& column : table.columns) {
    column.label = "column " + name + "." + column.name;
    if (!table.record.empty()) column.label = table.record + "::" + column.field + " (" + column.label + ")";
  }
}

std::string quote_name(std::string_view name) {
  std::string quoted = "\"";
  for (const char character : name) quoted.append(character == '"' ? 2 : 1, character);
  return quoted + '"';
}

}  // namespace mb::rows::detail
