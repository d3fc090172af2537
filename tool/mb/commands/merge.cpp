#include "command.hpp"
#include "project/store.hpp"
#include "support/log.hpp"

namespace mb {
namespace {

Exit merge(Invocation& invocation) {
  const Project& project = invocation.project();
  const StoreLock lock(project);
  const bool changed = rebuild_snapshot(project, lock, invocation.diagnostics);
  invocation.result["changed"] = changed;
  log::info(changed ? "Rebuilt " + project.name_of(project.snapshot_file()) +
                          " from the migrations. Stage it with `git add`, and run `mb check`."
                    : "The snapshot is already where the migrations lead.");
  return Exit::done;
}

const Registration registration(
    {"merge", "Rebuild schema.json from the migrations, after a git merge", {}, merge});

}  // namespace
}  // namespace mb
