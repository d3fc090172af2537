#include "engine/engine.hpp"

#include <cstdlib>

#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/driver/session.hpp"
#include "engines/postgres/driver/temp_database.hpp"

namespace mb::postgres {
namespace {

class PostgresEngine final : public Engine {
 public:
  const Dialect& dialect() const override { return postgres::dialect(); }

  UrlForms url_forms() const override {
    return {{"postgresql", "postgres"}, "postgresql://user:password@host:5432/database", true};
  }

  std::unique_ptr<Session> connect(const std::string& url, const ConnectOptions& options) const override {
    // As a variable, the default yields to the URL and to a service file.
    ::setenv("PGCONNECT_TIMEOUT", "10", 0);
    return open_session(Connection(url, options.timeout), options.limits, ServerKind::real);
  }

  std::unique_ptr<TempDatabase> create_temp_database() const override {
    return postgres::create_temp_database();
  }
};

}  // namespace

const Engine& engine() {
  static const PostgresEngine instance;
  return instance;
}

}  // namespace mb::postgres
