#include "postgres/errors.hpp"

#include <charconv>
#include <mb/rows/error.hpp>

#include "failure.hpp"

namespace mb::rows::detail::postgres {
namespace {

std::string_view error_field(const PGresult* result, int code) noexcept {
  const char* const text = pq.resultErrorField(result, code);
  return text != nullptr ? text : "";
}

std::string full_message(const ServerError& error) {
  std::string message = error.message;
  if (!error.detail.empty()) message += " (" + one_line(error.detail) + ")";
  if (!error.hint.empty()) message += " (" + error.hint + ")";
  return message;
}

/// Reads the columns out of a detail such as `Key (a, "B")=(1, 2) already exists.`
std::vector<std::string> key_columns(std::string_view detail) {
  const std::size_t end = detail.find(")=(");
  if (end == std::string_view::npos) return {};
  std::string_view list = detail.substr(0, end);
  list.remove_prefix(list.find('(') + 1);
  // An index on an expression has no plain columns.
  if (list.find('(') != std::string_view::npos) return {};
  std::vector<std::string> columns;
  while (!list.empty()) {
    std::string_view name = list.substr(0, list.find(", "));
    list.remove_prefix(std::min(list.size(), name.size() + 2));
    if (name.size() > 1 && name.starts_with('"')) name = name.substr(1, name.size() - 2);
    columns.emplace_back(name);
  }
  return columns;
}

Violation violation_of(const ServerError& error) {
  Violation violation;
  violation.constraint = error.constraint;
  violation.schema = error.schema;
  violation.table = error.table;
  violation.message = error.message;
  if (error.code == "23505") {
    violation.kind = Violation::Kind::unique;
    violation.columns = key_columns(error.detail);
  } else if (error.code == "23503" || error.code == "23001") {
    violation.kind = Violation::Kind::foreign_key;
  } else {
    if (error.code == "23502") violation.kind = Violation::Kind::not_null;
    if (!error.column.empty()) violation.columns = {error.column};
    // The detail of these is the whole row, which does not belong in a log.
    return violation;
  }
  violation.message = full_message(error);
  return violation;
}

/// The context names the parameter, or the column of a COPY, whose value the server could not read.
std::string blamed_place(const ServerError& error, const Activity& activity) {
  const std::string_view context = std::string_view(error.context).substr(error.context.rfind('\n') + 1);
  constexpr std::string_view parameter = "portal parameter $";
  if (const std::size_t at = context.find(parameter);
      at != std::string_view::npos && activity.statement != nullptr) {
    std::size_t number = 0;
    std::from_chars(context.data() + at + parameter.size(), context.data() + context.size(), number);
    if (number - 1 < activity.statement->parameters.size())
      return parameter_label(*activity.statement, number - 1);
  }
  if (activity.table == nullptr) return {};
  for (const ColumnInfo& column : activity.table->columns) {
    if (context.starts_with("COPY ") && context.ends_with(", column " + column.name)) return column.label;
  }
  return activity.table->label;
}

std::string_view advice_for(const ServerError& error) {
  const std::string& code = error.code;
  if (code == "42P01" || code == "42703" || code == "3F000") {
    return "; if the database is behind the records, run `mb db push`";
  }
  if (code == "25P02") {
    return "; an earlier statement failed, so put a call whose error you catch in a nested transaction";
  }
  if (code == "42P18" || code == "42725") return "; give the argument a type, as in $1::text";
  if (error.routine == "getTypeBinaryOutputInfo") return "; cast that column to text";
  if (code == "42601" && error.routine == "exec_parse_message") {
    return "; only `execute` with no arguments takes several statements";
  }
  return {};
}

}  // namespace

ServerError read_error(const PGresult* result) {
  const auto field = [&](int code) { return std::string(error_field(result, code)); };
  return {field(PG_DIAG_SQLSTATE),       field(PG_DIAG_MESSAGE_PRIMARY), field(PG_DIAG_MESSAGE_DETAIL),
          field(PG_DIAG_MESSAGE_HINT),   field(PG_DIAG_CONTEXT),         field(PG_DIAG_SCHEMA_NAME),
          field(PG_DIAG_TABLE_NAME),     field(PG_DIAG_COLUMN_NAME),     field(PG_DIAG_CONSTRAINT_NAME),
          field(PG_DIAG_SOURCE_FUNCTION)};
}

bool ends_session(const PGresult* result) noexcept {
  // A pooler sends only the severity that a server would translate.
  std::string_view severity = error_field(result, PG_DIAG_SEVERITY_NONLOCALIZED);
  if (severity.empty()) severity = error_field(result, PG_DIAG_SEVERITY);
  // A server that stops at once says so in a warning.
  return severity == "FATAL" || severity == "PANIC" ||
         error_field(result, PG_DIAG_SQLSTATE).starts_with("57P0");
}

std::string one_line(std::string_view message) {
  std::string line;
  for (const char character : message) {
    const bool blank = character == '\n' || character == '\t' || character == ' ';
    if (!blank || !line.ends_with(' ')) line += blank ? ' ' : character;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

void throw_error(const ServerError& error, const Activity& activity) {
  const std::string message = full_message(error);
  if (error.lost) {
    throw ConnectionError(about(
        activity.table,
        "the connection to PostgreSQL was lost: " + error.message +
            (activity.may_commit ? "; the write may have happened, so check before you repeat it" : "")));
  }
  if (error.code.starts_with("23")) throw_constraint_error(violation_of(error), activity.table, "postgres");
  if (error.code.starts_with("22")) {
    const std::string place = blamed_place(error, activity);
    if (place.empty()) throw ValueError(message);
    throw_value_error(place, {message});
  }
  if (error.code == "40001" || error.code == "40P01" || error.code == "55P03") {
    throw Conflict(about(activity.table, error.message + "; run the transaction again"));
  }
  throw Error(
      about(activity.table, message + " [SQLSTATE " + error.code + "]" + std::string(advice_for(error))));
}

}  // namespace mb::rows::detail::postgres
