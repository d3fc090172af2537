#pragma once

#include "engine/engine.hpp"
#include "engines/postgres/driver/driver.hpp"

namespace mb::postgres {

std::unique_ptr<Session> open_session(Connection connection, const LockLimits& limits, ServerKind server);

}  // namespace mb::postgres
