#include "engines/sqlite/dialect/casts.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/column_types.hpp"
#include "model/lookup.hpp"
#include "sql/type_rules.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using enum Family;

/// A cast between text and a blob uses the encoding of the database, which may be UTF-16.
constexpr const char* database_is_utf8 = "length(CAST('a' AS BLOB)) = 1";

TypeParts primitive(const char* name) { return parts_of(primitive_domain(name)); }
bool is_number(const TypeParts& type) { return type.holds_numbers() || type.family == boolean; }
bool is_time(const TypeParts& type) {
  return type.family == moment || type.family == time || type.family == interval;
}

/// The bytes are UTF-8 if each character that SQLite reads from them is written as the same bytes again.
Steps bytes_to_text() {
  const std::string character = "CAST(char(unicode(CAST(substr(v, at, 4) AS TEXT))) AS BLOB)";
  return {
      {"CAST(v AS TEXT)",
       fmt::format(
           "{0} AND instr(v, x'00') = 0 AND (CAST(v AS TEXT) NOT GLOB '*[^' || char(1, 45, 127) || ']*' OR "
           "(WITH RECURSIVE mb_read(at) AS (SELECT 1 UNION ALL SELECT at + length({1}) FROM mb_read "
           "WHERE substr(v, at, length({1})) = {1}) SELECT max(at) FROM mb_read) = length(v) + 1)",
           database_is_utf8, character)}};
}

Steps text_within_limit(const TypeParts& to, Reading reading) {
  Steps fits = only_if(to.modifiers.empty() ? "" : fmt::format("length(v) <= {}", to.modifiers[0]));
  if (to.base != "character") return fits;
  // Blanks at the end of such a value mean nothing, so they are lost.
  return (reading == Reading::assigned ? Steps{{"rtrim(v)"}} : only_if("v NOT LIKE '% '")) + fits;
}

Steps uuid_from_text() {
  return {{"lower(iif(v LIKE '{%}', substr(v, 2, length(v) - 2), v))", "instr(v, char(0)) = 0"},
          {"replace(v, '-', '')", "length(v) = 32 OR v LIKE '________-____-____-____-____________'"},
          {"printf('%.8s-%.4s-%.4s-%.4s-%s', v, substr(v, 9), substr(v, 13), substr(v, 17), substr(v, 21))",
           "length(v) = 32 AND v NOT GLOB '*[^0-9a-f]*'"}};
}

/// jsonb would keep only the last of two members with one key.
Steps json_from_text(const TypeParts& to, Reading reading) {
  Steps valid = only_if("instr(v, char(0)) = 0 AND json_valid(v)");
  if (to.base != "jsonb") return valid;
  constexpr const char* has_unique_keys =
      "NOT EXISTS (SELECT 1 FROM json_tree(v) WHERE typeof(key) = 'text' GROUP BY parent, key HAVING "
      "count(*) > 1)";
  return valid + only_if(json_has_no_nul) + only_if(reading == Reading::assigned ? "" : has_unique_keys);
}

Steps within_guard(const TypeParts& to) {
  return only_if(replace_all(value_guard({"v", {DomainKind::sql, to.sql}}, {}), "\"v\"", "v"));
}

/// The column would round a number, or take text for one, with no word of it.
Steps to_own_type(Affinity affinity) {
  const TypeParts real = primitive("double");
  if (affinity == Affinity::none) return {};
  if (affinity == Affinity::text)
    return unless_null(fmt::format("iif(typeof(v) = 'real', {}, v)", apply_steps(to_text(real), "v")));
  return unless_null(fmt::format(
             "CASE WHEN typeof(v) <> 'text' OR CAST(v AS NUMERIC) <> v THEN v ELSE coalesce({}, {}) END",
             apply_steps(from_text(primitive("bigint"), Reading::exact), "v"),
             apply_steps(from_text(real, Reading::exact), "v"))) +
         only_if(affinity == Affinity::real ? "typeof(v) <> 'integer' OR CAST(v AS REAL) = v" : "");
}

}  // namespace

Steps to_text(const TypeParts& from) {
  if (from.array) return cast_array(from, primitive("text"));
  if (is_number(from)) return number_to_text(from);
  if (is_time(from)) return time_to_text(from, false);
  if (from.family == bytes) return bytes_to_text();
  if (from.family == vector) return impossible();
  return from.base == "character" ? Steps{{"rtrim(v)"}} : Steps();
}

