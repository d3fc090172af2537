// Writes the statements of `set` and `remove_all`. With a join or a limit, a subquery chooses the rows.

#include "query/write.hpp"

#include <algorithm>

#include "query/scope.hpp"
#include "query/select.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

using Form = ExpressionNode::Form;

void require_writable(const UntypedQuery& query, std::string_view call) {
  const TableInfo& table = query.table().info();
  if (table.view) refuse(table, "a view cannot be written: write to its table");
  if (query.spec().distinct || query.spec().is_aggregated())
    refuse(table, concat({"`", call,
                          "` changes single rows, so it cannot follow `distinct`, groups or aggregates"}));
}

bool needs_subquery(const QuerySpec& spec) {
  return spec.is_paged() || (spec.filter.node() != nullptr && spec.filter.node()->has_join);
}

/// Returns the columns that tell the table's rows apart.
std::vector<std::string> identity_of(const Renderer& renderer) {
  const TableInfo& table = renderer.table();
  if (table.key.empty()) return qualified_columns(own_alias, renderer.dialect().row_identity(table));
  return qualified_columns(own_alias, table, table.key);
}

std::string chosen_rows(std::span<const std::string> outputs, std::string_view clauses,
                        const Renderer& renderer) {
  return concat({"(SELECT ", subquery_outputs(outputs), " FROM ", renderer.from(), clauses, ")"});
}

std::string choosing_clauses(const QuerySpec& spec, Renderer& renderer) {
  const std::string where = renderer.where(spec.filter);
  return where + page_clauses(spec, renderer);
}

const ExpressionNode& checked_assignment(const UntypedExpression& expression, const TableInfo& table) {
  const ExpressionNode* const node = expression.node();
  if (node == nullptr || !node->is(Operator::assign) || node->left->form != Form::columns ||
      !is_source_of(*node->left->left, table))
    refuse(table, "`set` takes assignments to the table's own columns, such as `column = value`");
  if (node->has_aggregate) refuse(table, "`set` cannot assign an aggregate");
  return *node;
}

std::string assigned_value(const UntypedTable& table, const Term& column, const ExpressionNode& assignment,
                           std::size_t part, Renderer& renderer) {
  if (column.column->fixed || column.column->computed)
    refuse(column, "the database sets it, so `set` cannot");
  const ExpressionNode& source = *assignment.right;
  const Value* const value = source.form == Form::constant ? &source.values[part] : nullptr;
  require_within_scope(table, assignment.left->position + static_cast<int>(part), value,
                       renderer.parameters().arena());
  if (value != nullptr) return renderer.parameters().add(*value, column.type, column.column);
  return renderer.dialect().assigned(renderer.term(source, part), *column.column);
}

std::string assignment_list(const UntypedTable& table, std::span<const UntypedExpression> assignments,
                            Renderer& renderer) {
  std::string sql;
  std::vector<int> assigned;
  for (const UntypedExpression& expression : assignments) {
    const ExpressionNode& assignment = *expression.node();
    for (std::size_t part = 0; part < assignment.left->width; ++part) {
      const int position = assignment.left->position + static_cast<int>(part);
      const Term column = renderer.own_column(position);
      if (std::ranges::count(assigned, position) != 0) refuse(column, "`set` assigns it twice");
      assigned.push_back(position);
      append_item(sql, concat({quote_name(column.column->name), " = ",
                               assigned_value(table, column, assignment, part, renderer)}));
    }
  }
  if (table.info().version >= 0 && std::ranges::count(assigned, table.info().version) == 0)
    append_item(sql, raised_version(table.info()));
  return sql;
}

}  // namespace

std::string raised_version(const TableInfo& table) {
  if (table.version < 0) return {};
  const Term version = column_term(own_alias, table, table.version);
  return concat({quote_name(version.column->name), " = coalesce(", version.sql, ", 0) + 1"});
}

