#include "migrate/rollback_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/state.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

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

bool leads_to(const Dialect& dialect, std::span<const StoredChanges> lists, const SchemaSpec& spec) {
  try {
    return equivalent(dialect, replay(dialect, lists), spec);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

void refuse_dependents(const Dialect& dialect, const RollbackChoice& choice,
                       const std::vector<StoredChanges>& lists) {
  if (choice.kept == choice.applied.size()) return;
  // The last list is to be undone, though it was applied at `place`. That is possible when the schema would
  // be the same had it come after each of the later ones.
  const std::string& version = choice.applied.back().version;
  const auto place = static_cast<std::size_t>(std::ranges::count_if(
      choice.applied, [&](const MigrationStatus& other) { return other.version + "_" < version + "_"; }));
  if (place + 1 == lists.size()) return;
  const auto commutes_up_to = [&](std::size_t end) {
    std::vector<StoredChanges> moved(lists.begin(), lists.begin() + static_cast<std::ptrdiff_t>(end));
    std::vector<StoredChanges> applied = moved;
    applied.insert(applied.begin() + static_cast<std::ptrdiff_t>(place), lists.back());
    moved.push_back(lists.back());
    return leads_to(dialect, moved, replay(dialect, applied));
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

RollbackChoice choose_rollback(std::vector<MigrationStatus> statuses, const RollbackOptions& options) {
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

}  // namespace mb
