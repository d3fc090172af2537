#pragma once

#include "sources/reading/reached_files.hpp"

namespace mb::sources {

/// Reads the targets that no command has answered for, under the flags of the commands nearest to them.
void read_unreached(const FileList& targets, Survey& survey, const ReachedFiles& reached, Readings& readings,
                    Findings& findings);

}  // namespace mb::sources
