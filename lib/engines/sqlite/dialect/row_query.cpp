#include "engines/sqlite/dialect/row_query.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/dialect/triggers.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::string step_name(std::size_t number) { return fmt::format("\"mb_step_{}\"", number); }

}  // namespace

RowQuery::RowQuery(std::string stored_table, std::vector<std::string> columns)
    : table_(std::move(stored_table)), columns_(std::move(columns)), stored_rowid_(rowid_word(columns_)) {}

// SQLite takes an unknown name in double quotes for a string, unless it is qualified.
std::string RowQuery::reference(const std::string& column) const {
  const auto found = last_step_.find(column);
  return found != last_step_.end() && found->second == "NULL" ? "NULL" : quote(table_) + "." + quote(column);
}

std::string RowQuery::rowid() const {
  return quote(table_) + "." + (steps_.empty() ? stored_rowid_ : "\"mb_rowid\"");
}

void RowQuery::add_column(const std::string& column, const std::string& value) {
  columns_.push_back(column);
  computed_.insert(column);
  last_step_[column] = value;
}

void RowQuery::drop_column(const std::string& column) {
  std::erase(columns_, column);
  computed_.erase(column);
}

void RowQuery::assign(const Values& values) {
  if (std::ranges::any_of(values, [&](const auto& named) { return reads_last_step(named.second); }))
    start_step();
  for (const auto& [column, value] : values) {
    computed_.insert(column);
    last_step_[column] = value;
  }
}

bool RowQuery::reads_last_step(const std::string& sql) const {
  return std::ranges::any_of(tokenize(sql), [&](const Token& token) {
    if (!token.is_name()) return false;
    const std::string name = token.value();
    // A dropped column and a new one may differ only in case.
    if (holds(columns_, name)) return last_step_.contains(name);
    return std::ranges::any_of(last_step_,
                               [&](const auto& named) { return folded(named.first) == folded(name); });
  });
}

void RowQuery::start_step() {
  std::vector<std::string> outputs = {rowid() + " AS \"mb_rowid\""};
  for (const std::string& column : columns_) outputs.push_back(value(column) + " AS " + quote(column));
  // The OFFSET keeps SQLite from copying the expressions to each place that reads them.
  steps_.push_back(
      fmt::format("SELECT\n    {}\n  FROM {} LIMIT -1 OFFSET 0", join(outputs, ",\n    "), source()));
  last_step_.clear();
}

std::string RowQuery::source() const {
  return steps_.empty() ? quote(table_) : step_name(steps_.size()) + " AS " + quote(table_);
}

std::string RowQuery::value(const std::string& column) const {
  const auto found = last_step_.find(column);
  return found == last_step_.end() ? reference(column) : found->second;
}

std::string RowQuery::select(const std::vector<std::string>& values) const {
  std::vector<std::string> steps;
  for (const std::string& step : steps_)
    steps.push_back(fmt::format("{} AS ({})", step_name(steps.size() + 1), step));
  return fmt::format("{}SELECT\n    {}\n  FROM {}",
                     steps.empty() ? "" : "WITH " + join(steps, ",\n  ") + "\n  ", join(values, ",\n    "),
                     source());
}

}  // namespace mb::sqlite
