#pragma once

#include "engine/engine.hpp"

namespace mb::postgres {

/// Starts a throw-away server. It makes stand-ins for external tables, and for Supabase's roles and schemas,
/// only when a file fails for want of them.
std::unique_ptr<TempDatabase> create_temp_database();

}  // namespace mb::postgres
