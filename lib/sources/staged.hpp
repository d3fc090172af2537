#pragma once

// The project as the next commit will have it.

#include "sources/unit.hpp"
#include "support/files.hpp"

namespace mb::sources {

/// Copies the `.mb` of git's index below `scratch`, and gives the copy's path.
fs::path copy_staged_store(const fs::path& root, const fs::path& scratch);

/// What turns the work tree into the index: the staged text of each file that differs, copied below
/// `scratch`, and nothing in place of each untracked file. Ignored files and those of `build_folder` stay, as
/// a build makes them whatever is committed.
Overlay staged_overlay(const fs::path& root, const std::string& build_folder, const fs::path& scratch);

}  // namespace mb::sources
