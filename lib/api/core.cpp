#include "mb/core.hpp"

#include <fmt/format.h>

#include "diff/diff.hpp"
#include "diff/state.hpp"
#include "engines/list.hpp"
#include "link/link.hpp"
#include "model/entry_json.hpp"
#include "model/snapshot_json.hpp"
#include "project/store.hpp"
#include "sources/entry_files.hpp"
#include "sources/scan.hpp"
#include "support/text.hpp"

namespace mb {

struct Models::Data {
  Config config;
  std::vector<Entry> entries;
};

struct DeclaredSpec::Intent {
  Notes notes;
  bool online = false;
};

namespace {

/// Runs a stage so that every failure is an Error, and hands its warnings over.
template <class Stage>
auto run_stage(Warnings* warnings, Stage stage) {
  try {
    Diagnostics diagnostics;
    auto result = stage(diagnostics);
    diagnostics.throw_if_failed();
    if (warnings != nullptr)
      warnings->insert(warnings->end(), diagnostics.all().begin(), diagnostics.all().end());
    return result;
  } catch (const fs::filesystem_error& error) {
    throw Error({error.path1().string()}, error.code().message(), "check the path and its permissions");
  }
}

/// The library offers PostgreSQL alone.
const Dialect& served_dialect() { return engine_named("postgres").dialect(); }

EngineProject project_at(const fs::path& folder) {
  if (!fs::is_directory(folder)) {
    throw Error({}, fmt::format("'{}' is not a folder", folder.string()), "give a folder of the project",
                Exit::usage);
  }
  return {open_project(find_root(folder)), &served_dialect()};
}

bool leads_from(const SchemaSpec& snapshot, const Diff& diff) {
  SchemaState state(served_dialect(), snapshot);
  try {
    for (const ChangeList& step : diff.steps) {
      for (const Change& change : step.changes) state.apply(change.operation);
    }
  } catch (const Conflict&) {
    return false;
  }
  return equivalent(served_dialect(), std::move(state).finish(), diff.result);
}

}  // namespace

std::string Models::entries() const { return format_entries(data_->entries); }

Models load_models(const fs::path& folder, const LoadOptions& options, Warnings* warnings) {
  return run_stage(warnings, [&](Diagnostics& diagnostics) {
    const EngineProject project = project_at(folder);
    const ScanRequest request{.root = project.root,
                              .config = project.config,
                              .build_dir = options.build_dir,
                              .extra_args = options.extra_args,
                              .fixed_flags = options.compiler_flags,
                              .exhaustive = options.exhaustive,
                              .jobs = options.jobs};
    const std::vector<std::string> paths(options.entries.begin(), options.entries.end());
    std::vector<Entry> entries = paths.empty() ? scan_sources(request, diagnostics).take_entries()
                                               : read_entry_files(paths, request, diagnostics);
    configured_engines(project.config);
    refuse_unknown_engines(entries);
    return Models(std::make_shared<const Models::Data>(Models::Data{
        project.config, resolve_entries(all_engines(), std::move(entries), project.config, diagnostics)}));
  });
}

DeclaredSpec build_spec(const Models& models, Warnings* warnings) {
  return run_stage(warnings, [&](Diagnostics& diagnostics) {
    const Config& config = models.data().config;
    DesiredSchema desired = link_entries(served_dialect(), models.data().entries, config, diagnostics);
    return DeclaredSpec{std::move(desired.spec),
                        std::make_shared<const DeclaredSpec::Intent>(
                            DeclaredSpec::Intent{std::move(desired.notes), config.online})};
  });
}

SchemaSpec load_snapshot(const fs::path& file_or_folder) {
  return run_stage(nullptr, [&](Diagnostics& diagnostics) {
    if (!fs::is_directory(file_or_folder))
      return parse_snapshot(read_text(file_or_folder), file_or_folder.string());
    const EngineProject project = project_at(file_or_folder);
    const StoreLock lock(project);
    return read_agreed_snapshot(project, Exit::failed, diagnostics);
  });
}

void save_snapshot(const SchemaSpec& spec, const fs::path& file) {
  write_atomically(file, format_snapshot(spec));
}

Diff diff_specs(const SchemaSpec& before, const DeclaredSpec& after, const DiffOptions& options,
                Warnings* warnings) {
  return run_stage(warnings, [&](Diagnostics& diagnostics) {
    DiffOptions settled = options;
    settled.online = options.online || (after.intent && after.intent->online);
    const DesiredSchema desired{SchemaSpec{after.schemas}, after.intent ? after.intent->notes : Notes()};
    return plan_changes(served_dialect(), before, desired, settled, diagnostics);
  });
}

Diff diff_specs(const SchemaSpec& before, const SchemaSpec& after, const DiffOptions& options,
                Warnings* warnings) {
  return diff_specs(before, DeclaredSpec{after}, options, warnings);
}

std::string render_sql(const ChangeList& step) {
  // PostgreSQL's SQL does not depend on the schema that a step starts from.
  return served_dialect().render({}, {step}).front();
}

std::string render_sql(const Diff& diff) {
  std::vector<std::string> files;
  for (const ChangeList& step : diff.steps) files.push_back(render_sql(step));
  return join(files, "\n");
}

std::vector<fs::path> write_migration(const fs::path& folder, const Diff& diff, std::string_view slug) {
  return run_stage(nullptr, [&](Diagnostics& diagnostics) {
    const EngineProject project = project_at(folder);
    const StoreLock lock(project);
    if (std::ranges::count(project.config.engines, project.dialect->info().name, &LocatedString::text) == 0) {
      throw Error(project.config.engines.front().where,
                  "write_migration writes for PostgreSQL, which is not among this project's engines",
                  "run `mb generate` instead");
    }
    SchemaSpec snapshot = read_agreed_snapshot(project, Exit::failed, diagnostics);
    if (!leads_from(snapshot, diff)) {
      throw Error({project.name_of(project.snapshot_file())},
                  "this diff does not start from the project's snapshot",
                  "call load_snapshot and diff_specs again; the diff may have been written already");
    }
    return write_diffs(lock, {{project, std::move(snapshot), diff}}, slug).front();
  });
}

}  // namespace mb
