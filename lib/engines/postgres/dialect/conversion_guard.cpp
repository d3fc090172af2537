// The queries that find a value which a conversion would damage.
//
// Text has many spellings of one value, so it is compared by meaning: each rule below is a condition on
// `given`, the old text, and `stored`, the text of the new value. Any other value must survive a round trip
// through the new type. Where a type is a domain, only the server knows which rule holds, so the query
// chooses.

#include <fmt/format.h>

#include "engines/postgres/dialect/conversion.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using enum Family;

constexpr const char* other_text = "stored <> given";
constexpr const char* other_number = "stored::numeric <> given::numeric";
constexpr const char* other_bits = "stored::varbit <> given::varbit";
constexpr const char* other_amount =
    R"(abs(stored::money::numeric) <> regexp_replace(given, '[^0-9.]', '', 'g')::numeric)";
constexpr const char* other_vector =
    "translate(stored, '[]', '{}')::numeric[] <> translate(given, '[]', '{}')::numeric[]";
/// Of two members with one key, jsonb keeps the last.
constexpr const char* fewer_strings =
    R"(regexp_replace(stored, '\\.|[^"]', '', 'g') <> regexp_replace(given, '\\.|[^"]', '', 'g'))";
/// This rule is for a type with none of its own. The order of a value's parts, blank space and quotes may
/// differ.
constexpr const char* other_characters =
    R"(ARRAY(SELECT unnest(string_to_array(translate(stored, ' "' || chr(39), ''), NULL)) ORDER BY 1)
      <> ARRAY(SELECT unnest(string_to_array(translate(given, ' "' || chr(39), ''), NULL)) ORDER BY 1))";

/// Times have six decimal places, and no leap seconds.
constexpr const char* too_fine = R"(given ~ '\.\d{6}\d*[1-9]|\d:\d\d:60')";
/// `01/02/2024` depends on the date style, and `today` on the day.
constexpr const char* unclear_date =
    R"(given !~* '^\s*(\d{4}|[+-]?infinity|epoch|\D*\d{0,2}\W*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*\d{4})')";
/// What a zone's name or abbreviation means depends on the server, and on some days is not one offset.
constexpr const char* no_offset =
    R"(given !~* '([:t]\d+(\.\d*)?\s*([ap]m)?\s*[+-]\d[\d:]*|[\d\s](z|utc|gmt)|infinity|epoch)(\s+(\d{4}|bc))?\s*$')";
constexpr const char* more_than_a_time =
    R"(given !~* '^\s*t?\d\d?(:?\d\d){0,2}(\.\d*)?\s*([ap]m)?\s*(z|utc|gmt|[+-]\d[\d:]*)?\s*$')";
/// A fraction of one of these units would be rounded.
constexpr const char* fraction_of_a_unit =
    R"(given ~* '\.\d*[1-9]\d*\s*(y|mon|dec|c|mil|mic|ms|us)|^\s*p[^t]*\.')";
/// cidr would read `10` as 10.0.0.0/8.
constexpr const char* short_network = R"(given !~ '[:/]|\..*\..*\.')";
/// The scale and the spelling of money depend on lc_monetary.
constexpr const char* other_currency = "(-1234.5)::money::text <> '-$1,234.50'";

std::string any_of(const std::vector<std::string>& conditions) { return join(conditions, "\n      OR "); }

/// `zone_matters` is a condition, as a time with no offset is in UTC unless it comes from text.
std::string moment_rule(const std::string& zone_matters) {
  std::vector<std::string> conditions = {too_fine, unclear_date, "stored::timestamptz <> given::timestamptz"};
  if (!zone_matters.empty())
    conditions.push_back(zone_matters == "true" ? no_offset : zone_matters + " AND " + no_offset);
  return any_of(conditions);
}

std::string time_rule(bool zoned) {
  std::vector<std::string> conditions = {too_fine, more_than_a_time, "stored::timetz <> given::timetz"};
  if (zoned) conditions.emplace_back(no_offset);
  return any_of(conditions);
}

std::string interval_rule() {
  return any_of({too_fine, fraction_of_a_unit, "stored::interval <> given::interval"});
}

std::string rule_by_base_type() {
  const std::vector<std::pair<std::string, std::string>> rules = {
      {"'boolean', 'uuid', 'inet', 'macaddr', 'macaddr8', 'geometry', 'geography'", "false"},
      {"'cidr'", short_network},
      {"'date', 'timestamp without time zone', 'timestamp with time zone'",
       moment_rule("new_type::text = 'timestamp with time zone' AND " + is_text_sql("old_type"))},
      {"'time without time zone'", time_rule(false)},
      {"'time with time zone'", time_rule(true)},
      {"'interval'", interval_rule()},
      {"'jsonb'", fewer_strings},
      {"'money'", any_of({other_currency, other_amount})}};
  std::string sql =
      fmt::format(R"(CASE WHEN stored = given THEN false
    WHEN {0} OR new_type::text LIKE '%[]' THEN true
    WHEN new_type::text IN ({1}) THEN old_type::text LIKE 'bit%' OR {2}
    WHEN old_type::text IN ({1}) AND new_type::text NOT IN ('boolean', 'money') THEN true)",
                  is_text_sql("new_type"),
                  "'smallint', 'integer', 'bigint', 'numeric', 'real', 'double precision'", other_number);
  for (const auto& [types, rule] : rules)
    sql += fmt::format("\n    WHEN new_type::text IN ({}) THEN {}", types, rule);
  return fmt::format("{}\n    ELSE {} END", sql, other_characters);
}

