#include "postgres/sql/conversion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "model/lookup.hpp"
#include "postgres/sql/syntax.hpp"
#include "postgres/sql/types.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

enum class Family { text, integer, decimal, floating, boolean, bytes, json, moment, label, other };

/// A normalised type, taken apart.
struct Type {
  std::string sql;
  /// Without modifiers or brackets.
  std::string base;
  std::vector<int> modifiers;
  bool array = false;
  Family family = Family::other;

  bool is_number() const {
    return family == Family::integer || family == Family::decimal || family == Family::floating;
  }
};

Type type_of(const Domain& domain) {
  static const std::map<std::string, Family> families = {{"text", Family::text},
                                                         {"character varying", Family::text},
                                                         {"character", Family::text},
                                                         {"smallint", Family::integer},
                                                         {"integer", Family::integer},
                                                         {"bigint", Family::integer},
                                                         {"numeric", Family::decimal},
                                                         {"real", Family::floating},
                                                         {"double precision", Family::floating},
                                                         {"boolean", Family::boolean},
                                                         {"bytea", Family::bytes},
                                                         {"json", Family::json},
                                                         {"jsonb", Family::json},
                                                         {"date", Family::moment},
                                                         {"timestamp without time zone", Family::moment},
                                                         {"timestamp with time zone", Family::moment}};
  Type type{type_sql(domain)};
  if (is_enum(domain)) return {type.sql, type.sql, {}, false, Family::label};
  type.base = type.sql == "timestamptz" ? "timestamp with time zone" : type.sql;
  type.array = type.base.ends_with("[]");
  if (type.array) type.base.resize(type.base.size() - 2);
  const std::size_t open = type.base.find('(');
  const std::size_t close = type.base.find(')');
  if (open < close && close != std::string::npos && type.base.find('"') == std::string::npos) {
    for (const std::string& modifier : split(type.base.substr(open + 1, close - open - 1), ',')) {
      type.modifiers.push_back(static_cast<int>(std::strtol(modifier.c_str(), nullptr, 10)));
    }
    type.base.erase(open, close - open + 1);
  }
  if (!type.array && families.contains(type.base)) type.family = families.at(type.base);
  return type;
}

/// The digits of the type's largest value.
int digits_of(const Type& integer) {
  return integer.base == "smallint" ? 5 : integer.base == "integer" ? 10 : 19;
}
int scale_of(const Type& decimal) { return decimal.modifiers.size() > 1 ? decimal.modifiers[1] : 0; }

bool only_lifts_a_limit(const Type& from, const Type& to) {
  if (from.array || to.array) return false;
  if (from.base == "character varying" && to.base == "text") return true;
  const bool has_limit = from.base == "character varying" || from.base == "numeric" ||
                         from.base == "bit varying" || from.base.starts_with("time") ||
                         from.base == "interval";
  if (!has_limit || from.base != to.base || from.modifiers.empty()) return false;
  return to.modifiers.empty() || (to.modifiers[0] >= from.modifiers[0] && scale_of(to) == scale_of(from));
}

std::string cast(const std::string& value, const Type& from, const Type& to) {
  constexpr std::string_view zoned = "timestamp with time zone";
  const auto as = [&](const std::string& text) { return text + "::" + to.sql; };
  if (from.base == to.base && from.array == to.array) return as(value);
  if (from.family == Family::moment && to.family == Family::moment) {
    // The session's time zone would make the result depend on who pushes.
    if (from.base == zoned) return as(fmt::format("({} AT TIME ZONE 'UTC')", value));
    if (to.base == zoned) return as(fmt::format("({}::timestamp AT TIME ZONE 'UTC')", value));
    return as(value);
  }
  // A direct cast from a float to numeric keeps only fifteen digits.
  if (from.is_number() && to.is_number() &&
      (from.family != Family::floating || to.family != Family::decimal)) {
    return as(value);
  }
  if (from.family == Family::boolean && to.is_number()) return as(value + "::integer");
  if (from.is_number() && to.family == Family::boolean) return as(value + "::integer");
  if (from.family == Family::text && to.family == Family::bytes)
    return fmt::format("convert_to({}, 'UTF8')", value);
  if (from.family == Family::bytes && to.family == Family::text)
    return as(fmt::format("convert_from({}, 'UTF8')", value));
  if (to.family == Family::json && from.family != Family::text && from.family != Family::json) {
    return as(fmt::format("to_jsonb({})", value));
  }
  // A USING can hold no subquery. The two spellings differ in more than their brackets, which the guard
  // catches.
  if (from.family == Family::json && to.array)
    return as(fmt::format("('{{' || left(substr({}::jsonb::text, 2), -1) || '}}')", value));
  if (from.family == Family::json && to.family != Family::text && to.family != Family::json) {
    return as(fmt::format("({} #>> '{{}}')", value));
  }
  return as(from.sql == "text" || to.sql == "text" ? value : value + "::text");
}

