#include "engines/postgres/driver/push.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "engines/postgres/driver/baseline.hpp"
#include "engines/postgres/driver/dry_run.hpp"
#include "engines/postgres/driver/executor.hpp"
#include "engines/postgres/driver/generated.hpp"
#include "engines/postgres/driver/migration_status.hpp"
#include "model/change_json.hpp"
#include "project/store_lock.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

Script read_policy(const EngineProject& project, const std::string& env) {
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
  Script script = read_script(read_text(file), project.name_of(file));
  if (!script.is_atomic()) {
    const auto alone = std::ranges::find(script.parts, true, &Part::alone);
    throw Error(script.where((alone != script.parts.end() ? *alone : script.parts[1]).first),
                "a policy file runs as one transaction, which this statement cannot be part of",
                "move it to a migration");
  }
  return script;
}

/// What is to be done, given the history.
class Planner {
 public:
  Planner(Connection& connection, const PushFiles& files, const PushOptions& options,
          Diagnostics& diagnostics)
      : connection_(connection), files_(files), options_(options), diagnostics_(diagnostics) {}

  History history;
  std::vector<PendingFile> pending;
  std::vector<const Migration*> foreign;

  void refresh() {
    history = read_history(connection_);
    plan();
  }

  void plan() {
    pending.clear();
    foreign.clear();
    for (const MigrationStatus& status : compare_with_history(connection_, history, files_.migrations)) {
      if (const auto objection = objection_to(status, options_.include_all)) diagnostics_.add(*objection);
      if (status.foreign) foreign.push_back(status.migration);
      if (!status.waits()) continue;
      const bool partly_run = status.revision.partly_run && status.revision.action == "push";
      pending.push_back({status.migration, &script_of(*status.migration), partly_run});
    }
    diagnostics_.throw_if_failed();
  }

 private:
  const Script& script_of(const Migration& migration) {
    const auto [entry, added] = scripts_.try_emplace(&migration);
    if (!added) return entry->second;
    try {
      entry->second = read_script(migration.text, migration.path);
      const fs::path& file = migration.files.changes;
      ChangeList list =
          migration.is_generated() ? parse_changes(read_text(file), file.string()) : ChangeList();
      check(migration, entry->second, list.manual);
      if (!migration.is_generated()) skip_dumped_history(entry->second);
      // A replay from nothing must reach what other databases have, whatever those files once dropped.
      const bool is_replay =
          std::ranges::none_of(history.versions, [](const auto& version) { return version.second.applied; });
      if (migration.is_generated() && !list.manual)
        protect_generated(
            entry->second, migration.text,
            {std::move(list.changes), options_.allowed_changes, is_replay || options_.is_replay});
      if (options_.prepare) options_.prepare(entry->second);
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics_.add(diagnostic);
    }
    return entry->second;
  }

  void check(const Migration& migration, const Script& script, bool is_manual) {
    if (script.statements.empty() && is_manual) {
      diagnostics_.error(
          {migration.path}, "this migration was written by --manual, and has no statement yet",
          "write the SQL that its comments ask for; if the database needs none, write SELECT 1;");
    } else if (script.statements.empty() && !migration.is_generated()) {
      diagnostics_.warning({migration.path},
                           "this migration has no statement, and is recorded as applied all the same",
                           "put SQL that you add later in a new file");
    }
    if (script.carriage_return != 0 && !migration.is_generated()) {
      diagnostics_.warning(
          {migration.path, script.carriage_return, 1},
          "this file mixes line ends, so the carriage return in this statement's text is kept as data",
          "if it is not meant, save the file with one kind of line end");
    }
    if (script.delayed_commit != 0) {
      diagnostics_.warning({migration.path, script.delayed_commit, 1},
                           "this COMMIT is put off, so that the file is applied wholly or not at all",
                           "to commit here, and so let go of the locks, move what follows to a second file");
    }
  }

  Connection& connection_;
  const PushFiles& files_;
  const PushOptions& options_;
  Diagnostics& diagnostics_;
  std::map<const Migration*, Script> scripts_;
};

/// False when someone else got in between, and the plan must be made again.
bool apply_pending(MigrationLock& migration_lock, Planner& planner,
                   const std::function<void(const Pushed&)>& on_file) {
  for (const PendingFile& file : planner.pending) {
    const Attempt attempt = attempt_on(migration_lock.connection(), *file.migration, "push", *file.script);
    log::detail(fmt::format("Applying {}: {} in {}", file.migration->file_name(),
                            counted(attempt.statements.size(), "statement"),
                            counted(file.script->parts.size(), "part")));
    const auto duration =
        apply_script(migration_lock, *file.script, attempt, file.partly_run, planner.history.stamp);
    if (!duration) return false;
    on_file({file.migration, *duration});
  }
  return true;
}

}  // namespace

PushFiles read_push_files(const EngineProject& project, const std::string& env, Diagnostics& diagnostics) {
  const StoreLock lock(project);
  PushFiles files{read_migrations(project, diagnostics)};
  if (!env.empty()) files.policy = read_policy(project, env);
  return files;
}

std::size_t push(Connection& connection, const PushFiles& files, const PushOptions& options,
                 Diagnostics& diagnostics) {
  std::size_t count = 0;
  const auto on_file = [&](const Pushed& pushed) {
    if (pushed.migration != nullptr) ++count;
    if (options.on_file) options.on_file(pushed);
  };
  MigrationLock migration_lock(connection, options.limits);
  Planner planner(connection, files, options, diagnostics);
  planner.refresh();
  if (options.dry_run) {
    while (!dry_run(migration_lock, planner.history, planner.pending, files.policy, on_file))
      planner.refresh();
    return count;
  }
  if (!planner.pending.empty() && !planner.history.has_tables()) {
    ensure_history(migration_lock, planner.history);
    planner.plan();
  }
  adopt(migration_lock, planner.history, planner.foreign);
  while (!apply_pending(migration_lock, planner, on_file)) planner.refresh();
  if (files.policy) {
    const Clock::time_point start = Clock::now();
    apply_unrecorded(migration_lock, *files.policy,
                     "the policy file was rolled back; the migrations stay applied");
    on_file({nullptr, std::chrono::duration_cast<milliseconds>(Clock::now() - start)});
  }
  return count;
}

std::size_t push(Connection& connection, const EngineProject& project) {
  Diagnostics diagnostics;
  return push(connection, read_push_files(project, {}, diagnostics), {}, diagnostics);
}

}  // namespace mb::postgres
