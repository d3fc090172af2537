#include "engines/sqlite/driver/inspector.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/triggers.hpp"
#include "engines/sqlite/driver/catalog.hpp"
#include "engines/sqlite/driver/equivalence.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"

namespace mb::sqlite {
namespace {

class SqliteInspector final : public Inspector {
 public:
  explicit SqliteInspector(Connection connection) : connection_(std::move(connection)) {
    connection_.execute("SAVEPOINT mb_inspect");
  }
  SqliteInspector(const SqliteInspector&) = delete;
  SqliteInspector& operator=(const SqliteInspector&) = delete;

  ~SqliteInspector() override {
    try {
      connection_.execute("RELEASE mb_inspect");
    } catch (const SqliteError&) {  // NOLINT(bugprone-empty-catch): a failed read has ended the transaction
    }
  }

  std::vector<std::string> schema_names() override { return {"main"}; }

  Catalog read_catalog(const CatalogScope& scope) override {
    expected_ = scope.expected;
    return sqlite::read_catalog(connection_, scope);
  }

  std::vector<Equivalence> compare(const std::vector<SqlPair>& pairs) override {
    std::vector<Equivalence> verdicts;
    for (const SqlPair& pair : pairs)
      verdicts.push_back({std::visit([&](const auto& sides) { return is_same(sides); }, pair)});
    return verdicts;
  }

 private:
  /// The catalog has the expected type wherever the column is declared as that would be.
  static bool is_same(const TypePair& /*pair*/) { return false; }

  static bool is_same(const DefaultPair& pair) {
    return same_default(pair.actual->domain, default_sql(*pair.expected),
                        pair.actual->server_default.value_or(""));
  }

  bool is_same(const CheckPair& pair) const {
    return same_expression(connection_, stored(pair.owner),
                           stored_sql(Fragment::expression, pair.expected, *pair.table), pair.actual);
  }

  bool is_same(const IndexPair& pair) const {
    return same_index(connection_, stored(pair.owner),
                      stored_sql(Fragment::index_definition, pair.expected, *pair.table), pair.actual);
  }

  /// The linker wraps a query that has a star, or whose results lack the names of the fields. An adopted view
  /// has the bare query.
  bool is_same(const ViewPair& pair) const {
    const std::string expected = stored_query(*pair.expected, *expected_);
    const Table& view = *pair.actual;
    const std::vector<std::string> names = column_names(*pair.expected);
    const bool swaps_names =
        names != column_names(view) && std::ranges::is_permutation(names, column_names(view));
    return (!swaps_names && same_query(connection_, expected, view.query)) ||
           same_sql(expected, dialect().parser().with_output_names(view.query, view.name, names)) ||
           same_sql(expected, fmt::format("SELECT {} FROM ({}\n) AS {}", quote_list(names), view.query,
                                          quote(view.name)));
  }

  std::string stored(const QualifiedName& name) const {
    return stored_name(name, default_schema_of(*expected_));
  }

  Connection connection_;
  const SchemaSpec* expected_ = nullptr;
};

}  // namespace

std::unique_ptr<Inspector> make_inspector(const Connection& connection) {
  return std::make_unique<SqliteInspector>(connection);
}

}  // namespace mb::sqlite
