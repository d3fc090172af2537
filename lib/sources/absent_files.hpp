#pragma once

// Handles the files that git tracks and has not checked out, as in a sparse checkout. A record in such a file
// would otherwise look like a dropped table.

#include <functional>
#include <string_view>

#include "sources/scan.hpp"
#include "sources/scanned_set.hpp"

namespace mb::sources {

/// Keeps the absent files that a scan would have read: C++ files that are not excluded, and those of `.mb`.
std::vector<AbsentFile> absent_from_scan(std::vector<AbsentFile> absent, const ScanRequest& request,
                                         const Exclusions& exclusions);

/// Reads each absent file from git, never over the network. Throws if git lacks a file, or if `has_mark`
/// finds a mark in one, or a macro that expands to a mark.
void refuse_absent_marks(const std::vector<AbsentFile>& absent, const fs::path& root,
                         const std::function<bool(std::string_view text)>& has_mark);

/// Returns the absent files that could still hold a record, or switch one on, after refuse_absent_marks has
/// passed: submodules, Git LFS pointers and sources. `scanned` says that it has run; otherwise headers count
/// too.
std::vector<AbsentFile> unseen_files(const ScanRequest& request, bool scanned);

/// Returns an error that says that the file is not checked out, and how to get it or leave it out.
Diagnostic absence_error(const AbsentFile& file, std::string_view consequence);

}  // namespace mb::sources