/// For text that is read as `to`: a type that keeps all that `to` may drop. Empty when `to` drops nothing.
std::string lossless_counterpart(const Type& to) {
  std::string base;
  if (to.base == "numeric" || to.base == "real" || to.base == "double precision" || to.base == "money")
    base = "numeric";
  if (to.base.starts_with("character") || to.base == "name" || to.base == "\"char\"") base = "text";
  if (to.base == "date" || to.base.starts_with("timestamp")) base = "timestamptz";
  if (to.base.starts_with("time ")) base = "timetz";
  if (to.base.starts_with("interval")) base = "interval";
  if (to.base.starts_with("bit")) base = "bit varying";
  if (base.empty()) return {};
  base += to.array ? "[]" : "";
  return base == to.sql ? "" : base;
}

}  // namespace

bool is_widening(const Domain& from_domain, const Domain& to_domain) {
  const Type from = type_of(from_domain);
  const Type to = type_of(to_domain);
  if (from.family == Family::integer && to.family == Family::integer) return digits_of(from) <= digits_of(to);
  if (from.family == Family::integer && to.family == Family::decimal) {
    return to.modifiers.empty() || (scale_of(to) >= 0 && to.modifiers[0] - scale_of(to) >= digits_of(from));
  }
  return (from.sql == "real" && to.sql == "double precision") ||
         (from.family == Family::label && to.sql == "text") || only_lifts_a_limit(from, to);
}

bool keeps_storage(const Domain& from, const Domain& to) {
  return only_lifts_a_limit(type_of(from), type_of(to));
}

bool is_integer(const Domain& domain) { return type_of(domain).family == Family::integer; }

bool holds_floats(const Domain& domain) {
  const std::string base = type_of(domain).base;
  for (const char* type :
       {"real", "double precision", "point", "line", "lseg", "box", "path", "polygon", "circle"}) {
    if (base == type) return true;
  }
  return false;
}

std::string extension_of(const Domain& domain) {
  if (domain.kind != DomainKind::sql) return {};
  const std::string base = type_of(domain).base;
  return base == "vector" || base == "halfvec" || base == "sparsevec" ? "vector" : "";
}

std::string converted(const std::string& value, const Domain& from, const Domain& to) {
  return cast(value, type_of(from), type_of(to));
}

std::string is_damaged_by_conversion(const std::string& value, const Domain& from_domain,
                                     const Domain& to_domain) {
  const Type from = type_of(from_domain);
  const Type to = type_of(to_domain);
  if (is_widening(from_domain, to_domain) || to.sql == "text") return {};
  if (from.family == Family::integer && to.family == Family::integer) return {};
  const std::string there = cast(value, from, to);

  // Text has many spellings of one value, so it is compared by meaning rather than by a round trip.
  const bool spelled = from.family == Family::text || from.family == Family::label ||
                       (from.array && (from.base == "text" || from.base.starts_with("character")));
  if (spelled || (to.family == Family::text && from.family != Family::bytes)) {
    const std::string counterpart = lossless_counterpart(to);
    if (counterpart.empty()) return {};
    const bool through_text = to.base == "real" || to.base == "double precision";
    return fmt::format("{0}{1}::{2} IS DISTINCT FROM {3}::text::{2}", there, through_text ? "::text" : "",
                       counterpart, value);
  }
  // Not every type has an equality operator, but every type has a text form.
  const bool comparable = from.is_number() || from.sql == "jsonb" || from.base.starts_with("interval");
  const std::string_view form = from.sql == "json" ? "::jsonb" : comparable ? "" : "::text";
  // A cast back to a limited type could round a changed value to the original again.
  Type unlimited = from;
  if (from.family == Family::decimal || from.family == Family::moment) unlimited.sql = from.base;
  return fmt::format("{0}{1} IS DISTINCT FROM {2}{1}", cast(there, to, unlimited), form, value);
}

std::string assigned(const std::string& expression, const Domain& to_domain) {
  const Type to = type_of(to_domain);
  if (to.family == Family::label) return fmt::format("({})::text::{}", expression, to.sql);
  if (!to.modifiers.empty() && to.family != Family::decimal && to.family != Family::moment)
    return "(" + expression + ")";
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
