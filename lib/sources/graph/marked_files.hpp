#pragma once

// Decides which files are marked, that is, may hold an `mb::` attribute. A mark can come from a macro in any
// file or command, so this runs after all of them are loaded.

#include "sources/graph/macro_table.hpp"

namespace mb::sources {

/// Expands each `#include MACRO` of the project to the headers that the macro may name. Returns false if it
/// found no new one.
bool expand_computed_includes(SourceFiles& files, IncludeGraph& graph, const MacroTable& macros);

/// Whether a macro could put a mark in a library's header. A brief outline would not show that.
bool marks_libraries(const MacroTable& macros);

/// Sets the members of each SourceFile that depend on all the files. Returns the names of the marked
/// templates, and of the macros that expand to them.
HashSet find_marked_files(SourceFiles& files, const MacroTable& macros);

}  // namespace mb::sources
