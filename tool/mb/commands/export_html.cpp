#include "export/export.hpp"
#include "exporting.hpp"
#include "model/change_json.hpp"
#include "project/migration_files.hpp"
#include "project/store_lock.hpp"

namespace mb {
namespace {

std::vector<PastMigration> read_timeline(const EngineProject& project, Diagnostics& diagnostics) {
  if (!fs::exists(project.output_folder())) return {};
  const StoreLock lock(project);
  std::vector<PastMigration> timeline;
  for (const MigrationFile& file : list_migrations(project, diagnostics)) {
    timeline.push_back({file.version, file.slug});
    if (!file.changes.empty())
      timeline.back().changes = parse_changes(read_text(file.changes), project.name_of(file.changes));
  }
  return timeline;
}

Exit run(Invocation& invocation) {
  const EngineProject project = chosen_project(invocation);
  const DesiredSchema desired = load_exported(invocation);
  invocation.deliver(export_html(desired, project.config.default_schema,
                                 read_timeline(project, invocation.diagnostics), invocation.diagnostics));
  return Exit::done;
}

const Registration registration({"export html", "One page with a diagram, every table and the migrations",
                                 export_options(), run, compiler_flags});

}  // namespace
}  // namespace mb
