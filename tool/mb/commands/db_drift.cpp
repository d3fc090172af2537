#include <fmt/format.h>

#include <algorithm>

#include "comparison.hpp"
#include "database.hpp"
#include "inspect/drift.hpp"
#include "migrate/folder.hpp"
#include "project/store.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Exit run(Invocation& invocation) {
  const EngineProject project = database_project(invocation);
  std::optional<StoreLock> lock(project);
  const std::vector<Migration> migrations = read_migrations(project, invocation.diagnostics);
  SchemaSpec snapshot = read_snapshot(project);
  lock.reset();
  if (!fs::exists(project.snapshot_file())) {
    if (std::ranges::any_of(migrations, &Migration::is_generated)) {
      throw Error({project.name_of(project.snapshot_file())}, "there are migrations, but no snapshot",
                  "restore it from version control, or rebuild it with `mb merge`");
    }
    invocation.diagnostics.warning({}, "there is no snapshot, and so nothing to compare",
                                   "run this in the project's folder, after `mb generate`");
  }

  const Database database(invocation, Access::read);
  const Drift drift = find_drift(*database.session, migrations, std::move(snapshot), invocation.diagnostics);
  report_comparison(invocation, drift.comparison);
  const std::size_t count = drift.comparison.differences.size();
  const std::size_t unchecked = drift.comparison.unchecked.size();
  invocation.print(
      count > 0       ? fmt::format("The database has drifted: {}.\n", counted(count, "difference"))
      : unchecked > 0 ? fmt::format("No drift, but {} could not be compared.\n", counted(unchecked, "object"))
                      : "No drift.\n");
  Json& pending = invocation.result["pending"] = Json::array();
  for (const Migration* migration : drift.pending) {
    pending.push_back(migration_json(*migration));
    invocation.print(fmt::format("pending  {}\n", migration->file_name()));
  }
  return count > 0 ? Exit::differs : Exit::done;
}

const Registration registration({"db drift", "Compare the live database with the snapshot, changing nothing",
                                 with_connection_options(), run});

}  // namespace
}  // namespace mb
