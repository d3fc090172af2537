#pragma once

// What the `db` commands share.

#include <vector>

#include "command.hpp"
#include "engines/postgres/dialect/dialect.hpp"
#include "engines/postgres/driver/interrupt.hpp"
#include "engines/postgres/driver/migration.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb {

inline constexpr Option db_url_option{"--db-url", "URL",
                                      "The database; by default DATABASE_URL, else the PG* variables"};
inline constexpr Option env_option{"--env", "NAME", "Run .mb/policy/NAME.sql after the migrations"};
inline constexpr Option allow_change_option{
    "--allow-change", "OBJECT", "Go ahead though a generated migration changes OBJECT without naming it",
    Occurs::repeated};

/// `own`, and the options of a command that connects.
std::vector<Option> with_connection_options(std::vector<Option> own = {});
/// The same, and those of a command that takes locks.
std::vector<Option> with_locking_options(std::vector<Option> own = {});

/// The connection that the options name. From when it is open, Ctrl-C cancels on the server.
struct Database {
  explicit Database(const Invocation& invocation);

  postgres::LockLimits limits;
  postgres::Connection connection;
  postgres::InterruptScope interrupts;
};

inline EngineProject postgres_project(Invocation& invocation) {
  return {invocation.project(), &postgres::dialect()};
}

/// The value of `env_option`; empty when it was not given.
std::string chosen_env(const Invocation& invocation);
/// Takes the StoreLock, and lets go of it.
std::vector<postgres::Migration> load_migrations(Invocation& invocation);
/// `version`, `name` and `file`, for a JSON result.
Json migration_json(const postgres::Migration& migration);

}  // namespace mb
