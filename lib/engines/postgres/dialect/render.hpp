#pragma once

// Turns a change list into PostgreSQL's SQL. Each change becomes its statements, and guards go around them to
// keep, or to stop for, the objects that mb does not manage. render_parts.hpp lists the parts.

#include <string>
#include <string_view>

#include "mb/diff.hpp"

namespace mb::postgres {

/// Returns the text of one migration file. It has no BEGIN or COMMIT: whoever applies it brings the
/// transaction.
std::string render(const ChangeList& list);

// A push also runs the guards below, for a file that cannot hold them or was written without them.

/// Returns a guard that fails if a different index has the wanted one's name.
std::string index_identity_guard(const QualifiedName& table, const Constraint& index);
/// Returns a guard that fails if the index is the table's replica identity.
std::string replica_identity_guard(const change::DropConstraint& op);

/// This is the first line of function_guard's text.
inline constexpr std::string_view function_guard_title =
    "-- Finds the functions and triggers that use a name which is gone.";
/// Returns a guard to run after the changes, or nothing if they rename and drop nothing. It warns of each
/// function that may use a renamed or dropped column or table. If `stops`, it fails for a trigger that is
/// sure to use one.
std::string function_guard(const ChangeList& list, bool stops);

}  // namespace mb::postgres
