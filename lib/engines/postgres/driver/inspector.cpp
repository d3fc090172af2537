#include "engines/postgres/driver/inspector.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/driver/catalog.hpp"
#include "engines/postgres/driver/equivalence.hpp"
#include "sql/types.hpp"

namespace mb::postgres {
namespace {

std::string select_as(const std::string& value, const Domain& domain) {
  return fmt::format("SELECT CAST(({}\n) AS {})", value, type_sql(domain));
}

class PostgresInspector final : public Inspector {
 public:
  explicit PostgresInspector(Connection& connection) : transaction_(connection) {}

  std::vector<std::string> schema_names() override {
    const Rows rows = transaction_.connection().query("SELECT nspname FROM pg_namespace");
    std::vector<std::string> names;
    for (int row = 0; row < rows.size(); ++row) names.push_back(rows.text(row, 0));
    return names;
  }

  Catalog read_catalog(const CatalogScope& scope) override {
    operator_classes_.clear();
    return postgres::read_catalog(transaction_, scope, operator_classes_);
  }

  std::vector<Equivalence> compare(const std::vector<SqlPair>& pairs) override {
    std::vector<QueryPair> queries;
    std::vector<std::size_t> places;
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      std::optional<QueryPair> both =
          std::visit([&](const auto& pair) { return queries_for(pair); }, pairs[at]);
      if (!both) continue;
      queries.push_back(std::move(*both));
      places.push_back(at);
    }
    const std::vector<Equivalence> answers = compare_queries(transaction_, queries);
    std::vector<Equivalence> verdicts(pairs.size());
    for (std::size_t at = 0; at < answers.size(); ++at) verdicts[places[at]] = answers[at];
    return verdicts;
  }

 private:
  // Each overload gives two SELECTs for the server to plan, or nothing when the pair is known to differ.

  static std::optional<QueryPair> queries_for(const TypePair& pair) {
    return QueryPair{select_as("NULL", pair.expected), select_as("NULL", pair.actual)};
  }

  static std::optional<QueryPair> queries_for(const DefaultPair& pair) {
    return QueryPair{select_as(pair.expected->server_default.value_or("NULL"), pair.actual->domain),
                     select_as(pair.actual->server_default.value_or("NULL"), pair.actual->domain)};
  }

  static std::optional<QueryPair> queries_for(const CheckPair& pair) {
    return QueryPair{select_expressions(*pair.table, {pair.expected}),
                     select_expressions(*pair.table, {pair.actual})};
  }

  std::optional<QueryPair> queries_for(const IndexPair& pair) {
    return index_queries(*pair.table, pair.expected, pair.actual,
                         operator_classes_[{pair.owner.schema, pair.name}]);
  }

  static std::optional<QueryPair> queries_for(const ViewPair& pair) {
    const std::size_t count = std::min(pair.expected->columns.size(), pair.actual->columns.size());
    return QueryPair{select_view(pair.expected->query, count), select_view(pair.actual->query, count)};
  }

  ReadOnlyTransaction transaction_;
  OperatorClasses operator_classes_;
};

}  // namespace

std::unique_ptr<Inspector> make_inspector(Connection& connection) {
  return std::make_unique<PostgresInspector>(connection);
}

}  // namespace mb::postgres
