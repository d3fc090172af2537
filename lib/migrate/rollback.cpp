#include "migrate/rollback.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "diff/state.hpp"
#include "migrate/migration.hpp"
#include "migrate/rollback_choice.hpp"
#include "model/change_json.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

struct Step {
  Undone undone;
  std::unique_ptr<PreparedScript> script;
  bool partly_run = false;
};

class RollbackPlanner {
 public:
  RollbackPlanner(Driver& driver, const RollbackFiles& files, const RollbackOptions& options,
                  Diagnostics& diagnostics)
      : driver_(driver),
        dialect_(driver.dialect()),
        files_(files),
        consent_(options.consent),
        allowed_changes_(options.allowed_changes),
        diagnostics_(diagnostics),
        stored_(driver.read_stored_undo()) {}

  /// Newest first.
  std::vector<Step> plan(const RollbackChoice& choice) {
    const auto& [applied, kept] = choice;
    std::vector<StoredChanges> lists;
    std::vector<bool> has_list;
    for (const MigrationStatus& status : applied) {
      std::optional<ChangeList> list = changes_of(status);
      has_list.push_back(list.has_value());
      lists.push_back({status.file_name(), std::move(list).value_or(ChangeList())});
    }
    refuse_dependents(dialect_, choice, lists);
    for (const StoredChanges& stored : std::span(lists).first(kept))
      default_schema_ = default_schema_after(stored.list.changes, default_schema_);
    std::vector<Step> steps;
    std::optional<SchemaSpec> before;
    for (std::size_t at = kept; at < applied.size(); ++at) {
      const MigrationStatus& status = applied[at];
      Step& step =
          steps.emplace_back(Step{{status.version, status.revision.name}, {}, status.revision.partly_run});
      if (has_list[at] && !before) {
        replay(dialect_, lists);  // Reports a list that does not fit, so that advance() need not.
        before = replay(dialect_, std::span(lists).first(at));
      }
      default_schema_ = default_schema_after(lists[at].list.changes, default_schema_);
      try {
        if (!use_down_file(status, step))
          reverse(status, has_list[at] ? &lists[at].list : nullptr, before, step);
      } catch (const Error& error) {
        for (const Diagnostic& diagnostic : error.diagnostics()) diagnostics_.add(diagnostic);
        only_blocked_ = only_blocked_ && error.exit() == Exit::blocked;
      }
      if (has_list[at]) before = advance(std::move(*before), lists[at].list);
    }
    diagnostics_.throw_if_failed(only_blocked_ ? Exit::blocked : Exit::failed);
    for (const std::string& name : consent_.names) {
      if (used_names_.contains(name)) continue;
      diagnostics_.error({}, fmt::format("--allow {} matches nothing that this rollback drops", name),
                         "run it without --allow to see the names");
    }
    diagnostics_.throw_if_failed(Exit::usage);
    std::ranges::reverse(steps);
    return steps;
  }

 private:
  SchemaSpec advance(SchemaSpec spec, const ChangeList& list) const {
    SchemaState state(dialect_, std::move(spec));
    for (const Change& change : list.changes) state.apply(change.operation);
    return std::move(state).finish();
  }

  /// The database's own record comes first: it says what really ran.
  std::optional<ChangeList> changes_of(const MigrationStatus& status) {
    const std::optional<std::string>& stored = stored_[status.version].changes;
    if (stored && !status.foreign)
      return parse_changes(*stored, driver_.history_name() + ", " + status.file_name());
    if (status.migration == nullptr || !status.migration->is_generated()) return std::nullopt;
    return read_changes(*status.migration);
  }

  std::string down_name(const MigrationStatus& status) const {
    const std::string name = status.file_name();
    return fmt::format("{}.down{}", name.substr(0, name.size() - status.extension.size()), status.extension);
  }
  std::string down_path(const MigrationStatus& status) const {
    return files_.down_folder + "/" + down_name(status);
  }

