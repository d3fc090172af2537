#include "engines/postgres/dialect/conversion.hpp"

#include <fmt/format.h>

#include "sql/syntax.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::postgres {
namespace {

using enum Family;

/// Returns the casts that take a value, or each element of an array, to the type.
std::string cast_each(const std::string& value, const TypeParts& from, const TypeParts& to) {
  const auto by_way_of = [&](std::initializer_list<std::string_view> types) {
    std::string sql = value;
    for (const std::string_view type : types) sql += fmt::format("::{}{}", type, to.array ? "[]" : "");
    return sql + "::" + to.sql;
  };
  if (from.base == to.base) return by_way_of({});
  // A direct cast from a float to numeric keeps only fifteen digits.
  if (from.family == floating && (to.family == decimal || to.family == money))
    return to.family == money ? by_way_of({"text", "numeric"}) : by_way_of({"text"});
  if (from.holds_amounts() && to.holds_amounts())
    return from.family == money || to.family == money ? by_way_of({"numeric"}) : by_way_of({});
  if ((from.family == boolean && to.holds_numbers()) || (from.holds_numbers() && to.family == boolean))
    return by_way_of({"integer"});
  if (from.family == to.family && (from.family == moment || from.family == mac_address)) return by_way_of({});
  // The user's type may be a domain over a decimal number, and an integer's input takes no decimal point.
  if (from.family == user_defined && to.family == integer) return by_way_of({"text", "numeric"});
  if (from.is(decimal) && to.is(user_defined)) {
    return fmt::format(
        "(CASE WHEN {0}::text IN ('smallint', 'integer', 'bigint') THEN trim_scale({1}) ELSE {1} "
        "END)::text::{2}",
        base_type_sql(fmt::format("(ARRAY[]::{}[])[1]", to.sql)), value, to.sql);
  }
  return from.element().sql == "text" || to.element().sql == "text" ? by_way_of({}) : by_way_of({"text"});
}

std::string cast_scalar(const std::string& value, const TypeParts& from, const TypeParts& to) {
  constexpr std::string_view zoned = "timestamp with time zone";
  const auto as = [&](const std::string& sql) { return sql + "::" + to.sql; };
  if (from.family == moment && to.family == moment && from.base != to.base) {
    if (from.base == zoned) return as(fmt::format("({} AT TIME ZONE 'UTC')", value));
    if (to.base == zoned) return as(fmt::format("({}::timestamp AT TIME ZONE 'UTC')", value));
  }
  if (from.family == text && to.family == bytes) return fmt::format("convert_to({}, 'UTF8')", value);
  if (from.family == bytes && to.family == text) return as(fmt::format("convert_from({}, 'UTF8')", value));
  if (from.family == user_defined && to.family == json) {
    return as(fmt::format("(CASE WHEN {} THEN {}::text::jsonb ELSE to_jsonb({}) END)",
                          is_text_sql(base_type_sql(value)), value, value));
  }
  if (to.family == json && from.family != text && from.family != json)
    return as(fmt::format("to_jsonb({})", value));
  if (from.family == json && to.family != text && to.family != json)
    return as(fmt::format("({} #>> '{{}}')", value));
  return cast_each(value, from, to);
}

}  // namespace

std::string extension_of(const Domain& domain) {
  if (domain.kind != DomainKind::sql) return {};
  return is_one_of(parts_of(domain).base, {"vector", "halfvec", "sparsevec"}) ? "vector" : "";
}

std::string converted(const std::string& value, const TypeParts& from, const TypeParts& to) {
  if (from.array == to.array) return from.array ? cast_each(value, from, to) : cast_scalar(value, from, to);
  const auto as = [&](const std::string& sql) { return sql + "::" + to.sql; };
  if (to.is(json)) return as(fmt::format("to_jsonb({})", value));
  // USING can hold no subquery, so the JSON array becomes an SQL one by swapping its brackets. The guard
  // catches the values for which that is wrong.
  if (from.is(json)) return as(fmt::format("('{{' || left(substr({}::jsonb::text, 2), -1) || '}}')", value));
  if (from.is(vector) && to.holds_numbers())
    return as(fmt::format("translate({}::text, '[]', '{{}}')::numeric[]", value));
  if (to.is(vector) && from.holds_numbers())
    return as(fmt::format("translate({}::text, '{{}}', '[]')", value));
  return as(from.sql == "text" || to.sql == "text" ? value : value + "::text");
}

std::string assigned(const std::string& expression, const Domain& to_domain) {
  const TypeParts to = parts_of(to_domain);
  if (to.family == label) return fmt::format("({})::text::{}", expression, to.sql);
  if (!to.modifiers.empty() && !to.is(decimal) && !to.is(moment)) return "(" + expression + ")";
  // A cast to a domain cuts what is too long for it, and reading an array of that domain does not.
  if (is_user_defined(to_domain)) {
    return to.array ? fmt::format("({})::text::{}", expression, to.sql)
                    : fmt::format("((ARRAY[({})::text]::text::{}[])[1])", expression, to.sql);
  }
  return fmt::format("({})::{}", expression, to.sql);
}

bool may_be_volatile(const std::string& expression) {
  const std::vector<SqlToken> tokens = sql_tokens(expression).value;
  for (std::size_t at = 1; at < tokens.size(); ++at) {
    const SqlToken& before = tokens[at - 1];
    if (tokens[at].in(expression) != "(") continue;
    if (before.kind != SqlToken::Kind::name && before.kind != SqlToken::Kind::unreserved_keyword) continue;
    const std::string function = lower_case(before.in(expression));
    if (function != "now" && function != "timezone" && function != "current_setting" && function != "varying")
      return true;
  }
  return false;
}

}  // namespace mb::postgres
