#include "engines/sqlite/dialect/column_types.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/migration_writer.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

using enum Family;
using Words = std::vector<std::string>;

/// No common type is spelled with a colon.
constexpr std::string_view own_prefix = "sqlite:";

bool has_counterpart(const TypeParts& type) {
  switch (type.family) {
    case text:
      return is_one_of(type.base, {"text", "character varying", "character"});
    case decimal:
      return type.modifiers.empty() || (type.modifiers[1] >= 0 && type.modifiers[1] <= type.modifiers[0]);
    case time:
      return !has_time_zone(type);
    case interval:
      return type.sql == "interval";
    case bits:
      return type.base != "\"bit\"";
    case vector:
      return type.base.ends_with("vector");
    case integer:
    case floating:
    case boolean:
    case bytes:
    case json:
    case moment:
    case uuid:
    case label:
      return true;
    case money:
    case address:
    case mac_address:
    case user_defined:
    case other:
      break;
  }
  return false;
}

/// It is the text of a JSON number, which may have an exponent, as SQLite writes one for a small REAL.
std::string decimal_guard(const std::string& column, const TypeParts& type) {
  std::string guard = fmt::format("{0} NOT GLOB '*[^-+.0-9eE]*' AND json_valid({0})", column);
  if (type.modifiers.empty()) return guard;
  const int scale = type.modifiers[1];
  const int whole = type.modifiers[0] - scale;
  return guard + fmt::format(
                     " AND iif({0} LIKE '%e%', abs({0}) < 1e{1} AND round({0}, {2}) = {0} + 0.0, "
                     "instr(ltrim({0}, '-0') || '.', '.') <= {3} AND "
                     "length(rtrim({0}, '0')) <= instr({0} || '.', '.') + {2})",
                     column, whole, scale, whole + 1);
}

/// Clients write a time in UTC in several ways, with a space or with fewer places, and each of those passes.
/// The first line is a quick way for the usual form, on days that every month has.
std::string timestamp_guard(const std::string& column) {
  return fmt::format(
      R"(({0} GLOB '????-??-[0-2][0-8]T*Z' AND julianday({0}) IS NOT NULL OR )"
      "length({0}) >= 10 AND ltrim(substr({0}, 20), '.0123456789') IN ('', 'Z', '+00', '+00:00') AND "
      "instr(datetime(substr({0}, 1, 19), '+0 days'), replace(substr({0}, 1, 19), 'T', ' ')) IS 1)",
      column);
}

std::string uuid_guard(const std::string& column) {
  return fmt::format("{} GLOB '{}'", column,
                     replace_all("xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx", "x", "[0-9a-f]"));
}

std::string time_guard(const std::string& column, const TypeParts& type) {
  if (type.base == "date") return fmt::format("date({0}, '+0 days') IS {0}", column);
  std::string guard =
      type.family == time
          ? fmt::format("{0} LIKE '__:__%' AND {0} NOT GLOB '*[^0-9:.]*' AND time({0}) IS NOT NULL", column)
          : timestamp_guard(column);
  if (precision_of(type) == 6) return guard;
  return guard + fmt::format(" AND {} NOT GLOB '*.{}*[1-9]*'", column, std::string(precision_of(type), '?'));
}

/// A CHECK can hold no subquery, so the labels in an array are counted rather than visited.
std::string array_guard(const std::string& column, const Words& labels) {
  constexpr std::size_t most_labels = 500;
  std::string guard = fmt::format("json_valid({0}) AND json_type({0}) = 'array'", column);
  if (labels.empty() || labels.size() > most_labels) return guard;
  Words lengthened;
  for (const std::string& one : labels) {
    // JSON has several spellings of such a label.
    if (std::ranges::any_of(one, [](char c) { return c < ' ' || c > '~' || c == '"' || c == '\\'; }))
      return guard;
    lengthened.push_back(fmt::format("length(replace({}, {}, {}))", column, text_literal('"' + one + '"'),
                                     text_literal('"' + one + "\" ")));
  }
  return guard + fmt::format(" AND json_array_length({0}) + {1} * length({0}) <= {2}", column, labels.size(),
                             join(lengthened, " + "));
}

Words labels_of(const Domain& domain, const SchemaSpec& spec) {
  const Enum* type = is_enum(domain) ? find_enum(spec, enum_of(domain)) : nullptr;
  return type == nullptr ? Words() : type->values;
}

std::string label_guard(const std::string& column, const Words& labels) {
  return labels.empty() ? "" : fmt::format("{} IN ({})", column, literal_list(labels));
}

std::string length_guard(const std::string& column, const TypeParts& type) {
  if (type.modifiers.empty()) return {};
  return fmt::format("length({}) {} {}", column, type.base == "bit" ? "=" : "<=", type.modifiers[0]);
}

