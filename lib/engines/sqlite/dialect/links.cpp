#include "engines/sqlite/dialect/links.hpp"

#include <fmt/format.h>

#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using namespace change;

std::string other(const std::string& column) { return "\"mb_other\"." + quote(column); }

/// The FROM and WHERE that find the rows of `table` whose `columns` equal the query's `own_columns`.
std::string matching_rows(const std::string& table, const Names& columns, const RowQuery& query,
                          const Names& own_columns) {
  std::vector<std::string> tests;
  for (std::size_t at = 0; at < columns.size(); ++at)
    tests.push_back(other(columns[at]) + " = " + query.reference(own_columns.at(at)));
  return fmt::format("FROM {} AS \"mb_other\" WHERE {}", quote(table), join(tests, " AND "));
}

}  // namespace

RowQuery::Values follow_key(const FollowKey& op, const RowQuery& query, const Lineage& lineage) {
  const Constraint& key = op.reference;
  const std::string refusal =
      raise_sql(fmt::format("{}.{} holds a value that no converted key of {} takes the place of",
                            dotted(op.table), op.column, dotted(key.target)),
                "Make the conversion give every key a value, or correct those rows.");
  return {
      {op.into, fmt::format("coalesce((SELECT {} {}), {},\n      CASE WHEN {} IS NOT NULL THEN {} END)",
                            other(op.from),
                            matching_rows(lineage.stored(key.target), key.target_columns, query, key.columns),
                            query.reference(op.into), query.reference(op.column), refusal)}};
}

RowQuery::Values links_from_junction(const CopyLinks& op, const RowQuery& query, const Lineage& lineage) {
  const std::string links =
      matching_rows(lineage.stored(op.junction), op.to_child.columns, query, op.to_child.target_columns);
  const std::string refusal = raise_sql(
      fmt::format("a row of {} is linked to more than one row of {}, which a single reference cannot hold",
                  dotted(op.to_child.target), dotted(op.to_parent.target)),
      fmt::format("Delete the extra links from {}.", dotted(op.junction)));
  RowQuery::Values values;
  for (std::size_t at = 0; at < op.columns.size(); ++at) {
    values[op.columns[at]] = fmt::format(
        "(SELECT CASE WHEN count(*) > 1 OR max({0}) <> {1}\n      THEN {2}\n      ELSE coalesce(max({0}), "
        "{1}) END {3})",
        other(op.to_parent.columns.at(at)), query.reference(op.columns[at]), refusal, links);
  }
  return values;
}

std::string links_query(const CopyLinks& op, const Lineage& lineage) {
  std::vector<std::string> values;
  std::vector<std::string> tests;
  for (const std::string& column : op.columns) {
    values.push_back(other(column));
    tests.push_back(other(column) + " IS NOT NULL");
  }
  for (const std::string& column : op.to_child.target_columns) values.push_back(other(column));
  return fmt::format("SELECT {} FROM {} AS \"mb_other\" WHERE {}", join(values, ", "),
                     quote(lineage.stored(op.to_child.target)), join(tests, " AND "));
}

void insert_links(const CopyLinks& op, const Lineage& lineage, MigrationWriter& out) {
  const std::string junction = quote(lineage.stored(op.junction));
  const std::string query = links_query(op, lineage);
  out.need_foreign_keys_off();
  out.paragraph(
      fmt::format("Copy the links of {} into {}.", dotted(op.to_child.target), dotted(op.junction)));
  out.write_rows(fmt::format("INSERT OR ABORT INTO {} ({}, {})\n  {}", junction,
                             quote_list(op.to_parent.columns), quote_list(op.to_child.columns), query),
                 fmt::format("EXISTS (SELECT 1 FROM {}) >= EXISTS (\n  {})", junction, query));
}

}  // namespace mb::sqlite
