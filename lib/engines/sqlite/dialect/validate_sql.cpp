// Users' SQL is compiled by SQLite against the real columns. The scratch database only ever holds the few
// tables that one piece of SQL reads, as each table in it slows the creation of the next.

#include <fmt/format.h>

#include <algorithm>

#include "diff/matching.hpp"
#include "engines/sqlite/dialect/advice.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/expression.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/syntax.hpp"
#include "engines/sqlite/dialect/validate.hpp"
#include "model/describe.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

/// Tables that are made to compile one statement. They have only the names of their columns.
class ScratchTables {
 public:
  explicit ScratchTables(const SchemaSpec& spec) : default_schema_(default_schema_of(spec)) {}

  /// Columns add up when a table is given more than once.
  void add(const QualifiedName& name, const Table* table) {
    // SQLite lets nobody make a table with the name of one of its own.
    if (table == nullptr || folded(name.name).starts_with("sqlite_")) return;
    std::set<std::string>& columns = tables_[folded(stored_name(name, default_schema_))];
    for (const Column& column : table->columns) columns.insert(folded(column.name));
  }
  void add_column(const QualifiedName& name, const std::string& column) {
    tables_[folded(stored_name(name, default_schema_))].insert(folded(column));
  }
  std::string sql_name(const QualifiedName& name) const { return quote(stored_name(name, default_schema_)); }

  /// What SQLite says against the statement; else empty.
  std::string problem_of(const std::string& statement) const {
    const Connection& database = scratch_database();
    database.execute("BEGIN");
    std::string problem;
    try {
      for (const auto& [name, columns] : tables_)
        database.execute(
            fmt::format("CREATE TABLE {} ({})", quote(name), quote_list({columns.begin(), columns.end()})));
      problem = compile_problem(statement);
    } catch (const SqliteError& error) {
      problem = error.message();
    }
    database.execute("ROLLBACK");
    return problem;
  }

 private:
  std::string default_schema_;
  std::map<std::string, std::set<std::string>> tables_;
};

bool is_unknown_name(const std::string& problem) {
  return problem.starts_with("no such table") || problem.starts_with("no such column");
}

/// SQLite finds these only when a row is written.
bool reads_the_clock(const std::string& sql) {
  const Outline outline = outline_of(sql);
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (outline[at].role != Role::function ||
        !outline[at].is_any({"date", "time", "datetime", "julianday", "unixepoch", "strftime"}))
      continue;
    const std::size_t close = outline.closing(at + 1);
    if (close == at + (outline[at].is("strftime") ? 3 : 2)) return true;
    for (std::size_t argument = at + 2; argument < close; ++argument) {
      const std::string text = folded(outline[argument].text);
      if (text == "'now'" || text == "'localtime'" || text == "'utc'") return true;
    }
  }
  return false;
}

Diagnostic refusal(const Location& where, std::string_view attribute, std::string_view name,
                   const std::string& sql, const std::string& problem) {
  const std::string_view shown = utf8_prefix(sql, 60);
  return {where,
          fmt::format("the {} \"{}{}\" cannot be used on SQLite: {}", attribute,
                      replace_all(shown, "\n", " "), shown.size() < sql.size() ? "..." : "", problem),
          own_sql_help(attribute, name, sql)};
}

std::string row_expression_problem(const RowExpression& expression, const QualifiedName& name,
                                   const ScratchTables& tables) {
  if (!expression.problem.empty()) return expression.problem;
  // In a WHERE, SQLite refuses an aggregate, as it would in an UPDATE.
  return tables.problem_of(fmt::format("SELECT 1 FROM {} WHERE ({})", tables.sql_name(name), expression.sql));
}

