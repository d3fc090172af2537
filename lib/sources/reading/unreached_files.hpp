#pragma once

// Reads the marked files that no compile command includes, with the flags of the commands nearest to them.

#include "sources/reading/reached_files.hpp"

namespace mb::sources {

/// Of the targets, it takes those that are still unanswered.
void read_unreached(const FileList& targets, const ReachedFiles& reached, Reader& reader);

}  // namespace mb::sources
