#include "sqlite_render/fixture.hpp"

#include "project/migration_files.hpp"
#include "project/store.hpp"

namespace mb::test {

std::string SqliteMigration::generate(const std::string& records, const std::string& config,
                                      const Words& flags) {
  workspace.write(".mb/config.toml", "engines = ['sqlite']\n" + config);
  workspace.set_model("using Id = long; template <class T> using Ref = mb::Ref<T, Id>; " + records);
  Words command = {"generate", "--allow-destructive"};
  command.insert(command.end(), flags.begin(), flags.end());
  const ProcessResult result = workspace.mb(command);
  if (result.exit_code != 0 || result.err.find("No changes") != std::string::npos)
    throw std::runtime_error("mb wrote no migration: " + result.err);
  Diagnostics diagnostics;
  return read_bytes(list_migrations(workspace.project(sqlite::dialect()), diagnostics).back().sql);
}

std::string SqliteMigration::migrate(const std::string& records, const std::string& config) {
  std::string sql = generate(records, config);
  EXPECT_EQ(error_of([&] { apply_migration(database, sql); }), "") << sql;
  const std::string fresh = sqlite_catalog_of_fresh(read_snapshot(workspace.project(sqlite::dialect())));
  // The test may have made more by hand.
  EXPECT_THAT(split(catalog_of(database), '\n'), testing::IsSupersetOf(split(fresh, '\n'))) << sql;
  return sql;
}

std::string SqliteMigration::failure_of(const std::string& records) {
  const std::string sql = generate(records);
  const std::string before = dump();
  EXPECT_THAT(shell(sql), Exits(1, {"all of it is rolled back"}));
  EXPECT_EQ(dump(), before);
  return error_of([&] { apply_migration(database, sql); });
}

ProcessResult SqliteMigration::shell(const std::string& input, const Words& arguments) const {
  ProcessSpec child = workspace.spec({"sqlite3", "-init", "/dev/null", database.path().string()});
  child.arguments.insert(child.arguments.end(), arguments.begin(), arguments.end());
  child.input = input;
  return run_process(child);
}

}  // namespace mb::test
