#pragma once

// A scan reads most marked headers alone. Before that may cost a table, a column or its values, the header is
// read again in a source that includes it.

#include <optional>

#include "command.hpp"
#include "model/notes.hpp"
#include "sources/scan.hpp"

namespace mb {

/// The schema as the real sources have it, where that is not `linked`.
std::optional<DesiredSchema> confirm_in_sources(Invocation& invocation, const Dialect& dialect,
                                                ScanRequest request, const SchemaSpec& snapshot,
                                                const DesiredSchema& desired);

}  // namespace mb
