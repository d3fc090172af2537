#pragma once

// What can be read from a Migration.

#include <span>
#include <string>

#include "engine/migration.hpp"
#include "mb/diff.hpp"

namespace mb {

/// The change list of a generated migration. Throws when it is damaged.
ChangeList read_changes(const Migration& migration);

/// Whether the user wrote the SQL of a generated migration. Throws for a change list that is not JSON, or
/// comes from a newer mb.
bool is_manual(const Migration& migration);

/// The schema whose tables have bare names after these changes, given the one before them.
std::string default_schema_after(std::span<const Change> changes, std::string before);

/// The version in what a user typed, which may be a file's name or path.
std::string version_in(const std::string& typed);

}  // namespace mb