/// Tries the default on a table of that one column.
std::string default_problem(const Column& column, const SchemaSpec& spec) {
  const std::string& written = *column.server_default;
  const bool is_ready = ready_value(written, column.domain).has_value();
  if (!is_ready && is_literal(written))
    return fmt::format("it is no value of {} there", describe(column.domain));
  if (is_ready && (parts_of(column.domain).modifiers.empty() || !is_literal(written))) return {};
  if (std::string problem = translate_fragment(Fragment::expression, written, {}).problem; !problem.empty())
    return problem;
  const std::string guard = value_guard(column, spec);
  const Connection& database = scratch_database();
  std::string problem;
  database.execute("BEGIN");
  try {
    database.execute(fmt::format(
        "SELECT {0}; CREATE TABLE t ({1} {2} DEFAULT {0} CHECK ({3})); INSERT INTO t DEFAULT VALUES",
        default_sql(column), quote(column.name), declared_type(column.domain, false),
        guard.empty() ? "1" : guard));
  } catch (const SqliteError& error) {
    problem = error.primary_code() == SQLITE_CONSTRAINT
                  ? fmt::format("it gives no value of {} there", describe(column.domain))
                  : error.message();
  }
  database.execute("ROLLBACK");
  return problem;
}

class SqlValidator {
 public:
  SqlValidator(const QualifiedName& name, const DesiredSchema& desired, Diagnostics& diagnostics)
      : name_(name),
        spec_(desired.spec),
        table_(*find_table(spec_, name)),
        notes_(notes_of(desired.notes.tables, name)),
        diagnostics_(diagnostics) {}

  void run() {
    if (table_.kind == TableKind::view) {
      check_view();
      return;
    }
    for (const auto& [name, check] : table_.checks) {
      const bool is_named = !has_usual_name(check);
      report(place_of(notes_, name), is_named ? "named_check" : "check", is_named ? name : "",
             check.expression, stored_problem(Fragment::expression, check.expression));
    }
    for (const auto& [name, index] : table_.sql_indexes) {
      report(place_of(notes_, name), index.unique ? "unique_sql" : "index_sql", name, index.definition,
             stored_problem(Fragment::index_definition, index.definition));
    }
    for (const Column& column : table_.columns) check_column(column, notes_of(notes_.columns, column.name));
  }

 private:
  void report(const Location& where, std::string_view attribute, std::string_view name,
              const std::string& sql, const std::string& problem) {
    if (!problem.empty()) diagnostics_.add(refusal(where, attribute, name, sql, problem));
  }

  bool has_usual_name(const Check& check) const {
    return check.name == table_check_name(name_.name, check.expression) ||
           std::ranges::any_of(table_.columns, [&](const Column& column) {
             return check.name == column_check_name(name_.name, column.name);
           });
  }

  /// A check is compiled as the condition of an index, because only there does SQLite refuse random().
  std::string stored_problem(Fragment kind, const std::string& written) const {
    const auto [sql, untranslated] = translate_fragment(kind, written, table_);
    if (!untranslated.empty()) return untranslated;
    ScratchTables tables(spec_);
    tables.add(name_, &table_);
    std::string problem =
        tables.problem_of(fmt::format("CREATE INDEX \"mb index\" ON {} {}", tables.sql_name(name_),
                                      kind == Fragment::expression ? "((1)) WHERE (" + sql + ")" : sql));
    if (problem.starts_with("non-deterministic") || reads_the_clock(sql))
      return "it is non-deterministic: its value may change while the row stays the same";
    return problem;
  }

  void check_column(const Column& column, const ColumnNotes& notes) {
    if (column.server_default) {
      report(notes.default_sql_at.value_or(notes.where), "default_sql", "", *column.server_default,
             default_problem(column, spec_));
    }
    if (notes.backfill) check_row_expression("backfill", *notes.backfill);
    if (notes.convert) check_row_expression("convert", *notes.convert);
  }

