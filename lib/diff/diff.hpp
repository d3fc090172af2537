#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Where the snapshot has a table, for a message about one that no source declares any more.
using StoredPlace = std::function<Location(const QualifiedName&)>;

/// Gives the change lists of the migrations so far. It is called only when an attribute may have acted in
/// one.
using StoredHistory = std::function<std::vector<ChangeList>()>;

struct Hazard;

struct DiffContext {
  StoredPlace stored_place;
  StoredHistory history;
  /// Where one consent serves several engines, each adds its hazards here, and the caller then refuses the
  /// names that none has a use for.
  std::vector<Hazard>* all_hazards = nullptr;
};

/// The changes that turn `before` into `after`, with a warning for each hazard. Throws with Exit::blocked for
/// destructive changes that have no consent, and with Exit::usage for consent that matches nothing.
Diff plan_changes(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after,
                  const DiffOptions& options, Diagnostics& diagnostics, const DiffContext& context = {});

/// The columns that have a shape in `after` and none in `before`, as `schema.table.column`. That alone is no
/// difference.
std::vector<std::string> unrecorded_shapes(const SchemaSpec& before, const SchemaSpec& after);

struct Undo {
  /// Usually one step. Its `result` is the schema before the undone changes.
  Diff diff;
  /// What those changes destroyed, and the undo cannot bring back.
  std::vector<std::string> lost;
  /// The names of `consent` that this undo has a use for.
  std::vector<std::string> used_names;
};

/// Undoes `changes`, which were applied to `before`. Throws with Exit::blocked when that drops data without
/// consent. A name that matches nothing is no error here, as it may be meant for another migration.
Undo plan_undo(const Dialect& dialect, const SchemaSpec& before, std::span<const Change> changes,
               const Consent& consent, Diagnostics& diagnostics);

}  // namespace mb
