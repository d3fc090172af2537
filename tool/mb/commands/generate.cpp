#include <fmt/format.h>

#include "consent.hpp"
#include "diff/consent.hpp"
#include "engines.hpp"
#include "inputs.hpp"
#include "migrating.hpp"
#include "project/store.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

/// One for each engine. A name of `--allow` has to match a change on one of them, and not on all.
std::vector<EngineDiff> plan_all(Invocation& invocation, const std::vector<EngineProject>& projects,
                                 const std::map<const Dialect*, DesiredSchema>& desired) {
  const bool several = projects.size() > 1;
  std::vector<EngineDiff> diffs;
  std::vector<Hazard> hazards;
  try {
    for_each_engine(invocation, projects, [&](const EngineProject& project) {
      diffs.push_back(
          plan_migration(invocation, project, desired.at(project.dialect), several ? &hazards : nullptr));
    });
  } catch (const Error& error) {
    if (several && error.exit() == Exit::blocked) refuse_unused_names(given_consent(invocation), hazards);
    throw;
  }
  if (several) refuse_unused_names(given_consent(invocation), hazards);
  return diffs;
}

void report_files(Invocation& invocation, const EngineDiff& planned, const std::vector<fs::path>& files,
                  bool several) {
  const auto& [project, before, diff] = planned;
  const EngineInfo& engine = project.dialect->info();
  warn_of_skipped_init(project, files, invocation.diagnostics);
  invocation.diagnostics.forget_lines_in(project.name_of(project.snapshot_file()));
  if (files.empty()) return;
  log::info(fmt::format("Wrote {}{} to:\n  {}", counted(files.size(), "migration"),
                        several ? fmt::format(" for {}", engine.title) : "", trim(list_changes(diff))));
  for (std::size_t at = 0; at < files.size(); ++at) {
    const std::string shown = files[at].lexically_proximate(fs::current_path()).string();
    invocation.print(shown + "\n");
    if (!invocation.json) continue;
    Json& json = invocation.result["migrations"].emplace_back(
        Json{{"file", shown}, {"changes", summarize(diff.steps[at])}});
    if (several) json["engine"] = engine.name;
  }
  if (diff.steps[0].manual) {
    log::info(fmt::format("Fill it in, then check it with `mb db verify{}`.",
                          several ? fmt::format(" --engine {}", engine.name) : ""));
  }
}

Exit generate(Invocation& invocation) {
  const std::string slug = clean_slug(invocation.has(slug_option) ? invocation.value(slug_option) : "schema");
  const std::vector<EngineProject> projects = engine_projects(invocation.project());
  const auto desired = link_for_each(invocation, projects, load_entries(invocation));
  const StoreLock lock(invocation.project());
  const std::vector<EngineDiff> diffs = plan_all(invocation, projects, desired);
  const std::vector<std::vector<fs::path>> files = write_diffs(lock, diffs, slug);

  invocation.result["migrations"] = Json::array();
  for (std::size_t at = 0; at < diffs.size(); ++at)
    report_files(invocation, diffs[at], files[at], projects.size() > 1);
  if (std::ranges::all_of(files, [](const auto& own) { return own.empty(); })) {
    log::info(desired.at(projects[0].dialect).spec.schemas.empty()
                  ? "No changes: there is no record yet. Mark a struct with [[mb::db]]."
                  : "No changes.");
  }
  return Exit::done;
}

const Registration registration({"generate", "Write the migration that brings the database up to the sources",
                                 migration_options(), generate, compiler_flags});

}  // namespace
}  // namespace mb
