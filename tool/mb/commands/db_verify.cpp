#include <fmt/format.h>

#include "comparison.hpp"
#include "database.hpp"
#include "engines.hpp"
#include "inspect/drift.hpp"
#include "migrate/folder.hpp"
#include "migrate/replay.hpp"
#include "project/store.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Exit run(Invocation& invocation) {
  const EngineProject project = chosen_project(invocation);
  const PushFiles files = read_push_files(project, chosen_env(invocation), invocation.diagnostics);
  std::optional<StoreLock> lock(project);
  SchemaSpec snapshot = fs::exists(project.snapshot_file())
                            ? read_snapshot(project)
                            : read_agreed_snapshot(project, Exit::differs, invocation.diagnostics);
  lock.reset();

  const InterruptScope interrupts;
  const std::unique_ptr<TempDatabase> sandbox = chosen_engine(invocation).create_temp_database();
  invocation.result["stand_ins"] = replay_on_temp_database(*sandbox, project, files, invocation.diagnostics);
  const Comparison comparison = compare_replay(*sandbox->connect(), files.migrations, std::move(snapshot));
  report_comparison(invocation, comparison);
  const std::size_t count = comparison.differences.size();
  invocation.print(fmt::format(
      "Replayed {}: {}.\n", counted(files.migrations.size(), "migration"),
      count == 0 ? "the result matches the snapshot" : counted(count, "difference") + " from the snapshot"));
  return count == 0 ? Exit::done : Exit::differs;
}

const Registration registration(
    {"db verify",
     "Replay every migration on a throw-away server, and compare with the snapshot",
     {env_option, engine_option},
     run});

}  // namespace
}  // namespace mb
