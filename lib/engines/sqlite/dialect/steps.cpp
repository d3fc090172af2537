#include "engines/sqlite/dialect/steps.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/outline.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::string both(const std::string& first, const std::string& second) {
  return first.empty() || second.empty() ? first + second : fmt::format("({}) AND ({})", first, second);
}

/// One step on a name or a literal needs no subquery, which would cost more than most steps do.
bool can_inline(const Steps& steps, const std::string& value) {
  const std::string sql = steps.list[0].value + steps.list[0].condition;
  return steps.list.size() == 1 && steps.list[0].elements.empty() &&
         sql.find("SELECT") == std::string::npos &&
         std::ranges::none_of(tokenize(value), [](const Token& token) { return token.is("("); });
}

std::string substitute(const std::string& sql, const std::string& value) {
  const Outline outline = outline_of(sql);
  Rewriter text(sql, outline);
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (outline[at].is("v")) text[at] = value;
  }
  return text.result();
}

std::string chain(const Steps& steps, const std::string& value, const std::string& anchor) {
  // An OFFSET keeps SQLite from merging the steps, which would compute each once for every use.
  std::vector<std::string> queries{
      fmt::format("mb_0 AS (SELECT {} AS v{})", value, anchor.empty() ? "" : ", " + anchor + " AS anchor")};
  std::string select;
  for (std::size_t at = 0; at < steps.list.size(); ++at) {
    const Step& step = steps.list[at];
    if (at > 0)
      queries.push_back(
          fmt::format("mb_{} AS ({} LIMIT {} OFFSET 0)", at, select, steps.list[at - 1].takes_all ? -1 : 1));
    const std::string condition = both(at == 0 ? "v IS NOT NULL" : "", step.condition);
    const bool has_others = !step.others.empty() && at + 1 < steps.list.size();
    select = fmt::format("SELECT {} AS v{} FROM mb_{}{}{}", step.value, has_others ? ", " + step.others : "",
                         at, step.elements.empty() ? "" : " LEFT JOIN json_each(" + step.elements + ")",
                         condition.empty() ? "" : " WHERE " + condition);
  }
  return fmt::format("(WITH {}\n      {})", join(queries, ",\n      "), select);
}

}  // namespace

Steps Steps::operator+(const Steps& more) const {
  Steps all = *this;
  for (Step step : more.list) {
    if (!all.list.empty() && all.list.back().value == "v" && all.list.back().others.empty()) {
      step.condition = both(all.list.back().condition, step.condition);
      all.list.pop_back();
    }
    all.list.push_back(std::move(step));
  }
  return all;
}

Steps only_if(std::string condition) {
  return condition.empty() ? Steps() : Steps{{"v", std::move(condition)}};
}

Steps unless_null(std::string value) { return {{std::move(value)}, {"v", "v IS NOT NULL"}}; }

// Most of SQLite's functions stop at a NUL, and would miss what follows it.
Steps trimmed() { return {{"trim(v, char(9, 10, 11, 12, 13, 32))", "instr(v, char(0)) = 0"}}; }

std::string apply_steps(const Steps& steps, const std::string& value, const std::string& anchor) {
  if (steps.list.empty()) return value;
  if (!can_inline(steps, value)) return chain(steps, value, anchor);
  const Step& step = steps.list[0];
  // A cast passes NULL on by itself.
  if (step.condition.empty() && step.value.starts_with("CAST(v AS ")) return substitute(step.value, value);
  return substitute(
      fmt::format("CASE WHEN {} THEN {} END", both("v IS NOT NULL", step.condition), step.value), value);
}

CheckedValue apply_checked(const Steps& steps, const std::string& value, const std::string& anchor) {
  const std::string result = apply_steps(steps, value, anchor);
  if (std::ranges::all_of(steps.list, [](const Step& step) { return step.condition.empty(); }))
    return {result, {}};
  if (!can_inline(steps, value)) return {result, fmt::format("{} IS NOT NULL AND {} IS NULL", value, result)};
  const Step& step = steps.list[0];
  return {apply_steps(step.value == "v" ? Steps() : Steps{{step.value}}, value),
          substitute(fmt::format("v IS NOT NULL AND ({}) IS NOT TRUE", step.condition), value)};
}

}  // namespace mb::sqlite
