#pragma once

#include "engines/postgres/driver/push.hpp"

namespace mb::postgres {

/// Pushes every file to a new, throw-away server. Such a server lacks what the real one has from elsewhere,
/// so when a file fails for want of an external table, or of Supabase's roles and schemas, it gets a
/// stand-in. Gives the names of those.
std::vector<std::string> replay_on_temp_database(Connection& connection, const EngineProject& project,
                                                 const PushFiles& files, Diagnostics& diagnostics);

}  // namespace mb::postgres
