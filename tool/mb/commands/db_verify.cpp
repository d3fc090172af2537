#include <fmt/format.h>

#include "comparison.hpp"
#include "database.hpp"
#include "engines/postgres/driver/drift.hpp"
#include "engines/postgres/driver/sandbox.hpp"
#include "engines/postgres/driver/temp_database.hpp"
#include "project/store.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Exit run(Invocation& invocation) {
  const EngineProject project = postgres_project(invocation);
  const postgres::PushFiles files =
      postgres::read_push_files(project, chosen_env(invocation), invocation.diagnostics);
  std::optional<StoreLock> lock(project);
  SchemaSpec snapshot = fs::exists(project.snapshot_file())
                            ? read_snapshot(project)
                            : read_agreed_snapshot(project, Exit::differs, invocation.diagnostics);
  lock.reset();

  const postgres::InterruptScope interrupts;
  const postgres::Sandbox sandbox;
  postgres::Connection connection(sandbox.target());
  invocation.result["stand_ins"] =
      replay_on_temp_database(connection, project, files, invocation.diagnostics);
  const Comparison comparison = compare_replay(connection, project, files.migrations, std::move(snapshot));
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
     {env_option},
     run});

}  // namespace
}  // namespace mb
