#pragma once

// What generate, diff and check share.

#include <vector>

#include "command.hpp"
#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "project/store.hpp"

namespace mb {

/// The options of `generate` and `diff`.
std::vector<Option> migration_options();
inline constexpr Option slug_option{"slug", "SLUG",
                                    "A few words for the migration's file name (default: schema)"};

/// The changes from the project's snapshot to `scanned`, as those options ask. Hold a StoreLock.
/// `all_hazards` is as in DiffContext.
EngineDiff plan_migration(Invocation& invocation, const EngineProject& project, const DesiredSchema& scanned,
                          std::vector<Hazard>* all_hazards = nullptr);

/// Each change in a few words, with its risk, for `--format json`.
Json summarize(const ChangeList& list);
/// The same for people: a line a change, and a count in place of the rest of a long list.
std::string list_changes(const Diff& diff);

}  // namespace mb
