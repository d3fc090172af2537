#pragma once

#include <memory>

#include "engine/inspector.hpp"
#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// The connection must outlive the inspector, and do nothing else meanwhile.
std::unique_ptr<Inspector> make_inspector(Connection& connection);

}  // namespace mb::postgres
