#pragma once

#include "engine/engine.hpp"

namespace mb::sqlite {

/// Makes a file in a temporary folder. An external table gets a stand-in when a migration fails for want of
/// it, and else at the end, since SQLite lets a foreign key or a view name a table that is missing.
std::unique_ptr<TempDatabase> create_temp_database();

}  // namespace mb::sqlite
