#pragma once

// Fills a throw-away database for `db sandbox` and `db verify`.

#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "migrate/push.hpp"
#include "project/project.hpp"

namespace mb {

/// Pushes every file to the database. It lacks what the real one has from elsewhere, such as external
/// tables, so when a file fails for want of one, that gets a stand-in and the push goes on. Gives the names
/// of the stand-ins.
std::vector<std::string> replay_on_temp_database(TempDatabase& database, const EngineProject& project,
                                                 const PushFiles& files, Diagnostics& diagnostics);

}  // namespace mb
