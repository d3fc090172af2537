#include "engines/postgres/driver/baseline.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/postgres/driver/encoding.hpp"
#include "engines/postgres/driver/executor.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

/// Writes what `make_sql` gives for the history as it is once we have the lock.
void write_history(MigrationLock& migration_lock, History history,
                   const std::function<std::string(const History&)>& make_sql) {
  Connection& connection = migration_lock.connection();
  ensure_history(migration_lock, history);
  try {
    while (migration_lock.begin({}, stamp_sql) != history.stamp) {
      connection.roll_back();
      history = read_history(connection);
    }
    connection.query(make_sql(history) + "COMMIT");
  } catch (const Error&) {
    connection.roll_back();
    throw;
  }
}

std::string mark_applied_sql(const Connection& connection, const Migration& migration, std::string action) {
  Script script;
  try {
    script = read_script(migration.text, migration.path);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): a file that push refuses can still be run by hand
  }
  const Attempt attempt = attempt_on(connection, migration, std::move(action), script);
  return version_sql(attempt) + success_sql(attempt, {});
}

bool is_applied(const History& history, const std::string& version) {
  return history.versions.contains(version) && history.versions.at(version).applied;
}

Error no_such_version(const std::vector<Migration>& migrations, const std::string& version) {
  return Error({}, fmt::format("no migration has the version {}", version),
               migrations.empty()
                   ? "this project has no migrations yet: run `mb generate`"
                   : fmt::format("`mb db status` lists them; the newest is {}", migrations.back().version()));
}

}  // namespace

std::string version_in(const std::string& typed) {
  const std::string name = fs::path(typed).filename().string();
  const std::string version = name.substr(0, name.find('_'));
  return !version.empty() && version.find_first_not_of("0123456789") == std::string::npos ? version : typed;
}

std::vector<const Migration*> baseline(MigrationLock& migration_lock,
                                       const std::vector<Migration>& migrations, const std::string& version) {
  const auto last = std::ranges::find(migrations, version, &Migration::version);
  if (last == migrations.end()) throw no_such_version(migrations, version);
  std::vector<const Migration*> marked;
  write_history(migration_lock, read_history(migration_lock.connection()), [&](const History& history) {
    std::string sql;
    for (const Migration& migration : std::span(migrations.begin(), last + 1)) {
      if (is_applied(history, migration.version())) continue;
      sql += mark_applied_sql(migration_lock.connection(), migration, "baseline");
      marked.push_back(&migration);
    }
    return sql;
  });
  return marked;
}

std::string repair(MigrationLock& migration_lock, const std::vector<Migration>& migrations,
                   const std::string& version, bool applied) {
  const auto file = std::ranges::find(migrations, version, &Migration::version);
  const History history = read_history(migration_lock.connection());
  const bool has_file = file != migrations.end();
  if (!has_file && (applied || !history.versions.contains(version)))
    throw no_such_version(migrations, version);
  const Attempt revert{.version = version,
                       .name = has_file ? safe_name(migration_lock.connection(), file->files.slug)
                                        : history.versions.at(version).name,
                       .action = "repair",
                       .applies = false};
  write_history(migration_lock, history, [&](const History&) {
    return applied ? mark_applied_sql(migration_lock.connection(), *file, "repair")
                   : version_sql(revert) + success_sql(revert, {});
  });
  return fmt::format("{}_{}.sql", version, revert.name);
}

void adopt(MigrationLock& migration_lock, const History& history,
           const std::vector<const Migration*>& migrations) {
  if (migrations.empty()) return;
  try {
    write_history(migration_lock, history, [&](const History& now) {
      std::string sql;
      for (const Migration* migration : migrations) {
        if (!is_applied(now, migration->version())) continue;
        if (now.versions.at(migration->version()).checksum == migration->checksum) continue;
        sql += success_sql(attempt_on(migration_lock.connection(), *migration, "adopt"), {});
      }
      return sql;
    });
  } catch (const Error& error) {
    log::detail(fmt::format("No checksums were stored for {} of another tool: {}",
                            counted(migrations.size(), "migration"), error.diagnostics().at(0).message));
  }
}

}  // namespace mb::postgres
