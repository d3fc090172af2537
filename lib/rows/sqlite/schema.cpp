#include "sqlite/schema.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// What a CREATE TABLE says, and no pragma does.
struct Definition {
  std::string key_name;
  /// These have only `name` and `is_deferred`.
  std::vector<ForeignKey> foreign_keys;
  std::vector<Check> checks;
};

using Tokens = std::span<const Token>;

/// Returns the position after the token, or after the whole of the parentheses that it opens.
std::size_t skip(Tokens tokens, std::size_t at) {
  int depth = 0;
  do {
    depth += tokens[at].is("(") ? 1 : tokens[at].is(")") ? -1 : 0;
  } while (++at < tokens.size() && depth > 0);
  return at;
}

/// Reads one column's definition, or one constraint of the table.
void read_item(Tokens item, Definition& definition) {
  const bool is_column = std::ranges::none_of(std::array{"constraint", "primary", "unique", "check", "foreign"},
                                              [&](const char* word) { return item[0].is(word); });
  for (std::size_t at = 0; at + 1 < item.size(); at = skip(item, at)) {
    const Token& token = item[at];
    const std::string name = at >= 2 && item[at - 2].is("constraint") ? item[at - 1].name() : "";
    if (token.is("primary")) definition.key_name = name;
    if (token.is("foreign") || (is_column && token.is("references"))) definition.foreign_keys.emplace_back().name = name;
    if (at >= 2 && token.is("initially") && item[at + 1].is("deferred") && !item[at - 2].is("not") &&
        !definition.foreign_keys.empty())
      definition.foreign_keys.back().is_deferred = true;
    if (token.is("check")) {
      const std::string condition(item[at + 1].text.data() + 1, item[skip(item, at + 1) - 1].text.data());
      definition.checks.push_back({name, condition, is_column ? item[0].name() : ""});
    }
  }
}

Definition definition_of(Session& session, std::string_view table) {
  const TextRows rows = session.query(
      "SELECT sql FROM (SELECT * FROM sqlite_temp_schema UNION ALL SELECT * FROM sqlite_schema) "
      "WHERE type = 'table' AND name = ? COLLATE NOCASE AND sql LIKE 'CREATE TABLE%'",
      {table});
  Definition definition;
  if (rows.empty()) return definition;
  const std::vector<Token> tokens = tokenize(rows[0][0]);
  const auto open = std::ranges::find_if(tokens, [](const Token& token) { return token.is("("); });
  std::size_t first = static_cast<std::size_t>(open - tokens.begin()) + 1;
  for (std::size_t at = first; at < tokens.size(); at = skip(tokens, at)) {
    if (!tokens[at].is(",") && !tokens[at].is(")")) continue;
    read_item(Tokens(tokens).subspan(first, at - first), definition);
    if (tokens[at].is(")")) break;
    first = at + 1;
  }
  return definition;
}

Names first_values(const TextRows& rows) {
  Names values;
  for (const auto& row : rows) values.push_back(row[0]);
  return values;
}

Names key_columns(Session& session, std::string_view table) {
  return first_values(session.query("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", {table}));
}

int note_write(void* tables, int action, const char* table, const char*, const char*, const char*) noexcept {
  Names& names = *static_cast<Names*>(tables);
  const bool writes = action == SQLITE_INSERT || action == SQLITE_UPDATE || action == SQLITE_DELETE;
  if (writes && std::ranges::find(names, table) == names.end()) names.emplace_back(table);
  return SQLITE_OK;
}

}  // namespace

Names table_names(Session& session) {
  return first_values(session.query("SELECT name FROM sqlite_schema WHERE type = 'table'"));
}

Names column_names(Session& session, std::string_view table) {
  return first_values(session.query("SELECT name FROM pragma_table_xinfo(?)", {table}));
}

UniqueKey primary_key(Session& session, std::string_view table) {
  return {definition_of(session, table).key_name, key_columns(session, table)};
}

std::vector<UniqueKey> unique_keys(Session& session, std::string_view table) {
  std::vector<UniqueKey> keys;
  for (const auto& index :
       session.query(R"(SELECT name FROM pragma_index_list(?) WHERE "unique" AND origin <> 'pk')", {table}))
    keys.push_back({index[0], first_values(session.query("SELECT name FROM pragma_index_info(?)", {index[0]}))});
  return keys;
}

std::vector<ForeignKey> foreign_keys(Session& session, std::string_view table) {
  const TextRows rows = session.query(
      R"(SELECT seq, "table", "from", "to", 'RESTRICT' IN (on_update, on_delete) )"
      "FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq",
      {table});
  if (rows.empty()) return {};
  std::vector<ForeignKey> keys = definition_of(session, table).foreign_keys;
  std::size_t count = 0;
  for (const auto& row : rows) {
    if (row[0] == "0") keys.resize(std::max(keys.size(), ++count));
    ForeignKey& key = keys[count - 1];
    key.table = table;
    key.target = row[1];
    key.columns.push_back(row[2]);
    key.target_columns.push_back(row[3]);
    if (row[3].empty()) key.target_columns = key_columns(session, key.target);
    key.restricts = row[4] == "1";
  }
  keys.resize(count);
  return keys;
}

std::vector<Check> checks(Session& session, std::string_view table) { return definition_of(session, table).checks; }

std::optional<std::string> rowid_alias(Session& session, std::string_view table) {
  // Any other primary key has an index.
  const TextRows rows = session.query(
      "SELECT name FROM pragma_table_info(?1) WHERE pk AND "
      "NOT EXISTS (SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk')",
      {table});
  return rows.size() == 1 ? std::optional(rows[0][0]) : std::nullopt;
}

Names written_tables(Session& session, sqlite3_stmt* statement) {
  Names tables;
  api.set_authorizer(session.handle(), note_write, &tables);
  sqlite3_stmt* again = nullptr;
  api.prepare_v3(session.handle(), api.sql(statement), -1, 0, &again, nullptr);
  api.finalize(again);
  api.set_authorizer(session.handle(), nullptr, nullptr);
  return tables;
}

}  // namespace mb::rows::detail::sqlite
