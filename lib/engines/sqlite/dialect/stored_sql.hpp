#pragma once

// Users' SQL as the database is to hold it, so that it means what it means on PostgreSQL:
//
// - A numeric column is text, so it is cast to a number wherever it is compared or computed with.
// - A literal or the present time gets the stored form of the column that it is compared with.
// - now() and gen_random_uuid() are spelled out.

#include <string>
#include <vector>

#include "mb/spec.hpp"
#include "sql/parser.hpp"

namespace mb::sqlite {

/// The problem says why the SQL cannot be given its meaning.
OrProblem<std::string> translate_fragment(Fragment kind, const std::string& sql, const Table& table);
OrProblem<std::string> translate_query(const Table& view, const SchemaSpec& spec);

/// A check or an index definition of the table.
inline std::string stored_sql(Fragment kind, const std::string& sql, const Table& table) {
  return translate_fragment(kind, sql, table).value;
}
inline std::string stored_query(const Table& view, const SchemaSpec& spec) {
  return translate_query(view, spec).value;
}

/// SQLite takes an unknown "name" for a string, but never an unknown `name`.
std::string in_backticks(const std::string& name);

/// A backfill or a convert.
struct RowExpression {
  /// Its quoted columns are in backticks.
  std::string sql;
  std::string problem;
  /// The column that the whole expression is, if it is one.
  const Column* column = nullptr;
  /// The row's numeric columns that it turns into SQLite's numbers, quoted.
  std::set<std::string> computed_decimals;
  /// The declared tables that its subqueries read.
  std::set<QualifiedName> reads;
};
RowExpression stored_row_expression(const std::string& sql, const QualifiedName& name, const Table& table,
                                    const SchemaSpec& spec);

}  // namespace mb::sqlite
