#pragma once

// What a scan keeps for the next: the outline of each file, and what Clang said.

#include <map>
#include <string>
#include <unordered_map>

#include "sources/cache/folder.hpp"
#include "sources/cache/stamp.hpp"
#include "sources/text/outline.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct CachedFile {
  /// Left empty until it is settled.
  Stamp stamp;
  std::string digest;
  Outline outline;
  /// Clang has read it, in this run or an earlier one.
  bool was_parsed = false;
  /// Not stored: this run has checked it; and was the first to.
  bool used = false;
  bool is_new = false;
};

/// Its key covers the flags and every file of the include graph, so `reply.files` and `reply.absent` hold
/// only what Clang looked at beyond those.
struct CachedReply {
  UnitReply reply;
  /// The times that the cache was written since this was used.
  int age = 0;
  /// For a preamble, of its file.
  Stamp stamp;
};

struct CacheContent {
  std::unordered_map<std::string, CachedFile> files;
  std::map<std::string, CachedReply> replies;
  /// The runs that have needed Clang.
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
  /// Where the preamble with this key goes; empty when the folder cannot be made.
  std::string preamble_file(const std::string& key);
  void save();

 private:
  void drop_unused();

  const CacheFolder& folder_;
};

}  // namespace mb::sources
