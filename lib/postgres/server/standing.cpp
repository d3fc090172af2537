#include "postgres/server/standing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "postgres/sql/script.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

std::optional<std::string> statements_of(const std::string& text) {
  try {
    std::string all;
    for (const Statement& statement : read_script(text, {}).statements) all += statement.sql + ";";
    return replace_all(all, "\r", "");
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// The Supabase CLI keeps no checksum, but it keeps the statements. Where they cannot be read, the file is
/// trusted.
bool matches_stored(const Migration& migration, const std::string& stored) {
  const std::optional<std::string> applied = stored.empty() ? std::nullopt : statements_of(stored);
  return !applied || applied == statements_of(migration.text);
}

void mark_edits(Connection& connection, const History& history, std::vector<Standing>& standings) {
  std::vector<Standing*> doubtful;
  std::vector<std::string> versions;
  for (Standing& standing : standings) {
    if (standing.state != State::applied || standing.recorded.checksum == standing.migration->checksum)
      continue;
    doubtful.push_back(&standing);
    versions.push_back(standing.version);
  }
  const auto stored = read_foreign_statements(connection, history, versions);
  for (Standing* standing : doubtful) {
    const auto found = stored.find(standing->version);
    standing->foreign = found != stored.end() && matches_stored(*standing->migration, found->second);
    if (!standing->foreign) standing->state = State::edited;
  }
}

}  // namespace

std::string_view state_name(State state) {
  constexpr std::array<std::string_view, 5> names = {"applied", "pending", "failed", "edited", "missing"};
  return names.at(static_cast<std::size_t>(state));
}

std::string Standing::file_name() const {
  return migration != nullptr ? migration->file_name() : fmt::format("{}_{}.sql", version, recorded.name);
}

std::vector<Standing> compare_with_history(Connection& connection, const History& history,
                                           const std::vector<Migration>& migrations) {
  std::vector<Standing> standings;
  std::set<std::string_view> with_file;
  for (const Migration& migration : migrations) {
    Standing& standing = standings.emplace_back(Standing{migration.version(), &migration});
    with_file.insert(migration.version());
    const auto found = history.versions.find(migration.version());
    if (found == history.versions.end()) continue;
    standing.recorded = found->second;
    if (standing.recorded.is_unfinished() && standing.recorded.action == "push")
      standing.state = State::failed;
    if (standing.recorded.applied) standing.state = State::applied;
  }
  for (const auto& [version, recorded] : history.versions) {
    if ((!recorded.applied && !recorded.partly_run) || with_file.contains(version)) continue;
    const auto place = std::ranges::upper_bound(
        standings, version + "_", {}, [](const Standing& standing) { return standing.version + "_"; });
    standings.insert(place, {version, nullptr, State::missing, recorded});
  }
  mark_edits(connection, history, standings);
  const auto newest = std::find_if(standings.rbegin(), standings.rend(),
                                   [](const Standing& standing) { return standing.recorded.applied; });
  for (Standing& standing : std::span(standings.begin(), newest.base())) standing.late = standing.waits();
  return standings;
}

std::optional<Diagnostic> objection_to(const Standing& standing, bool include_all) {
  const std::string name = standing.file_name();
  const std::string repair = fmt::format("mb db repair {} --status", shell_word(standing.version));
  const Location where{standing.migration != nullptr ? standing.migration->path : ""};
  if (standing.state == State::missing) {
    return Diagnostic{
        where,
        fmt::format("{} is {}applied to this database, but its file is missing", name,
                    standing.recorded.applied ? "" : "partly "),
        fmt::format("get the file, by `git pull` or from the branch that has it\n{}"
                    "or forget it, leaving its changes in place: {} reverted",
                    standing.recorded.applied
                        ? fmt::format("or undo it: mb db rollback --only {}\n", shell_word(standing.version))
                        : "",
                    repair)};
  }
  if (standing.state == State::edited) {
    return Diagnostic{where, fmt::format("{} was edited after it was applied", name),
                      fmt::format("restore the file, and put the change in a new migration\n"
                                  "or accept it as it is, without running it: {} applied",
                                  repair)};
  }
  if (standing.recorded.applied && standing.recorded.partly_run && standing.recorded.action == "rollback") {
    return Diagnostic{
        where, fmt::format("the rollback of {} stopped part of the way", name),
        fmt::format(
            "finish it with `mb db rollback --only {}`\nor redo by hand what it undid, then: {} applied",
            shell_word(standing.version), repair)};
  }
  if (standing.late && !include_all) {
    return Diagnostic{where, fmt::format("{} is pending, but older than a migration that is applied", name),
                      "apply it out of order: mb db push --include-all"};
  }
  return std::nullopt;
}

}  // namespace mb::postgres
