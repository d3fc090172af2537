#include "link/constants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <optional>

#include "model/lookup.hpp"
#include "support/json.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace mb::link {
namespace {

/// An exact decimal: 0.`digits` times ten to the power of `point`, with no zero at either end of `digits`.
struct Decimal {
  bool negative = false;
  std::string digits;
  long point = 0;

  long places() const {
    return digits.empty() ? std::numeric_limits<int>::min() : static_cast<long>(digits.size()) - point;
  }
};

bool all_digits(std::string_view text) {
  return text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<Decimal> read_decimal(std::string_view text) {
  Decimal number{text.starts_with('-')};
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  int exponent = 0;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view power = text.substr(mark + 1);
    if (power.starts_with('+')) power.remove_prefix(1);
    const auto read = std::from_chars(power.data(), power.data() + power.size(), exponent);
    if (read.ec != std::errc{} || read.ptr != power.data() + power.size()) return std::nullopt;
    text = text.substr(0, mark);
  }
  const std::size_t dot = std::min(text.find('.'), text.size());
  number.digits = std::string(text.substr(0, dot)).append(text.substr(std::min(dot + 1, text.size())));
  if (number.digits.empty() || !all_digits(number.digits)) return std::nullopt;
  const std::size_t zeros = std::min(number.digits.find_first_not_of('0'), number.digits.size());
  number.point = static_cast<long>(dot) - static_cast<long>(zeros) + exponent;
  number.digits.erase(0, zeros);
  number.digits.erase(number.digits.find_last_not_of('0') + 1);
  return number;
}

std::optional<std::string> read_string(std::string_view sql) {
  if (sql.size() < 2 || sql.front() != '\'' || sql.back() != '\'') return std::nullopt;
  const std::string_view inside = sql.substr(1, sql.size() - 2);
  if (replace_all(inside, "''", "").find('\'') != std::string::npos) return std::nullopt;
  return replace_all(inside, "''", "'");
}

/// Returns the numbers in a type's brackets.
std::vector<long> modifiers_of(std::string_view type) {
  std::vector<long> numbers;
  for (std::size_t at = type.find('('); at != std::string_view::npos; at = type.find(',', at + 1)) {
    std::from_chars(type.data() + at + 1, type.data() + type.size(), numbers.emplace_back());
  }
  return numbers;
}

std::string integer_problem(std::string_view type, const Decimal& number) {
  if (number.digits.empty()) return {};
  if (number.places() > 0) return "it would be rounded";
  if (number.point > 19) return "it is out of range";
  const std::string text = (number.negative ? "-" : "") + number.digits + std::string(-number.places(), '0');
  std::int64_t value = 0;
  const bool read = std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc{};
  const bool fits = type == "smallint" ? std::in_range<std::int16_t>(value)
                                       : type != "integer" || std::in_range<std::int32_t>(value);
  return read && fits ? "" : "it is out of range";
}

std::string number_problem(const std::string& type, std::string_view base, const std::string& text) {
  const bool integer = is_one_of(base, {"smallint", "integer", "bigint"});
  const std::vector<long> modifiers = modifiers_of(type);
  const std::string word = lower_case(text);
  if (word == "nan") return integer ? "it is not a number" : "";
  if (is_one_of(word, {"infinity", "-infinity", "+infinity", "inf", "-inf"}))
    return integer || !modifiers.empty() ? "it is out of range" : "";
  const std::optional<Decimal> number = read_decimal(trim(text));
  if (!number) return "it is not a number";
  if (integer) return integer_problem(base, *number);
  if (number->digits.empty()) return {};
  if (modifiers.size() == 2) {
    if (number->point > modifiers[0] - modifiers[1]) return "it is out of range";
    return number->places() > modifiers[1] ? "it would be rounded" : "";
  }
  if (base == "numeric") return {};
  const std::string plain = fmt::format("0.{}e{}", number->digits, number->point);
  const auto overflows = [&](auto value) {
    return std::from_chars(plain.data(), plain.data() + plain.size(), value).ec != std::errc{};
  };
  // The least values of each type have fewer digits, and some libraries refuse to read them.
  const bool tiny = number->point < 0;
  const bool outside = base == "real" ? (tiny ? number->point < -44 : overflows(0.0F))
                                      : (tiny ? number->point < -323 : overflows(0.0));
  return outside ? "it is out of range" : "";
}

std::string length_problem(const std::string& type, std::string_view text) {
  const std::vector<long> limit = modifiers_of(type);
  const long length =
      std::ranges::count_if(text, [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80; });
  return limit.empty() || length <= limit[0] ? "" : fmt::format("it has {} characters", length);
}

bool is_uuid(std::string_view text) {
  const std::string digits = replace_all(replace_all(replace_all(text, "-", ""), "{", ""), "}", "");
  return digits.size() == 32 && digits.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
}

/// Checks a constant for a type that takes its constants only as strings.
std::string string_problem(const std::string& type, std::string_view base,
                           const std::optional<std::string>& text) {
  const bool array = type.ends_with("[]");
  const bool never_empty = array || base.starts_with("time") || base.starts_with("interval") ||
                           is_one_of(base, {"uuid", "json", "jsonb", "date", "inet", "cidr", "macaddr",
                                            "macaddr8", "point", "vector"});
  if (!text) return never_empty || base == "bytea" ? "it is of another type" : "";
  if (text->empty()) return never_empty ? "it is empty" : "";
  if (array)
    return trim(*text).starts_with('{') || trim(*text).starts_with('[') ? ""
                                                                        : "an array is written in braces";
  if (base == "uuid") return is_uuid(*text) ? "" : "it is not a UUID";
  if (base == "json" || base == "jsonb") return Json::accept(*text) ? "" : "it is not JSON";
  return {};
}

/// Checks a constant for an array of an enum. Quotes, escapes and further dimensions are left to the server.
std::string labels_problem(const EntryEnum& type, const std::optional<std::string>& text) {
  const std::string_view array = text ? trim(*text) : "";
  if (!array.ends_with('}')) return "an array is written in braces";
  const std::string_view inside = trim(array.substr(1, array.size() < 2 ? 0 : array.size() - 2));
  if (inside.find_first_of("{\"\\") != std::string_view::npos) return {};
  for (const std::string& element : split(inside, ',')) {
    if (lower_case(trim(element)) != "null" &&
        std::ranges::count(type.labels, trim(element), &EntryLabel::label) == 0)
      return fmt::format("'{}' is none of its labels", trim(element));
  }
  return {};
}

}  // namespace

