// Conversions of arrays, which are stored as JSON. Each element is read as a stored value of its type, goes
// through the steps for single values, and is written again.

#include <fmt/format.h>

#include "engines/sqlite/dialect/casts.hpp"
#include "model/lookup.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

/// An element as its text, or as NULL if it is an array or an object. A number keeps the digits that it has.
constexpr const char* element_text =
    "CASE WHEN type = 'text' THEN atom WHEN type = 'integer' AND typeof(atom) = 'integer' THEN CAST(atom AS "
    "TEXT) "
    "WHEN type NOT IN ('array', 'object') THEN v -> fullkey END";
constexpr const char* element_json = "(v -> fullkey)";

struct Notation {
  char open;
  char close;
  const char* null;
};
constexpr Notation json_notation{'[', ']', "null"};
constexpr Notation array_literal{'{', '}', "NULL"};

Steps for_each(const char* element, const Steps& steps, const Notation& notation = json_notation) {
  return only_if(fmt::format("json_valid(v) AND json_type(v) = 'array' AND {}", json_has_no_nul)) +
         Steps{{.value = apply_steps(steps, element), .others = "type", .elements = "v", .takes_all = true}} +
         unless_null(
             fmt::format("CASE WHEN min(type IS NULL OR type = 'null' OR v IS NOT NULL) THEN "
                         "'{}' || coalesce(group_concat(iif(type = 'null', '{}', v)), '') || '{}' END",
                         notation.open, notation.null, notation.close));
}

Steps read_element(const TypeParts& type) {
  if (type.family == text || type.family == label || type.family == json) return {};
  if (type.family == bytes) return impossible();
  if (type.family == interval) return from_text(parts_of(primitive_domain("bigint")), Reading::exact);
  return from_text(type, type.family == floating ? Reading::assigned : Reading::exact_in_utc);
}

/// An element has the form that a column of its type has, so that a time sorts and an interval is a number.
Steps write_element(const TypeParts& type) {
  if (type.family == moment || type.family == time) return to_json_text(parts_of(primitive_domain("text")));
  if (type.family == bytes) return impossible();
  return type.family == interval || type.family == decimal ? Steps() : to_json_text(type);
}

Steps for_each_value(const TypeParts& array, const Steps& steps, const Notation& notation = json_notation) {
  return for_each(array.family == json ? element_json : element_text, read_element(array.element()) + steps,
                  notation);
}

Steps array_to_text(const TypeParts& from) {
  const Steps quoted{
      {R"(iif(v = '' OR lower(v) = 'null' OR v GLOB '*[{}",\ ' || char(9, 10, 11, 12, 13) || ']*', )"
       R"('"' || replace(replace(v, '\', '\\'), '"', '\"') || '"', v))"}};
  return for_each_value(
      from, from.family == boolean ? Steps{{"iif(v, 't', 'f')"}} : to_text(from.element()) + quoted,
      array_literal);
}

/// PostgreSQL's `{a,"b c",NULL}` becomes a JSON array of strings. Two control characters stand in for the
/// escapes while a recursive query takes off one element at a time.
Steps read_array_literal(bool or_json) {
  const std::string end = R"(iif(rest LIKE '"%', instr(substr(rest, 2), '"') + 2, instr(rest, ',')))";
  const std::string bare = "rtrim(substr(rest, 1, instr(rest, ',') - 1))";
  const std::string item = fmt::format(
      R"(CASE WHEN rest LIKE '"%' THEN replace(replace(substr(rest, 2, {0} - 3), char(1), '\'), char(2), '"') )"
      R"(WHEN lower({1}) <> 'null' THEN {1} END)",
      end, bare);
  const std::string is_item =
      fmt::format(R"(iif(rest LIKE '"%', {0} > 2 AND substr(rest, {0}, 1) = ',', )"
                  R"({1} <> '' AND {1} NOT GLOB '*[{{}}"' || char(1, 45, 31) || ']*'))",
                  end, bare);
  const std::string items = fmt::format(
      "(WITH RECURSIVE mb_items(items, rest) AS (SELECT '[]', iif(v = '', '', v || ',') UNION ALL "
      "SELECT json_insert(items, '$[#]', {}), ltrim(substr(rest, {} + 1)) FROM mb_items WHERE {}) "
      "SELECT items FROM mb_items WHERE rest = '')",
      item, end, is_item);
  return trimmed() +
         Steps{{"v", "", or_json ? "iif(v LIKE '[%', v, NULL) AS given" : "NULL AS given"},
               {R"(trim(replace(replace(substr(v, 2, length(v) - 2), '\\', char(1)), '\"', char(2))))",
                "given IS NOT NULL OR v LIKE '{%}' AND instr(v, char(1)) + instr(v, char(2)) = 0", "given"},
               {fmt::format("coalesce(given, {})", items), R"(given IS NOT NULL OR instr(v, '\') = 0)"},
               {"v", "v IS NOT NULL"}};
}

/// PostgreSQL reads the JSON as an array literal, which has no escapes for control characters.
Steps array_from_json(const TypeParts& to) {
  if (to.family == json)
    return for_each(element_json, only_if("json_type(v) IN ('integer', 'real', 'true', 'false')"));
  const Steps has_no_controls = only_if("(v ->> '$') NOT GLOB '*[' || char(1, 45, 31) || ']*'");
  const Steps read =
      to.family == text ? Steps{{"v ->> '$'", "json_type(v) = 'text'"}} : from_json_text(to.element());
  return for_each(element_json, has_no_controls + read + write_element(to.element()));
}

}  // namespace

Steps for_each_text(const Steps& steps) {
  return for_each(element_text, steps + write_element(parts_of(primitive_domain("text"))));
}

Steps array_from_text(const TypeParts& to, Reading reading) {
  // An expression or a column of SQLite's own may give the stored form already. That can be read in the same
  // way, unless its elements are stored otherwise than as their text.
  const bool or_json = reading != Reading::exact && to.family != interval && to.family != json;
  return read_array_literal(or_json) +
         for_each(element_text, from_text(to.element(), reading) + write_element(to.element()));
}

Steps cast_array(const TypeParts& from, const TypeParts& to) {
  if (from.array && to.array)
    return for_each_value(from, cast(from.element(), to.element()) + write_element(to.element()));
  if (to.is(text)) return array_to_text(from) + from_text(to, Reading::exact);
  if (to.is(json)) {
    const bool is_the_same =
        from.family == text || from.family == label || from.family == integer || from.family == bytes;
    return is_the_same ? Steps() : for_each_value(from, to_json_text(from.element()));
  }
  if (from.is(json)) return array_from_json(to);
  return from.is(text) || from.is(label) ? to_text(from) + array_from_text(to, Reading::exact) : impossible();
}

}  // namespace mb::sqlite
