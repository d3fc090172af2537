#include "engines/postgres/dialect/script_encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <map>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

/// Returns an empty name for text that needs no conversion.
std::string iconv_name(std::string_view encoding) {
  std::string name = lower_case(encoding);
  std::erase_if(name, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  if (name == "utf8" || name == "unicode" || name == "sqlascii" || name == "default") return {};
  if (name.starts_with("win")) return "CP" + name.substr(name.starts_with("windows") ? 7 : 3);
  static const std::map<std::string, std::string> others = {
      {"latin9", "ISO-8859-15"}, {"sjis", "CP932"}, {"koi8", "KOI8-R"}, {"eucjp", "EUC-JP-MS"}};
  return others.contains(name) ? others.at(name) : name;
}

}  // namespace

std::string from_client_encoding(std::string_view text, std::string_view encoding, const Location& where) {
  const std::string source = iconv_name(encoding);
  if (source.empty() || std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) {
    return std::string(text);
  }
  const auto refusal = [&](std::string_view problem) {
    return Error(where, fmt::format("this file declares the encoding {}, but {}", encoding, problem),
                 "save the file as UTF-8, and remove this statement");
  };
  if (find_invalid_utf8(text) == std::string_view::npos) throw refusal("is saved as Unicode");
  iconv_t converter = ::iconv_open("UTF-8", source.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) throw refusal("this machine cannot convert from it");
  std::string input(text);
  std::string output(3 * text.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  ::iconv(converter, &from, &unread, &to, &room);
  ::iconv_close(converter);
  if (unread > 0) {
    const int line = where.line + locate({}, text, text.size() - unread).line - 1;
    throw refusal(fmt::format("line {} is not valid in it", line));
  }
  output.resize(output.size() - room);
  return output;
}

}  // namespace mb::postgres