/// Returns no rule if reading text as the type can only succeed or fail.
std::string rule_for_text(const TypeParts& to) {
  switch (to.family) {
    case text:
      return to.sql == "text" ? "" : other_text;
    case decimal:
      return to.modifiers.empty() ? "" : other_number;
    case floating:
      return other_number;
    case money:
      return any_of({other_currency, other_amount});
    case json:
      return to.base == "jsonb" ? fewer_strings : "";
    case moment:
      return moment_rule(to.base == "timestamp with time zone" ? "true" : "");
    case time:
      return time_rule(to.base == "time with time zone");
    case interval:
      return interval_rule();
    case bits:
      return other_bits;
    case vector:
      return other_vector;
    case address:
      return to.base == "cidr" ? short_network : "";
    case user_defined:
      return rule_by_base_type();
    case other:
      return to.base == "xml" ? "" : other_characters;
    case integer:
    case boolean:
    case bytes:
    case uuid:
    case mac_address:
    case label:
      break;
  }
  return {};
}

std::string by_meaning(const std::string& rows, const std::string& value, const std::string& there,
                       const std::string& rule) {
  if (rule.empty()) return {};
  const bool needs_types = rule.find("_type::text") != std::string::npos;
  return fmt::format(
      "SELECT FROM (SELECT {}::text AS given, {}::text AS stored{}\n      FROM {} OFFSET 0) AS mb_value\n    "
      "WHERE given IS NOT NULL AND ({})",
      value, there,
      needs_types
          ? fmt::format(",\n      {} AS old_type, {} AS new_type", base_type_sql(value), base_type_sql(there))
          : "",
      rows, rule);
}

std::string by_round_trip(const std::string& rows, const std::string& value, const TypeParts& from,
                          const TypeParts& to) {
  // A cast back to a limited type could round a changed value to the original again.
  const std::string back = converted(converted(value, from, to), to, from.unlimited());
  // Not every type has an equality operator, but every type has a text form.
  const std::string_view form = from.family == json    ? (from.array ? "::jsonb[]" : "::jsonb")
                                : from.holds_numbers() ? ""
                                                       : "::text";
  std::string condition = fmt::format("{0}{1} IS DISTINCT FROM {2}{1}", back, form, value);
  if (from.family == money || to.family == money)
    condition += fmt::format("\n      OR {} IS NOT NULL AND {}", value, other_currency);
  return fmt::format("SELECT FROM {} WHERE {}", rows, condition);
}

}  // namespace

std::string damaged_values_sql(const std::string& table, const std::string& column, const Domain& from_domain,
                               const Domain& to_domain) {
  const TypeParts from = parts_of(from_domain);
  const TypeParts to = parts_of(to_domain);
  if (is_widening(from_domain, to_domain) || (from.family == integer && to.family == integer)) return {};
  const std::string rows = table + " AS mb_row";
  const std::string there = converted(column, from, to);
  const auto as_a_whole = [&](const std::string& rule) { return by_meaning(rows, column, there, rule); };
  // JSON has no bounds for an array.
  const std::string has_bounds = R"(given ~ '^\[-?\d+:')";
  if (to.is(json) && from.is(user_defined)) {
    return as_a_whole(fmt::format("CASE WHEN {} OR old_type::text = 'json' THEN {} ELSE {} END",
                                  is_text_sql("old_type"), fewer_strings, has_bounds));
  }
  if (to.is(json) && from.array && from.family != json) return as_a_whole(has_bounds);
  if (to.is(json) && from.family == label) return {};
  if (to.is(text) && !from.is(bytes))
    return as_a_whole(from.family == money ? any_of({other_currency, other_text}) : rule_for_text(to));

  const bool is_text = from.family == text || from.family == label ||
                       (from.family == json && to.family == json && from.array == to.array);
  const bool is_unknown = from.family == user_defined || (to.family == user_defined && !from.is(json));
  if (!is_text && !is_unknown && !(from.array && to.array && to.family == text))
    return by_round_trip(rows, column, from, to);
  const std::string rule = is_unknown ? rule_by_base_type() : rule_for_text(to.element());
  if (!to.array) return as_a_whole(rule);
  const std::string elements = from.array ? column : column + "::text::text[]";
  const TypeParts element = from.array ? from.element() : TypeParts{"text", "text", {}, false, text};
  return by_meaning(fmt::format("(SELECT unnest({}) AS element FROM {}) AS mb_element", elements, rows),
                    "element", converted("element", element, to.element()), rule);
}

}  // namespace mb::postgres
