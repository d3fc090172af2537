#pragma once

// `.mb/cache`. Whatever is in it is checked before use, and a failure to read or write it is only a miss.

#include <map>
#include <string>
#include <unordered_map>

#include "sources/commands/toolchain.hpp"
#include "sources/installation.hpp"
#include "sources/stamp.hpp"
#include "sources/text/outline.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct CachedFile {
  /// Left empty until it is settled.
  Stamp stamp;
  std::string digest;
  Outline outline;
  /// Not stored: this run has checked it.
  bool used = false;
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
  std::map<std::string, Toolchain> toolchains;
  /// By the arguments that set the language, the macros that Clang defines.
  std::map<std::string, Names> predefined;
  std::map<std::string, CachedReply> replies;
  /// The runs that have needed Clang.
  int parsing_runs = 0;
};

void members(auto& visit, CachedFile& file) { visit(file.stamp, file.digest, file.outline); }
void members(auto& visit, CachedReply& cached) { visit(cached.reply, cached.age, cached.stamp); }
void members(auto& visit, CacheContent& content) {
  visit(content.files, content.toolchains, content.predefined, content.replies, content.parsing_runs);
}

class Cache : public CacheContent {
 public:
  /// One that is not `stored` starts empty, and never touches the disk.
  Cache(const fs::path& root, const Installation& installation, bool stored);

  bool changed = false;

  void load();
  bool is_stored() const { return !folder_.empty(); }
  /// Where the preamble with this key goes; empty when the folder cannot be made.
  std::string preamble_file(const std::string& key);
  /// After a failed scan, a project that had no `.mb` still has none.
  void save(bool scan_succeeded);

 private:
  bool make_folder();
  void drop_unused();

  fs::path folder_;
  std::string version_;
  bool had_store_ = false;
};

}  // namespace mb::sources
