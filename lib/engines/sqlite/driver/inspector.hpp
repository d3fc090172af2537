#pragma once

#include <memory>

#include "engine/inspector.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

/// The connection may be read-only. It must do nothing else while the inspector lives.
std::unique_ptr<Inspector> make_inspector(const Connection& connection);

}  // namespace mb::sqlite
