#pragma once

// Writes progress messages to standard error, from any thread. Errors and warnings go to Diagnostics instead.

#include <string_view>

namespace mb::log {

enum class Level { silent, normal, verbose };

/// A library stays silent until its program asks for more.
void set_level(Level level);
bool is_verbose();

void info(std::string_view line);
/// Writes the line only under `-v`.
void detail(std::string_view line);
/// Shows a line that the next one replaces, and only on a terminal. Empty text clears it.
void progress(std::string_view line);

}  // namespace mb::log
