#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/process.hpp"

namespace mb::sources {

/// The nearest folder upward that holds `.git`; empty for none.
fs::path work_tree_of(const fs::path& folder);

/// Runs git in `folder`. A hook's GIT_INDEX_FILE and GIT_DIR apply, unless `nested` says that the folder is
/// another repository inside the hook's.
ProcessSpec git_command(const fs::path& folder, std::vector<std::string> arguments, bool nested = false);
ProcessResult run_git(const fs::path& folder, std::vector<std::string> arguments, std::string input = {});

/// The items of a `-z` listing. Throws git's own words when it failed.
std::vector<std::string> git_items(const ProcessResult& result);

/// The content of each object, or none where only a fetch could give it, as in a partial clone.
std::vector<std::optional<std::string>> read_local_blobs(const fs::path& folder,
                                                         const std::vector<std::string>& objects,
                                                         bool nested);

}  // namespace mb::sources
