#include "engines/postgres/driver/rollback.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "diff/diff.hpp"
#include "diff/replay.hpp"
#include "diff/state.hpp"
#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/dialect/render.hpp"
#include "engines/postgres/driver/data_loss.hpp"
#include "engines/postgres/driver/executor.hpp"
#include "engines/postgres/driver/generated.hpp"
#include "engines/postgres/driver/migration_status.hpp"
#include "model/change_json.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

struct Step {
  Undone undone;
  Script script;
  bool partly_run = false;
};

/// Whoever has removed a migration's file most likely means to undo that one, and not the newest.
void refuse_unclear_choice(const std::vector<MigrationStatus>& applied) {
  const auto missing = std::ranges::find(applied, State::missing, &MigrationStatus::state);
  if (missing == applied.end() || applied.back().state == State::missing) return;
  throw Error({},
              fmt::format("{} is applied and has no file, but a rollback would undo the newer {}",
                          missing->file_name(), applied.back().file_name()),
              fmt::format("to undo the one with no file: mb db rollback --only {}\n"
                          "to undo the newest: mb db rollback --only {}",
                          shell_word(missing->version), shell_word(applied.back().version)));
}

bool leads_to(std::span<const StoredChanges> lists, const SchemaSpec& spec) {
  try {
    return equivalent(dialect(), replay(dialect(), lists), spec);
  } catch (const Error&) {
    return false;
  }
}

/// The last list is to be undone, though it was applied at `place`. That is possible when the schema would be
/// the same had it come after each of the later ones.
void refuse_dependents(const std::vector<StoredChanges>& lists, std::size_t place,
                       const std::string& version) {
  if (place + 1 == lists.size()) return;
  const auto commutes_up_to = [&](std::size_t end) {
    std::vector<StoredChanges> moved(lists.begin(), lists.begin() + static_cast<std::ptrdiff_t>(end));
    std::vector<StoredChanges> applied = moved;
    applied.insert(applied.begin() + static_cast<std::ptrdiff_t>(place), lists.back());
    moved.push_back(lists.back());
    return leads_to(moved, replay(dialect(), applied));
  };
  if (commutes_up_to(lists.size() - 1)) return;
  std::size_t end = place + 1;
  while (commutes_up_to(end)) ++end;
  throw Error(
      {},
      fmt::format("{} cannot be undone alone, as {} builds on it", lists.back().file, lists[end - 1].file),
      fmt::format("undo the later ones first: mb db rollback --to {}\n"
                  "or bring its file back, change the records, and generate a new migration",
                  shell_word(version)));
}

/// The applied migrations, and how many of them stay so. Those that are to be undone come last.
std::pair<std::vector<MigrationStatus>, std::size_t> choose(std::vector<MigrationStatus> statuses,
                                                            const RollbackOptions& options) {
  for (const MigrationStatus& status : statuses) {
    if (status.revision.applied || !status.revision.partly_run) continue;
    throw Error(
        {}, fmt::format("{} is partly applied, and a rollback cannot start from there", status.file_name()),
        fmt::format("finish it with `mb db push`\nor undo by hand what it has done, then: "
                    "mb db repair {} --status reverted",
                    status.version));
  }
  std::erase_if(statuses, [](const MigrationStatus& status) { return !status.revision.applied; });
  std::size_t kept = statuses.empty() ? 0 : statuses.size() - 1;
  const std::optional<std::string>& version = options.only ? options.only : options.to;
  const auto named =
      version ? std::ranges::find(statuses, *version, &MigrationStatus::version) : statuses.end();
  if (version && named == statuses.end() && options.to != "0") {
    throw Error(
        {}, fmt::format("no applied migration has the version {}", *version),
        options.only ? "`mb db status` lists them" : "`mb db status` lists them; --to 0 undoes them all");
  }
  if (options.only) std::rotate(named, named + 1, statuses.end());
  if (options.to) kept = named == statuses.end() ? 0 : static_cast<std::size_t>(named - statuses.begin()) + 1;
  if (!version) refuse_unclear_choice(statuses);
  return {std::move(statuses), kept};
}

class Planner {
 public:
  Planner(Connection& connection, const EngineProject& project, const History& history,
          const RollbackOptions& options, Diagnostics& diagnostics)
      : connection_(connection),
        project_(project),
        consent_(options.consent),
        allowed_changes_(options.allowed_changes),
        diagnostics_(diagnostics),
        stored_(read_stored_undo(connection, history)) {}

