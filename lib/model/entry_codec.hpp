#pragma once

// An entry to and from a JSON value, as schemas/entry.schema.json describes it.

#include "model/entry.hpp"
#include "support/json.hpp"

namespace mb {

/// Between the scanner, the cache and the linker, entries also keep places that the public format lacks.
enum class EntryAudience { anyone, mb_itself };

Json entry_to_json(const Entry& entry, EntryAudience audience = EntryAudience::anyone);
/// Throws a mapping::Mismatch.
Entry entry_from_json(Json value);

}  // namespace mb
