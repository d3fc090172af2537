#pragma once

// Chooses the version that a new migration's file name starts with.

#include <string>

namespace mb {

/// Returns the time now, or that of SOURCE_DATE_EPOCH, as 14 digits of UTC. It is raised if needed, to sort
/// after `newest`.
std::string next_version(const std::string& newest);

}  // namespace mb
