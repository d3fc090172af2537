#pragma once

// The entry points of the diff. It matches the objects of two schemas (matching.hpp), finds what differs
// (delta.hpp), has the dialect order the changes (plan.hpp), and checks their hazards against the user's
// consent (consent.hpp).

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Gives a table's place in the snapshot, for a message about one that no source declares any more.
using StoredPlace = std::function<Location(const QualifiedName&)>;

/// Gives the change lists of the migrations so far. It is called only when an attribute may have acted in
/// one.
using StoredHistory = std::function<std::vector<ChangeList>()>;

struct Hazard;

struct DiffContext {
  StoredPlace stored_place;
  StoredHistory history;
  /// Where one consent serves several engines, each adds its hazards here, and the caller then refuses the
  /// names that no engine needs.
  std::vector<Hazard>* all_hazards = nullptr;
};

/// Returns the changes that turn `before` into `after`, with a warning for each hazard. Throws with
/// Exit::blocked for destructive changes that have no consent, and with Exit::usage for consent that matches
/// nothing.
Diff plan_changes(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after,
                  const DiffOptions& options, Diagnostics& diagnostics, const DiffContext& context = {});

/// Returns the columns that have a shape in `after` and none in `before`, as `schema.table.column`. That
/// alone does not count as a difference.
std::vector<std::string> unrecorded_shapes(const SchemaSpec& before, const SchemaSpec& after);

struct Undo {
  /// The diff usually has one step. Its `result` is the schema before the undone changes.
  Diff diff;
  /// This lists what the changes destroyed, and the undo cannot bring back.
  std::vector<std::string> lost;
  /// These are the names of `consent` that this undo needs.
  std::vector<std::string> used_names;
};

/// Undoes `changes`, which were applied to `before`. Throws with Exit::blocked when that drops data without
/// consent. A name that matches nothing is no error here, as it may be meant for another migration.
Undo plan_undo(const Dialect& dialect, const SchemaSpec& before, std::span<const Change> changes,
               const Consent& consent, Diagnostics& diagnostics);

}  // namespace mb
