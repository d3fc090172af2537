#pragma once

// Finds the mistakes in a URL or a connection string after which libpq would show a part of the password in a
// message. The `mb` program includes this too, so it depends on nothing else of the row library.

#include <libpq-fe.h>

#include <memory>
#include <string>
#include <string_view>

namespace mb::rows::detail::postgres {

inline constexpr const char* url_advice =
    "write it as postgresql://user:password@host:5432/database\n"
    "in a password, write @ as %40, / as %2F, ? as %3F, % as %25 and a space as %20\n"
    "the URL is not shown here, as it may hold a password";

inline bool has_stray_at_sign(std::string_view url) {
  url.remove_prefix(url.find("://") + 3);
  // libpq ends the user and password at the first @, unless a / comes before it.
  if (const std::size_t end = url.find_first_of("@/"); end != std::string_view::npos && url[end] == '@') {
    url.remove_prefix(end + 1);
  }
  // A host that starts with @ is a socket in Linux's abstract namespace.
  return url.substr(0, url.find('?')).find('@', 1) != std::string_view::npos;
}

inline std::string option_fault(std::string_view keyword, std::string value) {
  if (keyword.ends_with("password")) return {};
  if (keyword == "port" && value.find_first_not_of("0123456789, ") != std::string::npos) {
    return "its port is not a number";
  }
  for (char& letter : value) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  const auto has = [&](std::string_view part) { return value.find(part) != std::string::npos; };
  const bool swallowed = has("password=") || has("pwd=") ||
                         ((keyword == "host" || keyword == "dbname") && has("://")) ||
                         (keyword == "user" && has(":"));
  return swallowed ? "a separator is missing or wrong, so that its " + std::string(keyword) + " runs on" : "";
}

/// Returns what is wrong, or nothing. `libpq` has the members `conninfoParse` and `conninfoFree`.
template <class Functions>
std::string url_fault(const std::string& url, const Functions& libpq) {
  if (url.starts_with("postgresql://") || url.starts_with("postgres://")) {
    if (has_stray_at_sign(url)) return "it has an @ in its host or database name";
  } else if (url.find('=') == std::string::npos) {
    // Any other word is the name of a database.
    return url.find_first_of(":/@") != std::string::npos ? "it does not start with postgresql://" : "";
  }
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      libpq.conninfoParse(url.c_str(), nullptr), libpq.conninfoFree);
  if (!options) return "it has an unknown parameter, a bad % escape, or a stray quote, bracket or space";
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val == nullptr) continue;
    if (std::string fault = option_fault(option->keyword, option->val); !fault.empty()) return fault;
  }
  return {};
}

}  // namespace mb::rows::detail::postgres
