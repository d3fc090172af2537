#include <fmt/format.h>

#include "inputs.hpp"
#include "migrating.hpp"
#include "project/store.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

Exit generate(Invocation& invocation) {
  const std::string slug = clean_slug(invocation.has(slug_option) ? invocation.value(slug_option) : "schema");
  const Project& project = invocation.project();
  const Linked linked = load_linked(invocation);
  const StoreLock lock(project);
  const Diff diff = plan_migration(invocation, linked);
  const std::vector<fs::path> files = write_diff(project, lock, diff, slug);
  warn_of_skipped_init(project, files, invocation.diagnostics);
  invocation.diagnostics.forget_lines_in(project.name_of(project.snapshot_file()));

  Json& migrations = invocation.result["migrations"] = Json::array();
  if (files.empty()) {
    log::info(linked.spec.schemas.empty()
                  ? "No changes: there is no record yet. Mark a struct with [[mb::db]]."
                  : "No changes.");
    return Exit::done;
  }
  log::info(fmt::format("Wrote {} to:\n{}", counted(files.size(), "migration"),
                        "  " + std::string(trim(list_changes(diff)))));
  for (std::size_t at = 0; at < files.size(); ++at) {
    const std::string shown = files[at].lexically_proximate(fs::current_path()).string();
    invocation.print(shown + "\n");
    if (invocation.json) migrations.push_back({{"file", shown}, {"changes", summarize(diff.steps[at])}});
  }
  if (diff.steps[0].manual) log::info("Fill it in, then check it with `mb db verify`.");
  return Exit::done;
}

const Registration registration({"generate", "Write the migration that brings the database up to the sources",
                                 migration_options(), generate, compiler_flags});

}  // namespace
}  // namespace mb
