#pragma once

// The engines that mb was built with. CMakeLists.txt in this folder holds the list.

#include <string>
#include <string_view>
#include <vector>

#include "engine/engine.hpp"
#include "model/config.hpp"

namespace mb {

const std::vector<const Engine*>& all_engines();
std::vector<std::string> engine_names();

/// Throws an Error at `where` for a name that no engine has.
const Engine& engine_named(std::string_view name, const Location& where = {}, Exit exit = Exit::failed);

/// Throws for each `on_engine` of these entries that names no engine.
void refuse_unknown_engines(const std::vector<Entry>& entries);

/// The engine that a database's URL names. Throws for a scheme that no engine has; the error shows nothing
/// else of the URL, which may hold a password.
const Engine& engine_of_url(std::string_view url);
/// Whether the URL starts with one of the engine's schemes.
bool has_scheme_of(const Engine& engine, std::string_view url);

/// The engines of the setting `engines`, in its order. Throws for a name in the config that no engine has.
std::vector<const Engine*> configured_engines(const Config& config);

}  // namespace mb
