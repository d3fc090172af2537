#pragma once

// A scan reads most marked headers alone. Before that may cost a table, a column or its values, the header is
// read again in a source that includes it.

#include <optional>

#include "command.hpp"
#include "model/notes.hpp"
#include "sources/scan.hpp"

namespace mb {

/// The schema as the real sources have it, where that is not `linked`.
std::optional<Linked> confirm_in_sources(Invocation& invocation, ScanRequest request,
                                         const SchemaSpec& snapshot, const Linked& linked);

}  // namespace mb
