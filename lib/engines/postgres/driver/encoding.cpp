#include "engines/postgres/driver/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "engines/postgres/dialect/script_splitter.hpp"
#include "support/encoding.hpp"

namespace mb::postgres {
namespace {

constexpr std::string_view hex_prefix = "-- mb hex\n-- ";

bool is_beyond_ascii(unsigned char byte) { return byte >= 0x80; }

bool may_refuse(const Connection& connection, std::string_view text) {
  const std::string encoding = connection.server_encoding();
  return encoding != "UTF8" && encoding != "SQL_ASCII" && std::ranges::any_of(text, is_beyond_ascii);
}

}  // namespace

std::string with_safe_comments(const Connection& connection, std::string statement) {
  if (!may_refuse(connection, statement)) return statement;
  // The end keeps the splitter from looking further for the rows of a COPY.
  const RawStatement raw = ScriptSplitter(statement + ";\n\\.\n", {}).next().value();
  for (std::size_t token = 1; token < raw.tokens.size(); ++token) {
    std::replace_if(&statement[raw.tokens[token - 1].end], &statement[raw.tokens[token].start],
                    is_beyond_ascii, '?');
  }
  return statement;
}

std::string safe_name(const Connection& connection, std::string name) {
  if (may_refuse(connection, name)) std::ranges::replace_if(name, is_beyond_ascii, '?');
  return repair_utf8(name);
}

std::string encode_for_history(const Connection& connection, std::string bytes) {
  if (!may_refuse(connection, bytes) && find_invalid_utf8(bytes) == std::string::npos &&
      bytes.find('\0') == std::string::npos && !bytes.starts_with(hex_prefix)) {
    return bytes;
  }
  std::string text(hex_prefix);
  for (const unsigned char byte : bytes) text += fmt::format("{:02x}", byte);
  return text;
}

std::string decode_from_history(std::string text) {
  if (!text.starts_with(hex_prefix)) return text;
  std::string bytes;
  for (std::size_t at = hex_prefix.size(); at + 1 < text.size(); at += 2) {
    unsigned char byte = 0;
    std::from_chars(&text[at], &text[at + 2], byte, 16);
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

}  // namespace mb::postgres
