#include "engines/sqlite/driver/own_sql.hpp"

#include <algorithm>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/column_reader.hpp"
#include "model/lookup.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

/// Other engines have no brackets or backticks around names, and lower-case a bare one.
bool is_portable_column(const Token& token, const Table& table) {
  const Column* column = token.is_name() ? find_column(table, token.value()) : nullptr;
  if (column == nullptr || !(token.text.starts_with('"') || token.text == folded(token.value())))
    return false;
  const auto own = own_type_of(column->domain);
  if (own && affinity_of(*own) == Affinity::none) return false;
  const TypeParts type = parts_of(own ? nearest_common_type(*own) : column->domain);
  return type.is(Family::text) || (type.holds_numbers() && !type.array) || type.is(Family::label);
}

bool is_portable(const std::string& sql, const Table& table) {
  return std::ranges::all_of(tokenize(sql), [&](const Token& token) {
    return token.kind == Token::Kind::string ||
           (token.kind == Token::Kind::number && !folded(token.text).starts_with("0x")) ||
           token.is_any({"(",    ")",     ",",   "=",        "<>",     "!=",      "<",
                         "<=",   ">",     ">=",  "+",        "-",      "*",       "and",
                         "or",   "not",   "is",  "null",     "in",     "between", "asc",
                         "desc", "where", "abs", "coalesce", "length", "lower",   "upper"}) ||
           is_portable_column(token, table);
  });
}

/// A lone constant may still not suit its column, which pull judges.
bool is_portable_default(const std::string& sql) {
  const std::vector<Token> tokens = tokenize(sql);
  const bool is_constant = tokens.size() == (sql.starts_with('-') ? 2U : 1U) && is_portable(sql, {});
  return is_constant || is_one_of(sql, {"true", "false", "now()", "gen_random_uuid()", "current_date"});
}

}  // namespace

void list_own_sql(Catalog& catalog) {
  for (const auto& [name, table] : all_tables(catalog.spec)) {
    for (const Column& column : table->columns) {
      if (const auto own = own_type_of(column.domain))
        catalog.own.types[column.domain.name] = {*own, nearest_common_type(*own)};
      if (column.server_default && !is_portable_default(*column.server_default))
        catalog.own.sql.insert(*column.server_default);
    }
    for (const auto& [check_name, check] : table->checks) {
      if (!is_portable(check.expression, *table)) catalog.own.sql.insert(check.expression);
    }
    for (const auto& [index_name, index] : table->sql_indexes) {
      if (!is_portable(index.definition, *table)) catalog.own.sql.insert(index.definition);
    }
  }
}

}  // namespace mb::sqlite
