#pragma once

#include <string>
#include <string_view>

#include "mb/diff.hpp"

namespace mb::postgres {

/// The text of one migration file. It has no BEGIN or COMMIT: whoever applies it brings the transaction.
std::string render(const ChangeList& list);

// The guards below are also run by a push, where the file cannot hold them, or was written without them.

/// Fails if another index than the one that is wanted has its name.
std::string index_identity_guard(const QualifiedName& table, const Constraint& index);
/// Fails if the index is the table's replica identity.
std::string replica_identity_guard(const change::DropConstraint& op);

/// The first line of function_guard's text.
inline constexpr std::string_view function_guard_title =
    "-- Finds the functions and triggers that use a name which is gone.";
/// For after the changes. It warns of each function that may use a renamed or dropped column or table. If
/// `stops`, it fails for a trigger that is sure to. Empty when no name goes.
std::string function_guard(const ChangeList& list, bool stops);

}  // namespace mb::postgres