void require_within_scope(const UntypedTable& table, int column, const Value* value, Arena& arena) {
  for (PinnedColumn& pin : pinned_columns(table.scope(), table.info())) {
    if (pin.column != column) continue;
    const Term term = column_term(own_alias, table.info(), column);
    Value given = value == nullptr ? Value{} : *value;
    coerce_for(term.column, given, term.type, arena);
    coerce_for(term.column, pin.value, term.type, arena);
    if (value == nullptr || given.kind != pin.value.kind || !same_value(given, pin.value)) {
      throw_value_error_for(term.column,
                            {"the scope holds it to " + describe_value(pin.value) +
                             ", and no write can move a row out of its scope: use the table without it"});
    }
  }
}

BoundStatement set_statement(const UntypedQuery& query, Expressions assignments, Arena& arena) {
  require_writable(query, "set");
  Renderer renderer(query.table(), arena);
  const std::span<const UntypedExpression> list(assignments.items, assignments.size);
  if (list.empty()) refuse(renderer.table(), "`set` needs at least one assignment");
  bool has_join = false;
  for (const UntypedExpression& assignment : list)
    has_join |= checked_assignment(assignment, renderer.table()).has_join;
  const std::string update =
      concat({"UPDATE ", renderer.dialect().table(renderer.table().name), " AS ", own_alias, " SET "});
  if (!has_join && !needs_subquery(query.spec())) {
    const std::string values = assignment_list(query.table(), list, renderer);
    return renderer.parameters().write(concat({update, values, renderer.where(query.spec().filter)}));
  }

  // The subquery reads the joined columns before any row changes. Its lock makes it test a row again that
  // another transaction has changed meanwhile.
  const std::string clauses =
      choosing_clauses(query.spec(), renderer) + renderer.dialect().row_lock(own_alias);
  std::vector<std::string> outputs = identity_of(renderer);
  std::vector<std::string> chosen;
  for (std::size_t at = 0; at < outputs.size(); ++at) chosen.push_back(subquery_column(at));
  const std::string same_row = all_equal(outputs, chosen);
  renderer.read_joins_from(outputs);
  const std::string values = assignment_list(query.table(), list, renderer);
  // PostgreSQL might run a subquery in FROM again for each row, and so lock and change more than the limit.
  return renderer.parameters().write(
      concat({"WITH mb_chosen AS MATERIALIZED ", chosen_rows(outputs, clauses, renderer), " ", update, values,
              " FROM mb_chosen AS ", subquery_alias, " WHERE ", same_row}));
}

BoundStatement remove_all_statement(const UntypedQuery& query, Arena& arena) {
  require_writable(query, "remove_all");
  const QuerySpec& spec = query.spec();
  Renderer renderer(query.table(), arena);
  std::string sql =
      concat({"DELETE FROM ", renderer.dialect().table(renderer.table().name), " AS ", own_alias});
  if (!needs_subquery(spec)) return renderer.parameters().write(sql + renderer.where(spec.filter));

  const std::vector<std::string> identity = identity_of(renderer);
  std::string row;
  for (const std::string& column : identity) append_item(row, column);
  const std::string clauses = choosing_clauses(spec, renderer);
  std::vector<std::string> tests = {concat({"(", row, ") IN ", chosen_rows(identity, clauses, renderer)})};
  // A row that another transaction changes meanwhile is tested again, but only outside the subquery. A lock
  // would do too, but needs the right to update.
  for (const ExpressionNode* filter : {query.table().scope().node(), spec.filter.node()}) {
    if (filter == nullptr || renderer.dialect().row_lock(own_alias).empty()) continue;
    for (const ExpressionNode* test : chain_operands(*filter, Operator::logical_and)) {
      if (!test->has_join) tests.push_back(renderer.condition(*test));
    }
  }
  return renderer.parameters().write(concat({sql, " WHERE ", join_conditions(std::move(tests), " AND ")}));
}

}  // namespace mb::rows::detail
