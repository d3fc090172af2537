#include "migrate/status.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "support/text.hpp"

namespace mb {
namespace {

std::optional<std::string> statements_of(const Dialect& dialect, const std::string& text) {
  try {
    std::string all;
    for (const ScriptStatement& statement : dialect.split_script(text, {})) all += statement.sql + ";";
    return replace_all(all, "\r", "");
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// Another tool may keep the statements and no checksum, as the Supabase CLI does. Where they cannot be read,
/// the file is trusted.
bool matches_stored(const Dialect& dialect, const Migration& migration, const std::string& stored) {
  const std::optional<std::string> applied = stored.empty() ? std::nullopt : statements_of(dialect, stored);
  return !applied || applied == statements_of(dialect, migration.text);
}

void mark_edits(Driver& driver, std::vector<MigrationStatus>& statuses) {
  std::vector<MigrationStatus*> doubtful;
  std::vector<std::string> versions;
  for (MigrationStatus& status : statuses) {
    if (status.state != State::applied || status.revision.checksum == status.migration->checksum) continue;
    doubtful.push_back(&status);
    versions.push_back(status.version);
  }
  const auto stored = driver.read_foreign_statements(versions);
  for (MigrationStatus* status : doubtful) {
    const auto found = stored.find(status->version);
    status->foreign =
        found != stored.end() && matches_stored(driver.dialect(), *status->migration, found->second);
    if (!status->foreign) status->state = State::edited;
  }
}

}  // namespace

std::string_view state_name(State state) {
  constexpr std::array<std::string_view, 5> names = {"applied", "pending", "failed", "edited", "missing"};
  return names.at(static_cast<std::size_t>(state));
}

std::string MigrationStatus::file_name() const {
  return migration != nullptr ? migration->file_name()
                              : fmt::format("{}_{}{}", version, revision.name, extension);
}

std::vector<MigrationStatus> compare_with_history(Driver& driver, const History& history,
                                                  const std::vector<Migration>& migrations) {
  std::vector<MigrationStatus> statuses;
  std::set<std::string_view> with_file;
  for (const Migration& migration : migrations) {
    MigrationStatus& status = statuses.emplace_back(MigrationStatus{migration.version, &migration});
    with_file.insert(migration.version);
    const auto found = history.find(migration.version);
    if (found == history.end()) continue;
    status.revision = found->second;
    if (status.revision.is_unfinished() && status.revision.action == "push") status.state = State::failed;
    if (status.revision.applied) status.state = State::applied;
  }
  for (const auto& [version, revision] : history) {
    if ((!revision.applied && !revision.partly_run) || with_file.contains(version)) continue;
    const auto place = std::ranges::upper_bound(
        statuses, version + "_", {}, [](const MigrationStatus& status) { return status.version + "_"; });
    statuses.insert(place, {version, nullptr, State::missing, revision});
  }
  for (MigrationStatus& status : statuses) status.extension = driver.dialect().info().extension;
  mark_edits(driver, statuses);
  const auto newest = std::find_if(statuses.rbegin(), statuses.rend(),
                                   [](const MigrationStatus& status) { return status.revision.applied; });
  for (MigrationStatus& status : std::span(statuses.begin(), newest.base())) status.late = status.waits();
  return statuses;
}

std::optional<Diagnostic> objection_to(const MigrationStatus& status, bool include_all) {
  const std::string name = status.file_name();
  const std::string repair = fmt::format("mb db repair {} --status", shell_word(status.version));
  const Location where{status.migration != nullptr ? status.migration->path : ""};
  if (status.state == State::missing) {
    return Diagnostic{
        where,
        fmt::format("{} is {}applied to this database, but its file is missing", name,
                    status.revision.applied ? "" : "partly "),
        fmt::format("get the file, by `git pull` or from the branch that has it\n{}"
                    "or forget it, leaving its changes in place: {} reverted",
                    status.revision.applied
                        ? fmt::format("or undo it: mb db rollback --only {}\n", shell_word(status.version))
                        : "",
                    repair)};
  }
  if (status.state == State::edited) {
    return Diagnostic{where, fmt::format("{} was edited after it was applied", name),
                      fmt::format("restore the file, and put the change in a new migration\n"
                                  "or accept it as it is, without running it: {} applied",
                                  repair)};
  }
  if (status.revision.applied && status.revision.partly_run && status.revision.action == "rollback") {
    return Diagnostic{
        where, fmt::format("the rollback of {} stopped part of the way", name),
        fmt::format(
            "finish it with `mb db rollback --only {}`\nor redo by hand what it undid, then: {} applied",
            shell_word(status.version), repair)};
  }
  if (status.late && !include_all) {
    return Diagnostic{where, fmt::format("{} is pending, but older than a migration that is applied", name),
                      "apply it out of order: mb db push --include-all"};
  }
  return std::nullopt;
}

}  // namespace mb
