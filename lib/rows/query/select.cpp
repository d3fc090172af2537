#include "query/select.hpp"

#include <algorithm>

#include "query/arithmetic.hpp"
#include "query/comparison.hpp"

namespace mb::rows::detail {
namespace {

constexpr std::size_t usual_output_length = 24;
constexpr std::string_view not_grouped =
    "it may differ within a group: add it to `group_by`, or take an aggregate of it";
constexpr std::string_view not_selected =
    "it may differ between rows that `distinct` makes one: add it to `select`";

struct SortTerm {
  Term term;
  bool descending = false;
};

/// What a statement wants of a query's rows.
struct Needs {
  bool outputs = false;
  bool order = false;
  /// This is a further value of each row.
  const ExpressionNode* operand = nullptr;
};

struct Select {
  std::vector<Term> outputs;
  std::vector<SortTerm> order;
  std::optional<Term> operand;
  /// These are the clauses from FROM to HAVING.
  std::string body;
};

std::vector<Term> terms_of(const std::vector<UntypedExpression>& expressions, Renderer& renderer) {
  std::vector<Term> terms;
  for (const UntypedExpression& expression : expressions) renderer.add_terms(*expression.node(), terms);
  return terms;
}

std::vector<Term> outputs_of(const QuerySpec& spec, Renderer& renderer) {
  if (!spec.outputs.empty()) return terms_of(spec.outputs, renderer);
  const auto count = static_cast<int>(renderer.table().columns.size());
  std::vector<Term> terms;
  terms.reserve(renderer.table().columns.size());
  for (int position = 0; position < count; ++position) terms.push_back(renderer.own_column(position));
  return terms;
}

std::vector<SortTerm> order_of(const QuerySpec& spec, Renderer& renderer) {
  std::vector<SortTerm> order;
  for (const UntypedExpression& expression : spec.order) {
    const ExpressionNode* node = expression.node();
    const bool descending = node->is(Operator::descending);
    if (descending || node->is(Operator::ascending)) node = node->left.get();
    for (std::size_t part = 0; part < node->width; ++part)
      order.push_back({renderer.term(*node, part), descending});
  }
  return order;
}

std::string order_clause(const std::vector<SortTerm>& order, const Dialect& dialect) {
  std::string sql;
  for (const auto& [term, descending] : order)
    sql.append(sql.empty() ? " ORDER BY " : ", ") += sort_term(term, descending, dialect);
  return sql;
}

std::string paging_clause(const QuerySpec& spec, std::optional<int> most, Parameters& parameters) {
  if (!spec.is_paged() && !most) return {};
  const auto parameter = [&](std::optional<std::int64_t> count) {
    return count ? parameters.add(Value::of_integer(Kind::integer, *count), {Type::bigint}, nullptr) : "";
  };
  const bool is_capped = most && (!spec.limit || *spec.limit >= *most);
  const std::string limit = is_capped ? std::to_string(*most) : parameter(spec.limit);
  return parameters.dialect().paging(limit, parameter(spec.offset));
}

/// Returns a FROM clause that reads the terms from a subquery.
std::string from_subquery(std::span<const Term> terms, std::string_view clauses) {
  std::vector<std::string> outputs;
  for (const Term& term : terms) outputs.push_back(term.sql);
  return concat({" FROM (SELECT ", subquery_outputs(outputs), clauses, ") AS ", subquery_alias});
}

/// Groups the rows of a grouped query once more, by its outputs.
void make_distinct(Select& select, const Dialect& dialect) {
  select.body = from_subquery(select.outputs, select.body);
  const std::vector<Term> inner = select.outputs;
  std::string keys;
  for (std::size_t at = 0; at < inner.size(); ++at) {
    select.outputs[at].sql = subquery_column(at);
    append_item(keys, dialect.comparable(select.outputs[at]).sql);
  }
  select.body += " GROUP BY " + keys;
  const auto move_out = [&](Term& term) {
    const auto found = std::ranges::find(inner, term.sql, &Term::sql);
    if (found == inner.end()) refuse(term, not_selected);
    term.sql = subquery_column(static_cast<std::size_t>(found - inner.begin()));
  };
  for (SortTerm& sort : select.order) move_out(sort.term);
  if (select.operand) move_out(*select.operand);
}

/// Rows that have a key are distinct already.
bool is_distinct(const QuerySpec& spec, const TableInfo& table) {
  return spec.distinct && (!spec.outputs.empty() || table.key.empty() || table.view);
}

bool has_aggregate(const std::vector<UntypedExpression>& expressions) {
  return std::ranges::any_of(expressions,
                             [](const UntypedExpression& one) { return one.node()->has_aggregate; });
}

/// DISTINCT is written as GROUP BY, with which PostgreSQL can sort by a function of an output.
Select select_of(const QuerySpec& spec, Needs needs, Renderer& renderer) {
  const std::string where = renderer.where(spec.filter);
  const bool aggregated = spec.is_aggregated();
  const bool distinct = is_distinct(spec, renderer.table());
  if (has_aggregate(spec.groups)) refuse(renderer.table(), "`group_by` cannot hold an aggregate");
  if (aggregated || distinct) renderer.parameters().share_equal_values();
  if (aggregated) {
    renderer.group_by(terms_of(spec.groups, renderer), not_grouped);
  } else if (distinct) {
    renderer.group_by(outputs_of(spec, renderer), not_selected);
  }

  Select select;
  if (needs.outputs || (aggregated && distinct)) select.outputs = outputs_of(spec, renderer);
  if (needs.operand != nullptr) select.operand = renderer.term(*needs.operand);
  if (needs.order) select.order = order_of(spec, renderer);
  const std::string having =
      spec.having.node() == nullptr ? "" : " HAVING " + renderer.condition(*spec.having.node());
  select.body = concat({" FROM ", renderer.from(), where, renderer.group_clause(), having});
  if (aggregated && distinct) make_distinct(select, renderer.dialect());
  return select;
}

/// Returns an output for a query whose rows are only counted. With no groups, only an aggregate makes one
/// row.
Term placeholder(const QuerySpec& spec) {
  return {spec.is_aggregated() ? "count(*)" : "1", {Type::bigint}, nullptr, false};
}

BoundStatement statement_of(std::span<const Term> outputs, std::string_view clauses, Renderer& renderer) {
  return renderer.parameters().read(concat({"SELECT ", output_list(outputs, renderer.dialect()), clauses}),
                                    outputs);
}

/// Most queries read whole records. A Term for each column would double the time that it takes to write one.
BoundStatement record_statement(std::string_view clauses, Renderer& renderer) {
  const std::vector<ColumnInfo>& columns = renderer.table().columns;
  std::vector<const ColumnInfo*> outputs;
  outputs.reserve(columns.size());
  std::string sql;
  sql.reserve(columns.size() * usual_output_length + clauses.size());
  for (const ColumnInfo& column : columns) {
    sql += outputs.empty() ? std::string_view("SELECT ") : ", ";
    sql += renderer.dialect().output(qualified(own_alias, column.name), column.type);
    outputs.push_back(&column);
  }
  return renderer.parameters().read(std::move(sql += clauses), std::move(outputs));
}

}  // namespace

bool QuerySpec::is_aggregated() const {
  return !groups.empty() || having.node() != nullptr || has_aggregate(outputs) || has_aggregate(order);
}

BoundStatement rows_statement(const UntypedQuery& query, Arena& arena, std::optional<int> most) {
  Renderer renderer(query.table(), arena);
  const QuerySpec& spec = query.spec();
  const bool is_record = spec.outputs.empty() && !spec.distinct && !spec.is_aggregated();
  Select select = select_of(spec, {!is_record, true}, renderer);
  select.body += order_clause(select.order, renderer.dialect());
  select.body += paging_clause(spec, most, renderer.parameters());
  return is_record ? record_statement(select.body, renderer)
                   : statement_of(select.outputs, select.body, renderer);
}

BoundStatement exists_statement(const UntypedQuery& query, Arena& arena) {
  Renderer renderer(query.table(), arena);
  Select select = select_of(query.spec(), {}, renderer);
  select.body += paging_clause(query.spec(), 1, renderer.parameters());
  const Term output = placeholder(query.spec());
  return statement_of({&output, 1}, select.body, renderer);
}

BoundStatement aggregate_statement(const UntypedQuery& query, const ExpressionNode& function, Arena& arena) {
  const QuerySpec& spec = query.spec();
  Renderer renderer(query.table(), arena);
  if (function.form != ExpressionNode::Form::operation || !is_aggregate(function.op))
    refuse(renderer.table(), "only one count, sum, min, max or avg can be read in this way: use `select`");
  const ExpressionNode* const operand = function.left.get();
  if (!spec.is_paged() && !spec.is_aggregated() && !is_distinct(spec, renderer.table())) {
    const std::string where = renderer.where(spec.filter);
    const Term output = renderer.term(function);
    return statement_of({&output, 1}, concat({" FROM ", renderer.from(), where}), renderer);
  }

  Select select = select_of(spec, {false, spec.is_paged() && operand != nullptr, operand}, renderer);
  select.body += order_clause(select.order, renderer.dialect());
  select.body += paging_clause(spec, {}, renderer.parameters());
  Term value = select.operand.value_or(placeholder(spec));
  const std::string from = from_subquery({&value, 1}, select.body);
  value.sql = subquery_column(0);
  const Term output = aggregate(function.op, std::move(value), renderer.dialect());
  return statement_of({&output, 1}, from, renderer);
}

std::string page_clauses(const QuerySpec& spec, Renderer& renderer) {
  if (!spec.is_paged()) return {};
  const std::string order = order_clause(order_of(spec, renderer), renderer.dialect());
  return order + paging_clause(spec, {}, renderer.parameters());
}

std::string output_list(std::span<const Term> outputs, const Dialect& dialect) {
  std::string sql;
  sql.reserve(outputs.size() * usual_output_length);
  for (const Term& output : outputs) append_item(sql, dialect.output(output.sql, output.type));
  return sql;
}

}  // namespace mb::rows::detail
