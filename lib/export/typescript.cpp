// The types are those of rows as JSON, which is how PostgREST and `to_json` give them.

#include <fmt/format.h>

#include <array>
#include <set>

#include "export/export.hpp"
#include "export/facts.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/encoding.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb {
namespace {

using Words = std::vector<std::string>;

/// JavaScript also ends a line at U+2028 and U+2029.
std::string escape_separators(std::string_view text) {
  return replace_all(replace_all(text, "\u2028", "\\u2028"), "\u2029", "\\u2029");
}

std::string literal(const std::string& text) { return escape_separators(compact_json(text)); }

std::string literals(const Words& texts, std::string_view separator) {
  Words quoted;
  for (const std::string& text : texts) quoted.push_back(literal(text));
  return join(quoted, separator);
}

std::string union_of(const Words& labels) { return labels.empty() ? "never" : literals(labels, " | "); }

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

/// Whether every version of TypeScript takes this letter in a name: Latin, Greek, Cyrillic, kana, Han or
/// Hangul.
bool is_letter(char32_t code) {
  constexpr std::array<std::pair<char32_t, char32_t>, 12> ranges = {{{'A', 'Z'},
                                                                     {'a', 'z'},
                                                                     {0xC0, 0xD6},
                                                                     {0xD8, 0xF6},
                                                                     {0xF8, 0x1F5},
                                                                     {0x3A3, 0x3CE},
                                                                     {0x391, 0x3A1},
                                                                     {0x410, 0x44F},
                                                                     {0x3041, 0x3094},
                                                                     {0x30A1, 0x30FA},
                                                                     {0x4E00, 0x9FA5},
                                                                     {0xAC00, 0xD7A3}}};
  return std::ranges::any_of(ranges,
                             [&](const auto& range) { return code >= range.first && code <= range.second; });
}

std::string pascal_case(std::string_view name) {
  std::string word;
  bool starts = true;
  while (!name.empty()) {
    const CodePoint next = first_code_point(name);
    const bool kept = next.bytes > 0 && (is_letter(next.code) || is_digit(next.code));
    if (kept)
      append_utf8(word, starts && next.code >= 'a' && next.code <= 'z' ? next.code - 'a' + 'A' : next.code);
    starts = !kept;
    name.remove_prefix(std::max<std::size_t>(next.bytes, 1));
  }
  return word.empty() || is_digit(word.front()) ? "_" + word : word;
}

std::string property(const std::string& name) {
  const bool plain = !name.empty() && !is_digit(name.front()) && std::ranges::all_of(name, [](char c) {
    return c == '_' || (c > 0 && (is_letter(c) || is_digit(c)));
  });
  return plain ? name : literal(name);
}

std::string doc_comment(const std::string& text, std::string_view indent) {
  if (text.empty()) return {};
  // A comment must neither end early nor hold a directive such as `@ts-ignore`.
  const std::string inert =
      replace_all(replace_all(escape_separators(repair_utf8(text)), "*/", "*\\/"), "@ts-", "\\@ts-");
  const Words lines = split(replace_all(replace_all(inert, "\r\n", "\n"), "\r", "\n"), '\n');
  if (lines.size() == 1) return fmt::format("{}/** {} */\n", indent, lines.front());
  std::string comment = fmt::format("{}/**\n", indent);
  for (const std::string& line : lines)
    comment += fmt::format("{} *{}{}\n", indent, line.empty() ? "" : " ", line);
  return comment + fmt::format("{} */\n", indent);
}

std::string shape_type(const Shape& shape);

std::string required_shape_type(const Shape& shape) {
  const auto element = [&] { return shape.children.empty() ? "Json" : shape_type(shape.children.front()); };
  switch (shape.kind) {
    case Shape::Kind::string:
      return "string";
    case Shape::Kind::number:
      return "number";
    case Shape::Kind::boolean:
      return "boolean";
    case Shape::Kind::labels: {
      Words labels;
      for (const EntryLabel& label : shape.labels) labels.push_back(label.label);
      return union_of(labels);
    }
    case Shape::Kind::array: {
      const bool is_union = !shape.children.empty() &&
                            (shape.children.front().nullable || shape.children.front().labels.size() > 1);
      return is_union ? "(" + element() + ")[]" : element() + "[]";
    }
    case Shape::Kind::map:
      return fmt::format("{{ [key: string]: {} }}", element());
    case Shape::Kind::object:
      break;
    case Shape::Kind::unknown:
      return "Json";
  }
  Words members;
  for (auto member = shape.children.begin(); member != shape.children.end(); ++member) {
    // A derived class's member hides its base's.
    const bool hidden = std::ranges::find(member + 1, shape.children.end(), member->name, &Shape::name) !=
                        shape.children.end();
    if (!hidden) members.push_back(fmt::format("{}: {}", property(member->name), shape_type(*member)));
  }
  return members.empty() ? "{ [key: string]: never }" : fmt::format("{{ {} }}", join(members, "; "));
}

std::string shape_type(const Shape& shape) {
  return required_shape_type(shape) + (shape.nullable ? " | null" : "");
}

std::string plain_type(std::string_view sql) {
  if (sql.ends_with("[]")) return plain_type(sql.substr(0, sql.size() - 2)) + "[]";
  const std::string_view base = sql.substr(0, sql.find('('));
  if (is_one_of(base, {"smallint", "integer", "bigint", "numeric", "real", "double precision"}))
    return "number";
  if (base == "boolean") return "boolean";
  // An extension's types may be in any schema. PostGIS gives its values as GeoJSON.
  const std::string_view name = base.substr(base.rfind('.') + 1);
  if (base == "json" || base == "jsonb" || name == "geometry") return "Json";
  if (name == "hstore") return "{ [key: string]: string | null }";
  // Only the server knows what a domain or a composite type holds.
  return is_user_defined({DomainKind::sql, std::string(sql)}) ? "unknown" : "string";
}

/// PostgREST asks for a key or a unique on exactly the foreign key's columns.
bool is_one_to_one(const Table& table, const ForeignKey& key) {
  const auto matches = [&](const Index& index) {
    return std::ranges::is_permutation(index.columns, key.columns);
  };
  return matches(table.primary_key) ||
         std::ranges::any_of(table.uniques, [&](const auto& unique) { return matches(unique.second); });
}

class TypeScriptWriter {
 public:
  TypeScriptWriter(const DesiredSchema& desired, const std::string& default_schema)
      : desired_(desired), default_schema_(default_schema) {}

