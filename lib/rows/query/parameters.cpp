#include "query/parameters.hpp"

#include <algorithm>

#include "failure.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

/// This is SQLite's default limit, and the lowest of any engine.
constexpr std::size_t most_parameters = 32766;
constexpr std::size_t usual_parameters = 4;

}  // namespace

Parameters::Parameters(const Dialect& dialect, const TableInfo& table, Arena& arena)
    : dialect_(dialect), arena_(arena) {
  bound_.statement.table = &table;
}

std::string Parameters::add(const Value& value, const ColumnType& type, const ColumnInfo* column) {
  std::vector<Parameter>& parameters = bound_.statement.parameters;
  for (std::size_t at = first_shared_; at < parameters.size(); ++at) {
    // The server gives a parameter of an enum the type of the column beside it.
    const bool alike = parameters[at].type == type && parameters[at].column == column;
    if (alike && bound_.arguments[at].kind == value.kind && same_value(bound_.arguments[at], value))
      return dialect_.parameter(at + 1);
  }
  if (parameters.size() == most_parameters) {
    refuse(*bound_.statement.table,
           "a query can hold at most 32,766 separate values: give a long list to `in`, which has no limit");
  }
  parameters.reserve(usual_parameters);
  bound_.arguments.reserve(usual_parameters);
  parameters.push_back({type, column});
  bound_.arguments.push_back(value);
  return dialect_.parameter(parameters.size());
}

std::string Parameters::add_array(const ListColumn& list) {
  ColumnType type = list.type;
  type.array = true;
  return add(Value::of_data(Kind::list, list.values.data(), list.values.size()), type, list.column);
}

BoundStatement Parameters::read(std::string sql, std::span<const Term> outputs) {
  std::vector<const ColumnInfo*> columns(outputs.size());
  std::ranges::transform(outputs, columns.begin(), &Term::column);
  return read(std::move(sql), std::move(columns));
}

BoundStatement Parameters::read(std::string sql, std::vector<const ColumnInfo*> outputs) {
  bound_.statement.sql = std::move(sql);
  bound_.outputs = std::move(outputs);
  return std::move(bound_);
}

BoundStatement Parameters::write(std::string sql) {
  bound_.statement.writes = true;
  return read(std::move(sql), std::span<const Term>());
}

void coerce_for(const ColumnInfo* column, Value& value, const ColumnType& type, Arena& arena) {
  try {
    coerce(value, type, arena);
  } catch (const BadValue& error) {
    throw_value_error_for(column, error);
  }
}

void throw_value_error_for(const ColumnInfo* column, const BadValue& error) {
  throw_value_error(column == nullptr ? std::string_view("a value in a query") : column->label, error);
}

}  // namespace mb::rows::detail
