#pragma once

// The row library's connection to a SQLite database.

#include <memory>

#include "driver.hpp"
#include "sqlite/session.hpp"

namespace mb::rows::detail::sqlite {

std::unique_ptr<Connection> open_connection(const std::shared_ptr<File>& file);

}  // namespace mb::rows::detail::sqlite
