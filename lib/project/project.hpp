#pragma once

// A project's root, its settings, and the paths below its `.mb` folder, which the code calls the store.

#include <string>

#include "engine/dialect.hpp"
#include "model/config.hpp"
#include "support/files.hpp"

namespace mb {

/// Where a project keeps its files, and its settings. Nothing here need exist yet.
struct Project {
  fs::path root;
  /// The store is the `.mb` folder, or a copy of it.
  fs::path store;
  Config config;

  fs::path config_file() const { return store / "config.toml"; }
  fs::path policy_file(const std::string& env) const { return store / "policy" / (env + ".sql"); }
  /// Returns a file of the store as messages name it, such as `.mb/supabase/schema.json`.
  std::string name_of(const fs::path& file) const {
    return (".mb" / file.lexically_relative(store)).generic_string();
  }
};

/// A project as one engine sees it. Each engine has a folder of its own in the store.
struct EngineProject : Project {
  const Dialect* dialect = nullptr;

  fs::path output_folder() const { return store / dialect->info().folder; }
  fs::path snapshot_file() const { return output_folder() / "schema.json"; }
  fs::path migrations_folder() const { return output_folder() / "migrations"; }
  fs::path changes_folder() const { return output_folder() / "changes"; }
  /// Returns what a migration's name ends in, such as `.sql`.
  std::string extension() const { return std::string(dialect->info().extension); }
};

/// Returns the nearest folder upward that holds `.mb`, else the git root, else `start`.
fs::path find_root(const fs::path& start);

/// Reads the config in `store`, which is `root/.mb` unless given.
Project open_project(const fs::path& root, const fs::path& store = {});

}  // namespace mb
