#pragma once

// Detects that a file has changed without reading it, from the result of `stat`.

#include <cstdint>
#include <string>

namespace mb::sources {

/// A file's metadata. Every write changes `changed`, the ctime, which no program can set back.
struct Stamp {
  std::int64_t size = -1;
  std::int64_t modified = 0;
  std::int64_t changed = 0;
  std::uint64_t inode = 0;
  bool is_file = false;
  bool is_link = false;

  bool exists() const { return size >= 0; }
  /// Returns false while the file is so new that another write could get the same time. Git calls that racy.
  bool is_settled() const;
  bool operator==(const Stamp&) const = default;
};

void members(auto& visit, Stamp& stamp) {
  visit(stamp.size, stamp.modified, stamp.changed, stamp.inode, stamp.is_file, stamp.is_link);
}

/// Follows a symbolic link to its target.
Stamp stamp_of(const std::string& path);

}  // namespace mb::sources
