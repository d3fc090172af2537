#include "session.hpp"

#include <algorithm>

namespace mb::rows::detail {
namespace {

constexpr std::size_t max_statements = 256;
constexpr std::size_t max_plans_of_a_table = 32;

/// Two tables or two queries may have the same SQL, and differ in what they blame.
bool same_parameters(const Statement& a, const Statement& b) {
  return a.table == b.table && a.writes == b.writes &&
         std::ranges::equal(a.parameters, b.parameters, [](const Parameter& x, const Parameter& y) {
           return x.type == y.type && x.column == y.column;
         });
}

}  // namespace

std::shared_ptr<PreparedStatement> Session::prepare(const Statement& statement) {
  ++uses_;
  if (const auto found = statements_.find(statement.sql);
      found != statements_.end() && same_parameters(found->second.statement->statement(), statement)) {
    found->second.last_use = uses_;
    return found->second.statement;
  }
  if (statements_.size() >= max_statements) {
    std::erase_if(statements_,
                  [&](const auto& item) { return item.second.last_use + max_statements / 2 < uses_; });
  }
  std::shared_ptr<PreparedStatement> prepared = connection_->prepare(statement);
  statements_[statement.sql] = {prepared, uses_};
  return prepared;
}

const RowPlan* Session::find_plan(const TableInfo& table, std::string_view signature) {
  if (last_table_ != &table) {
    last_plans_ = &plans_[&table];
    last_table_ = &table;
  }
  for (const RowPlan& plan : *last_plans_) {
    if (plan.signature == signature) return &plan;
  }
  return nullptr;
}

const RowPlan& Session::add_plan(const TableInfo& table, RowPlan plan) {
  std::vector<RowPlan>& plans = plans_[&table];
  if (plans.size() == max_plans_of_a_table) plans.erase(plans.begin());
  return plans.emplace_back(std::move(plan));
}

}  // namespace mb::rows::detail