  /// Here the file comes first: an undo is often written, or mended, only when it is needed.
  bool use_down_file(const MigrationStatus& status, Step& step) {
    std::optional<std::string> text = stored_[status.version].down_sql;
    if (status.migration != nullptr && status.migration->down_sql) text = status.migration->down_sql;
    if (const auto file = files_.down_files.find(down_name(status)); file != files_.down_files.end())
      text = file->second;
    if (!text) return false;
    step.undone.by_down_file = true;
    step.script =
        driver_.prepare({ScriptKind::down_file, down_path(status), *text, default_schema_}, diagnostics_);
    if (!step.script->has_statements()) {
      throw Error({down_path(status)}, "this undo has no statement",
                  fmt::format("write it; or, if there is nothing to undo: mb db repair {} --status reverted",
                              status.version));
    }
    driver_.guard_data(*step.script, consent_, used_names_);
    return true;
  }

  void reverse(const MigrationStatus& status, const ChangeList* list, const std::optional<SchemaSpec>& before,
               Step& step) {
    const Location where{status.migration != nullptr ? status.migration->path : ""};
    if (list == nullptr) {
      throw Error(where, fmt::format("{} was written by hand, and has no undo", status.file_name()),
                  fmt::format("write one in {}\nor undo it yourself, then: mb db repair {} --status reverted",
                              down_path(status), status.version));
    }
    if (list->manual) {
      diagnostics_.warning(
          where,
          fmt::format("{} was filled in by hand, and only its change list is undone", status.file_name()),
          "to undo what it did to the rows too, write " + down_path(status));
    }
    Undo undo = plan_undo(dialect_, *before, list->changes, consent_, diagnostics_);
    used_names_.insert(undo.used_names.begin(), undo.used_names.end());
    step.undone.lost = undo.lost;
    const std::string sql = join(dialect_.render(advance(*before, *list), undo.diff.steps), "\nCOMMIT;\n");
    log::detail(fmt::format("The undo of {}:\n{}", status.file_name(), sql));
    step.script = driver_.prepare({.kind = ScriptKind::planned_undo,
                                   .file = "undo of " + status.file_name(),
                                   .text = sql,
                                   .default_schema = default_schema_,
                                   .read_steps = [&] { return std::move(undo.diff.steps); },
                                   .allowed_changes = allowed_changes_,
                                   .down_file = down_path(status)},
                                  diagnostics_);
  }

  Driver& driver_;
  const Dialect& dialect_;
  const RollbackFiles& files_;
  const Consent& consent_;
  const std::vector<std::string>& allowed_changes_;
  Diagnostics& diagnostics_;
  std::map<std::string, StoredUndo> stored_;
  std::set<std::string> used_names_;
  /// As the migration that is being planned for left it.
  std::string default_schema_ = "public";
  bool only_blocked_ = true;
};

}  // namespace

std::size_t roll_back(Driver& driver, const RollbackFiles& files, const RollbackOptions& options,
                      Diagnostics& diagnostics) {
  const RollbackChoice choice =
      choose_rollback(compare_with_history(driver, driver.read_history(), files.migrations), options);
  std::vector<Step> steps = RollbackPlanner(driver, files, options, diagnostics).plan(choice);
  for (Step& step : steps) {
    const HistoryEntry entry{step.undone.version, step.undone.name, "rollback"};
    const auto duration = driver.apply({step.script.get(), entry, step.partly_run});
    // Unlike a push it does not plan again: two rollbacks at once must not undo two migrations.
    if (!duration) {
      throw Error(
          {},
          fmt::format("someone else has changed the history meanwhile, so {} was not undone", entry.version),
          "see `mb db status`, and run the rollback again if it is still wanted");
    }
    step.undone.duration = *duration;
    if (options.on_undone) options.on_undone(step.undone);
  }
  return steps.size();
}

}  // namespace mb
