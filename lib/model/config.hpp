#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "model/entry.hpp"

namespace mb {

enum class EnumStyle { native, lookup };
/// Whether the snapshot holds a table's foreign keys and enums in objects, by name, or in lists.
enum class SnapshotStyle { objects, lists };

/// Qualified C++ names, with no leading `::`, to SQL types as written.
using TypeMap = std::map<std::string, LocatedString>;

/// A table such as `[types.sqlite]`.
struct EngineTypes {
  /// This is the place of the engine's name.
  Location where;
  TypeMap types;
};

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
  TypeMap types;
  /// The key is an engine's name. For that engine, each entry replaces the same entry of `types`.
  std::map<std::string, EngineTypes> engine_types;

  /// Returns the C++ names that have a SQL type on any engine.
  std::set<std::string> mapped_names() const {
    std::set<std::string> names;
    for (const auto& [name, type] : types) names.insert(name);
    for (const auto& [engine, own] : engine_types) {
      for (const auto& [name, type] : own.types) names.insert(name);
    }
    return names;
  }
};

}  // namespace mb
