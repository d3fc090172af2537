#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/process.hpp"

namespace mb::sources {

/// Returns the nearest folder upward that holds `.git`, or an empty path.
fs::path work_tree_of(const fs::path& folder);

/// Describes a run of git in `folder`. A hook's GIT_INDEX_FILE and GIT_DIR apply, unless `nested` says that
/// the folder is another repository inside the hook's.
ProcessSpec git_command(const fs::path& folder, std::vector<std::string> arguments, bool nested = false);
ProcessResult run_git(const fs::path& folder, std::vector<std::string> arguments, std::string input = {});

/// Returns the items of a `-z` listing. If git failed, it throws git's own message.
std::vector<std::string> git_items(const ProcessResult& result);

/// Returns the content of each object, or nothing for one that would need a fetch, as in a partial clone.
std::vector<std::optional<std::string>> read_local_blobs(const fs::path& folder,
                                                         const std::vector<std::string>& objects,
                                                         bool nested);

}  // namespace mb::sources