  std::string write() {
    text_ =
        "// Written by `mb export ts`. Change the C++ records, not this file.\n\n"
        "export type Json = string | number | boolean | null | Json[] | { [key: string]: Json | undefined "
        "};\n";
    const auto tables = all_tables(desired_.spec);
    // Tables choose their names first, and those of the default schema before the rest.
    for (const bool at_home : {true, false}) {
      for (const auto& [name, table] : tables) {
        if ((name.schema == default_schema_) == at_home)
          stems_[name] = take_name(name, {"Row", "Insert", "Update"});
      }
    }
    for (const auto& [name, type] : all_enums(desired_.spec)) write_enum(name, type->values);
    for (const auto& [name, table] : tables) {
      Words keys;
      for (const LookupRow& row : table->rows) keys.push_back(row.key);
      if (table->kind == TableKind::lookup) write_enum(name, keys);
    }
    for (const auto& [name, table] : tables) write_table(name, *table);
    write_database();
    return std::move(text_);
  }

 private:
  std::string take_name(const QualifiedName& name, const Words& endings) {
    const std::string wanted = pascal_case(exports::shown_name(name, default_schema_));
    for (int& number = tries_[wanted + endings.front()];; ++number) {
      std::string stem = number == 0 ? wanted : fmt::format("{}_{}", wanted, number + 1);
      if (std::ranges::any_of(endings,
                              [&](const std::string& ending) { return taken_.contains(stem + ending); }))
        continue;
      for (const std::string& ending : endings) taken_.insert(stem + ending);
      return stem;
    }
  }

  void write_enum(const QualifiedName& name, const Words& labels) {
    const std::string& type = enums_[name] =
        take_name({name.schema, name.name.starts_with("enum_") ? name.name.substr(5) : name.name}, {""});
    text_ += fmt::format("\nexport type {0} = {1};\nexport const {0} = {{\n", type, union_of(labels));
    // The key `__proto__`, written plainly, would set the object's prototype.
    for (const std::string& label : labels)
      text_ += fmt::format("  {}: {},\n", label == "__proto__" ? "[\"__proto__\"]" : property(label),
                           literal(label));
    text_ += "} as const;\n";
  }

