#include "model/naming.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

bool starts_word(std::string_view name, std::size_t at) {
  if (at == 0 || !is_upper(name[at])) return false;
  const char before = name[at - 1];
  if (is_lower(before) || !is_ascii(before)) return true;
  if (!is_upper(before) && !is_digit(before)) return false;
  const std::string_view rest = name.substr(at + 1);
  if (rest.empty() || !is_lower(rest[0])) return false;
  // A lone `s` is the plural of the capitals before it, as in `userIDs`.
  const bool plural = rest[0] == 's' && (rest.size() == 1 || !is_lower(rest[1]));
  return !plural;
}

std::string short_hash(std::string_view text) { return sha256_hex(text).substr(0, 8); }

}  // namespace

std::string snake_case(std::string_view cpp_name) {
  if (cpp_name.size() > 2 && cpp_name.starts_with("m_")) cpp_name.remove_prefix(2);
  if (cpp_name.size() > 1 && cpp_name.ends_with('_')) cpp_name.remove_suffix(1);
  std::string words;
  for (std::size_t at = 0; at < cpp_name.size(); ++at) {
    if (starts_word(cpp_name, at)) words += '_';
    words += cpp_name[at];
  }
  return lower_case(words);
}

std::string sql_name(std::string_view cpp_name) { return fit_name(snake_case(cpp_name)); }

std::string_view without_prefix(std::string_view field, const Names& prefixes) {
  std::size_t longest = 0;
  for (const std::string& prefix : prefixes) {
    if (prefix.empty() || field.size() <= prefix.size() || !field.starts_with(prefix)) continue;
    if (prefix.back() == '_' || is_upper(field[prefix.size()])) longest = std::max(longest, prefix.size());
  }
  return field.substr(longest);
}

std::string fit_name(std::string_view name) {
  if (name.size() <= max_name_bytes) return std::string(name);
  return fmt::format("{}_{}", utf8_prefix(name, max_name_bytes - 9), short_hash(name));
}

std::string primary_key_name(std::string_view table) { return fit_name(fmt::format("pk_{}", table)); }

std::string unique_name(std::string_view table, const Names& columns) {
  return fit_name(fmt::format("uq_{}_{}", table, join(columns, "_")));
}

std::string index_name(std::string_view table, const Names& columns) {
  return fit_name(fmt::format("ix_{}_{}", table, join(columns, "_")));
}

std::string foreign_key_name(std::string_view table, const Names& columns, std::string_view target) {
  return fit_name(fmt::format("fk_{}_{}_to_{}", table, join(columns, "_"), target));
}

std::string column_check_name(std::string_view table, std::string_view column) {
  return fit_name(fmt::format("ck_{}_{}", table, column));
}

std::string table_check_name(std::string_view table, std::string_view expression) {
  return column_check_name(table, short_hash(expression));
}

std::string enum_name(std::string_view table, std::string_view column) {
  return fit_name(fmt::format("enum_{}_{}", table, column));
}

std::string sequence_name(std::string_view table, std::string_view column) {
  return fit_name(fmt::format("{}_{}_seq", table, column));
}

std::string reference_column_name(std::string_view stem) {
  return fit_name(stem.ends_with("_id") ? std::string(stem) : fmt::format("{}_id", stem));
}

}  // namespace mb
