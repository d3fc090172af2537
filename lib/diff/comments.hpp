#pragma once

// The comments of a migration file, which are the same on every engine.

#include <string>

#include "mb/diff.hpp"

namespace mb {

/// The comment is empty for a safe change.
std::string hazard_comment(const Change& change);
std::string no_sql_comment(const Change& change);
/// Returns the whole file for `--manual`, which holds the changes and the draft as comments.
std::string manual_migration(const ChangeList& list, const std::string& draft);

}  // namespace mb
