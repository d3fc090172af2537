#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/config.hpp"
#include "model/entry.hpp"
#include "support/diagnostics.hpp"
#include "support/files.hpp"

namespace mb {

struct ScanRequest {
  fs::path root;
  Config config;
  /// The folder that holds compile_commands.json; empty to use the config's, or to look for it.
  fs::path build_dir;
  std::vector<std::string> extra_args;
  /// Flags that replace the compilation database.
  std::optional<std::vector<std::string>> fixed_flags;
};

/// The provisional entries of every record in the project. Throws unless the scan is complete.
std::vector<Entry> scan_sources(const ScanRequest& request, Diagnostics& diagnostics);

}  // namespace mb
