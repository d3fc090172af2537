#pragma once

// Running commentary on standard error. Problems are Diagnostics instead. Safe to call from any thread.

#include <string_view>

namespace mb::log {

enum class Level { silent, normal, verbose };

/// A library stays silent until its program asks for more.
void set_level(Level level);
bool is_verbose();

void info(std::string_view line);
/// Only under `-v`.
void detail(std::string_view line);
/// A line that the next one replaces, shown only on a terminal. Empty text clears it.
void progress(std::string_view line);

}  // namespace mb::log
