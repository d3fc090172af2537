#include "sqlite/schema.hpp"

#include <algorithm>

#include "sqlite/definition.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

TableDefinition definition_of(Session& session, std::string_view table) {
  const TextRows rows = session.query(
      "SELECT sql FROM (SELECT * FROM sqlite_temp_schema UNION ALL SELECT * FROM sqlite_schema) "
      "WHERE type = 'table' AND name = ? COLLATE NOCASE AND sql LIKE 'CREATE TABLE%'",
      {table});
  return rows.empty() ? TableDefinition() : parse_table(rows[0][0]);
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
    keys.push_back(
        {index[0], first_values(session.query("SELECT name FROM pragma_index_info(?)", {index[0]}))});
  return keys;
}

std::string declared_name(Session& session, std::string_view table, const UniqueKey& index) {
  for (const UniqueKey& unique : definition_of(session, table).uniques) {
    if (!unique.name.empty() && std::ranges::equal(unique.columns, index.columns, same_name))
      return unique.name;
  }
  return index.name;
}

std::vector<ForeignKey> foreign_keys(Session& session, std::string_view table) {
  const TextRows rows =
      session.query(R"(SELECT seq, "table", "from", "to", 'RESTRICT' IN (on_update, on_delete) )"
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

std::vector<Check> checks(Session& session, std::string_view table) {
  return definition_of(session, table).checks;
}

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
