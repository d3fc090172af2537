#include <fmt/format.h>

#include <set>

#include "export/export.hpp"
#include "export/facts.hpp"
#include "model/lookup.hpp"
#include "support/encoding.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_alphanumeric(char c) { return is_letter(c) || (c >= '0' && c <= '9'); }

/// Returns the text in double quotes. Mermaid reads HTML, Markdown, comments and directives even there, so
/// every character that could start one is written as its number.
std::string quoted(const std::string& raw) {
  // Mermaid's lexer takes any line that holds `direction TB` for that statement.
  const bool spaces_are_safe = lower_case(raw).find("direction") == std::string::npos;
  const std::string text = repair_utf8(raw);
  std::string escaped = "\"";
  for (std::size_t at = 0; at < text.size();) {
    const auto [code, bytes] = first_code_point(std::string_view(text).substr(at));
    const char c = text[at];
    const bool inside = at > 0 && at + 1 < text.size();
    const bool in_word = inside && is_alphanumeric(text[at - 1]) && is_alphanumeric(text[at + 1]);
    const bool plain = is_alphanumeric(c) || (code >= 0xC0 && code < 0x2000) ||
                       (code >= 0x3040 && code < 0xD800) || (c == ' ' && inside && spaces_are_safe) ||
                       ((c == '_' || c == '.' || c == '-') && in_word) || c == ',' || c == '(' || c == ')';
    escaped +=
        plain ? text.substr(at, bytes) : fmt::format("#{};", code < ' ' ? 32 : static_cast<unsigned>(code));
    at += bytes;
  }
  return escaped + '"';
}

/// Makes a column's type or name into a word, since Mermaid cannot quote those. Markdown would take
/// underscores around it for emphasis.
std::string word(std::string_view text, std::string_view signs) {
  std::string plain;
  for (const char c : text) {
    const bool kept = is_alphanumeric(c) || holds(signs, c);
    if (kept || !plain.ends_with('_')) plain += kept ? c : '_';
  }
  if (plain.ends_with('_')) plain.pop_back();
  const std::string start = lower_case(plain.substr(0, plain.find_first_of("([")));
  const bool reserved = start == "pk" || start == "fk" || start == "uk";
  return reserved || plain.empty() || !(is_letter(plain.front()) || plain.front() == '_') ? "_" + plain
                                                                                          : plain;
}

std::string attribute(const Table& table, const Column& column) {
  const std::string type = exports::shown_type(column.domain);
  const std::string type_word = is_enum(column.domain)
                                    ? word(column.domain.name, "") + (column.domain.array ? "[]" : "")
                                    : word(type, "()[]");
  const std::string name_word = word(column.name, "");
  std::vector<std::string> keys;
  if (holds(table.primary_key.columns, column.name)) keys.emplace_back("PK");
  if (exports::foreign_key_of(table, column.name) != nullptr) keys.emplace_back("FK");
  if (table.primary_key.columns != std::vector{column.name} && exports::is_unique(table, {column.name}))
    keys.emplace_back("UK");
  // If the type or the name had to be changed, the comment has the true one.
  std::vector<std::string> remarks;
  if (name_word != column.name) remarks.push_back(column.name);
  if (type_word != replace_all(type, " ", "_")) remarks.push_back(type);
  if (column.nullable) remarks.emplace_back("nullable");
  if (!column.comment.empty()) remarks.push_back(column.comment);
  return fmt::format("    {} {}{}{}\n", type_word, name_word, keys.empty() ? "" : " " + join(keys, ", "),
                     remarks.empty() ? "" : " " + quoted(join(remarks, ", ")));
}

}  // namespace

std::string export_mermaid(const SchemaSpec& spec, const std::string& default_schema) {
  const auto tables = all_tables(spec);
  std::map<QualifiedName, std::string> entities;
  std::set<std::string> taken;
  for (const auto& [name, table] : tables) {
    const std::string shown = exports::shown_name(name, default_schema);
    std::string entity = quoted(shown);
    for (int number = 2; !taken.insert(entity).second; ++number)
      entity = quoted(fmt::format("{} ({})", shown, number));
    entities[name] = entity;
  }
  std::string text = "erDiagram\n";
  for (const auto& [name, table] : tables) {
    text += fmt::format("  {} {{\n", entities.at(name));
    for (const Column& column : table->columns) text += attribute(*table, column);
    text += "  }\n";
  }
  for (const auto& [name, table] : tables) {
    for (const auto& [key_name, key] : table->foreign_keys) {
      text += fmt::format("  {} {}--{} {} : {}\n", entities.at(key.target),
                          exports::is_optional(*table, key) ? "|o" : "||",
                          exports::is_unique(*table, key.columns) ? "o|" : "o{", entities.at(name),
                          quoted(join(key.columns, ", ")));
    }
    for (const QualifiedName& source : table->reads)
      text += fmt::format("  {} }}o..o{{ {} : \"view\"\n", entities.at(source), entities.at(name));
  }
  return text;
}

}  // namespace mb
