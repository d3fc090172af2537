#include "engines/postgres/dialect/dialect.hpp"

#include <fmt/format.h>

#include "engines/postgres/dialect/column_use.hpp"
#include "engines/postgres/dialect/conversion.hpp"
#include "engines/postgres/dialect/expression.hpp"
#include "engines/postgres/dialect/plan.hpp"
#include "engines/postgres/dialect/query.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/dialect/script.hpp"
#include "model/literal.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

class PostgresParser final : public SqlParser {
 public:
  OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text) const override {
    return postgres::parse_fragment(kind, text);
  }
  OrProblem<ParsedQuery> parse_query(std::string_view text, const QueryScope& scope) const override {
    return postgres::parse_query(text, scope.find_schema);
  }
  std::string as_default(const std::string& expression) const override {
    return postgres::as_default(expression);
  }
  std::string with_output_names(const std::string& query, const std::string& view,
                                const std::vector<std::string>& names) const override {
    return fmt::format("SELECT {0}\nFROM (\n{1}\n) AS {2} ({0})", quote_list(names), query, quote(view));
  }
  std::vector<std::string> mentioned_columns(Fragment kind, std::string_view text) const override {
    return postgres::mentioned_columns(kind, text);
  }
  std::string rename_columns(Fragment kind, std::string_view text,
                             const std::map<std::string, std::string>& renames) const override {
    return postgres::rename_columns(kind, text, renames);
  }
  bool same_sql(std::string_view left, std::string_view right) const override {
    return postgres::same_sql(left, right);
  }
  bool same_query(std::string_view left, std::string_view right) const override {
    return postgres::same_query(left, right);
  }
  bool query_may_use(const std::string& query, const std::string& column) const override {
    return postgres::query_may_use(query, column);
  }
  ColumnUse find_column_use(std::optional<Fragment> kind, const std::string& sql,
                            const std::string& column) const override {
    return postgres::find_column_use(kind ? as_statement(*kind, sql) : sql, column);
  }
  bool may_be_volatile(const std::string& expression) const override {
    return postgres::may_be_volatile(expression);
  }
  std::optional<QualifiedName> sequence_in(const std::string& expression) const override {
    return postgres::sequence_in(expression);
  }
};

class PostgresDialect final : public Dialect {
 public:
  const EngineInfo& info() const override {
    static constexpr EngineInfo info{"postgres", "PostgreSQL", "supabase", ".sql"};
    return info;
  }
  Capabilities capabilities() const override {
    return {.schemas = true,
            .online_changes = true,
            .row_level_security = true,
            .comments = true,
            .system_columns = true};
  }

  const SqlParser& parser() const override { return parser_; }
  Domain parse_own_type(std::string_view text, const Location& where) const override {
    return parse_type(text, where);
  }
  std::string relation_sql(const QualifiedName& table, const std::string& /*default_schema*/) const override {
    return quote(table);
  }
  std::string extension_for(const Domain& domain) const override { return extension_of(domain); }
  std::string assigned(const std::string& expression, const Domain& to) const override {
    return postgres::assigned(expression, to);
  }

  std::string json_member_sql(const std::string& column, const std::vector<std::string>& path,
                              const Column& into) const override {
    std::string object = quote(column);
    for (std::size_t at = 0; at + 1 < path.size(); ++at) object += " -> " + text_literal(path[at]);
    const std::string key = text_literal(path.back());
    return parts_of(into.domain).is(Family::json)
               ? fmt::format("nullif(({} -> {})::jsonb, 'null')", object, key)
               : fmt::format("{} ->> {}", object, key);
  }

  std::string json_object_sql(const std::vector<JsonMember>& members,
                              const std::vector<std::string>& null_with) const override {
    std::vector<std::string> arguments;
    for (const JsonMember& member : members)
      arguments.insert(arguments.end(), {text_literal(member.key), member.value});
    const std::string built = fmt::format("jsonb_build_object({})", join(arguments, ", "));
    return null_with.empty()
               ? built
               : fmt::format("CASE WHEN num_nonnulls({}) > 0 THEN {} END", quote_list(null_with), built);
  }

  /// The linker's own rules are those of PostgreSQL, which can hold all that they let through.
  void validate(const DesiredSchema& /*desired*/, Diagnostics& /*diagnostics*/) const override {}

  Plan plan(const PlanRequest& request) const override { return plan_migration(request); }

  std::vector<std::string> render(const SchemaSpec& /*before*/,
                                  const std::vector<ChangeList>& steps) const override {
    std::vector<std::string> texts;
    for (const ChangeList& step : steps) texts.push_back(postgres::render(step));
    return texts;
  }

  std::vector<ScriptStatement> split_script(std::string_view text, const std::string& file) const override {
    std::vector<ScriptStatement> statements;
    for (Statement& statement : read_script(text, file).statements)
      statements.push_back({std::move(statement.sql), statement.line, statement.column});
    return statements;
  }

 private:
  PostgresParser parser_;
};

}  // namespace

const Dialect& dialect() {
  static const PostgresDialect instance;
  return instance;
}

}  // namespace mb::postgres
