#pragma once

// The folder that `mb export cpp` writes to.

#include <map>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace mb {

/// The paths are from the folder.
struct HeaderChanges {
  std::vector<std::string> written;
  std::vector<std::string> removed;
};

/// Writes the headers whose text differs, and removes the generated ones that are not among them. It never
/// replaces a file that mb did not write.
HeaderChanges update_headers(const fs::path& folder, const std::map<std::string, std::string>& headers);

}  // namespace mb
