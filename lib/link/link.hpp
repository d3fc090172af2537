#pragma once

// Links entries into a schema, in two steps. Resolving (steps.hpp) applies the config and gives each
// reference its target and its columns. Building (schema_builder.hpp) makes the tables. Each step reports
// every problem that it finds, and then throws.

#include <vector>

#include "engine/engine.hpp"
#include "model/config.hpp"
#include "model/entry.hpp"
#include "model/notes.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// Applies the config to provisional entries, points references at their targets, and merges equal entries.
/// Resolving the result again changes nothing. The result serves all of `engines`: an entry is as the
/// config's first engine has it, with a variant for each engine that differs. Only the config's engines
/// report problems.
std::vector<Entry> resolve_entries(const std::vector<const Engine*>& engines, std::vector<Entry> entries,
                                   const Config& config, Diagnostics& diagnostics);

/// Resolves for one engine, then builds every table: foreign keys, junctions, enums and indexes.
DesiredSchema link_entries(const Dialect& dialect, std::vector<Entry> entries, const Config& config,
                           Diagnostics& diagnostics);

}  // namespace mb
