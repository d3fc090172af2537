// The driver for `sqlite:` URLs.

#include <filesystem>
#include <mb/rows/error.hpp>

#include "sqlite/connection.hpp"

namespace mb::rows::detail::sqlite {
namespace {

namespace fs = std::filesystem;

/// Returns why a path that names no file is unlikely to be meant as one, or null.
const char* mistake_in(std::string_view path) {
  constexpr std::size_t none = std::string_view::npos;
  const std::size_t colon = path.find(':');
  if (path.starts_with("file:")) return "it has a second URL in the place of a path";
  if (path.find('=', path.find_first_of("?;")) != none) return "it has parameters, and mb takes none";
  if (colon < path.find('/') && path.find('@', colon) != none)
    return "it has a user or a host, and SQLite has neither";
  return nullptr;
}

[[noreturn]] void refuse_url(const std::string& reason) {
  throw ConnectionError("the database URL is malformed, as " + reason +
                        "; write it as sqlite:app.db, sqlite:/var/lib/app.db or sqlite::memory:");
}

/// The path is absolute, so that later connections find the same file if the program changes its folder.
std::string path_of(std::string_view url) {
  std::string_view given = url.substr(url.find(':') + 1);
  given.remove_prefix(given.starts_with("//") ? 2 : 0);
  if (given == ":memory:" || given == "/:memory:") return {};
  if (given.empty() || given.find('\0') != std::string_view::npos) refuse_url("it names no file");
  std::error_code error;
  const fs::path path = fs::absolute(given, error);
  if (error) throw ConnectionError("cannot find the current folder: " + error.message());
  if (fs::exists(path, error)) return path.string();
  if (const char* const mistake = mistake_in(given)) refuse_url(mistake);
  if (!fs::exists(path.parent_path(), error) && !error) {
    throw ConnectionError("cannot create the database " + path.string() + ": the folder " +
                          path.parent_path().string() + " does not exist");
  }
  return path.string();
}

class SqliteDriver final : public Driver {
 public:
  SqliteDriver(std::string path, const Options& options) {
    file_->path = std::move(path);
    file_->wait_seconds = options.wait_seconds;
  }

  std::string_view engine() const noexcept override { return "sqlite"; }
  const Dialect& dialect() const noexcept override { return sqlite::dialect(); }
  const CatalogReader& catalog_reader() const noexcept override { return sqlite::catalog_reader(); }
  std::unique_ptr<Connection> connect() override { return open_connection(file_); }
  /// A SQLite that was built without mutexes cannot run two connections at once.
  bool single_connection() const noexcept override { return file_->path.empty() || api.threadsafe() == 0; }

 private:
  std::shared_ptr<File> file_ = std::make_shared<File>();
};

}  // namespace

std::unique_ptr<Driver> open_driver(std::string_view url, const Options& options) {
  load_library();
  return std::make_unique<SqliteDriver>(path_of(url), options);
}

}  // namespace mb::rows::detail::sqlite
