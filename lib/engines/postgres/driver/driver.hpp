#pragma once

// PostgreSQL's Driver. It joins the parts of this folder: the history's tables, the advisory lock, the
// executor and the dry run.

#include "engine/driver.hpp"
#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// A throw-away server lacks the extensions that only Supabase's own have, so files there skip them.
enum class ServerKind { real, throw_away };

/// The connection must outlive the driver.
std::unique_ptr<Driver> make_driver(Connection& connection, const LockLimits& limits = {},
                                    ServerKind server = ServerKind::real);

}  // namespace mb::postgres
