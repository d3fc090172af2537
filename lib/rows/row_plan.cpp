// The SQL of the calls on one row.

#include <algorithm>
#include <cstring>
#include <mb/rows/error.hpp>

#include "failure.hpp"
#include "row_call.hpp"

namespace mb::rows::detail {
namespace {

using enum RowOperation;

class RowStatementWriter {
 public:
  RowStatementWriter(const RowCall& call, const Dialect& dialect)
      : call_(call), table_(*call.table), dialect_(dialect), name_(dialect.table(table_.name)) {}

  RowPlan plan(bool returning, Connection& connection) && {
    std::string sql = body();
    if (returning && call_.operation != find) sql += " RETURNING " + outputs();
    const bool is_read = call_.operation == find;
    return {{},
            connection.prepare({std::move(sql), std::move(parameters_), &table_, !is_read, is_read}),
            std::move(inputs_)};
  }

 private:
  const ColumnInfo& info(int column) const { return table_.columns[static_cast<std::size_t>(column)]; }
  std::string name(int column) const { return quote_name(info(column).name); }
  int width() const { return static_cast<int>(table_.columns.size()); }

  std::string parameter(int column, std::size_t input) {
    parameters_.push_back({info(column).type, &info(column)});
    inputs_.push_back(input);
    return dialect_.parameter(inputs_.size());
  }
  std::string parameter(int column) { return parameter(column, static_cast<std::size_t>(column)); }

  std::string body() {
    switch (call_.operation) {
      case find:
        return "SELECT " + outputs() + " FROM " + name_ + " WHERE " + key_filter();
      case remove:
        return "DELETE FROM " + name_ + " WHERE " + key_filter();
      case insert:
        return insertion("");
      case update:
        return updating();
      case upsert:
        break;
    }
    std::string sql = insertion(" AS t");
    return sql + conflict_clause();
  }

  std::string outputs() const {
    std::string list;
    for (int column = 0; column < width(); ++column)
      append_item(list, dialect_.output(name(column), info(column).type));
    return list;
  }

  void add_scope(std::string& filter, const std::string& qualifier) {
    for (std::size_t at = 0; at < call_.pinned.size(); ++at) {
      const int column = call_.pinned[at];
      const std::size_t input = call_.scope_input(at);
      const bool is_null = call_.values[input].kind == Kind::null;
      append_item(filter,
                  qualifier + name(column) + (is_null ? " IS NULL" : " = " + parameter(column, input)),
                  " AND ");
    }
  }

  std::string key_filter() {
    std::string filter;
    for (const int column : call_.sought())
      append_item(filter, name(column) + " = " + parameter(column), " AND ");
    add_scope(filter, "");
    return filter;
  }

  std::string insertion(const std::string& alias) {
    std::string names;
    std::string values;
    for (int column = 0; column < width(); ++column) {
      if (!call_.has(column)) continue;
      append_item(names, name(column));
      append_item(values, parameter(column));
    }
    return "INSERT INTO " + name_ + alias +
           (names.empty() ? " DEFAULT VALUES" : " (" + names + ") VALUES (" + values + ")");
  }

  bool is_assigned(int column) const {
    return call_.has(column) && !info(column).fixed && std::ranges::count(table_.key, column) == 0 &&
           std::ranges::count(call_.unique, column) == 0;
  }

  /// With nothing to assign, a statement still has to find its row and return it.
  std::string idle_assignment(const std::string& qualifier) const {
    for (int column = 0; column < width(); ++column) {
      if (!info(column).fixed && !info(column).computed)
        return name(column) + " = " + qualifier + name(column);
    }
    throw Error(about(&table_, "the database sets all its columns, so there is nothing to update"));
  }

  /// A row that has no version yet was read with the field's initialiser, so any version matches it.
  std::string version_filter(const std::string& stored, const std::string& expected) const {
    const std::string same = stored + " = " + expected;
    return info(table_.version).nullable ? "(" + same + " OR " + stored + " IS NULL)" : same;
  }

  std::string updating() {
    std::string assignments;
    for (int column = 0; column < width(); ++column) {
      if (is_assigned(column)) append_item(assignments, name(column) + " = " + parameter(column));
    }
    if (assignments.empty()) assignments = idle_assignment("");
    std::string filter = key_filter();
    if (table_.version >= 0)
      filter +=
          " AND " + version_filter(name(table_.version), parameter(table_.version, call_.version_input()));
    return "UPDATE " + name_ + " SET " + assignments + " WHERE " + filter;
  }

