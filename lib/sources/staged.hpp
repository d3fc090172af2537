#pragma once

// Presents the project as git's index has it, for `mb check --staged`.

#include "sources/unit.hpp"
#include "support/files.hpp"

namespace mb::sources {

/// Copies the `.mb` of git's index below `scratch`, and gives the copy's path.
fs::path copy_staged_store(const fs::path& root, const fs::path& scratch);

/// Returns the overlay that turns the work tree into the index. It replaces each file that differs with its
/// staged text, copied below `scratch`, and hides each untracked file. Ignored files and those of
/// `build_folder` stay, because a build makes them whatever is committed.
Overlay staged_overlay(const fs::path& root, const std::string& build_folder, const fs::path& scratch);

}  // namespace mb::sources
