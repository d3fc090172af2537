#include "migrate/push.hpp"

#include <algorithm>
#include <map>

#include "migrate/baseline.hpp"
#include "migrate/migration.hpp"
#include "migrate/status.hpp"
#include "model/change_json.hpp"

namespace mb {
namespace {

/// What is to be done, given the history.
class PushPlanner {
 public:
  PushPlanner(Driver& driver, const PushFiles& files, const PushOptions& options, Diagnostics& diagnostics)
      : driver_(driver), files_(files), options_(options), diagnostics_(diagnostics) {}

  std::vector<PendingScript> pending;
  /// The migrations that another tool applied, and that have no checksum yet.
  std::vector<const Migration*> foreign;

  void plan() {
    pending.clear();
    foreign.clear();
    const History history = driver_.read_history();
    // A replay from nothing must reach what other databases have, whatever those files once dropped.
    is_replay_ = options_.is_replay ||
                 std::ranges::none_of(history, [](const auto& version) { return version.second.applied; });
    for (const MigrationStatus& status : compare_with_history(driver_, history, files_.migrations)) {
      if (const auto objection = objection_to(status, options_.include_all)) diagnostics_.add(*objection);
      if (status.foreign) foreign.push_back(status.migration);
      if (!status.waits()) continue;
      const bool partly_run = status.revision.partly_run && status.revision.action == "push";
      pending.push_back({script_of(*status.migration), entry_for(*status.migration, "push"), partly_run});
    }
    diagnostics_.throw_if_failed();
  }

 private:
  /// Null for a file that is refused.
  const PreparedScript* script_of(const Migration& migration) {
    const auto [entry, added] = scripts_.try_emplace(&migration);
    try {
      if (added) entry->second = prepare(migration);
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics_.add(diagnostic);
    }
    return entry->second.get();
  }

  std::unique_ptr<PreparedScript> prepare(const Migration& migration) {
    ScriptSource source{.file = migration.path,
                        .text = migration.text,
                        .allowed_changes = options_.allowed_changes,
                        .only_warns = is_replay_};
    if (migration.is_generated()) {
      source.read_steps = [&] {
        std::vector<ChangeList> steps;
        steps.push_back(read_changes(migration));
        return steps;
      };
      source.kind = is_manual(migration) ? ScriptKind::manual : ScriptKind::generated;
      source.default_schema = default_schema_before(migration);
    }
    const ScriptKind kind = source.kind;
    std::unique_ptr<PreparedScript> script = driver_.prepare(std::move(source), diagnostics_);
    if (!script->has_statements()) report_empty(migration, kind);
    return script;
  }

  /// Few change lists set it, so only those that name the change are parsed.
  std::string default_schema_before(const Migration& migration) {
    if (driver_.dialect().capabilities().schemas) return "public";
    if (!default_schemas_) {
      default_schemas_.emplace();
      const std::string_view operation = operation_name(change::SetDefaultSchema{});
      std::string schema = "public";
      for (const Migration& other : files_.migrations) {
        default_schemas_->push_back(schema);
        if (other.changes && other.changes->text.find(operation) != std::string::npos)
          schema = default_schema_after(read_changes(other).changes, schema);
      }
    }
    return default_schemas_->at(static_cast<std::size_t>(&migration - files_.migrations.data()));
  }

  void report_empty(const Migration& migration, ScriptKind kind) {
    if (kind == ScriptKind::manual) {
      diagnostics_.error(
          {migration.path}, "this migration was written by --manual, and has no statement yet",
          "write the SQL that its comments ask for; if the database needs none, write SELECT 1;");
    } else if (kind == ScriptKind::hand_written) {
      diagnostics_.warning({migration.path},
                           "this migration has no statement, and is recorded as applied all the same",
                           "put SQL that you add later in a new file");
    }
  }

  Driver& driver_;
  const PushFiles& files_;
  const PushOptions& options_;
  Diagnostics& diagnostics_;
  bool is_replay_ = false;
  std::map<const Migration*, std::unique_ptr<PreparedScript>> scripts_;
  std::optional<std::vector<std::string>> default_schemas_;
};

using OnFile = std::function<void(const Pushed&)>;

/// False when someone else got in between, and the plan must be made again.
bool apply_pending(Driver& driver, const std::vector<PendingScript>& pending, const OnFile& on_file) {
  return std::ranges::all_of(pending, [&](const PendingScript& script) {
    const auto duration = driver.apply(script);
    if (duration) on_file({script.entry.migration, *duration});
    return duration.has_value();
  });
}

bool try_pending(Driver& driver, std::vector<PendingScript> pending, const PreparedScript* policy,
                 const OnFile& on_file) {
  if (policy != nullptr) pending.push_back({policy});
  return pending.empty() || driver.dry_run(pending, on_file);
}

}  // namespace

std::size_t push(Driver& driver, const PushFiles& files, const PushOptions& options,
                 Diagnostics& diagnostics) {
  std::size_t count = 0;
  const OnFile on_file = [&](const Pushed& pushed) {
    if (pushed.migration != nullptr) ++count;
    if (options.on_file) options.on_file(pushed);
  };
  const std::unique_ptr<PreparedScript> policy =
      files.policy ? driver.prepare({ScriptKind::policy, files.policy->path, files.policy->text}, diagnostics)
                   : nullptr;
  PushPlanner planner(driver, files, options, diagnostics);
  planner.plan();
  if (options.dry_run) {
    while (!try_pending(driver, planner.pending, policy.get(), on_file)) planner.plan();
    return count;
  }
  adopt(driver, planner.foreign);
  while (!apply_pending(driver, planner.pending, on_file)) planner.plan();
  if (policy) {
    const auto start = std::chrono::steady_clock::now();
    driver.apply_policy(*policy);
    on_file({nullptr, std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::steady_clock::now() -
                                                                            start)});
  }
  return count;
}

}  // namespace mb
