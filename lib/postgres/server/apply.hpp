#pragma once

// Running one file, and recording it.

#include <optional>
#include <string>

#include "postgres/server/history.hpp"
#include "postgres/server/turns.hpp"
#include "postgres/sql/script.hpp"

namespace mb::postgres {

/// Makes the history's tables where they are missing, and reads them again.
void ensure_history(Turns& turns, History& history);

/// Runs the script and records the attempt, a failed one too. Gives how long it took, and moves `stamp` on.
/// If someone else has changed the history since `stamp` was read, it does nothing, and gives nothing.
/// `partly_run` is Recorded::partly_run.
std::optional<milliseconds> apply_script(Turns& turns, const Script& script, const Attempt& attempt,
                                         bool partly_run, std::string& stamp);

/// Runs an atomic script under the lock, and records nothing.
void apply_unrecorded(Turns& turns, const Script& script, const std::string& aftermath);

}  // namespace mb::postgres
