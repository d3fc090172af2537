#include "postgres/sql/conversion.hpp"

#include <fmt/format.h>

#include "postgres/sql/syntax.hpp"
#include "postgres/sql/types.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::postgres {
namespace {

using enum Family;

/// The digits of the type's largest value.
int digits_of(const TypeParts& type) {
  return type.base == "smallint" ? 5 : type.base == "integer" ? 10 : 19;
}
int scale_of(const TypeParts& type) { return type.modifiers.size() > 1 ? type.modifiers[1] : 0; }

bool only_lifts_a_limit(const TypeParts& from, const TypeParts& to) {
  if (from.array || to.array) return false;
  if (from.base == "character varying" && to.base == "text") return true;
  const bool has_limit = is_one_of(from.base, {"character varying", "numeric", "bit varying", "interval"}) ||
                         from.family == moment || from.family == time;
  if (!has_limit || from.base != to.base || from.modifiers.empty()) return false;
  return to.modifiers.empty() || (to.modifiers[0] >= from.modifiers[0] && scale_of(to) == scale_of(from));
}

bool holds_amounts(const TypeParts& type) { return type.holds_numbers() || type.family == money; }

/// Any text may be a value of such a type, or be read from one.
bool is_open(const TypeParts& type) { return type.family == text || type.family == user_defined; }

/// For two types that are no arrays, of which neither is text or JSON.
bool are_related(const TypeParts& from, const TypeParts& to) {
  if (from.family == bits && to.family == bits && !from.modifiers.empty() && !to.modifiers.empty()) {
    const auto fits = [](const TypeParts& one, const TypeParts& another) {
      return one.base != "bit" || one.modifiers <= another.modifiers;
    };
    return fits(from, to) && fits(to, from);
  }
  if (from.family == vector && to.family == vector)
    return from.modifiers.empty() || to.modifiers.empty() || from.modifiers == to.modifiers;
  if (from.base == to.base || (from.family == to.family && from.family != other)) return true;
  const auto is_numeric_range = [](const TypeParts& type) {
    return is_one_of(type.base, {"int4range", "int8range", "numrange"});
  };
  const auto is_time_range = [](const TypeParts& type) {
    return is_one_of(type.base, {"daterange", "tsrange", "tstzrange"});
  };
  const auto goes_with = [&](const TypeParts& one, const TypeParts& another) {
    return (holds_amounts(one) && holds_amounts(another)) ||
           (one.holds_numbers() && another.family == boolean) ||
           (one.family == integer && another.base == "oid") ||
           (one.base == "time without time zone" && another.family == interval) ||
           (is_numeric_range(one) && is_numeric_range(another)) ||
           (is_time_range(one) && is_time_range(another));
  };
  return goes_with(from, to) || goes_with(to, from);
}

/// The casts that take a value, or each element of an array, to the type.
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
  if (holds_amounts(from) && holds_amounts(to))
    return from.family == money || to.family == money ? by_way_of({"numeric"}) : by_way_of({});
  if ((from.family == boolean && to.holds_numbers()) || (from.holds_numbers() && to.family == boolean))
    return by_way_of({"integer"});
  if (from.family == to.family && (from.family == moment || from.family == mac_address)) return by_way_of({});
  // Either may be a domain over a number, and an integer's input takes no decimal point.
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

bool is_widening(const Domain& from_domain, const Domain& to_domain) {
  const TypeParts from = parts_of(from_domain);
  const TypeParts to = parts_of(to_domain);
  if (from.is(integer) && to.is(integer)) return digits_of(from) <= digits_of(to);
  if (from.is(integer) && to.is(decimal))
    return to.modifiers.empty() || (scale_of(to) >= 0 && to.modifiers[0] - scale_of(to) >= digits_of(from));
  return (from.sql == "real" && to.sql == "double precision") ||
         (from.family == label && to.sql == (from.array ? "text[]" : "text")) || only_lifts_a_limit(from, to);
}

bool keeps_storage(const Domain& from, const Domain& to) {
  return only_lifts_a_limit(parts_of(from), parts_of(to));
}

bool can_convert(const Domain& from_domain, const Domain& to_domain) {
  const TypeParts from = parts_of(from_domain);
  const TypeParts to = parts_of(to_domain);
  if (from.array != to.array) {
    const TypeParts& single = from.array ? to : from;
    return is_open(single) || single.family == json ||
           (single.family == vector && (from.array ? from : to).holds_numbers());
  }
  const auto either_is = [&](Family family) { return from.family == family || to.family == family; };
  // Bytes and JSON are converted by functions, which cannot be applied to each element.
  if (from.array && either_is(bytes)) return from.family == to.family || either_is(user_defined);
  if (is_open(from) || is_open(to) || (!from.array && either_is(json))) return true;
  return are_related(from.element(), to.element());
}

bool is_integer(const Domain& domain) { return parts_of(domain).is(integer); }

bool may_have_collation(const Domain& domain) { return is_open(parts_of(domain)); }

std::string extension_of(const Domain& domain) {
  if (domain.kind != DomainKind::sql) return {};
  return is_one_of(parts_of(domain).base, {"vector", "halfvec", "sparsevec"}) ? "vector" : "";
}

EnumStorage enum_storage(const Domain& domain) {
  const TypeParts type = parts_of(domain);
  if (type.family == text || type.family == label) return EnumStorage::label;
  if (type.family == json) return EnumStorage::json;
  return type.holds_numbers() || type.family == boolean ? EnumStorage::number : EnumStorage::either;
}

std::string converted(const std::string& value, const TypeParts& from, const TypeParts& to) {
  if (from.array == to.array) return from.array ? cast_each(value, from, to) : cast_scalar(value, from, to);
  const auto as = [&](const std::string& sql) { return sql + "::" + to.sql; };
  if (to.is(json)) return as(fmt::format("to_jsonb({})", value));
  // A USING can hold no subquery. The two spellings differ in more than their brackets, which the guard
  // catches.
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
