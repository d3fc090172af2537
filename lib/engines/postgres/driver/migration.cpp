#include "engines/postgres/driver/migration.hpp"

#include "engines/postgres/dialect/script.hpp"
#include "model/change_json.hpp"

namespace mb::postgres {

std::vector<Migration> read_migrations(const EngineProject& project, Diagnostics& diagnostics) {
  const std::string folder = project.name_of(project.migrations_folder()) + "/";
  std::vector<Migration> migrations;
  for (MigrationFile& files : list_migrations(project, diagnostics)) {
    Migration& migration = migrations.emplace_back(Migration{.files = std::move(files)});
    migration.path = folder + migration.file_name();
    migration.text = read_text(migration.files.sql);
    migration.checksum = script_checksum(migration.text);
  }
  return migrations;
}

ChangeList read_changes(const EngineProject& project, const Migration& migration) {
  return parse_changes(read_text(migration.files.changes), project.name_of(migration.files.changes));
}

}  // namespace mb::postgres
