#include "engines/sqlite/driver/column_names.hpp"

#include "model/literal.hpp"
#include "support/ranges.hpp"

namespace mb::sqlite {
namespace {

bool may_be_column(const std::vector<Token>& tokens, std::size_t at) {
  return tokens[at].is_name() && (at + 1 == tokens.size() || !tokens[at + 1].is_any({"(", "."})) &&
         (at == 0 || !tokens[at - 1].is_any({"collate", "as"}));
}

}  // namespace

std::vector<std::string> columns_in(const std::string& expression, const TableDefinition& table) {
  const std::vector<Token> tokens = tokenize(expression);
  std::vector<std::string> columns;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const ColumnDefinition* column =
        may_be_column(tokens, at) ? column_like(table, tokens[at].value()) : nullptr;
    if (column != nullptr && !holds(columns, column->name)) columns.push_back(column->name);
  }
  return columns;
}

std::string plainly_spelled(const std::string& sql, const TableDefinition& table) {
  const std::vector<Token> tokens = tokenize(sql);
  std::string result;
  std::size_t copied = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    if (at + 1 < tokens.size() && token.is_name() && tokens[at + 1].is(".")) {
      result += sql.substr(copied, token.start - copied);
      copied = tokens[++at].end();
      continue;
    }
    if (!token.text.starts_with('"') || !may_be_column(tokens, at) ||
        column_like(table, token.value()) != nullptr)
      continue;
    result += sql.substr(copied, token.start - copied) + text_literal(token.value());
    copied = token.end();
  }
  return result + sql.substr(copied);
}

}  // namespace mb::sqlite
