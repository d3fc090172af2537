#pragma once

// How the text of a migration is read and shown, on any engine.

#include <string>
#include <string_view>

#include "mb/diagnostic.hpp"

namespace mb {

/// A file that was converted as a whole gets its line feeds back. In any other, a carriage return may be
/// data.
std::string with_line_feeds(std::string_view text);

/// Adds the start of a statement to the message, and keeps any password in it out of the output.
void show_statement(const std::string& sql, Diagnostic& diagnostic);

}  // namespace mb
