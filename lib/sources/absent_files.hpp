#pragma once

// Files that git knows of and has not checked out. A record in one would look like a dropped table.

#include <functional>
#include <string_view>

#include "sources/scan.hpp"
#include "sources/scanned_set.hpp"

namespace mb::sources {

/// Those that a scan would have read: C++ files that are not excluded, and `.mb`.
std::vector<AbsentFile> absent_from_scan(std::vector<AbsentFile> absent, const ScanRequest& request,
                                         const Exclusions& exclusions);

/// Reads each from git, never over the network. Throws for those in which `has_mark` finds a mark or a macro
/// that gives one, and for those that git does not have.
void refuse_absent_marks(const std::vector<AbsentFile>& absent, const fs::path& root,
                         const std::function<bool(std::string_view text)>& has_mark);

/// What could hold a record, or switch one on, though refuse_absent_marks has passed: submodules that are
/// not checked out, Git LFS pointers, and sources. Unless `scanned`, which says that it has run, headers too.
std::vector<AbsentFile> unseen_files(const ScanRequest& request, bool scanned);

/// Says that the file is not checked out, and how to get it or leave it out.
Diagnostic absence_error(const AbsentFile& file, std::string_view consequence);

}  // namespace mb::sources