  std::string conflict_clause() {
    std::string target;
    for (const int column : call_.unique) append_item(target, name(column));
    std::string assignments;
    for (int column = 0; column < width(); ++column) {
      if (is_assigned(column) && column != table_.version)
        append_item(assignments, name(column) + " = excluded." + name(column));
    }
    std::string filter;
    add_scope(filter, "t.");
    if (table_.version >= 0) {
      const std::string version = name(table_.version);
      append_item(assignments, version + " = coalesce(excluded." + version + ", 0) + 1");
      append_item(filter, version_filter("t." + version, "excluded." + version), " AND ");
    }
    if (assignments.empty()) assignments = idle_assignment("t.");
    return " ON CONFLICT (" + target + ") DO UPDATE SET " + assignments +
           (filter.empty() ? "" : " WHERE " + filter);
  }

  const RowCall& call_;
  const TableInfo& table_;
  const Dialect& dialect_;
  std::string name_;
  std::vector<Parameter> parameters_;
  std::vector<std::size_t> inputs_;
};

Prediction predict(const RowCall& call, Connection& connection) {
  const TableInfo& table = *call.table;
  const bool is_insert = call.operation == insert;
  Prediction prediction{.rowid = is_insert ? connection.rowid_column(table) : -1, .omitted = {}};
  const auto is_known = [&](int position) {
    const ColumnInfo& column = table.columns[static_cast<std::size_t>(position)];
    if (call.has(position)) return column.type.type != Type::any && (is_insert || !column.fixed);
    return is_insert && (position == prediction.rowid || (!column.has_default && !column.computed));
  };
  prediction.row_known = true;
  for (int position = 0; position < std::ssize(table.columns); ++position) {
    prediction.row_known = prediction.row_known && is_known(position);
    if (is_insert && !call.has(position)) prediction.omitted.push_back(position);
  }
  prediction.key_known =
      prediction.row_known || !is_insert || (!table.key.empty() && std::ranges::all_of(table.key, is_known));
  return prediction;
}

std::string_view signature_of(const RowCall& call, bool returning, Arena& arena) {
  const bool has_record = call.operation != find && call.operation != remove;
  const std::size_t width = has_record ? call.table->columns.size() : 0;
  char* const start =
      arena.allocate(2 + width + (1 + sizeof(int)) * (call.pinned.size() + call.unique.size()));
  char* next = start;
  const auto put_column = [&](char role, int column) {
    *next++ = role;
    std::memcpy(next, &column, sizeof column);
    next += sizeof column;
  };
  *next++ = static_cast<char>(call.operation);
  *next++ = returning ? 'r' : '-';
  for (const Value& value : std::span(call.values, width)) *next++ = value.kind == Kind::omitted ? '-' : 'v';
  for (std::size_t at = 0; at < call.pinned.size(); ++at)
    put_column(call.values[call.scope_input(at)].kind == Kind::null ? 'n' : 'v', call.pinned[at]);
  for (const int column : call.unique) put_column('u', column);
  return {start, next};
}

}  // namespace

const RowPlan& plan_for(const RowCall& call, bool returning, Session& session, const Dialect& dialect,
                        Arena& arena) {
  const std::string_view signature = signature_of(call, returning, arena);
  if (const RowPlan* found = session.find_plan(*call.table, signature)) return *found;
  RowPlan plan = RowStatementWriter(call, dialect).plan(returning, session.connection());
  plan.signature = signature;
  const auto has_gap = [](std::size_t input, std::size_t next) { return next != input + 1; };
  plan.has_adjacent_inputs =
      !plan.inputs.empty() && std::ranges::adjacent_find(plan.inputs, has_gap) == plan.inputs.end();
  if (dialect.reports_writes() && (call.operation == insert || call.operation == update))
    plan.prediction = predict(call, session.connection());
  return session.add_plan(*call.table, std::move(plan));
}

const Value* arguments_for(const RowCall& call, const RowPlan& plan, Arena& arena) {
  if (plan.has_adjacent_inputs) return call.values + plan.inputs.front();
  auto* const arguments = reinterpret_cast<Value*>(arena.allocate(plan.inputs.size() * sizeof(Value)));
  for (std::size_t at = 0; at < plan.inputs.size(); ++at)
    new (arguments + at) Value(call.values[plan.inputs[at]]);
  return arguments;
}

}  // namespace mb::rows::detail
