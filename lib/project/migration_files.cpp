#include "project/migration_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {
namespace {

/// Leaves out hidden files, such as `.gitkeep` and editors' swap files.
std::set<std::string> names_in(const fs::path& folder) {
  std::set<std::string> names;
  if (!fs::is_directory(folder)) return names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::string name = entry.path().filename().string();
    if (!name.starts_with('.')) names.insert(std::move(name));
  }
  return names;
}

}  // namespace

std::vector<MigrationFile> list_migrations(const EngineProject& project, Diagnostics& diagnostics) {
  const std::set<std::string> companions = names_in(project.changes_folder());
  const auto companion = [&](const std::string& name) {
    return companions.contains(name) ? project.changes_folder() / name : fs::path();
  };
  const std::string extension = project.extension();
  std::vector<MigrationFile> files;
  for (const std::string& name : names_in(project.migrations_folder())) {
    const fs::path path = project.migrations_folder() / name;
    const auto where = [&] { return Location{project.name_of(path)}; };
    const std::size_t digits = name.find_first_not_of("0123456789");
    if (!lower_case(name).ends_with(extension)) {
      diagnostics.warning(where(), "this is not a migration, and is ignored", "move it out of this folder");
    } else if (name.ends_with(".down" + extension)) {
      diagnostics.error(where(), "an undo file in this folder would be applied as a migration",
                        fmt::format("move it to {}/", project.name_of(project.changes_folder())));
    } else if (digits == 0 || name[digits] != '_' || !name.ends_with(extension)) {
      diagnostics.error(where(), "a migration's name must be <version>_<slug>" + extension,
                        "rename it, as in 20260131093000_add_orders" + extension);
    } else if (!files.empty() && files.back().version == name.substr(0, digits)) {
      diagnostics
          .error(where(), fmt::format("two migrations have the version {}", files.back().version),
                 "give the one that no database has applied a new version, and its change list too")
          .remarks.push_back({{project.name_of(files.back().sql)}, "this is the other"});
    } else {
      const std::string stem = path.stem().string();
      files.push_back({name.substr(0, digits), stem.substr(digits + 1), path, companion(stem + ".json"),
                       companion(stem + ".down" + extension)});
    }
  }
  diagnostics.throw_if_failed();
  return files;
}

void warn_of_skipped_init(const EngineProject& project, const std::vector<fs::path>& written,
                          Diagnostics& diagnostics) {
  if (project.dialect->info().folder != "supabase") return;
  Diagnostics ignored;
  const std::vector<MigrationFile> files =
      written.empty() ? std::vector<MigrationFile>() : list_migrations(project, ignored);
  if (files.empty() || !holds(written, files[0].sql)) return;
  const MigrationFile& first = files[0];
  if (first.slug != "init" || first.version.size() != 14 || first.version >= "20211209000000") return;
  diagnostics.warning(
      {project.name_of(first.sql)},
      "the Supabase CLI skips a first migration named init from before 2021-12-09, and mb applies it",
      fmt::format("so that both apply it, rename it{} to {}_initial.sql; where a database has its "
                  "objects already: mb db baseline {}",
                  first.changes.empty() ? "" : ", with its change list,", first.version, first.version));
}

std::vector<fs::path> list_orphaned_changes(const EngineProject& project) {
  const std::set<std::string> migrations = names_in(project.migrations_folder());
  std::vector<fs::path> orphans;
  for (const std::string& name : names_in(project.changes_folder())) {
    if (name.ends_with(".json") &&
        !migrations.contains(fs::path(name).stem().string() + project.extension())) {
      orphans.push_back(project.changes_folder() / name);
    }
  }
  return orphans;
}

}  // namespace mb
