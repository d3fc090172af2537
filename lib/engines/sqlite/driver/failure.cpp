#include "engines/sqlite/driver/failure.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/markers.hpp"
#include "sql/script_text.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

constexpr std::string_view guard_start = R"(INSERT INTO temp."mb_guard")";

/// SQL cannot raise an error outside a trigger, so a guard passes its sentence to a JSON function as a path.
/// SQLite's error quotes that.
std::optional<std::string> guard_sentence(const std::string& message) {
  for (const std::string_view start : {"JSON path error near 'mb: ", "bad JSON path: 'mb: "}) {
    if (message.starts_with(start) && message.ends_with('\''))
      return replace_all(message.substr(start.size(), message.size() - start.size() - 1), "''", "'");
  }
  return std::nullopt;
}

std::string remedy(const SqliteScript& script, const SqliteError& error) {
  const auto says = [&](std::string_view words) { return error.message().find(words) != std::string::npos; };
  const bool rows_at_fault = error.primary_code() == SQLITE_CONSTRAINT;
  if (says("no such function") || says("no such collation") || says("no such module")) {
    return "mb has only what is built into SQLite; if your program or an extension supplies this, run the "
           "file there, then: mb db repair VERSION --status applied";
  }
  if (script.is_generated() && (says("error in ") || says("foreign key mismatch"))) {
    return "mb leaves what it does not manage alone: drop that object in a hand-written migration before "
           "this one, and make it again in one after";
  }
  if (!script.source.down_file.empty()) {
    return fmt::format("{}write the undo yourself, as {}", rows_at_fault ? "mend the rows; or " : "",
                       script.source.down_file);
  }
  if (says("already exists") || says("duplicate column name"))
    return "if the database has all of this file's changes already, `mb db baseline VERSION` records that";
  if (says("no such table")) {
    return "if it is something that mb does not make, such as an external table, create it first, by hand or "
           "in an earlier migration; otherwise mend the file";
  }
  return fmt::format("mend the {}file, and run the same command again", rows_at_fault ? "rows or the " : "");
}

}  // namespace

Diagnostic describe_failure(const SqliteScript& script, const Statement& statement,
                            const SqliteError& error) {
  if (const std::optional<std::string> sentence = guard_sentence(error.message())) {
    const std::string_view separator = "; help: ";
    const std::size_t help = sentence->rfind(separator);
    return {script.script.where(statement), sentence->substr(0, help),
            help != std::string::npos ? sentence->substr(help + separator.size())
                                      : "mend the rows, and run the same command again"};
  }
  Diagnostic diagnostic{script.script.where(statement, error.offset()), error.message(),
                        remedy(script, error)};
  if (script.is_generated()) diagnostic.message = replace_all(diagnostic.message, new_table_prefix, "");
  // The text of a guard is long, and says nothing of the fault.
  if (!statement.sql.starts_with(guard_start)) show_statement(statement.sql, diagnostic);
  return diagnostic;
}

}  // namespace mb::sqlite
