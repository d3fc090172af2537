#pragma once

// Reads and writes the files of `.mb/cache`. Each is validated before use, and a failure to read or write one
// is only a cache miss.

#include <optional>
#include <string>

#include "sources/installation.hpp"

namespace mb::sources {

class CacheFolder {
 public:
  /// Unless `stored` is set, the cache is always empty and never touches the disk.
  CacheFolder(const fs::path& root, const Installation& installation, bool stored);

  enum class Part { scan, last_scan, last_check };

  bool is_stored() const { return !path_.empty(); }
  const fs::path& path() const { return path_; }
  /// Makes the folder, and returns false if it cannot.
  bool make() const;
  /// Whether a file of this name is one of the parts, or the `.gitignore`.
  static bool owns(const fs::path& name);

  /// Returns nothing if the part is missing, damaged, or from another folder or build of mb.
  std::optional<std::string> read(Part part) const;
  void write(Part part, std::string payload) const;

 private:
  fs::path path_;
  std::string version_;
};

}  // namespace mb::sources
