#pragma once

// `.mb/cache`. Whatever is in it is checked before use, and a failure to read or write it is only a miss.

#include <optional>
#include <string>

#include "sources/installation.hpp"

namespace mb::sources {

class CacheFolder {
 public:
  /// One that is not `stored` is empty, and never touches the disk.
  CacheFolder(const fs::path& root, const Installation& installation, bool stored);

  enum class Part { scan, last_scan, last_check };

  bool is_stored() const { return !path_.empty(); }
  const fs::path& path() const { return path_; }
  /// False when it cannot be made.
  bool make() const;
  /// Whether a file of this name is one of the parts, or the `.gitignore`.
  static bool owns(const fs::path& name);

  /// Empty when it is missing, damaged, or from another folder or build of mb.
  std::optional<std::string> read(Part part) const;
  void write(Part part, std::string payload) const;

 private:
  fs::path path_;
  std::string version_;
};

}  // namespace mb::sources
