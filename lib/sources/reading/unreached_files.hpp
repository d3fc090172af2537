#pragma once

// Reads the marked files that no compile command includes, with the flags of the commands nearest to them.
//
// If a file does not parse that way, three things are tried in turn: including the standard library and the
// headers that define its missing names first, reading it through a file that includes it, and the flags of
// other commands. If all fail, the first attempt's errors are reported.

#include "sources/reading/reached_files.hpp"

namespace mb::sources {

/// Reads the targets that are still unanswered.
void read_unreached(const FileList& targets, const ReachedFiles& reached, MarkedFileReader& reader);

}  // namespace mb::sources
