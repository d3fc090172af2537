#pragma once

// Which engines a command works on.

#include "command.hpp"
#include "engine/engine.hpp"

namespace mb {

inline constexpr Option engine_option{"--engine", "NAME",
                                      "The engine; by default the first of the setting `engines`"};

/// The engine of `engine_option`, which need not be in the config, or else the first that is.
const Engine& chosen_engine(Invocation& invocation);
EngineProject chosen_project(Invocation& invocation);

/// One for each engine of the config.
std::vector<EngineProject> engine_projects(const Project& project);

/// Runs `action` for each engine, even after one has failed, so that one run shows every problem. What
/// several engines report in the same words is kept once. Throws the errors of them all.
void for_each_engine(Invocation& invocation, const std::vector<EngineProject>& projects,
                     const std::function<void(const EngineProject&)>& action);

}  // namespace mb
