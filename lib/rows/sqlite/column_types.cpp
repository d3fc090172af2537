#include "sqlite/column_types.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

using enum Type;
using Tokens = std::vector<Token>;
using Special = JsonForm::Special;

struct DeclaredType {
  /// The declared type holds this, in any case.
  std::string_view part;
  Type type;
  /// This is the name to show where it is not that of `type`.
  std::string_view name = {};
  Special special = Special::none;
};

/// The first that fits decides. Up to `doub` these are SQLite's own rules for affinity. A time stays in the
/// form that its application chose, since only values of one form compare rightly. A column that is
/// declared NUMERIC holds doubles.
constexpr auto declared_types = std::to_array<DeclaredType>({
    {"interval", any, "any", Special::numeric_affinity},
    {"point", any, "any", Special::numeric_affinity},
    {"int", bigint},
    {"char", text},
    {"clob", text},
    {"text", text},
    {"blob", bytea},
    {"real", double_precision},
    {"floa", double_precision},
    {"doub", double_precision},
    {"bool", boolean},
    {"json", jsonb, {}, Special::numeric_affinity},
    {"bytea", bytea},
    {"binary", bytea},
    {"num", double_precision, "numeric"},
    {"dec", double_precision, "numeric"},
    {"timestamptz", any, "timestamptz", Special::numeric_affinity},
    {"timestamp", any, "timestamp", Special::numeric_affinity},
    {"datetime", any, "timestamp", Special::numeric_affinity},
    {"date", any, "date", Special::numeric_affinity},
    {"time", any, "time", Special::numeric_affinity},
    {"uuid", any, "uuid", Special::numeric_affinity},
    {"", any, "any", Special::numeric_affinity},
});

struct TypeCheck {
  /// This is the type that the declared one gives.
  Type stored;
  /// This is the check's outline. With `...` at its end, anything may follow.
  std::string_view outline;
  Type type;
  bool array = false;
};

/// The first that fits decides.
constexpr auto type_checks = std::to_array<TypeCheck>({
    {bigint, "@ in ( 0 , 1 )", boolean},
    {bigint, "@ between - 32768 and 32767", smallint},
    {bigint, "@ between - 2147483648 and 2147483647", integer},
    {double_precision, "abs ( @ ) < = 3 . 4028235e38 or abs ( @ ) = 9e999", real},
    {bytea, "length ( @ ) % 4 = 0", vector},
    {bytea, "length ( @ ) = #", vector},
    {text, "length ( @ ) < = #", varchar},
    {text, "@ glob '[0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f]-...", uuid},
    {text, "@ not glob '*[^01]*' and length ( @ ) = #", bit},
    {text, "@ not glob '*[^01]*'...", varbit},
    {text, "@ is null or json_valid ( @ ) and json_type ( @ ) = 'array'...", any, true},
    {text, "@ is null or json_valid ( @ )", jsonb},
    {text, "json_valid ( @ )", jsonb},
    {text, "@ is null or @ not glob '*[^-+.0-9eE]*' and json_valid ( @ )...", numeric},
    {text, "@ is null or date ( @ , '+0 days' ) is @", date},
    {text, "@ is null or @ like '__:__%' and @ not glob '*[^0-9:.]*'...", time},
    {text, "@ is null or ( @ glob '?\?\?\?-?\?-[0-2][0-8]T*Z' and julianday ( @ )...", timestamptz},
    {text, "@ in ( '...", enumeration},
});

int number_in(std::string_view word) {
  int number = -1;
  const char* const end = word.data() + word.size();
  return std::from_chars(word.data(), word.data() + word.size(), number).ptr == end ? number : -1;
}

/// Returns the tokens with single spaces, keywords in lower case, and `@` for the column. mb writes a name in
/// double quotes, which tells its checks from most hand-written ones. A JSON column may be spelled any way.
std::string outline_of(const Tokens& check, const std::string& column) {
  const bool is_json = std::ranges::any_of(check, [](const Token& token) { return token.is("json_valid"); });
  std::string outline;
  for (const Token& token : check) {
    if (!outline.empty()) outline += ' ';
    if (token.text.starts_with('\'')) {
      outline += token.text;
    } else {
      outline +=
          (is_json || token.text.starts_with('"')) && token.name() == column ? "@" : fold_case(token.text);
    }
  }
  return outline;
}

