// Opens connections to the PostgreSQL database that a URL or a connection string names.

#include <algorithm>
#include <mb/rows/error.hpp>

#include "postgres/connection.hpp"
#include "postgres/url_fault.hpp"

namespace mb::rows::detail::postgres {
namespace {

class PostgresDriver final : public Driver {
 public:
  PostgresDriver(std::string url, int timeout_seconds)
      : url_(std::move(url)), timeout_seconds_(timeout_seconds) {}

  std::string_view engine() const noexcept override { return "postgres"; }
  const Dialect& dialect() const noexcept override { return postgres::dialect(); }
  const CatalogReader& catalog_reader() const noexcept override { return postgres::catalog_reader(); }

  std::unique_ptr<Connection> connect() override {
    try {
      return std::make_unique<PostgresConnection>(url_, timeout_seconds_);
    } catch (const ServerError& error) {
      throw ConnectionError("cannot connect to PostgreSQL: " + error.message);
    }
  }

 private:
  std::string url_;
  int timeout_seconds_;
};

}  // namespace

std::unique_ptr<Driver> open_driver(std::string_view url, const Options& options) {
  load_libpq();
  std::string target(url);
  if (const std::string fault = url_fault(target, pq); !fault.empty()) {
    throw ConnectionError("the database URL is malformed: " + fault + "\n" + url_advice);
  }
  // libpq takes 0 for no limit.
  const auto timeout_seconds = static_cast<int>(std::clamp(options.wait_seconds, 2.0, 3600.0));
  return std::make_unique<PostgresDriver>(std::move(target), timeout_seconds);
}

}  // namespace mb::rows::detail::postgres
