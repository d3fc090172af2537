#pragma once

#include <llvm/Support/VirtualFileSystem.h>

#include <map>
#include <set>
#include <string>

#include "sources/unit.hpp"

namespace mb::scan {

/// The files as a unit is to see them: with the overlay in place, and UTF-16 and UTF-32 as UTF-8. It notes
/// what it was asked for, which is all that the unit's result depends on.
class UnitFileSystem final : public llvm::vfs::ProxyFileSystem {
 public:
  explicit UnitFileSystem(const sources::UnitRequest& request);

  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine& path) override;
  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine& path) override;
  bool exists(const llvm::Twine& path) override { return static_cast<bool>(status(path)); }

  /// Resolves links and dots, even when the file itself is missing.
  const std::string& real_path(const std::string& path);

  /// This maps the real path of each file that was opened to its SHA-256.
  std::map<std::string, std::string> digests;
  std::set<std::string> absent;
  std::vector<Diagnostic> problems;

 private:
  struct Content {
    llvm::vfs::Status status;
    std::string text;
  };
  llvm::ErrorOr<const Content*> load(const std::string& path);

  const sources::UnitRequest& request_;
  std::map<std::string, Content> contents_;
  std::map<std::string, std::string> real_paths_;
};

}  // namespace mb::scan
