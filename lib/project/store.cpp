#include "project/store.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/state.hpp"
#include "model/change_json.hpp"
#include "model/lookup.hpp"
#include "model/snapshot_json.hpp"
#include "model/stored_json.hpp"
#include "project/version.hpp"
#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

SchemaSpec replay_migrations(const EngineProject& project, Exit exit, Diagnostics& diagnostics) {
  const std::vector<StoredChanges> lists = read_change_lists(project, list_migrations(project, diagnostics));
  for (const fs::path& orphan : list_orphaned_changes(project)) {
    diagnostics.error({project.name_of(orphan)}, "this change list has no migration",
                      fmt::format("restore {}/{} from version control; or, if no database has applied it,\n"
                                  "delete this file too and run `mb merge`",
                                  project.name_of(project.migrations_folder()),
                                  orphan.stem().string() + project.extension()));
  }
  diagnostics.throw_if_failed(exit);
  try {
    return replay(*project.dialect, lists);
  } catch (const Error& conflict) {
    throw Error(conflict.diagnostics(), exit);
  }
}

std::string some_of(const std::vector<QualifiedName>& objects) {
  constexpr std::size_t most = 8;
  std::vector<std::string> names;
  for (const QualifiedName& object : std::span(objects).first(std::min(most, objects.size())))
    names.push_back(dotted(object));
  return join(names, ", ") +
         (objects.size() > most ? fmt::format(" and {} more", objects.size() - most) : "");
}

}  // namespace

SchemaSpec read_snapshot(const EngineProject& project) {
  const fs::path file = project.snapshot_file();
  return fs::exists(file) ? parse_snapshot(read_text(file), project.name_of(file)) : SchemaSpec();
}

std::vector<StoredChanges> read_change_lists(const EngineProject& project,
                                             const std::vector<MigrationFile>& migrations) {
  std::vector<StoredChanges> lists;
  for (const MigrationFile& migration : migrations) {
    if (migration.changes.empty()) continue;
    lists.push_back({project.name_of(migration.sql),
                     parse_changes(read_text(migration.changes), project.name_of(migration.changes))});
  }
  return lists;
}

SchemaSpec read_agreed_snapshot(const EngineProject& project, Exit exit, Diagnostics& diagnostics) {
  const Location where{project.name_of(project.snapshot_file())};
  const bool exists = fs::exists(project.snapshot_file());
  SchemaSpec snapshot;
  if (exists) {
    const std::string text = read_text(project.snapshot_file());
    try {
      snapshot = parse_snapshot(text, where.file);
    } catch (const Error& damage) {
      throw Error(damage.diagnostics(),
                  find_conflict_marker(text) == std::string::npos ? Exit::failed : exit);
    }
  }
  const std::vector<QualifiedName> differing =
      differing_objects(*project.dialect, snapshot, replay_migrations(project, exit, diagnostics));
  if (differing.empty()) return snapshot;
  throw Error(where,
              exists ? "the snapshot is not where the migrations lead; they differ in " + some_of(differing)
                     : "there are migrations, but no snapshot",
              "this happens when two branches both generated, or a file was deleted or edited.\n"
              "Restore any migration that is missing, then run `mb merge` to rebuild the snapshot",
              exit);
}

std::optional<std::string> rebuilt_snapshot(const EngineProject& project, Diagnostics& diagnostics) {
  const fs::path file = project.snapshot_file();
  const SchemaSpec rebuilt = replay_migrations(project, Exit::failed, diagnostics);
  if (!fs::exists(file) && rebuilt.schemas.empty()) return std::nullopt;
  std::string text = format_snapshot(rebuilt, project.config.snapshot_style);
  if (fs::exists(file)) {
    const std::string bytes = read_bytes(file);
    if (bytes == text) return std::nullopt;
    refuse_newer_snapshot(bytes, project.name_of(file));
  }
  return text;
}

StoredPlace places_in_snapshot(const EngineProject& project) {
  return [&project, lines = std::make_shared<std::map<QualifiedName, int>>()](const QualifiedName& table) {
    if (lines->empty()) *lines = table_lines(read_text(project.snapshot_file()));
    const auto line = lines->find(table);
    return Location{project.name_of(project.snapshot_file()), line == lines->end() ? 1 : line->second,
                    line == lines->end() ? 1 : 9};
  };
}

std::string clean_slug(std::string_view slug) {
  constexpr std::size_t max_slug_bytes = 100;
  const std::string repaired = lower_case(repair_utf8(slug));
  std::string clean;
  for (const char c : utf8_prefix(repaired, max_slug_bytes)) {
    const bool kept = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || (c & 0x80) != 0;
    if (kept) clean += c;
    if (!kept && !clean.empty() && !clean.ends_with('_')) clean += '_';
  }
  if (clean.ends_with('_')) clean.pop_back();
  if (clean.empty()) {
    throw Error({}, "the slug has no letters or digits", "name the migration, as in `mb generate add_orders`",
                Exit::usage);
  }
  return clean;
}

std::vector<std::vector<fs::path>> write_diffs(const StoreLock& lock, const std::vector<EngineDiff>& diffs,
                                               std::string_view slug) {
  std::string newest;
  for (const EngineDiff& one : diffs) {
    if (one.diff.steps.empty()) continue;
    Diagnostics ignored;
    for (const MigrationFile& migration : list_migrations(one.project, ignored))
      newest = std::max(newest, migration.version);
  }
  std::vector<std::string> versions;
  std::vector<std::vector<fs::path>> migrations;
  std::vector<std::pair<fs::path, std::string>> files;
  for (const auto& [project, before, diff] : diffs) {
    std::vector<fs::path>& own = migrations.emplace_back();
    if (diff.steps.empty()) continue;
    std::vector<std::string> texts = project.dialect->render(before, diff.steps);
    for (std::size_t at = 0; at < diff.steps.size(); ++at) {
      if (at == versions.size()) versions.push_back(next_version(at == 0 ? newest : versions.back()));
      const std::string stem = versions[at] + "_" + clean_slug(slug);
      own.push_back(project.migrations_folder() / (stem + project.extension()));
      files.emplace_back(own.back(), std::move(texts.at(at)));
      files.emplace_back(project.changes_folder() / (stem + ".json"), format_changes(diff.steps[at]));
    }
    files.emplace_back(project.snapshot_file(), format_snapshot(diff.result, project.config.snapshot_style));
  }
  if (!files.empty()) lock.write_together(files);
  return migrations;
}

}  // namespace mb
