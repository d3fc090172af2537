#pragma once

// Reads a project's migrations into memory. Push and rollback themselves read no file.

#include <string>
#include <vector>

#include "migrate/push.hpp"
#include "migrate/rollback.hpp"
#include "project/project.hpp"

namespace mb {

/// In order. Hold a StoreLock.
std::vector<Migration> read_migrations(const EngineProject& project, Diagnostics& diagnostics);

// The rest take the StoreLock, and let go of it, so that a `generate` beside them cannot change the files.

/// `env` names the policy file, and is empty for none.
PushFiles read_push_files(const EngineProject& project, const std::string& env, Diagnostics& diagnostics);
RollbackFiles read_rollback_files(const EngineProject& project, Diagnostics& diagnostics);

/// Pushes the project's files with all defaults, and leaves warnings out.
std::size_t push(Driver& driver, const EngineProject& project);

}  // namespace mb
