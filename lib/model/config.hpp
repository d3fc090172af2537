#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/entry.hpp"

namespace mb {

enum class EnumStyle { native, lookup };
/// Whether the snapshot holds a table's foreign keys and enums in objects, by name, or in lists.
enum class SnapshotStyle { objects, lists };

/// The settings of `.mb/config.toml`.
struct Config {
  /// The list is never empty, and its first engine is the default.
  std::vector<LocatedString> engines = {{"postgres"}};
  std::string build_dir;
  std::vector<std::string> exclude;
  std::string default_schema = "public";
  bool initializer_implies_nullable = true;
  bool index_foreign_keys = true;
  bool plural_tables = false;
  EnumStyle enum_style = EnumStyle::native;
  SnapshotStyle snapshot_style = SnapshotStyle::objects;
  bool audit = false;
  bool online = false;
  bool row_level_security = false;
  bool comments = false;
  bool embed_containers = false;
  std::vector<std::string> field_prefixes;
  /// Qualified C++ names, with no leading `::`, to SQL types as written.
  std::map<std::string, LocatedString> types;
};

}  // namespace mb
