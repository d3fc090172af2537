#pragma once

// The cache that one scan keeps for the next: the outline of each file, and the scanner's replies.

#include <map>
#include <string>
#include <unordered_map>

#include "sources/cache/folder.hpp"
#include "sources/cache/stamp.hpp"
#include "sources/text/outline.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct CachedFile {
  /// The stamp stays empty until Stamp::is_settled holds for it.
  Stamp stamp;
  std::string digest;
  Outline outline;
  /// Clang has read the file, in this run or an earlier one.
  bool was_parsed = false;
  /// These flags are not stored. They say that this run has checked the file, and that no earlier run had.
  bool used = false;
  bool is_new = false;
};

/// A reply's key covers the flags and every file of the include graph, so `reply.files` and `reply.absent`
/// hold only the other paths that Clang looked at.
struct CachedReply {
  UnitReply reply;
  /// The age counts how often the cache was written since the reply was last used.
  int age = 0;
  /// If the reply wrote a preamble, this is the stamp of that file.
  Stamp stamp;
};

struct CacheContent {
  std::unordered_map<std::string, CachedFile> files;
  std::map<std::string, CachedReply> replies;
  /// This counts the runs that have needed Clang.
  int parsing_runs = 0;
};

void members(auto& visit, CachedFile& file) { visit(file.stamp, file.digest, file.outline, file.was_parsed); }
void members(auto& visit, CachedReply& cached) { visit(cached.reply, cached.age, cached.stamp); }
void members(auto& visit, CacheContent& content) {
  visit(content.files, content.replies, content.parsing_runs);
}

class Cache : public CacheContent {
 public:
  explicit Cache(const CacheFolder& folder) : folder_(folder) {}

  bool changed = false;

  void load();
  bool is_stored() const { return folder_.is_stored(); }
  /// Returns the path for the preamble with this key, or an empty one when the folder cannot be made.
  std::string preamble_file(const std::string& key);
  void save();

 private:
  void drop_unused();

  const CacheFolder& folder_;
};

}  // namespace mb::sources
