#include "engines/postgres/driver/supabase.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "engines/postgres/dialect/blocks.hpp"
#include "model/literal.hpp"
#include "project/migration_files.hpp"
#include "project/store_lock.hpp"
#include "sql/quote.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using Files = std::vector<std::pair<fs::path, std::string>>;

std::string starter_policy(const std::string& schema) {
  const std::string grants = fmt::format(R"(
BEGIN
  IF to_regrole('service_role') IS NOT NULL AND to_regnamespace({1}) IS NOT NULL THEN
    GRANT USAGE ON SCHEMA {0} TO service_role;
    GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {0} TO service_role;
    GRANT USAGE ON ALL SEQUENCES IN SCHEMA {0} TO service_role;
  END IF;
END
)",
                                         quote(schema), text_literal(quote(schema)));
  return fmt::format(
      R"(-- Grants and row policies. `mb db push --env production` runs this file after the migrations, in one
-- transaction, on every push: write each statement so that it can run again.

-- Your own servers, which connect with the service key, may use every table.
DO {};

-- The Data API's users reach a table only when it has both a grant and a policy. For example:
--
-- GRANT SELECT, INSERT, UPDATE, DELETE ON note TO authenticated;
-- DROP POLICY IF EXISTS own_notes ON note;
-- CREATE POLICY own_notes ON note TO authenticated USING (owner_id = (SELECT auth.uid()));
)",
      dollar_quote(grants));
}

Files files_to_adopt(const EngineProject& project, Diagnostics& diagnostics) {
  const fs::path source = project.root / "supabase/migrations";
  std::set<fs::path> paths;
  if (fs::is_directory(source)) paths.insert(fs::directory_iterator(source), fs::directory_iterator());
  std::map<std::string, fs::path> versions;
  for (const MigrationFile& file : list_migrations(project, diagnostics)) versions[file.version] = file.sql;

  const auto named = [&](const fs::path& path) {
    return Location{path.lexically_relative(project.root).generic_string()};
  };
  Files files;
  for (const fs::path& path : paths) {
    const std::string name = path.filename().string();
    const std::size_t digits = name.find_first_not_of("0123456789");
    if (name.starts_with('.')) continue;
    if (digits == 0 || !name.ends_with(".sql") || name[digits] != '_') {
      diagnostics.warning(named(path), "the Supabase CLI does not apply this file, so it is not adopted",
                          "if it is a migration, name it <version>_<slug>.sql and run this again");
      continue;
    }
    const bool undo = name.ends_with(".down.sql");
    const fs::path target = (undo ? project.changes_folder() : project.migrations_folder()) / name;
    const fs::path rival = undo ? target : versions.try_emplace(name.substr(0, digits), path).first->second;
    if (rival == path || !fs::exists(rival)) {
      files.emplace_back(target, read_bytes(path));
    } else if (rival != target || script_checksum(read_text(rival)) != script_checksum(read_text(path))) {
      diagnostics
          .error(named(path),
                 fmt::format("two different migrations have the version {}", name.substr(0, digits)),
                 "keep the one that your databases have applied, and give the other a new version")
          .remarks.push_back({named(rival), "this is the other"});
    }
  }
  diagnostics.throw_if_failed();
  return files;
}

/// Given `--workdir .mb`, the Supabase CLI looks for all of its files in `.mb/supabase`.
void warn_of_files_left_behind(const EngineProject& project, Diagnostics& diagnostics) {
  const fs::path workdir = project.migrations_folder().parent_path();
  for (const char* name : {"config.toml", "seed.sql", "seeds", "roles.sql", "functions", "tests"}) {
    if (!fs::exists(project.root / "supabase" / name) || fs::exists(workdir / name)) continue;
    diagnostics.warning({fmt::format("supabase/{}", name)},
                        fmt::format("with `--workdir .mb`, the Supabase CLI leaves {} behind", name),
                        fmt::format("move it: mv supabase/{} {}/", name, project.name_of(workdir)));
  }
}

bool has_policy(const EngineProject& project) {
  const fs::path folder = project.policy_file("any").parent_path();
  return fs::is_directory(folder) && !fs::is_empty(folder);
}

}  // namespace

SupabaseSetup set_up_supabase(const EngineProject& project, Diagnostics& diagnostics) {
  const StoreLock lock(project);
  SupabaseSetup setup;
  if (const Files files = files_to_adopt(project, diagnostics); !files.empty()) {
    lock.write_together(files);
    std::vector<fs::path> paths;
    for (const auto& [path, content] : files)
      setup.adopted.push_back(project.name_of(paths.emplace_back(path)));
    warn_of_skipped_init(project, paths, diagnostics);
    setup.summary = fmt::format(
        "Copied {} from supabase/migrations to {}.\n"
        "The originals can go; give the Supabase CLI `--workdir .mb` from now on.\n",
        counted(files.size(), "file"), project.name_of(project.migrations_folder()));
  }
  // So that the files which the warnings name can be moved there.
  if (fs::is_directory(project.root / "supabase"))
    fs::create_directories(project.migrations_folder().parent_path());
  warn_of_files_left_behind(project, diagnostics);
  if (!has_policy(project)) {
    const fs::path file = project.policy_file("production");
    write_atomically(file, starter_policy(project.config.default_schema));
    setup.policy = project.name_of(file);
    setup.summary += fmt::format("Wrote {}, which `mb db push --env production` runs.\n", setup.policy);
  }
  return setup;
}

}  // namespace mb::postgres
