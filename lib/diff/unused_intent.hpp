#pragma once

// `convert`, `backfill`, `renamed_from` and `replaces` act once, and may then stay in the source. One that
// has not acted, and does not now, is most likely a mistake.

#include "diff/delta.hpp"
#include "diff/diff.hpp"

namespace mb {

/// Warns of each such attribute. `delta` is null when nothing differs, and `steps` are the changes that it
/// leads to.
void warn_of_unused_intent(const SqlParser& parser, const SchemaSpec& before, const DesiredSchema& after,
                           const Delta* delta, const std::vector<ChangeList>& steps,
                           const StoredHistory& history, Diagnostics& diagnostics);

}  // namespace mb
