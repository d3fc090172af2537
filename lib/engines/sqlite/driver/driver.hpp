#pragma once

// SQLite's Driver. Each file is one transaction together with its row in the history. That transaction starts
// with BEGIN IMMEDIATE, whose write lock keeps other pushes out, and looks at the history again before it
// runs anything.

#include <memory>

#include "engine/driver.hpp"
#include "engines/sqlite/driver/database_file.hpp"

namespace mb::sqlite {

/// The file must outlive the driver.
std::unique_ptr<Driver> make_driver(DatabaseFile& file);

}  // namespace mb::sqlite
