// The list of the row library's engines. The build leaves out one whose client library has no header here.

#include <mb/rows/error.hpp>

#include "driver.hpp"

namespace mb::rows::detail {
namespace {

bool names_postgres(std::string_view url) {
  if (url.starts_with("postgresql://") || url.starts_with("postgres://")) return true;
  // libpq also takes settings, as in `host=db dbname=shop`.
  return url.find('=') < url.find("://");
}

[[maybe_unused, noreturn]] void throw_not_built(const std::string& engine, const std::string& package) {
  throw ConnectionError("mb::rows was built without " + engine + ": install " + package +
                        ", and configure again");
}

}  // namespace

std::unique_ptr<Driver> open_driver(std::string_view url, [[maybe_unused]] const Options& options) {
  if (url.starts_with("sqlite:")) {
#ifdef MB_ROWS_SQLITE
    return sqlite::open_driver(url, options);
#else
    throw_not_built("SQLite", "libsqlite3-dev");
#endif
  }
  if (names_postgres(url)) {
#ifdef MB_ROWS_POSTGRES
    return postgres::open_driver(url, options);
#else
    throw_not_built("PostgreSQL", "libpq-dev");
#endif
  }
  // The URL is not shown, as it may hold a password.
  throw ConnectionError(
      std::string(url.empty() ? "the database's URL is empty" : "the database's URL names no engine") +
      ": write postgresql://user@host/database, or sqlite:PATH");
}

}  // namespace mb::rows::detail
