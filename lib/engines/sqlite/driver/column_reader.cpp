#include "engines/sqlite/driver/column_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/equivalence.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

bool mentions(const std::string& declared, std::string_view part) {
  return declared.find(part) != std::string::npos;
}

struct StandardType {
  std::string primitive;
  /// A type with the same affinity, which does not make its table STRICT.
  std::string loose;
};

const std::map<std::string, StandardType>& standard_types() {
  static const std::map<std::string, StandardType> types = {{"INTEGER", {"bigint", "INT"}},
                                                            {"REAL", {"double", "FLOAT"}},
                                                            {"TEXT", {"text", "CLOB"}},
                                                            {"BLOB", {"bytea", ""}}};
  return types;
}

/// The declared type; or where no attribute can state it, as with `text[]`, one that treats values alike.
std::string statable_type(const TableDefinition& table, const std::string& declared) {
  if (standard_types().contains(declared)) return declared;
  // Outside a STRICT table, ANY is a word like any other.
  if (declared == "ANY" && !table.strict) return "NUMERIC";
  try {
    if (parse_own_type(declared, {}) == own_domain(declared)) return declared;
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): its affinity decides
  }
  constexpr std::array<const char*, 4> by_affinity = {"CLOB", "NUMERIC", "FLOAT", ""};
  return by_affinity.at(static_cast<std::size_t>(affinity_of(declared)));
}

/// The strings of a guard, as the labels of an enum. In an array's guard they stand in double quotes.
Names labels_in(const std::vector<Token>& tokens, bool array) {
  Names labels;
  for (const Token& token : tokens) {
    if (token.kind != Token::Kind::string) continue;
    const std::string text = token.value();
    if (!array) labels.push_back(text);
    if (array && text.size() > 1 && text.starts_with('"') && text.ends_with('"'))
      labels.push_back(text.substr(1, text.size() - 2));
  }
  return labels;
}

bool is_guard_of(const Column& column, const Names& labels, const std::string& check) {
  SchemaSpec spec;
  if (is_enum(column.domain)) spec.schemas[column.domain.schema].enums[column.domain.name].values = labels;
  const std::string guard = value_guard(column, spec);
  return !guard.empty() && same_sql(guard, check);
}

/// The types that could have a guard with these numbers in it. Of those that look alike, the usual one is
/// first.
Names types_to_try(const std::vector<Token>& tokens) {
  Names types = {"boolean",  "uuid",    "jsonb", "timestamptz", "date",   "time",  "numeric",
                 "smallint", "integer", "real",  "text[]",      "varbit", "vector"};
  for (int places = 0; places < 6; ++places) {
    types.insert(types.end(), {fmt::format("timestamptz({})", places), fmt::format("time({})", places)});
  }
  constexpr std::size_t most_numbers = 6;
  std::set<int> numbers;
  for (const Token& token : tokens) {
    int number = 0;
    const std::string text(token.text);
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data(), end, number).ptr == end && numbers.size() < most_numbers)
      numbers.insert(number);
  }
  for (const int number : numbers) {
    for (const char* type : {"varchar", "bit", "varbit"})
      types.push_back(fmt::format("{}({})", type, number));
    if (number >= 4) types.push_back(fmt::format("vector({})", number / 4));
    for (const int scale : numbers)
      types.push_back(fmt::format("numeric({},{})", 0L + number - 1 + scale, scale));
  }
  return types;
}

std::optional<ModelColumn> find_guarded_type(const std::string& declared, const std::string& name,
                                             const std::string& check) {
  const std::vector<Token> tokens = tokenize(check);
  for (const std::string& type : types_to_try(tokens)) {
    try {
      const Column column{name, parse_type(type, {})};
      if (declared_type(column.domain) == declared && is_guard_of(column, {}, check))
        return ModelColumn{column};
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the number is no length or precision
    }
  }
  for (const bool array : {false, true}) {
    ModelColumn found{{name, enum_domain({}, array)}, labels_in(tokens, array)};
    const bool are_labels =
        std::set(found.labels.begin(), found.labels.end()).size() == found.labels.size() &&
        std::ranges::all_of(found.labels,
                            [](const std::string& label) { return label.size() <= max_name_bytes; });
    if (declared == "TEXT" && are_labels && is_guard_of(found.column, found.labels, check)) return found;
  }
  return std::nullopt;
}

/// Whether SQLite treats values alike under the column's type and under the one that mb would declare.
bool is_declared_as(const TableDefinition& table, const std::string& declared, const Domain& domain) {
  const std::string wanted = declared_type(domain, table.strict);
  if (same_sql(wanted, declared)) return true;
  if (is_own_type(domain)) {
    const auto standard = standard_types().find(declared);
    return same_sql(declared_type(domain), declared) ||
           (standard != standard_types().end() && standard->second.loose == wanted);
  }
  if (wanted == "INTEGER")
    return mentions(declared, "INT") || (domain.name == "boolean" && mentions(declared, "BOOL"));
  return !table.strict && affinity_of(wanted) == affinity_of(declared);
}

