#pragma once

#include <clang/Basic/SourceManager.h>

#include "scan/driver/file_system.hpp"
#include "sources/unit.hpp"

namespace mb::scan {

/// What the parts of one run of Clang share.
struct ParseContext {
  const sources::UnitRequest& request;
  llvm::IntrusiveRefCntPtr<UnitFileSystem> files;
  sources::UnitReply reply;

  /// Returns the real path of the file, or an empty string for text that is in no file of the user's.
  const std::string& path_of(const clang::SourceManager& sources, clang::FileID file);
  const std::string& path_of(const clang::SourceManager& sources, clang::SourceLocation place) {
    return path_of(sources, sources.getFileID(sources.getFileLoc(place)));
  }

  std::map<clang::FileID, std::string> known_paths;
};

}  // namespace mb::scan