bool fits(std::string_view outline, std::string_view pattern) {
  if (pattern.ends_with("...")) return outline.starts_with(pattern.substr(0, pattern.size() - 3));
  if (!pattern.ends_with('#')) return outline == pattern;
  pattern.remove_suffix(1);
  return outline.starts_with(pattern) && number_in(outline.substr(pattern.size())) >= 0;
}

/// Returns no labels unless the check is `column IN (strings)` and no more.
std::vector<std::string> enum_labels(const Tokens& check) {
  std::vector<std::string> labels;
  for (std::size_t at = 3; at + 1 < check.size(); at += 2) {
    if (!check[at].text.starts_with('\'') || !check[at + 1].is(at + 2 == check.size() ? ")" : ",")) return {};
    labels.push_back(check[at].name());
  }
  return labels;
}

/// The check of an array has each label twice, as `'"label"'` and as `'"label" '`.
std::vector<std::string> array_labels(const Tokens& check) {
  std::vector<std::string> labels;
  for (const Token& token : check) {
    if (token.text.starts_with("'\"") && token.text.ends_with("\"'"))
      labels.push_back(Token{token.name()}.name());
  }
  return labels;
}

void read_modifiers(const Tokens& check, ColumnType& type) {
  const std::string_view last = check.back().text;
  if (type.type == varchar || type.type == bit || type.type == varbit) type.length = number_in(last);
  if (type.type == vector && last != "0") type.length = number_in(last) / static_cast<int>(sizeof(float));
  if ((type.type == time || type.type == timestamptz) && last.ends_with("*[1-9]*'"))
    type.length = static_cast<int>(std::ranges::count(last, '?'));
  // The check of numeric(p,s) has the bound `1e<p - s>`, and ends with `+ <s>)`.
  const auto bound =
      std::ranges::find_if(check, [](const Token& token) { return token.text.starts_with("1e"); });
  if (type.type == numeric && bound != check.end()) {
    type.scale = number_in(check[check.size() - 2].text);
    type.length = number_in(bound->text.substr(2)) + type.scale;
  }
}

/// Both kinds of timestamp have one check, so only a default that mb wrote with no `Z` tells them apart.
bool has_default_without_zone(const Catalog::Column& column) {
  const std::string sql = column.default_sql.value_or("");
  return sql.find('T') != std::string::npos && sql.find("000'") != std::string::npos;
}

}  // namespace

JsonForm read_declared_type(Catalog::Column& column, bool strict_table) {
  const std::string declared = fold_case(column.declared_type);
  if (declared.empty() || (strict_table && declared == "any")) {
    column.type = "any";
    return {{any}, Special::none, false, true};
  }
  const DeclaredType& found = *std::ranges::find_if(
      declared_types, [&](const DeclaredType& one) { return declared.find(one.part) != std::string::npos; });
  column.type = found.name.empty() ? spell_type({found.type}) : found.name;
  return {{found.type}, found.special, false, !strict_table};
}

bool read_type_check(std::string_view condition, Catalog::Column& column, JsonForm& form) {
  const Tokens check = tokenize(condition);
  const std::string outline = outline_of(check, column.name);
  const auto* const found = std::ranges::find_if(type_checks, [&](const TypeCheck& one) {
    return one.stored == form.type.type && fits(outline, one.outline);
  });
  if (found == type_checks.end()) return false;
  ColumnType type{found->type, found->array};
  if (type.type == enumeration || type.array) {
    column.labels = type.array ? array_labels(check) : enum_labels(check);
    if (!column.labels.empty()) type.type = enumeration;
    if (column.labels.empty() && !type.array) return false;
  }
  read_modifiers(check, type);
  if (type.type == timestamptz && has_default_without_zone(column)) type.type = timestamp;
  column.type = spell_type(type);
  form.type = type;
  form.loose |= type.type == timestamptz || type.type == timestamp || type.type == time ||
                type.type == numeric || type.type == real;
  return true;
}

}  // namespace mb::rows::detail::sqlite
