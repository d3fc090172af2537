// The calls of a query: those that return a longer one, and those that run it.

#include <mb/rows/error.hpp>
#include <new>
#include <utility>

#include "failure.hpp"
#include "query/scope.hpp"
#include "query/select.hpp"

namespace mb::rows::detail {
namespace {

template <class Change>
std::shared_ptr<const QuerySpec> changed(const QuerySpec& spec, const Change& change) {
  auto copy = std::make_shared<QuerySpec>(spec);
  change(*copy);
  return copy;
}

void append(std::vector<UntypedExpression>& list, Expressions more, const TableInfo& table) {
  for (const UntypedExpression& expression : std::span(more.items, more.size)) {
    if (expression.node() == nullptr)
      refuse(table, "an empty expression cannot be selected, sorted or grouped by");
    list.push_back(expression);
  }
}

void require_count(std::int64_t count, std::string_view call, const TableInfo& table) {
  if (count < 0)
    throw ValueError(
        about(&table, concat({"`", call, "` cannot be negative, and is ", std::to_string(count)})));
}

/// An engine does not say which assignment a computed value failed in, so this names those that it might be.
std::string with_computed_fields(const ValueError& error, Expressions assignments, const TableInfo& table) {
  std::string message = error.what();
  std::string fields;
  for (const UntypedExpression& assignment : std::span(assignments.items, assignments.size)) {
    const ExpressionNode& node = *assignment.node();
    const ColumnInfo& column = table.columns.at(static_cast<std::size_t>(node.left->position));
    if (message.find(column.label) != std::string::npos) return message;
    if (node.right->form != ExpressionNode::Form::constant) append_item(fields, column.label, " or ");
  }
  return fields.empty() ? message : concat({message, ", in the statement that computes ", fields});
}

}  // namespace

UntypedQuery::UntypedQuery(const UntypedTable& table) noexcept : table_(table) {}
UntypedQuery::UntypedQuery(const UntypedTable& table, std::shared_ptr<const QuerySpec> spec) noexcept
    : table_(table), spec_(std::move(spec)) {}
UntypedQuery::UntypedQuery(const UntypedQuery&) noexcept = default;
UntypedQuery& UntypedQuery::operator=(const UntypedQuery&) noexcept = default;
UntypedQuery::~UntypedQuery() = default;

const QuerySpec& UntypedQuery::spec() const noexcept {
  // It is never destroyed, so that a global object may run queries to the very end.
  alignas(QuerySpec) static char storage[sizeof(QuerySpec)];
  static const auto* const whole_table = new (storage) QuerySpec;
  return spec_ == nullptr ? *whole_table : *spec_;
}

UntypedQuery UntypedQuery::where(const UntypedExpression& filter) const {
  return {table_, changed(spec(), [&](QuerySpec& to) {
            to.filter = to.filter.apply(Operator::logical_and, filter);
          })};
}

UntypedQuery UntypedQuery::having(const UntypedExpression& filter) const {
  return {table_, changed(spec(), [&](QuerySpec& to) {
            to.having = to.having.apply(Operator::logical_and, filter);
          })};
}

UntypedQuery UntypedQuery::order_by(Expressions terms) const {
  return {table_, changed(spec(), [&](QuerySpec& to) { append(to.order, terms, table_.info()); })};
}

UntypedQuery UntypedQuery::group_by(Expressions terms) const {
  return {table_, changed(spec(), [&](QuerySpec& to) { append(to.groups, terms, table_.info()); })};
}

UntypedQuery UntypedQuery::select(Expressions outputs) const {
  return {table_, changed(spec(), [&](QuerySpec& to) {
            to.outputs.clear();
            append(to.outputs, outputs, table_.info());
          })};
}

UntypedQuery UntypedQuery::distinct() const {
  return {table_, changed(spec(), [](QuerySpec& to) { to.distinct = true; })};
}

UntypedQuery UntypedQuery::limit(std::int64_t count) const {
  require_count(count, "limit", table_.info());
  return {table_, changed(spec(), [&](QuerySpec& to) { to.limit = count; })};
}

UntypedQuery UntypedQuery::offset(std::int64_t count) const {
  require_count(count, "offset", table_.info());
  return {table_, changed(spec(), [&](QuerySpec& to) { to.offset = count; })};
}

void UntypedQuery::all(Decoder row) const {
  Arena arena;
  fetch(table_.pool(), rows_statement(*this, arena), row);
}

void UntypedQuery::for_each(Decoder row) const {
  Arena arena;
  // The function may assign to this query, whose values the statement points at.
  const UntypedQuery kept = *this;
  stream(kept.table_.pool(), rows_statement(kept, arena), row);
}

bool UntypedQuery::first(Decoder row) const {
  Arena arena;
  return fetch(table_.pool(), rows_statement(*this, arena, 1), row) != 0;
}

void UntypedQuery::one(Decoder row) const {
  Arena arena;
  bool is_first = true;
  const std::size_t count = fetch(table_.pool(), rows_statement(*this, arena, 2), [&](RowReader& reader) {
    if (std::exchange(is_first, false)) row(reader);
  });
  if (count == 0) throw NotFound(about(&table_.info(), "no row matches the query"));
  if (count > 1)
    refuse(table_.info(), "several rows match a query that must give one: narrow it, or call `first`");
}

std::size_t UntypedQuery::count() const {
  std::size_t count = 0;
  aggregate(UntypedExpression::count_rows(),
            [&](RowReader& reader) { count = static_cast<std::size_t>(reader.values[0].integer); });
  return count;
}

bool UntypedQuery::exists() const {
  Arena arena;
  return fetch(table_.pool(), exists_statement(*this, arena), [](RowReader& /*row*/) {}) != 0;
}

void UntypedQuery::aggregate(const UntypedExpression& function, Decoder value) const {
  Arena arena;
  fetch(table_.pool(), aggregate_statement(*this, *function.node(), arena), value);
}

std::size_t UntypedQuery::set(Expressions assignments) const {
  Arena arena;
  BoundStatement statement = set_statement(*this, assignments, arena);
  try {
    return execute(table_.pool(), std::move(statement));
  } catch (const ValueError& error) {
    throw ValueError(with_computed_fields(error, assignments, table_.info()));
  }
}

std::size_t UntypedQuery::remove_all() const {
  Arena arena;
  return execute(table_.pool(), remove_all_statement(*this, arena));
}

std::string UntypedQuery::sql() const {
  Arena arena;
  return rows_statement(*this, arena).statement.sql;
}

}  // namespace mb::rows::detail