  /// Newest first.
  std::vector<Step> plan(const std::vector<MigrationStatus>& applied, std::size_t kept) {
    std::vector<StoredChanges> lists;
    std::vector<bool> has_list;
    for (const MigrationStatus& status : applied) {
      std::optional<ChangeList> list = changes_of(status);
      has_list.push_back(list.has_value());
      lists.push_back({status.file_name(), std::move(list).value_or(ChangeList())});
    }
    if (kept < applied.size()) {
      const std::string& last = applied.back().version;
      const auto is_older = [&](const MigrationStatus& other) { return other.version + "_" < last + "_"; };
      refuse_dependents(lists, static_cast<std::size_t>(std::ranges::count_if(applied, is_older)), last);
    }
    std::vector<Step> steps;
    std::optional<SchemaSpec> before;
    for (std::size_t at = kept; at < applied.size(); ++at) {
      const MigrationStatus& status = applied[at];
      Step& step =
          steps.emplace_back(Step{{status.version, status.revision.name}, {}, status.revision.partly_run});
      if (has_list[at] && !before) {
        replay(dialect(), lists);  // Reports a list that does not fit, so that advance() need not.
        before = replay(dialect(), std::span(lists).first(at));
      }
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
  static SchemaSpec advance(SchemaSpec spec, const ChangeList& list) {
    SchemaState state(dialect(), std::move(spec));
    for (const Change& change : list.changes) state.apply(change.operation);
    return std::move(state).finish();
  }

  /// The database's own record comes first: it says what really ran.
  std::optional<ChangeList> changes_of(const MigrationStatus& status) {
    const std::optional<std::string>& stored = stored_[status.version].changes;
    if (stored && !status.foreign) return parse_changes(*stored, "mb.history, " + status.file_name());
    if (status.migration == nullptr || !status.migration->is_generated()) return std::nullopt;
    return read_changes(project_, *status.migration);
  }

  std::string down_path(const MigrationStatus& status) const {
    return project_.name_of(project_.changes_folder() /
                            fs::path(status.file_name()).replace_extension(".down.sql"));
  }

  /// Here the file comes first: an undo is often written, or mended, only when it is needed.
  bool use_down_file(const MigrationStatus& status, Step& step) {
    const fs::path file = project_.changes_folder() / fs::path(down_path(status)).filename();
    std::optional<std::string> text = stored_[status.version].down_sql;
    if (fs::exists(file)) text = read_text(file);
    if (!text) return false;
    step.undone.by_down_file = true;
    step.script = read_script(*text, down_path(status));
    if (step.script.statements.empty()) {
      throw Error({step.script.file}, "this undo has no statement",
                  fmt::format("write it; or, if there is nothing to undo: mb db repair {} --status reverted",
                              status.version));
    }
    guard_data(connection_, step.script, consent_, used_names_);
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
    const Undo undo = plan_undo(dialect(), *before, list->changes, consent_, diagnostics_);
    used_names_.insert(undo.used_names.begin(), undo.used_names.end());
    step.undone.lost = undo.lost;
    std::vector<std::string> texts;
    for (const ChangeList& part : undo.diff.steps) texts.push_back(render(part));
    const std::string sql = join(texts, "\nCOMMIT;\n");
    log::detail(fmt::format("The undo of {}:\n{}", status.file_name(), sql));
    step.script = read_script(sql, "undo of " + status.file_name());
    if (!undo.diff.steps.empty())
      protect_generated(step.script, sql, {undo.diff.steps.back().changes, allowed_changes_});
    step.script.down_file = project_.name_of(project_.changes_folder() /
                                             fs::path(status.file_name()).replace_extension(".down.sql"));
  }

  Connection& connection_;
  const EngineProject& project_;
  const Consent& consent_;
  const std::vector<std::string>& allowed_changes_;
  Diagnostics& diagnostics_;
  std::map<std::string, StoredUndo> stored_;
  std::set<std::string> used_names_;
  bool only_blocked_ = true;
};

}  // namespace

std::size_t roll_back(Connection& connection, const EngineProject& project,
                      const std::vector<Migration>& migrations, const RollbackOptions& options,
                      Diagnostics& diagnostics) {
  History history = read_history(connection);
  MigrationLock migration_lock(connection, options.limits);
  const auto [applied, kept] = choose(compare_with_history(connection, history, migrations), options);
  std::vector<Step> steps = Planner(connection, project, history, options, diagnostics).plan(applied, kept);
  if (steps.empty()) return 0;
  ensure_history(migration_lock, history);
  const auto applied_now =
      std::ranges::count_if(history.versions, [](const auto& entry) { return entry.second.applied; });
  for (Step& step : steps) {
    const Attempt attempt{
        .version = step.undone.version, .name = step.undone.name, .action = "rollback", .applies = false};
    const std::optional<milliseconds> duration =
        applied_now == std::ssize(applied)
            ? apply_script(migration_lock, step.script, attempt, step.partly_run, history.stamp)
            : std::nullopt;
    // Unlike a push it does not plan again: two rollbacks at once must not undo two migrations.
    if (!duration) {
      throw Error({},
                  fmt::format("someone else has changed the history meanwhile, so {} was not undone",
                              attempt.version),
                  "see `mb db status`, and run the rollback again if it is still wanted");
    }
    step.undone.duration = *duration;
    if (options.on_undone) options.on_undone(step.undone);
  }
  return steps.size();
}

}  // namespace mb::postgres
