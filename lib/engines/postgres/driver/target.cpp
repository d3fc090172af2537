#include "engines/postgres/driver/target.hpp"

#include <memory>

#include "engines/postgres/driver/libpq.hpp"
#include "mb/diagnostic.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

[[noreturn]] void refuse(std::string_view reason) {
  throw Error({}, "the database URL is malformed: " + std::string(reason),
              "write it as postgresql://user:password@host:5432/database\n"
              "in a password, write @ as %40, / as %2F, ? as %3F, % as %25 and a space as %20\n"
              "the URL is not shown here, as it may hold a password");
}

void check_url(std::string_view url) {
  url.remove_prefix(url.find("://") + 3);
  // libpq ends the user and password at the first @, unless a / comes before it.
  if (const std::size_t end = url.find_first_of("@/"); end != std::string_view::npos && url[end] == '@') {
    url.remove_prefix(end + 1);
  }
  url = url.substr(0, url.find('?'));
  // A host that starts with @ is a socket in Linux's abstract namespace.
  if (url.find('@', 1) != std::string_view::npos) refuse("it has an @ in its host or database name");
}

void check_value(std::string_view keyword, std::string_view value) {
  if (keyword.ends_with("password")) return;
  if (keyword == "port" && value.find_first_not_of("0123456789, ") != std::string_view::npos) {
    refuse("its port is not a number");
  }
  const std::string lower = lower_case(value);
  const bool swallowed =
      lower.find("password=") != std::string::npos || lower.find("pwd=") != std::string::npos ||
      ((keyword == "host" || keyword == "dbname") && lower.find("://") != std::string::npos) ||
      (keyword == "user" && lower.find(':') != std::string::npos);
  if (swallowed) refuse("a separator is missing or wrong, so that its " + std::string(keyword) + " runs on");
}

}  // namespace

void check_target(const std::string& target) {
  if (target.starts_with("postgresql://") || target.starts_with("postgres://")) {
    check_url(target);
  } else if (target.find('=') == std::string::npos) {
    if (target.find_first_of(":/@") != std::string::npos) refuse("it does not start with postgresql://");
    return;  // The name of a database.
  }
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      pq().conninfoParse(target.c_str(), nullptr), pq().conninfoFree);
  if (!options) refuse("it has an unknown parameter, a bad % escape, or a stray quote, bracket or space");
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) check_value(option->keyword, option->val);
  }
}

}  // namespace mb::postgres
