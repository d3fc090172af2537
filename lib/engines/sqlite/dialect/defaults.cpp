#include "engines/sqlite/dialect/defaults.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "engines/sqlite/dialect/casts.hpp"
#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/syntax.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"
#include "support/json.hpp"
#include "support/words.hpp"

namespace mb::sqlite {
namespace {

using enum Family;
using Sql = std::optional<std::string>;

constexpr const char* random_uuid =
    "lower(hex(randomblob(4)) || '-' || hex(randomblob(2)) || '-4' || substr(hex(randomblob(2)), 2) || '-' "
    "|| "
    "substr('89ab', 1 + (random() & 3), 1) || substr(hex(randomblob(2)), 2) || '-' || hex(randomblob(6)))";

/// SQLite's clock has milliseconds.
std::string now_sql(const TypeParts& type, bool at_midnight = false) {
  if (type.base == "date") return "date('now')";
  const char* seconds = precision_of(type) < 3 ? "%H:%M:%S.000000" : "%H:%M:%f000";
  return fmt::format("strftime('{}{}{}', 'now')", type.family == time ? "" : "%Y-%m-%dT",
                     at_midnight ? "00:00:00.000000" : seconds, has_time_zone(type) ? "Z" : "");
}

std::string_view without_brackets(std::string_view sql) {
  for (std::vector<Token> tokens = tokenize(sql);
       tokens.size() > 2 && tokens[0].is("(") && closing_bracket(tokens, 0) + 1 == tokens.size();
       tokens = tokenize(sql))
    sql = sql.substr(tokens[1].start, tokens[tokens.size() - 2].end() - tokens[1].start);
  return sql;
}

/// The text of a literal, as PostgreSQL would read it.
Sql literal_text(std::string_view sql) {
  const std::vector<Token> tokens = tokenize(sql);
  if (tokens.size() == 2 && tokens[0].is_any({"+", "-"}) && tokens[1].kind == Token::Kind::number)
    return tokens[0].value() + tokens[1].value();
  if (tokens.size() != 1) return std::nullopt;
  if (tokens[0].is_any({"true", "false"})) return folded(tokens[0].text);
  const bool is_constant = tokens[0].kind == Token::Kind::string || tokens[0].kind == Token::Kind::number;
  return is_constant ? Sql(tokens[0].value()) : std::nullopt;
}

Sql vector_blob(const std::string& written, const TypeParts& type) {
  const Json numbers = Json::parse(written, nullptr, false);
  if (!numbers.is_array() || (!type.modifiers.empty() && std::ssize(numbers) != type.modifiers[0]))
    return std::nullopt;
  std::string digits;
  for (const Json& number : numbers) {
    if (!number.is_number()) return std::nullopt;
    const auto pattern = std::bit_cast<std::uint32_t>(number.get<float>());
    for (int shift = 0; shift < 32; shift += 8) digits += fmt::format("{:02x}", (pattern >> shift) & 0xFFU);
  }
  return "x'" + digits + "'";
}

Sql hexadecimal_blob(const std::string& digits) {
  const bool is_valid =
      digits.size() % 2 == 0 && digits.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
  return is_valid ? Sql("x'" + digits + "'") : std::nullopt;
}

/// SQLite itself reads the text, by the steps that a migration would take.
Sql evaluate(const std::string& written, const TypeParts& type) {
  thread_local std::map<std::pair<std::string, std::string>, Sql> known;
  const auto [entry, is_new] = known.try_emplace({type.sql, written});
  if (is_new) {
    const std::string value = apply_steps(from_text(type, Reading::assigned), text_literal(written));
    entry->second =
        scratch_database().query(fmt::format("SELECT nullif(quote({}), 'NULL')", value)).at(0).at(0);
  }
  return entry->second;
}

/// Whether SQLite makes the right value of the literal as it is written. The usual ones thus need no library.
bool needs_no_change(std::string_view literal, const std::string& written, const TypeParts& type) {
  const bool is_truth = is_one_of(written, {"true", "false"}) && !literal.starts_with('\'');
  const Json parsed = Json::parse(written, nullptr, false);
  if (type.is(text) || type.is(label)) return !is_truth;
  if (type.is(json)) return literal.starts_with('\'') && !parsed.is_discarded();
  if (type.is(floating)) return parsed.is_number();
  // PostgreSQL takes no bare number for an interval, so this one counts SQLite's microseconds.
  if (type.is(interval)) return parsed.is_number_integer() && !literal.starts_with('\'');
  return type.is(integer) && (is_truth || parsed.is_number_integer() || literal.starts_with("0x"));
}

Sql stored_literal(std::string_view literal, const std::string& written, const TypeParts& type) {
  const std::string lower = folded(written);
  if (needs_no_change(literal, written, type)) return std::string(literal);
  if (type.is(boolean) && is_one_of(lower, {"true", "false"})) return lower == "true" ? "1" : "0";
  if (type.is(floating) && is_one_of(lower, {"infinity", "-infinity"}))
    return lower == "infinity" ? "9e999" : "-9e999";
  if (type.array && written == "{}") return "'[]'";
  if (type.is(vector)) return vector_blob(written, type);
  if (type.is(bytes) && written.starts_with("\\x")) return hexadecimal_blob(written.substr(2));
  return evaluate(written, type);
}

}  // namespace

std::optional<TranslatedCall> translate_call(const Outline& outline, std::size_t at) {
  const OutlinedToken& name = outline[at];
  if (name.role != Role::function || !outline[at + 2].is(")")) return std::nullopt;
  if (name.is_any({"gen_random_uuid", "uuid_generate_v4"})) return TranslatedCall{at + 2, random_uuid, false};
  if (!name.is_any({"now", "clock_timestamp", "statement_timestamp", "transaction_timestamp"}))
    return std::nullopt;
  return TranslatedCall{at + 2, now_sql(parts_of(primitive_domain("timestamptz"))), true};
}

bool is_literal(std::string_view expression) {
  return literal_text(without_brackets(expression)).has_value();
}

std::optional<std::string> ready_value(std::string_view expression, const Domain& domain) {
  expression = without_brackets(expression);
  const Sql written = literal_text(expression);
  if (is_own_type(domain)) return written ? Sql(expression) : std::nullopt;
  const TypeParts type = parts_of(domain);
  if (written) return stored_literal(expression, *written, type);
  const Outline outline = outline_of(expression);
  std::optional<TranslatedCall> call = translate_call(outline, 0);
  if (outline.tokens.size() != (call ? 3 : 1)) return std::nullopt;
  if (call && !call->is_time) return type.is(uuid) ? Sql(call->sql) : std::nullopt;
  const bool is_today = outline[0].is("current_date") && type.is(moment);
  const bool is_now =
      call || outline[0].is("current_timestamp") || (outline[0].is("current_time") && type.is(time));
  return (is_today || is_now) && (type.is(moment) || type.is(time)) ? Sql(now_sql(type, is_today))
                                                                    : std::nullopt;
}

std::string default_sql(const Column& column) {
  if (!column.server_default) return {};
  const std::string_view written = without_brackets(*column.server_default);
  const Sql ready = ready_value(written, column.domain);
  const std::string sql = ready ? *ready : stored_sql(Fragment::expression, std::string(written), {});
  return is_literal(sql) || tokenize(sql).size() == 1 ? sql : "(" + sql + ")";
}

bool has_constant_default(const Column& column) {
  const std::string sql = default_sql(column);
  return is_literal(sql) || (!sql.empty() && tokenize(sql).front().kind == Token::Kind::blob);
}

}  // namespace mb::sqlite
