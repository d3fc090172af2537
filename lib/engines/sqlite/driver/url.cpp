#include "engines/sqlite/driver/url.hpp"

#include "mb/diagnostic.hpp"
#include "support/files.hpp"

namespace mb::sqlite {
namespace {

[[noreturn]] void refuse(std::string_view reason) {
  throw Error({}, "the database URL is malformed: " + std::string(reason),
              "write it as sqlite:app.db, sqlite:/var/lib/app.db or sqlite::memory:\n"
              "the URL is not shown here, as it may hold a password");
}

}  // namespace

std::string path_in_url(std::string_view url) {
  constexpr std::size_t npos = std::string_view::npos;
  std::string_view path = url.substr(url.find(':') + 1);
  const bool has_slashes = path.starts_with("//");
  if (has_slashes) path.remove_prefix(2);
  if (path == ":memory:" || path == "/:memory:") return {};
  if (path.empty()) refuse("it names no file");
  // A file that is there may have any name. Otherwise these would make a file with a name that nobody meant.
  if (std::error_code ignored; !fs::exists(path, ignored)) {
    if (path.find('=', path.find_first_of("?;")) != npos)
      refuse("mb takes no parameters after the file's name");
    if (path.starts_with("file:")) refuse("it holds a second URL in the place of a path");
    const std::size_t colon = path.find(':');
    if (colon < path.find('/') && path.find('@', colon) != npos)
      refuse("a SQLite database has no user, password or host");
  }
  return std::string(path);
}

}  // namespace mb::sqlite
