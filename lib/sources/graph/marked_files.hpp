#pragma once

// What the macros of all files and commands, taken together, say about each file.

#include "sources/graph/macro_table.hpp"

namespace mb::sources {

/// Gives each computed include of the project the headers that its macros spell, as includes that it may
/// stand for. False when there was no new one.
bool expand_computed_includes(SourceFiles& files, IncludeGraph& graph, const MacroTable& macros);

/// Whether a library's header could be marked through a macro, which only its whole outline shows.
bool marks_libraries(const MacroTable& macros);

/// Fills in, on every loaded file, what is known once all are loaded. It gives the names of the marked
/// templates, with the macros that expand to them.
NameSet find_marked_files(SourceFiles& files, const MacroTable& macros);

}  // namespace mb::sources
