#include "engines/sqlite/dialect/dialect.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/advice.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/conversion.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/expression.hpp"
#include "engines/sqlite/dialect/plan.hpp"
#include "engines/sqlite/dialect/query.hpp"
#include "engines/sqlite/dialect/render.hpp"
#include "engines/sqlite/dialect/script.hpp"
#include "engines/sqlite/dialect/validate.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"

namespace mb::sqlite {
namespace {

class SqliteParser final : public SqlParser {
 public:
  OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text) const override {
    return sqlite::parse_fragment(kind, text);
  }
  OrProblem<ParsedQuery> parse_query(std::string_view text, const QueryScope& scope) const override {
    return sqlite::parse_query(text, scope);
  }
  /// The brackets are added when the default is rendered.
  std::string as_default(const std::string& expression) const override { return expression; }
  /// Only a WITH query can name its columns. Under the view's own name it would hide a table of that name.
  std::string with_output_names(const std::string& query, const std::string& /*view*/,
                                const std::vector<std::string>& names) const override {
    return fmt::format("WITH \"mb_query\" ({0}) AS (\n{1}\n)\nSELECT {0} FROM \"mb_query\"",
                       quote_list(names), query);
  }
  bool names_ignore_case() const override { return true; }
  std::string own_sql_help(std::string_view attribute, std::string_view name,
                           std::string_view sql) const override {
    return sqlite::own_sql_help(attribute, name, sql);
  }
  std::vector<std::string> mentioned_columns(Fragment /*kind*/, std::string_view text) const override {
    return sqlite::mentioned_columns(text);
  }
  std::string rename_columns(Fragment /*kind*/, std::string_view text,
                             const std::map<std::string, std::string>& renames) const override {
    return sqlite::rename_columns(text, renames);
  }
  bool same_sql(std::string_view left, std::string_view right) const override {
    return sqlite::same_sql(left, right);
  }
  bool same_query(std::string_view left, std::string_view right) const override {
    return sqlite::same_query(left, right);
  }
  bool query_may_use(const std::string& query, const std::string& column) const override {
    return sqlite::query_may_use(query, column);
  }
  ColumnUse find_column_use(std::optional<Fragment> /*kind*/, const std::string& sql,
                            const std::string& column) const override {
    return sqlite::find_column_use(sql, column);
  }
  bool may_be_volatile(const std::string& expression) const override {
    return sqlite::may_be_volatile(expression);
  }
};

class SqliteDialect final : public Dialect {
 public:
  const EngineInfo& info() const override {
    static constexpr EngineInfo info{"sqlite", "SQLite", "sqlite", ".sql"};
    return info;
  }
  Capabilities capabilities() const override { return {}; }

  const SqlParser& parser() const override { return parser_; }
  Domain parse_own_type(std::string_view text, const Location& where) const override {
    return sqlite::parse_own_type(text, where);
  }
  std::string relation_sql(const QualifiedName& table, const std::string& default_schema) const override {
    return quote(stored_name(table, default_schema));
  }
  std::string assigned(const std::string& expression, const Domain& to) const override {
    return "(" + ready_value(expression, to).value_or(expression) + ")";
  }
  std::string json_member_sql(const std::string& column, const std::vector<std::string>& path,
                              const Column& into) const override {
    return sqlite::json_member_sql(column, path, into);
  }
  std::string json_object_sql(const std::vector<JsonMember>& members,
                              const std::vector<std::string>& null_with) const override {
    return sqlite::json_object_sql(members, null_with);
  }

  void validate(const DesiredSchema& desired, Diagnostics& diagnostics) const override {
    sqlite::validate(desired, diagnostics);
  }

  Plan plan(const PlanRequest& request) const override {
    Plan plan = plan_migration(request);
    validate_row_expressions(request, plan);
    return plan;
  }

  std::vector<std::string> render(const SchemaSpec& before,
                                  const std::vector<ChangeList>& steps) const override {
    return sqlite::render(before, steps);
  }
  std::vector<ScriptStatement> split_script(std::string_view text, const std::string& file) const override {
    const Script script = read_script(text, file);
    return {script.statements.begin(), script.statements.end()};
  }

 private:
  SqliteParser parser_;
};

}  // namespace

const Dialect& dialect() {
  static const SqliteDialect instance;
  return instance;
}

}  // namespace mb::sqlite
