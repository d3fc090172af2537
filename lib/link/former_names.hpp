#pragma once

#include <vector>

#include "link/records.hpp"
#include "model/notes.hpp"

namespace mb::link {

/// Returns each SQL name that the `renamed_from` of a table or an enum could mean, the likeliest first.
std::vector<FormerName> former_object_names(const Record& record,
                                            const std::vector<LocatedString>& renamed_from,
                                            const QualifiedName& current, bool plural_tables);

}  // namespace mb::link
