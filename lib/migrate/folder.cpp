#include "migrate/folder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "project/migration_files.hpp"
#include "project/store_lock.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

TextFile read_policy(const EngineProject& project, const std::string& env) {
  if (env.find('/') != std::string::npos || env.starts_with('.')) {
    throw Error({}, "--env takes a name, not a path", "for .mb/policy/prod.sql, write --env prod",
                Exit::usage);
  }
  const fs::path file = project.policy_file(env);
  if (!fs::exists(file)) {
    std::vector<std::string> known;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(file.parent_path(), ignored)) {
      if (entry.path().extension() == ".sql") known.push_back(entry.path().stem().string());
    }
    std::ranges::sort(known);
    throw Error(
        {project.name_of(file)}, fmt::format("there is no policy file for --env {}", env),
        known.empty() ? "write it, or leave --env out" : "write it, or choose one of: " + join(known, ", "));
  }
  TextFile policy{project.name_of(file), read_text(file)};
  project.dialect->split_script(policy.text, policy.path);  // A fault is reported before any connection.
  return policy;
}

}  // namespace

std::vector<Migration> read_migrations(const EngineProject& project, Diagnostics& diagnostics) {
  const std::string folder = project.name_of(project.migrations_folder()) + "/";
  const std::string changes_folder = project.name_of(project.changes_folder()) + "/";
  std::vector<Migration> migrations;
  for (const MigrationFile& files : list_migrations(project, diagnostics)) {
    Migration& migration = migrations.emplace_back(
        Migration{files.version, files.slug, folder + files.sql.filename().string(), read_text(files.sql)});
    migration.checksum = script_checksum(migration.text);
    if (!files.changes.empty())
      migration.changes = {changes_folder + files.changes.filename().string(), read_text(files.changes)};
    if (!files.down.empty()) migration.down_sql = read_text(files.down);
  }
  return migrations;
}

PushFiles read_push_files(const EngineProject& project, const std::string& env, Diagnostics& diagnostics) {
  const StoreLock lock(project);
  PushFiles files{read_migrations(project, diagnostics)};
  if (!env.empty()) files.policy = read_policy(project, env);
  return files;
}

RollbackFiles read_rollback_files(const EngineProject& project, Diagnostics& diagnostics) {
  const StoreLock lock(project);
  RollbackFiles files{read_migrations(project, diagnostics), project.name_of(project.changes_folder())};
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(project.changes_folder(), ignored)) {
    const std::string name = entry.path().filename().string();
    if (!name.starts_with('.') && name.ends_with(".down" + project.extension()))
      files.down_files[name] = read_text(entry.path());
  }
  return files;
}

std::size_t push(Driver& driver, const EngineProject& project) {
  Diagnostics diagnostics;
  return push(driver, read_push_files(project, {}, diagnostics), {}, diagnostics);
}

}  // namespace mb
