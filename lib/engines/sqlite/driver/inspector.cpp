#include "engines/sqlite/driver/inspector.hpp"

#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/names.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/driver/catalog.hpp"
#include "engines/sqlite/driver/equivalence.hpp"
#include "model/lookup.hpp"

namespace mb::sqlite {
namespace {

class SqliteInspector final : public Inspector {
 public:
  explicit SqliteInspector(Connection connection) : connection_(std::move(connection)) { connection_.execute("SAVEPOINT mb_inspect"); }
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
    for (const SqlPair& pair : pairs) verdicts.push_back({std::visit([&](const auto& sides) { return is_same(sides); }, pair)});
    return verdicts;
  }

 private:
  /// The catalog has the expected type wherever the column is declared as that would be.
  static bool is_same(const TypePair& /*pair*/) { return false; }

  bool is_same(const DefaultPair& pair) const {
    return same_default(connection_, default_sql(*pair.expected), pair.actual->server_default.value_or(""));
  }

  bool is_same(const CheckPair& pair) const {
    return same_expression(connection_, stored(pair.owner), stored_sql(Fragment::expression, pair.expected, *pair.table), pair.actual);
  }

  bool is_same(const IndexPair& pair) const {
    return same_index(connection_, stored(pair.owner), stored_sql(Fragment::index_definition, pair.expected, *pair.table), pair.actual);
  }

  bool is_same(const ViewPair& pair) const {
    return same_query(connection_, stored_query(*pair.expected, *expected_), pair.actual->query);
  }

  std::string stored(const QualifiedName& name) const { return stored_name(name, default_schema_of(*expected_)); }

  Connection connection_;
  const SchemaSpec* expected_ = nullptr;
};

}  // namespace

std::unique_ptr<Inspector> make_inspector(const Connection& connection) { return std::make_unique<SqliteInspector>(connection); }

}  // namespace mb::sqlite
