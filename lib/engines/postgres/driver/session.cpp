#include "engines/postgres/driver/session.hpp"

#include "engines/postgres/driver/inspector.hpp"

namespace mb::postgres {
namespace {

class PostgresSession final : public Session {
 public:
  PostgresSession(Connection connection, const LockLimits& limits, ServerKind server)
      : connection_(std::move(connection)), driver_(make_driver(connection_, limits, server)) {}

  Driver& driver() override { return *driver_; }
  std::unique_ptr<Inspector> inspect() override { return make_inspector(connection_); }
  std::string description() const override { return connection_.description(); }

 private:
  Connection connection_;
  std::unique_ptr<Driver> driver_;
};

}  // namespace

std::unique_ptr<Session> open_session(Connection connection, const LockLimits& limits, ServerKind server) {
  return std::make_unique<PostgresSession>(std::move(connection), limits, server);
}

}  // namespace mb::postgres
