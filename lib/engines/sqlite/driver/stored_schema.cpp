#include "engines/sqlite/driver/stored_schema.hpp"

#include <algorithm>

#include "engines/sqlite/dialect/tokens.hpp"
#include "support/encoding.hpp"

namespace mb::sqlite {
namespace {

using enum StoredRelation::Kind;
using Tokens = std::vector<Token>;

std::size_t find_token(const Tokens& tokens, std::string_view text) {
  return std::ranges::find_if(tokens, [&](const Token& token) { return token.is(text); }) - tokens.begin();
}

/// The text from a token to the end of the last, which leaves out a final comment.
std::string text_from(const std::string& sql, const Tokens& tokens, std::size_t first) {
  return first < tokens.size() ? sql.substr(tokens[first].start, tokens.back().end() - tokens[first].start)
                               : "";
}

/// The names in the brackets at `open`; or none, if anything else is there.
std::vector<std::string> plain_names(const Tokens& tokens, std::size_t open) {
  std::vector<std::string> names;
  for (std::size_t at = open + 1; at + 1 < tokens.size(); ++at) {
    if (!tokens[at].is_name() && tokens[at].kind != Token::Kind::string) break;
    names.push_back(tokens[at++].value());
    if (tokens[at].is("asc") && at + 1 < tokens.size()) ++at;
    if (tokens[at].is(")")) return names;
    if (!tokens[at].is(",")) break;
  }
  return {};
}

StoredIndex parse_index(std::string name, const std::string& sql) {
  const Tokens tokens = tokenize(sql);
  const std::size_t open = find_token(tokens, "(");
  StoredIndex index{std::move(name), tokens.at(1).is("unique"), text_from(sql, tokens, open)};
  if (closing_bracket(tokens, open) + 1 == tokens.size()) index.columns = plain_names(tokens, open);
  return index;
}

void parse_relation(StoredRelation& relation, const std::string& sql) {
  const Token second = next_token(sql, std::string_view("CREATE").size()).value_or(Token());
  if (second.is("table")) {
    relation.definition = parse_table(sql);
    return;
  }
  const Tokens tokens = tokenize(sql);
  if (second.is("virtual")) {
    relation.kind = virtual_table;
    relation.query = tokens.at(find_token(tokens, "using") + 1).value();
    return;
  }
  relation.kind = view;
  const std::size_t as = find_token(tokens, "as");
  relation.query = text_from(sql, tokens, as + 1);
  if (const std::size_t open = find_token(tokens, "("); open < as)
    relation.view_columns = plain_names(tokens, open);
}

/// Only a module knows which tables are its own. Where it is not loaded, their names must tell.
void mark_shadow_tables(const Connection& connection, StoredSchema& schema) {
  if (std::ranges::none_of(schema, [](const auto& entry) { return entry.second.kind == virtual_table; }))
    return;
  for (const Row& row : connection.query("SELECT name FROM pragma_table_list WHERE type = 'shadow'")) {
    if (const auto found = schema.find(folded(*row[0])); found != schema.end())
      found->second.kind = shadow_table;
  }
  for (const auto& [name, relation] : schema) {
    if (relation.kind != virtual_table ||
        !connection.query("SELECT 1 FROM pragma_module_list WHERE name = ? COLLATE NOCASE", {relation.query})
             .empty()) {
      continue;
    }
    const std::string prefix = name + "_";
    for (auto other = schema.lower_bound(prefix); other != schema.end() && other->first.starts_with(prefix);
         ++other) {
      if (other->second.kind == table) other->second.kind = shadow_table;
    }
  }
}

}  // namespace

StoredSchema read_stored_schema(const Connection& connection) {
  StoredSchema schema;
  for (const Row& row :
       connection.query("SELECT type, name, tbl_name, sql FROM main.sqlite_schema WHERE sql IS NOT NULL")) {
    const std::string owner = folded(repair_utf8(row[2].value_or("")));
    if (owner.starts_with("sqlite_") || owner == "mb_history") continue;
    StoredRelation& relation = schema[owner];
    std::string name = repair_utf8(row[1].value_or(""));
    std::string sql = repair_utf8(*row[3]);
    if (row[0] == "index") {
      relation.indexes.push_back(parse_index(std::move(name), sql));
    } else if (row[0] == "trigger") {
      relation.triggers.push_back({std::move(name), std::move(sql)});
    } else {
      relation.name = std::move(name);
      parse_relation(relation, sql);
    }
  }
  mark_shadow_tables(connection, schema);
  return schema;
}

}  // namespace mb::sqlite