bool is_constant(std::string_view sql) {
  return sql == "true" || sql == "false" || read_string(sql) || read_decimal(sql);
}

std::string why_it_cannot_hold(const EntryColumn& column, std::string_view constant) {
  const std::optional<std::string> string = read_string(constant);
  const std::string text = string.value_or(std::string(constant));
  if (column.enumeration && column.domain.array) return labels_problem(*column.enumeration, string);
  if (column.enumeration) {
    const auto& labels = column.enumeration->labels;
    return string && std::ranges::find(labels, text, &EntryLabel::label) != labels.end()
               ? ""
               : "it is none of its labels";
  }
  const std::string type = column.domain.kind == DomainKind::embed ? "jsonb" : column.domain.name;
  const std::string_view base = std::string_view(type).substr(0, type.find('('));
  if (type.ends_with("[]")) return string_problem(type, base, string);
  if (is_one_of(base, {"smallint", "integer", "bigint", "numeric", "real", "double"}))
    return number_problem(type, base, text);
  if (is_one_of(base, {"text", "character", "character varying"})) return length_problem(type, text);
  if (base != "boolean") return string_problem(type, base, string);
  const bool spelled = string ? is_one_of(lower_case(trim(text)), {"true", "false", "t", "f", "yes", "no",
                                                                   "y", "n", "on", "off", "1", "0"})
                              : text == "true" || text == "false";
  return spelled ? "" : "it is neither true nor false";
}

}  // namespace mb::link
