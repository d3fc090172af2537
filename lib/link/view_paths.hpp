#pragma once

// Builds the SELECT of a `view`: each `from` path becomes a chain of LEFT JOINs from the root record.

#include "link/schema_builder.hpp"

namespace mb::link {

/// Gives a view that has a root its SELECT, the types of its columns and the tables that it reads.
void build_from_paths(SchemaBuilder& builder, const Record& view, const QualifiedName& root);

}  // namespace mb::link
