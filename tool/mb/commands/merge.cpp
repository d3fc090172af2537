#include <fmt/format.h>
#include "command.hpp"

#include "engines.hpp"
#include "project/store.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Exit merge(Invocation& invocation) {
  const std::vector<EngineProject> projects = engine_projects(invocation.project());
  const StoreLock lock(invocation.project());
  std::vector<std::pair<fs::path, std::string>> files;
  std::vector<std::string> names;
  for_each_engine(invocation, projects, [&](const EngineProject& project) {
    std::optional<std::string> text = rebuilt_snapshot(project, invocation.diagnostics);
    if (!text) return;
    files.emplace_back(project.snapshot_file(), std::move(*text));
    names.push_back(project.name_of(project.snapshot_file()));
  });
  if (!files.empty()) lock.write_together(files);
  invocation.result["changed"] = !files.empty();
  log::info(files.empty()
                ? "The snapshot is already where the migrations lead."
                : fmt::format("Rebuilt {} from the migrations. Stage {} with `git add`, and run `mb check`.",
                              join(names, " and "), names.size() > 1 ? "them" : "it"));
  return Exit::done;
}

const Registration registration(
    {"merge", "Rebuild schema.json from the migrations, after a git merge", {}, merge});

}  // namespace
}  // namespace mb