  /// It may have run long ago, on tables and columns that are gone.
  void check_row_expression(std::string_view attribute, const LocatedString& sql) {
    const RowExpression expression = stored_row_expression(sql.text, name_, table_, spec_);
    ScratchTables tables(spec_);
    tables.add(name_, &table_);
    for (const std::string& column : mentioned_columns(sql.text)) tables.add_column(name_, column);
    for (const QualifiedName& read : expression.reads) tables.add(read, find_table(spec_, read));
    const std::string problem = row_expression_problem(expression, name_, tables);
    if (!is_unknown_name(problem)) report(sql.where, attribute, "", sql.text, problem);
  }

  void check_view() {
    auto [query, problem] = translate_query(table_, spec_);
    ScratchTables tables(spec_);
    bool reads_external = false;
    for (const QualifiedName& read : table_.reads) {
      tables.add(read, find_table(spec_, read));
      reads_external = reads_external || find_table(spec_, read)->kind == TableKind::external;
    }
    if (problem.empty()) problem = tables.problem_of(query);
    // The linker warns of a table that no record declares, unless it is one of PostgreSQL's catalog.
    const bool is_catalog = problem.find(": pg_") != std::string::npos ||
                            problem.find(": information_schema") != std::string::npos;
    if (problem.starts_with("no such table") ? !is_catalog : reads_external && is_unknown_name(problem))
      return;
    report(notes_.view_sql_at.value_or(notes_.where), "view_sql", "", table_.query, problem);
  }

  const QualifiedName& name_;
  const SchemaSpec& spec_;
  const Table& table_;
  const TableNotes& notes_;
  Diagnostics& diagnostics_;
};

void check_names(const PlanRequest& request, const QualifiedName& name, const std::string& sql,
                 std::string_view attribute, const BoxedOptional<LocatedString>& written,
                 Diagnostics& diagnostics) {
  const SchemaSpec& after = request.after.spec;
  const auto pair = request.delta.tables.find(name);
  if (!written || sql.empty() || pair == request.delta.tables.end()) return;
  const RowExpression expression = stored_row_expression(sql, name, *pair->second.after, after);
  ScratchTables tables(after);
  tables.add(name, pair->second.before);
  tables.add(name, pair->second.after);
  bool reads_external = false;
  for (const QualifiedName& read : expression.reads) {
    const auto other = request.delta.tables.find(read);
    tables.add(read,
               other == request.delta.tables.end() ? find_table(request.before, read) : other->second.before);
    tables.add(read, find_table(after, read));
    reads_external = reads_external || find_table(after, read)->kind == TableKind::external;
  }
  // The database may well have tables that no record declares.
  const std::string problem = row_expression_problem(expression, name, tables);
  if (!problem.starts_with("no such column") || reads_external) return;
  diagnostics.add(refusal(written->where, attribute, "", sql, problem)).help = fmt::format(
      "name a column that {} has before or after this migration; text goes in single quotes", dotted(name));
}

}  // namespace

void validate_sql(const QualifiedName& name, const DesiredSchema& desired, Diagnostics& diagnostics) {
  SqlValidator(name, desired, diagnostics).run();
}

void validate_row_expressions(const PlanRequest& request, const Plan& plan) {
  Diagnostics diagnostics;
  const auto notes_for = [&](const auto& op) -> const ColumnNotes& {
    return notes_of(notes_of(request.after.notes.tables, op.table).columns, op.column);
  };
  for (const ChangeList& step : plan.diff.steps) {
    for (const Change& change : step.changes) {
      if (const auto* fill = std::get_if<change::FillColumn>(&change.operation))
        check_names(request, fill->table, fill->expression, "backfill", notes_for(*fill).backfill,
                    diagnostics);
      // A key with references takes its values from a column that the planner adds.
      if (const auto* type = std::get_if<change::ChangeType>(&change.operation);
          type != nullptr && !type->expression.starts_with('"' + std::string(staging_prefix)))
        check_names(request, type->table, type->expression, "convert", notes_for(*type).convert, diagnostics);
    }
  }
  diagnostics.throw_if_failed();
}

}  // namespace mb::sqlite