  /// Returns the lookup table whose keys a column holds, through any chain of foreign keys.
  const std::string* lookup_of(QualifiedName table, std::string column) const {
    constexpr int max_steps = 16;
    for (int step = 0; step < max_steps; ++step) {
      const Table& stored = *find_table(desired_.spec, table);
      if (stored.kind == TableKind::lookup) return column == "key" ? &enums_.at(table) : nullptr;
      const ForeignKey* key = exports::foreign_key_of(stored, column);
      if (key == nullptr) break;
      column = key->target_columns[std::ranges::find(key->columns, column) - key->columns.begin()];
      table = key->target;
    }
    return nullptr;
  }

  std::string type_of(const QualifiedName& table, const Column& column) const {
    const BoxedOptional<Shape>& shape = desired_.notes.tables.at(table).columns.at(column.name).shape;
    std::string type = plain_type(exports::shown_type(column.domain));
    if (is_enum(column.domain)) {
      type = enums_.at(enum_of(column.domain)) + (column.domain.array ? "[]" : "");
    } else if (type == "Json" && shape) {
      type = required_shape_type(*shape);
    } else if (const std::string* lookup = type == "string" ? lookup_of(table, column.name) : nullptr) {
      type = *lookup;
    }
    return column.nullable && type != "unknown" ? type + " | null" : type;
  }

  void write_table(const QualifiedName& name, const Table& table) {
    std::string row;
    std::string insert;
    for (const Column& column : table.columns) {
      const std::string start = doc_comment(column.comment, "  ") + "  " + property(column.name);
      const std::string type = type_of(name, column);
      const bool filled_in =
          column.nullable || column.server_default || column.generation != Generation::none;
      row += fmt::format("{}: {};\n", start, type);
      insert += fmt::format("{}{}: {};\n", start, filled_in ? "?" : "",
                            column.generation == Generation::identity_always ? "never" : type);
    }
    const std::string& stem = stems_.at(name);
    text_ += fmt::format("\n{}export type {}Row = {{\n{}}};\n", doc_comment(table.comment, ""), stem, row);
    if (is_stored(table))
      text_ += fmt::format(
          "export type {0}Insert = {{\n{1}}};\nexport type {0}Update = Partial<{0}Insert>;\n", stem, insert);
  }

  std::string table_member(const QualifiedName& name, const Table& table) const {
    const std::string& stem = stems_.at(name);
    std::string member = fmt::format("      {}: {{\n        Row: {}Row;\n", property(name.name), stem);
    if (is_stored(table))
      member += fmt::format("        Insert: {0}Insert;\n        Update: {0}Update;\n", stem);
    std::string keys;
    for (const auto& [key_name, key] : table.foreign_keys) {
      // The client knows relationships only within a schema.
      if (key.target.schema != name.schema) continue;
      keys += fmt::format(
          "          {{ foreignKeyName: {}; columns: [{}]; isOneToOne: {}; referencedRelation: {}; "
          "referencedColumns: [{}] }},\n",
          literal(key_name), literals(key.columns, ", "), is_one_to_one(table, key), literal(key.target.name),
          literals(key.target_columns, ", "));
    }
    return member + fmt::format("        Relationships: [{}];\n      }};\n",
                                keys.empty() ? "" : "\n" + keys + "        ");
  }

  void write_database() {
    const auto group = [](std::string_view name, const std::string& members) {
      return members.empty() ? fmt::format("    {}: {{ [name in never]: never }};\n", name)
                             : fmt::format("    {}: {{\n{}    }};\n", name, members);
    };
    text_ += "\nexport type Database = {\n";
    for (const auto& [schema_name, schema] : desired_.spec.schemas) {
      std::string tables;
      std::string read_only;
      std::string enums;
      for (const auto& [name, table] : schema.tables)
        (is_stored(table) ? tables : read_only) += table_member({schema_name, name}, table);
      for (const auto& [name, type] : schema.enums)
        enums += fmt::format("      {}: {};\n", property(name), enums_.at({schema_name, name}));
      text_ += fmt::format("  {}: {{\n{}{}{}{}  }};\n", property(schema_name), group("Tables", tables),
                           group("Views", read_only), group("Enums", enums), group("Functions", ""));
    }
    text_ += "};\n";
  }

  const DesiredSchema& desired_;
  const std::string& default_schema_;
  std::string text_;
  std::set<std::string> taken_{"Database", "Json", "Object", "Partial", "Promise"};
  std::map<std::string, int> tries_;
  std::map<QualifiedName, std::string> stems_;
  std::map<QualifiedName, std::string> enums_;
};

}  // namespace

std::string export_typescript(const DesiredSchema& desired, const std::string& default_schema) {
  return TypeScriptWriter(desired, default_schema).write();
}

}  // namespace mb
