#include "engines.hpp"

#include <set>

#include "engines/list.hpp"

namespace mb {

const Engine& chosen_engine(Invocation& invocation) {
  const std::vector<const Engine*> configured = configured_engines(invocation.project().config);
  return invocation.has(engine_option) ? engine_named(invocation.value(engine_option), {}, Exit::usage)
                                       : *configured.front();
}

EngineProject chosen_project(Invocation& invocation) {
  return {invocation.project(), &chosen_engine(invocation).dialect()};
}

std::vector<EngineProject> engine_projects(const Project& project) {
  std::vector<EngineProject> projects;
  for (const Engine* engine : configured_engines(project.config))
    projects.push_back({project, &engine->dialect()});
  return projects;
}

void for_each_engine(Invocation& invocation, const std::vector<EngineProject>& projects,
                     const std::function<void(const EngineProject&)>& action) {
  if (projects.size() == 1) return action(projects.front());
  Diagnostics all = std::exchange(invocation.diagnostics, {});
  std::set<Diagnostic> seen;
  std::vector<Diagnostic> errors;
  std::optional<Exit> exit;
  for (const EngineProject& project : projects) {
    try {
      action(project);
    } catch (const Error& error) {
      for (const Diagnostic& diagnostic : error.diagnostics()) {
        if (seen.insert(diagnostic).second) errors.push_back(diagnostic);
      }
      // The codes rise from a failure to a lack of consent, and the failure has to be mended first.
      exit = std::min(exit.value_or(error.exit()), error.exit());
    }
    const Diagnostics own = std::exchange(invocation.diagnostics, {});
    for (const Diagnostic& diagnostic : own.all()) {
      if (seen.insert(diagnostic).second) all.add(diagnostic);
    }
  }
  invocation.diagnostics = std::move(all);
  if (exit) throw Error(std::move(errors), *exit);
}

}  // namespace mb
