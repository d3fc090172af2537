#pragma once

#include <cstdint>
#include <string>

namespace mb::sources {

/// What the file system says of a file. Every write changes `changed`, which no program can set back.
struct Stamp {
  std::int64_t size = -1;
  std::int64_t modified = 0;
  std::int64_t changed = 0;
  std::uint64_t inode = 0;
  bool is_file = false;
  bool is_link = false;

  bool exists() const { return size >= 0; }
  /// False while another write could still get the same time, so that an equal stamp would prove nothing.
  bool is_settled() const;
  bool operator==(const Stamp&) const = default;
};

void members(auto& visit, Stamp& stamp) {
  visit(stamp.size, stamp.modified, stamp.changed, stamp.inode, stamp.is_file, stamp.is_link);
}

/// Of the target, when the path is a symbolic link.
Stamp stamp_of(const std::string& path);

}  // namespace mb::sources
