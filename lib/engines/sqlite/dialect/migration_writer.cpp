#include "engines/sqlite/dialect/migration_writer.hpp"

#include <fmt/format.h>

#include <utility>

#include "engines/sqlite/dialect/markers.hpp"
#include "model/literal.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

// Outside a trigger, the one way to fail with a computed text is to pass it as a JSON path.
constexpr std::string_view problem_column = R"("problem" CHECK (json_extract('{}', "problem") IS NULL))";

constexpr std::string_view foreign_keys_column =
    R"("foreign_keys" CONSTRAINT "mb: foreign keys must be off; help: run PRAGMA foreign_keys = OFF before the transaction begins"
    CHECK ("foreign_keys" = 0))";

constexpr std::string_view complete_column =
    R"("complete" CONSTRAINT "mb: a step of this migration failed, so all of it is rolled back" CHECK ("complete"))";

}  // namespace

std::string guard_message(std::string_view problem, std::string_view help) {
  return fmt::format("mb: {}; help: {}", problem, help);
}

std::string raise_sql(std::string_view problem, std::string_view help) {
  return fmt::format("json_extract('{{}}', {})", text_literal(guard_message(problem, help)));
}

std::string literal_list(const std::vector<std::string>& texts) {
  std::vector<std::string> literals;
  for (const std::string& text : texts) literals.push_back(text_literal(text));
  return join(literals, ", ");
}

void MigrationWriter::paragraph(std::string_view comment) { next_paragraph_ = "\n" + sql_comment(comment); }

void MigrationWriter::statement(const std::string& sql) {
  text_ += std::exchange(next_paragraph_, {}) + sql + ";\n";
}

void MigrationWriter::ddl(const std::string& sql) {
  statement(sql);
  ++schema_changes_;
}

// A full disk can end the transaction early. This savepoint then opens another, which nothing commits.
void MigrationWriter::drop_data(const std::string& sql) {
  statement(R"(SAVEPOINT "mb_step")");
  ddl(sql);
}

void MigrationWriter::drop_index_if_exists(const std::string& name) {
  statement("DROP INDEX IF EXISTS " + quote(name));
  optional_indexes_.push_back(name);
}

void MigrationWriter::write_rows(const std::string& sql, const std::string& effect) {
  statement(sql);
  guard("SELECT NULL WHERE " + effect);
}

void MigrationWriter::guard(const std::string& query) {
  statement("INSERT INTO temp.\"mb_guard\" (\"problem\")\n  " + query);
  ++guards_;
}

void MigrationWriter::validate_schema() {
  validates_ = true;
  paragraph("Any rename of a column makes SQLite check every view and trigger.");
  ddl(R"(ALTER TABLE "mb_scratch" RENAME COLUMN "c" TO "c")");
  ddl(R"(DROP TABLE "mb_scratch")");
}

void MigrationWriter::append(const MigrationWriter& other) {
  text_ += other.text_;
  schema_changes_ += other.schema_changes_;
  guards_ += other.guards_;
  optional_indexes_.insert(optional_indexes_.end(), other.optional_indexes_.begin(),
                           other.optional_indexes_.end());
  needs_foreign_keys_off_ = needs_foreign_keys_off_ || other.needs_foreign_keys_off_;
  validates_ = validates_ || other.validates_;
}

std::string MigrationWriter::opening() const {
  std::string sql = needs_foreign_keys_off_ ? "\nPRAGMA foreign_keys = OFF;\n" : "\n";
  sql += "SAVEPOINT \"mb_migration\";\n";
  // A transaction that starts with a write waits for the lock, as BEGIN IMMEDIATE does.
  if (validates_) sql += "CREATE TABLE \"mb_scratch\" (\"c\");\n";
  sql += fmt::format("CREATE TEMP TABLE \"mb_guard\" (\n  \"version\",\n  {},\n  {}{}\n);\n", problem_column,
                     needs_foreign_keys_off_ ? fmt::format("{},\n  ", foreign_keys_column) : "",
                     complete_column);
  const std::string optional =
      optional_indexes_.empty()
          ? ""
          : fmt::format(" +\n  (SELECT count(*) FROM sqlite_schema WHERE name COLLATE NOCASE IN ({}))",
                        literal_list(optional_indexes_));
  sql += fmt::format(
      "INSERT INTO temp.\"mb_guard\" (\"version\") SELECT schema_version{} FROM pragma_schema_version;\n",
      optional);
  if (needs_foreign_keys_off_)
    sql += "INSERT INTO temp.\"mb_guard\" (\"foreign_keys\") SELECT foreign_keys FROM pragma_foreign_keys;\n";
  return sql;
}

std::string MigrationWriter::closing() const {
  return fmt::format(R"(
-- A shell without -bail goes on after an error, so this counts the guards and the changes of schema that succeeded.
{} ("complete")
  SELECT count(*) = {} AND max("version") + {} <= (SELECT schema_version FROM pragma_schema_version) FROM temp."mb_guard";
DROP TABLE temp."mb_guard";
RELEASE "mb_migration";
{})",
                     final_guard_marker, guards_ + (needs_foreign_keys_off_ ? 2 : 1), schema_changes_,
                     needs_foreign_keys_off_ ? "PRAGMA foreign_keys = ON;\n" : "");
}

std::string MigrationWriter::finish() const { return text_.empty() ? "" : opening() + text_ + closing(); }

}  // namespace mb::sqlite