Steps from_text(const TypeParts& to, Reading reading) {
  if (to.array) return array_from_text(to, reading);
  if (is_number(to)) return number_from_text(to, reading);
  if (is_time(to)) return time_from_text(to, reading);
  switch (to.family) {
    case text:
      return text_within_limit(to, reading);
    case label:
      return {};
    case uuid:
      return uuid_from_text();
    case json:
      return json_from_text(to, reading);
    case bits:
      return within_guard(to);
    case bytes:
      // A cast in PostgreSQL reads a backslash as the start of an escape.
      return only_if(reading == Reading::assigned ? R"(instr(v, '\') = 0)" : "") +
             Steps{{"CAST(v AS BLOB)", database_is_utf8}};
    default:
      return impossible();
  }
}

Steps to_json_text(const TypeParts& from) {
  // Text that a JSON function made would pass json_quote as JSON, until something is joined to it.
  const Steps quoted{{"json_quote(v || '')"}};
  if (from.array) return cast_array(from, parts_of({DomainKind::embed}));
  if (from.family == json) return {};
  if (from.family == floating) return to_text(from) + Steps{{"iif(v LIKE '%y', json_quote(v), v)"}};
  if (is_number(from)) return to_text(from);
  if (from.family == bytes) return Steps{{R"('\x' || lower(hex(v)))"}} + quoted;
  return (is_time(from) ? time_to_text(from, true) : to_text(from)) + quoted;
}

Steps from_json_text(const TypeParts& to) {
  const Steps read = from_text(to, Reading::exact_in_utc);
  if (is_number(to)) {
    const char* types = to.family == boolean   ? "'true', 'false'"
                        : to.family == integer ? "'integer'"
                                               : "'integer', 'real'";
    return Steps{{"json(v)", fmt::format("json_type(v) IN ({})", types)}} + read;
  }
  if (to.family == bytes) return impossible();
  Steps string{{"v ->> '$'", fmt::format("json_type(v) = 'text' AND {}", json_has_no_nul)}};
  if (to.family == label) return string;
  return string + only_if(apply_steps(read + to_json_text(to), "v") + " = json_quote(v || '')") + read;
}

Steps cast(const TypeParts& from, const TypeParts& to) {
  if (from.sql == to.sql) return {};
  if (from.array || to.array) return cast_array(from, to);
  if (to.family == text || from.family == text || (from.family == label && to.family != json))
    return to_text(from) + from_text(to, Reading::exact);
  if (to.family == json) return from.family == json ? from_text(to, Reading::exact) : to_json_text(from);
  if (from.family == json) return from_json_text(to);
  if (is_number(from) && is_number(to)) return cast_number(from, to);
  if (is_time(from) && is_time(to)) return cast_time(from, to);
  return from.family == to.family ? within_guard(to) : impossible();
}

Steps cast(const Domain& from, const Domain& to) {
  const std::optional<std::string> own_from = own_type_of(from);
  if (const std::optional<std::string> own_to = own_type_of(to)) {
    const Affinity affinity = affinity_of(*own_to);
    return affinity == affinity_of(own_from.value_or(declared_type(from))) ? Steps() : to_own_type(affinity);
  }
  if (own_from) return cast_any(to, Reading::exact_in_utc);
  const bool are_labels = is_enum(from) && is_enum(to) && from.array == to.array;
  const bool is_stored_alike = is_widening(from, to) && declared_type(from) == declared_type(to);
  return are_labels || is_stored_alike ? Steps() : cast(parts_of(from), parts_of(to));
}

Steps cast_any(const Domain& to_domain, Reading reading) {
  if (is_own_type(to_domain)) return {};
  const TypeParts to = parts_of(to_domain);
  const TypeParts real = primitive("double");
  const bool assigned = reading == Reading::assigned;
  const Steps as_text =
      Steps{{"CAST(v AS TEXT)", "typeof(v) IN ('text', 'integer')"}} + from_text(to, reading);
  const auto unless_it_is = [&](std::string_view storage, const Steps& steps) {
    return unless_null(fmt::format("CASE typeof(v) WHEN '{}' THEN {} ELSE {} END", storage,
                                   apply_steps(steps, "v"), apply_steps(as_text, "v")));
  };
  if (to.is(floating)) return unless_it_is("real", assigned ? rounded_to(to) : cast(real, to));
  if (to.is(interval)) return unless_it_is("integer", {});
  if (to.is(bytes) || to.is(vector)) return unless_it_is("blob", to.is(vector) ? within_guard(to) : Steps());
  const std::string blob = assigned || !to.is(text) ? "NULL" : apply_steps(bytes_to_text(), "v");
  return unless_null(
             fmt::format("CASE typeof(v) WHEN 'real' THEN {} WHEN 'blob' THEN {} ELSE CAST(v AS TEXT) END",
                         assigned ? computed_real_as_text(to) : apply_steps(to_text(real), "v"), blob)) +
         from_text(to, reading);
}

}  // namespace mb::sqlite