void expect_one_type(std::string_view written, const Location& where) {
  const std::vector<Token> tokens = tokenize(written);
  const auto is_part = [](const Token& token) {
    return token.kind == Token::Kind::word &&
           !token.is_any({"as",         "autoincrement", "check",   "collate", "constraint",
                          "default",    "deferrable",    "foreign", "from",    "generated",
                          "index",      "not",           "null",    "on",      "primary",
                          "references", "select",        "table",   "unique",  "where"});
  };
  std::string shape;
  for (const Token& token : tokens) {
    if (token.is_any({"+", "-"}) && (shape.ends_with('(') || shape.ends_with(','))) continue;
    if (is_part(token) && shape == "w") continue;
    shape += is_part(token)                      ? 'w'
             : token.kind == Token::Kind::number ? '1'
             : token.is_any({"(", ",", ")"})     ? token.text[0]
                                                 : '?';
  }
  const bool has_comment =
      written.find("--") != std::string_view::npos || written.find("/*") != std::string_view::npos;
  if (!has_comment && is_one_of(shape, {"", "w", "w(1)", "w(1,1)"})) return;
  throw Error(
      where, fmt::format("'{}' is not a type of SQLite's", utf8_prefix(written, 80)),
      "write one type and nothing else, such as TEXT or NVARCHAR(160); a constraint or a default has an "
      "attribute of its own");
}

std::optional<Domain> common_type(std::string_view written, const Location& where) {
  try {
    Domain domain = parse_type(written, where);
    if (!is_user_defined(domain)) return domain;
  } catch (const Error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

}  // namespace

Domain own_domain(std::string_view declared) {
  return {DomainKind::sql, std::string(own_prefix).append(declared)};
}

std::optional<std::string> own_type_of(const Domain& domain) {
  if (domain.kind != DomainKind::sql || !domain.name.starts_with(own_prefix)) return std::nullopt;
  return domain.name.substr(own_prefix.size());
}

Domain parse_own_type(std::string_view written, const Location& where) {
  written = trim(written);
  const std::string lower = folded(written);
  if (lower == written && !written.empty()) {
    if (std::optional<Domain> common = common_type(written, where)) return *common;
  }
  for (const auto& [own, common] :
       {std::pair("integer", "bigint"), {"real", "double"}, {"text", "text"}, {"blob", "bytea"}}) {
    if (lower == own) return primitive_domain(common);
  }
  expect_one_type(written, where);
  return own_domain(written);
}

Affinity affinity_of(std::string_view declared) {
  const std::string name = folded(declared);
  const auto has = [&](std::initializer_list<std::string_view> parts) {
    return std::ranges::any_of(parts,
                               [&](std::string_view part) { return name.find(part) != std::string::npos; });
  };
  if (has({"int"})) return Affinity::numeric;
  if (has({"char", "clob", "text"})) return Affinity::text;
  if (has({"blob"}) || name.empty() || name == "any") return Affinity::none;
  return has({"real", "floa", "doub"}) ? Affinity::real : Affinity::numeric;
}

bool is_supported(const Domain& domain) {
  if (is_own_type(domain)) return true;
  const TypeParts type = parts_of(domain);
  // No CHECK can visit the elements of an array, so a limit on them would go unenforced.
  return has_counterpart(type.element()) &&
         (!type.array || (type.modifiers.empty() && type.family != vector));
}

bool allows_strict(const Domain& domain) { return folded(own_type_of(domain).value_or("any")) == "any"; }

std::string declared_type(const Domain& domain, bool strict_table) {
  if (const auto own = own_type_of(domain)) return !strict_table && allows_strict(domain) ? "" : *own;
  const TypeParts type = parts_of(domain);
  if (type.is(integer) || type.is(boolean) || type.is(interval)) return "INTEGER";
  if (type.is(floating)) return "REAL";
  return type.is(bytes) || type.is(vector) ? "BLOB" : "TEXT";
}

std::string integer_range(const std::string& value, const TypeParts& type) {
  if (type.base == "smallint") return value + " BETWEEN -32768 AND 32767";
  return type.base == "integer" ? value + " BETWEEN -2147483648 AND 2147483647" : "";
}

std::string value_guard(const Column& column, const SchemaSpec& spec) {
  if (is_own_type(column.domain)) return {};
  const TypeParts type = parts_of(column.domain);
  const std::string name = quote(column.name);
  const auto unless_null = [&](const std::string& guard) {
    return fmt::format("{} IS NULL OR {}", name, guard);
  };
  if (type.array) return unless_null(array_guard(name, labels_of(column.domain, spec)));
  switch (type.family) {
    case text:
      return length_guard(name, type);
    case integer:
      return integer_range(name, type);
    case decimal:
      return unless_null(decimal_guard(name, type));
    case floating:
      return type.base == "real" ? fmt::format("abs({0}) <= 3.4028235e38 OR abs({0}) = 9e999", name) : "";
    case boolean:
      return name + " IN (0, 1)";
    case json:
      return unless_null(fmt::format("json_valid({})", name));
    case moment:
    case time:
      return unless_null(time_guard(name, type));
    case uuid:
      return uuid_guard(name);
    case bits:
      return name + " NOT GLOB '*[^01]*'" +
             (type.modifiers.empty() ? "" : " AND " + length_guard(name, type));
    case vector:
      return type.modifiers.empty() ? fmt::format("length({}) % 4 = 0", name)
                                    : fmt::format("length({}) = {}", name, 4 * type.modifiers[0]);
    case label:
      return label_guard(name, labels_of(column.domain, spec));
    default:
      return {};
  }
}

}  // namespace mb::sqlite