std::optional<ModelColumn> as_expected(const std::vector<const Check*>& checks,
                                       const ExpectedColumn& expected) {
  ModelColumn found{{expected.column->name, expected.column->domain}};
  const Domain& domain = found.column.domain;
  if (const Enum* type = is_enum(domain) ? find_enum(*expected.spec, enum_of(domain)) : nullptr)
    found.labels = type->values;
  const std::string guard = value_guard(*expected.column, *expected.spec);
  if (guard.empty()) return found;
  for (const Check* check : checks) {
    found.guard = check;
    if (same_sql(guard, check->expression)) return found;
    if (!is_enum(domain)) continue;
    Names labels = labels_in(tokenize(check->expression), domain.array);
    if (labels.empty() || !is_guard_of(found.column, labels, check->expression)) continue;
    found.labels = std::move(labels);
    return found;
  }
  return std::nullopt;
}

/// The default of the model that the dialect would write as `stored`, or else `stored` itself.
std::string model_default(Column column, const std::string& stored) {
  if (is_own_type(column.domain)) return stored;
  const TypeParts type = parts_of(column.domain);
  const std::vector<Token> tokens = tokenize(stored);
  Names candidates;
  if (type.is(Family::boolean)) candidates = {"true", "false"};
  if (tokens.size() > 1) candidates = {"now()", "gen_random_uuid()", "current_date"};
  if (tokens.size() == 1 && tokens[0].kind == Token::Kind::string) {
    const std::string text = tokens[0].value();
    if (type.is(Family::decimal)) candidates = {text};
    if (type.array && text.size() > 1)
      candidates = {text_literal("{" + text.substr(1, text.size() - 2) + "}")};
  }
  for (const std::string& candidate : candidates) {
    column.server_default = candidate;
    const std::string written = default_sql(column);
    if (same_sql(written, stored) || same_sql(written, "(" + stored + ")")) return candidate;
  }
  return stored;
}

/// Whether the default is a value of the type, which the dialect would write as it is.
bool fits_default(const ModelColumn& type, const std::string& stored) {
  if (stored.empty()) return true;
  Column column = type.column;
  if (is_enum(column.domain) && !column.domain.array)
    return std::ranges::count(type.labels, stored,
                              [](const std::string& label) { return text_literal(label); }) > 0;
  if (folded(stored).starts_with("current_") && declared_type(column.domain) != "TEXT") return false;
  column.server_default = model_default(column, stored);
  return (!is_literal(stored) || ready_value(*column.server_default, column.domain)) &&
         same_default(column.domain, default_sql(column), stored);
}

}  // namespace

ModelColumn ColumnReader::read(const TableDefinition& table, const ColumnDefinition& column,
                               const std::vector<const Check*>& checks, const ExpectedColumn& expected) {
  std::optional<ModelColumn> found;
  if (expected.column != nullptr &&
      is_declared_as(table, statable_type(table, column.type), expected.column->domain))
    found = as_expected(checks, expected);
  ModelColumn result = found ? std::move(*found) : read_type(table, column, checks);
  result.column.name = expected.column != nullptr ? expected.column->name : column.name;
  const bool is_key = holds(table.primary_key.columns, column.name);
  // An old table may have a key that takes NULL. No model can say so, and such a row stops a rebuild.
  result.column.nullable = !column.not_null && !is_key;
  if (is_key && table.key_is_rowid) {
    result.column.generation = Generation::identity;
  } else if (!column.default_value.empty()) {
    result.column.server_default = expected.column != nullptr
                                       ? column.default_value
                                       : model_default(result.column, column.default_value);
  }
  return result;
}

ModelColumn ColumnReader::read_type(const TableDefinition& table, const ColumnDefinition& column,
                                    const std::vector<const Check*>& checks) {
  // mb writes INT for an integer key that must not become the rowid.
  const bool is_plain_key = column.type == "INT" && table.primary_key.columns == Names{column.name};
  const std::string declared = is_plain_key ? "INTEGER" : statable_type(table, column.type);
  const auto standard = standard_types().find(declared);
  if (standard == standard_types().end()) return {{column.name, own_domain(declared)}};
  for (const Check* check : checks) {
    std::optional<ModelColumn> found = guarded_type(declared, column.name, *check);
    if (!found || !fits_default(*found, column.default_value)) continue;
    found->guard = check;
    return *found;
  }
  ModelColumn plain{{column.name, primitive_domain(standard->second.primitive)}};
  // A column whose default is of another type, as in INTEGER DEFAULT '', is meant to hold such values.
  return fits_default(plain, column.default_value) ? plain : ModelColumn{{column.name, loose_type(declared)}};
}

const std::optional<ModelColumn>& ColumnReader::guarded_type(const std::string& declared,
                                                             const std::string& name, const Check& check) {
  const auto [known, added] =
      known_guards_.try_emplace(declared + " " + replace_all(check.expression, quote(name), "?"));
  if (added) known->second = find_guarded_type(declared, name, check.expression);
  return known->second;
}

Domain loose_type(const std::string& declared) { return own_domain(standard_types().at(declared).loose); }

Domain nearest_common_type(const std::string& declared) {
  if (mentions(declared, "INT")) return primitive_domain("bigint");
  if (mentions(declared, "BOOL")) return primitive_domain("boolean");
  if (declared.starts_with("DATETIME") || declared.starts_with("TIMESTAMP"))
    return primitive_domain("timestamptz");
  if (declared == "DATE") return {DomainKind::sql, "date"};
  if (affinity_of(declared) == Affinity::real || declared.starts_with("NUM") || declared.starts_with("DEC"))
    return primitive_domain("double");
  const bool is_binary =
      affinity_of(declared) != Affinity::text && (mentions(declared, "BLOB") || mentions(declared, "BINARY"));
  return primitive_domain(is_binary ? "bytea" : "text");
}

}  // namespace mb::sqlite
